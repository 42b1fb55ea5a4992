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
    """A named field with a value at each node of a mesh.

    Attributes:
        name: The name that the report and the .vtu file show.
        unit: The unit of the values.
        values: A scalar field (nodes,), which colours the picture and is NaN where it has no value. Or a
            vector field (nodes, dim), which also deforms the mesh in the picture.
    """

    name: str
    unit: str
    values: Array


def sample_skfem(basis: Any, vector: Array, name: str, unit: str) -> tuple[Mesh | None, list[NodalField]]:
    """Convert a scikit-fem solution into one of our meshes, with fields at its nodes.

    `basis` is any cell basis, and `vector` holds the solution's coefficients. Where the solution jumps
    between cells, the values are averaged. A composite basis gives a field for each of its parts. The
    returned mesh is None if we cannot show that kind of cell.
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
        """Average values of the shape (..., cells, nodes of a cell) to (nodes, components)."""
        components = np.asarray(values).reshape(-1, cells.nodes.size)
        sums = [np.bincount(cells.nodes.ravel(), component, len(used)) for component in components]
        return np.transpose(sums) / np.bincount(cells.nodes.ravel())[:, None]

    points = averaged(at_nodes.global_coordinates())
    blocks = (cells,) if cells.type.dim == 1 else oriented(points, (cells,))[0]
    parts = at_nodes.interpolate(vector)
    if not isinstance(parts, tuple):
        return Mesh(points, blocks), _fields(name, unit, averaged(parts), cells.type.dim)
    fields = [_fields(f"{name} {n}", "", averaged(part), cells.type.dim) for n, part in enumerate(parts, 1)]
    return Mesh(points, blocks), [field for part_fields in fields for field in part_fields]


def check_skfem(basis: Any, vector: Any) -> Array:
    """Return `vector` as an array of floats, or raise `InputError` if it does not suit the `basis`."""
    if not isinstance(basis, skfem.CellBasis):
        raise InputError(
            "the first argument of from_skfem must be a skfem.Basis over cells, not a "
            f"{type(basis).__name__}. Give the basis that you solved on, such as skfem.Basis(mesh, element)."
        )
    coefficients = np.asarray(vector)
    if coefficients.shape != (basis.N,) or not np.isrealobj(coefficients):
        raise InputError(
            f"the basis has {basis.N} unknowns, but the vector has the shape {coefficients.shape} and holds "
            f"{coefficients.dtype}. Give one real number for each unknown, including the unknowns on the "
            "boundary."
        )
    return coefficients.astype(float)


def _fields(name: str, unit: str, values: Array, dim: int) -> list[NodalField]:
    """Turn `values` (nodes, components) into a scalar field, a vector field, or a field per component.

    The field is a vector if it has `dim` components, where `dim` is the dimension of the cells.
    """
    count = values.shape[1]
    if count == 1:
        return [NodalField(name, unit, values[:, 0])]
    if count == dim:
        return [NodalField(name, unit, values)]
    return [NodalField(f"{name}[{index}]", unit, values[:, index]) for index in range(count)]
