"""The curved borders of groups within the flat faces of a solid, such as the rim of a round loaded patch."""

import numpy as np

from analytic.common.arrays import Array
from meshes.mesh import Cells, Mesh, cells_at
from meshes.places.groups import node_mask
from meshes.sequence.facets import Facets, facets_of, zones_of
from meshes.sequence.smoothing import SmoothedMesh, moved, with_inner_nodes


def with_curved_borders(mesh: Mesh, facets: Facets) -> Mesh:
    """Return the mesh with the borders of groups in its flat faces bent from polygons into curves.

    Each flat face is smoothed as a plane mesh, in which the groups of faces and nodes are groups of cells. A
    mesh without such borders is returned unchanged.

    Raises:
        NoFinerMeshError: If cells fold over when they follow the borders.
    """
    if mesh.dim == 2:
        return mesh
    masks = (node_mask(mesh, group.nodes) for group in mesh.groups.values() if group.dim in (0, 2))
    members = (np.concatenate([mask[block.nodes].all(axis=1) for block in facets.blocks]) for mask in masks)
    zones, pairs = zones_of(len(facets.is_flat), members), facets.joints.facets
    is_border = (zones[pairs[:, 0]] != zones[pairs[:, 1]]) & (np.ptp(facets.planes[pairs], axis=1) == 0)
    moves = np.zeros(mesh.points.shape)
    for plane in np.unique(facets.planes[pairs[is_border & facets.is_flat[pairs[:, 0]], 0]]):
        chosen = np.flatnonzero(facets.planes == plane)
        normal = facets.corner_normals[np.searchsorted(facets.corner_facets, chosen[0])]
        nodes, in_plane = _moves_in_face(mesh, tuple(cells_at(facets.blocks, chosen)), zones[chosen], normal)
        moves[nodes] = in_plane
    is_moved = np.linalg.norm(moves, axis=1) > mesh.round_off
    return moved(mesh, mesh.points + with_inner_nodes(mesh, moves, is_moved)) if is_moved.any() else mesh


def _moves_in_face(mesh: Mesh, blocks: tuple[Cells, ...], zones: Array, normal: Array) -> tuple[Array, Array]:
    """Return the nodes of the borders between the `zones` of one flat face, and their moves (nodes, 3).

    `blocks` are the facets of the face, and `normal` is its unit normal. `zones` has a label for each facet,
    which is equal for facets in the same groups. The moves, in mm, make the borders smooth curves.
    """
    first_axis = np.linalg.svd(normal[None])[2][1]
    axes = np.array([first_axis, np.cross(normal, first_axis)])
    nodes = np.unique(np.concatenate([block.nodes.ravel() for block in blocks]))
    cells = tuple(Cells(block.kind, np.searchsorted(nodes, block.nodes)) for block in blocks)
    face = Mesh(mesh.points[nodes] @ axes.T, cells, precision=mesh.precision)
    groups = (face.cell_group(str(zone), np.flatnonzero(zones == zone)) for zone in np.unique(zones))
    face = face.with_groups(*groups)
    edges = facets_of(face)
    inner = np.setdiff1d(edges.blocks[0].nodes, face.boundary.nodes)
    return nodes[inner], (SmoothedMesh(face, edges).subdivided(1).points - face.points)[inner] @ axes
