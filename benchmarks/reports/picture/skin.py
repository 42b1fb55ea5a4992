"""The skin of a mesh: the faces that are drawn, on few enough points to be stored in a web page."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from analytic.common.arrays import Array
from meshes.mesh import Cells, Group, Mesh, joined_indices, with_starts
from meshes.places.groups import node_mask
from meshes.rows import distinct, find_rows

# A thinned skin gets this fraction of the allowed points, as its triangles take more room than the faces did.
_THINNED_FRACTION = 0.75
_FINEST_GRID = 2000  # boxes along the part in the first grid that is tried for merging points
_GRID_GROWTH = 1.2


@dataclass(frozen=True, eq=False)
class Skin:
    """The outer faces of a solid, or the cells of a plane mesh.

    Attributes:
        mesh: The mesh whose faces these are.
        detail: Whether the skin has all nodes of the faces, only their corners, or only some corners.
        nodes: For each point of the skin, its node number in the mesh.
        faces: A block for each kind of face, with a row of point numbers for each face.
        origins: For each face of the skin, the index of the mesh's face in `outer_faces`. Both are counted
            block after block.
    """

    mesh: Mesh
    detail: Literal["quadratic", "corners", "thinned"]
    nodes: Array
    faces: list[Array]
    origins: Array

    def faces_in(self, group: Group) -> Array:
        """Return the indices of the skin's faces that are members of a group, or belong to its cells."""
        blocks = outer_faces(self.mesh)
        chosen = np.zeros(sum(map(len, blocks)), bool)
        inside = node_mask(self.mesh, group.nodes)
        for start, block in with_starts(blocks):
            found = np.flatnonzero(inside[block.nodes].all(axis=1))
            if group.dim == block.type.dim:
                found = found[is_member(block.subset(found), group)]
            chosen[start + found] = True
        return np.flatnonzero(chosen[self.origins])


def outer_faces(mesh: Mesh) -> tuple[Cells, ...]:
    """Return the boundary faces of a solid mesh, or the cells of a plane mesh."""
    return mesh.boundary.blocks if mesh.dim == 3 else mesh.blocks


def is_member(cells: Cells, group: Group) -> Array:
    """Return for each of the cells whether it is a member of the group."""
    found = np.zeros(len(cells), bool)
    for block in group.blocks:
        if block.corners.shape[1] == cells.corners.shape[1]:
            found |= find_rows(block.sorted_corners, cells.sorted_corners) >= 0
    return found


def skin_of(mesh: Mesh, importance: Array, most_points: int) -> Skin:
    """Return the skin of a mesh on at most `most_points` points.

    The skin keeps all nodes if they fit, or else only the corner nodes. If those are still too many, nearby
    corners are merged into the one with the greatest `importance` (nodes,), so that peaks stay visible.
    """
    blocks = outer_faces(mesh)
    every_face = np.arange(sum(map(len, blocks)))
    nodes, faces = _renumbered([block.nodes for block in blocks])
    if len(nodes) <= most_points:
        return Skin(mesh, "quadratic", nodes, faces, every_face)
    nodes, faces = _renumbered([block.corners for block in blocks])
    if len(nodes) <= most_points:
        return Skin(mesh, "corners", nodes, faces, every_face)
    kept, clusters = _clustered(mesh.points[nodes], importance[nodes], _THINNED_FRACTION * most_points)
    triangles, origins = triangulated(faces)
    triangles = clusters[triangles]
    whole = np.flatnonzero((triangles != np.roll(triangles, 1, axis=1)).all(axis=1))
    whole = whole[np.unique(np.sort(triangles[whole], axis=1), axis=0, return_index=True)[1]]
    return Skin(mesh, "thinned", nodes[kept], [triangles[whole]], origins[whole])


def triangulated(faces: list[Array]) -> tuple[Array, Array]:
    """Split faces into triangles. Each array in `faces` holds node numbers, (faces, corners of a face).

    Returns the triangles' nodes (n, 3) and the number of each triangle's face (n,).
    """
    triangles, origins, start = [np.empty((0, 3), int)], [], 0
    for block in faces:
        for corner in range(1, block.shape[1] - 1):
            triangles.append(block[:, [0, corner, corner + 1]])
            origins.append(start + np.arange(len(block)))
        start += len(block)
    return np.vstack(triangles), joined_indices(origins)


def _renumbered(faces: list[Array]) -> tuple[Array, list[Array]]:
    """Return the nodes that the faces use, and the faces with indices into that list of nodes."""
    nodes = distinct(joined_indices(block.ravel() for block in faces))
    return nodes, [np.searchsorted(nodes, block) for block in faces]


def _clustered(points: Array, importance: Array, most: float) -> tuple[Array, Array]:
    """Return the most important point in each box of a grid, and the number of each point's box.

    The boxes grow until at most `most` of them hold a point.
    """
    order = np.argsort(-importance, kind="stable")
    offsets = points[order] - points.min(axis=0)
    box, grid = float(offsets.max()) / _FINEST_GRID, (_FINEST_GRID + 2,) * points.shape[1]
    while True:
        boxes = np.ravel_multi_index(tuple((offsets // box).astype(int).T), grid)
        _, first, clusters = np.unique(boxes, return_index=True, return_inverse=True)
        if len(first) <= most:
            return order[first], clusters[np.argsort(order)]
        box *= _GRID_GROWTH
