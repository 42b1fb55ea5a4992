"""Bending the new edges of a split mesh onto the curved border that they stand for."""

from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from meshes.measure import determinants, jacobians
from meshes.mesh import Cells, Mesh
from meshes.places.borders import Borders
from meshes.places.place import Place

_LEAST_JACOBIAN = 0.3  # bending may shrink a cell's Jacobian to this fraction; a thinner cell keeps its chord


def curved(borders: Borders, place: Place, comparison: int, is_new: Array) -> Mesh:
    """Return the mesh with the middles of its new edges on a comparison's border moved onto that border.

    The kinks between chords would raise the stress on the border. `is_new` is a mask (nodes,) of the nodes
    that the split made. Nodes on the boundary, on named faces and on other borders stay where they are.
    """
    mesh, computed = borders.mesh, borders.at_nodes(place)[comparison]
    signs = borders.signs(place)
    is_moved = is_new & (signs[comparison] == 0) & (computed.signs != 0)
    if not is_moved.any():
        return mesh
    for group in (mesh.boundary, *(group for group in mesh.groups.values() if group.indices is None)):
        is_moved[group.nodes] = False
    for number in signs.keys() - {comparison}:
        is_moved &= signs[number] != 0
    for group in (group for group in mesh.groups.values() if group.indices is not None):
        others = np.setdiff1d(np.arange(mesh.cell_count), np.asarray(group.indices))
        is_moved[np.intersect1d(group.nodes, mesh.cell_group("the others", others).nodes)] = False

    # One step of Newton's method along the gradient.
    nodes, step = np.flatnonzero(is_moved), borders.round_off
    shifted = mesh.points[nodes] + step * np.eye(mesh.dim)[:, None]
    differences = computed.difference[nodes]
    gradients = (
        borders.comparisons(place, shifted)[comparison].difference.reshape(mesh.dim, -1) - differences
    ).T
    points = mesh.points.copy()
    points[nodes] -= (
        step * (differences / np.maximum((gradients**2).sum(axis=1), 1e-300))[:, None] * gradients
    )

    while is_moved.any():
        touched = [block.subset(np.flatnonzero(is_moved[block.nodes].any(axis=1))) for block in mesh.blocks]
        folded = np.concatenate([_folded_nodes(cells, mesh.points, points) for cells in touched])
        if not len(folded):
            break
        points[folded], is_moved[folded] = mesh.points[folded], False
    return replace(mesh, points=points)


def _folded_nodes(cells: Cells, before: Array, after: Array) -> Array:
    """Return the nodes of the `cells` whose Jacobian shrinks too much when the nodes move."""
    gradients = cells.type.shapes(cells.type.nodes)[1]
    old, new = (determinants(jacobians(points[cells.nodes], gradients)) for points in (before, after))
    return cells.nodes[(new < _LEAST_JACOBIAN * old).any(axis=1)].ravel()
