"""Named values at the nodes of a mesh, for the report's picture and the .vtu file."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import skfem

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.mesh import Cells, Mesh
from meshes.orientation import oriented
from meshes.scikit_fem import quadratic_cells


@dataclass(frozen=True, eq=False)
class NodalField:
    """A scalar (nodes,), which colours the mesh, or a vector (nodes, dim), which deforms it too.

    A scalar is NaN where it has no value.
    """

    name: str
    unit: str
    values: Array


def sample_skfem(basis: Any, vector: Array, name: str, unit: str) -> tuple[Mesh | None, list[NodalField]]:
    """The mesh of any scikit-fem cell basis as ours, and the function with these coefficients at its nodes.

    Where the function jumps between cells, it is averaged. A composite basis gives a field for each of its
    parts. The mesh is None for a kind of cell that we cannot show.
    """
    cells = quadratic_cells(basis.mesh)
    if cells is None:
        return None, []
    if basis.tind is not None:
        cells = Cells(cells.kind, cells.nodes[basis.tind])
    used, numbers = np.unique(cells.nodes, return_inverse=True)
    cells = Cells(cells.kind, numbers.reshape(cells.nodes.shape))
    local = cells.type.nodes
    at_nodes = skfem.CellBasis(
        basis.mesh, basis.elem, basis.mapping, elements=basis.tind, quadrature=(local.T, np.ones(len(local)))
    )

    def averaged(values: Any) -> Array:
        """From scikit-fem's (..., cells, nodes of a cell) to (nodes, components)."""
        components = np.asarray(values).reshape(-1, cells.nodes.size)
        sums = [np.bincount(cells.nodes.ravel(), component, len(used)) for component in components]
        return np.transpose(sums) / np.bincount(cells.nodes.ravel())[:, None]

    points = averaged(at_nodes.global_coordinates())
    blocks = (cells,) if cells.type.dim == 1 else oriented(points, (cells,))[0]
    parts = at_nodes.interpolate(vector)
    if not isinstance(parts, tuple):
        return Mesh(points, blocks), _fields(name, unit, averaged(parts), cells.type.dim)
    fields = [_fields(f"{name} {n}", "", averaged(part), cells.type.dim) for n, part in enumerate(parts, 1)]
    return Mesh(points, blocks), [field for own in fields for field in own]


def check_skfem(basis: Any, vector: Any) -> Array:
    """The coefficients as an array, if they suit the basis."""
    if not isinstance(basis, skfem.CellBasis):
        raise InputError(f"from_skfem takes a skfem.Basis over cells first, not a {type(basis).__name__}.")
    coefficients = np.asarray(vector)
    if coefficients.shape != (basis.N,) or not np.isrealobj(coefficients):
        raise InputError(
            f"the basis has {basis.N} unknowns, but the vector has the shape {coefficients.shape} and holds "
            f"{coefficients.dtype}. Give one real number for each, those on the boundary included."
        )
    return coefficients.astype(float)


def _fields(name: str, unit: str, values: Array, dim: int) -> list[NodalField]:
    count = values.shape[1]
    if count == 1:
        return [NodalField(name, unit, values[:, 0])]
    if count == dim:
        return [NodalField(name, unit, values)]
    return [NodalField(f"{name}[{index}]", unit, values[:, index]) for index in range(count)]
