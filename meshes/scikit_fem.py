"""Conversion between our meshes and scikit-fem's meshes, for users who write their own forms."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import skfem

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.cells import CELL_TYPES, nearest_rows
from meshes.elements import NodalElement
from meshes.mesh import Cells, Mesh
from meshes.rows import find_rows


@dataclass(repr=False)
class _MeshQuad8(skfem.MeshQuad2):
    elem: type = skfem.ElementQuadS2


@dataclass(repr=False)
class _MeshHex20(skfem.MeshHex2):
    elem: type = skfem.ElementHexS2


@dataclass(repr=False)
class _NodalMesh(skfem.Mesh):
    """A mesh of prisms or pyramids in which every node is a vertex. It has cell integrals, but no facets."""

    elem: Any = None


_CLASSES: dict[str, Any] = {
    "tri6": skfem.MeshTri2,
    "quad8": _MeshQuad8,
    "quad9": skfem.MeshQuad2,
    "tet10": skfem.MeshTet2,
    "hex20": _MeshHex20,
    "hex27": skfem.MeshHex2,
}
_COMPLETE_KINDS = ("line3", "tri6", "quad9", "tet10", "hex27")


def to_skfem(mesh: Mesh) -> Any:
    """Convert a mesh to a scikit-fem mesh with the same curved cells.

    Args:
        mesh: A mesh that has only one kind of cell.

    Returns:
        A `skfem.Mesh`, with the groups of cells as its `subdomains` and the groups of sides as its
        `boundaries`. It cannot hold groups of a lower dimension, or the sides of prisms and pyramids; take
        their coordinates from `mesh`.

    >>> from meshes.grid import at, grid
    >>> plate = grid([0, 10, 20], [0, 5])
    >>> list(to_skfem(plate.with_groups(plate.select("tip", 1, at(0, 20)))).boundaries)
    ['tip']
    """
    if len(mesh.blocks) > 1:
        kinds = " and ".join(block.kind for block in mesh.blocks)
        raise InputError(f"scikit-fem's meshes hold one kind of cell, but this mesh has {kinds}.")
    result, nodes = block_to_skfem(mesh.points, mesh.blocks[0])
    subdomains = {name: group.indices for name, group in mesh.groups.items() if group.indices is not None}
    if issubclass(mesh.blocks[0].type.element, NodalElement):
        return replace(result, _subdomains=subdomains)
    number = np.argsort(nodes)  # the index of each of our nodes in scikit-fem's mesh
    facets = np.sort(result.facets.T, axis=1)
    boundaries = {
        name: find_rows(facets, np.sort(number[group.blocks[0].corners], axis=1))
        for name, group in mesh.groups.items()
        if group.dim == mesh.dim - 1 and len(group)
    }
    return replace(result, _boundaries=boundaries, _subdomains=subdomains)


def block_to_skfem(points: Array, cells: Cells) -> tuple[Any, Array]:
    """Return a `skfem.Mesh` of cells of one kind, and for each of its nodes the index into `points`."""
    if issubclass(cells.type.element, NodalElement):
        used, compact = np.unique(cells.nodes.T, return_inverse=True)
        return _NodalMesh(points[used].T, compact.reshape(cells.nodes.T.shape), elem=cells.type.element), used
    if cells.kind not in _CLASSES:
        raise InputError(f"scikit-fem's meshes hold one of {', '.join(_CLASSES)}, not {cells.kind}.")
    mesh_class = _CLASSES[cells.kind]
    ours = cells.nodes[:, nearest_rows(cells.type.nodes, mesh_class.elem.doflocs)].T
    used, compact = np.unique(ours, return_inverse=True)
    result = mesh_class(
        np.ascontiguousarray(points[used].T), np.ascontiguousarray(compact.reshape(ours.shape))
    )
    nodes = np.empty(len(used), int)
    nodes[result.dofs.element_dofs] = ours
    return result, nodes


def quadratic_cells(mesh: Any) -> Cells | None:
    """Return the cells of a `skfem.Mesh` as our quadratic `Cells`, or None if we have no such cell type."""
    for kind in (CELL_TYPES[name] for name in _COMPLETE_KINDS):
        element = kind.element()
        if element.refdom is mesh.refdom:
            numbers = skfem.assembly.Dofs(mesh, element).element_dofs.T
            return Cells(kind.name, numbers[:, nearest_rows(element.doflocs, kind.nodes)])
    return None
