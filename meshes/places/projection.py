"""Projection of points onto a group of faces or curves."""

import numpy as np
import scipy
from scipy import sparse

from analytic.common.arrays import Array
from meshes.cells import CellType, rule
from meshes.mesh import Cells, Group, Mesh

_SEEDS = 8  # the faces of this many nearest Gauss points are searched
_NEWTON_STEPS = 4  # enough, since the start is close and the faces are nearly flat
# The search ends when a point is this near to a face, as a fraction of the mesh's extent.
_ON_FACE = 1e-9


def projection(mesh: Mesh, group: Group, points: Array) -> sparse.csr_array:
    """Return the matrix (points, mesh nodes) that samples a nodal field at the projections of `points`.

    The projection of a point is the nearest point on the faces or curves of `group`.
    """
    found = [_onto_block(mesh, block, points) for block in group.blocks]
    nearest = np.argmin([np.linalg.norm(matrix @ mesh.points - points, axis=1) for matrix in found], axis=0)
    parts = [sparse.diags_array((nearest == i).astype(float)) @ matrix for i, matrix in enumerate(found)]
    return sum(parts[1:], parts[0]).tocsr()


def _onto_block(mesh: Mesh, block: Cells, points: Array) -> sparse.csr_array:
    """Return the matrix of `projection` for one block of faces."""
    gauss, nodes = rule(block.type), mesh.points[block.nodes]
    seeds = (gauss.shapes @ nodes).reshape(-1, mesh.dim)
    nearest = scipy.spatial.KDTree(seeds).query(points, np.arange(min(_SEEDS, len(seeds))) + 1)[1]
    best_distances = np.full(len(points), np.inf)
    best_faces, best_shapes = np.zeros(len(points), int), np.zeros((len(points), block.nodes.shape[1]))

    def search(searched: Array, faces: Array, local: Array) -> None:
        """Try one face for each of the `searched` points. A point may be listed several times."""
        shapes = _nearest_shapes(block.type, nodes[faces], local, points[searched])
        distances = np.linalg.norm(np.einsum("pn,pni->pi", shapes, nodes[faces]) - points[searched], axis=1)
        better = distances < best_distances[searched]
        np.minimum.at(best_distances, searched, distances)
        better &= distances == best_distances[searched]
        improved, first = np.unique(searched[better], return_index=True)
        best_faces[improved] = faces[better][first]
        best_shapes[improved] = shapes[better][first]

    for seed in nearest.T:
        searched = np.flatnonzero(best_distances > _ON_FACE * mesh.extent)
        faces, start = np.divmod(seed[searched], len(gauss.points))
        search(searched, faces, gauss.points[start])
    # Beside slivers, as where cells were split, all the nearest Gauss points may belong to other faces.
    missed = np.flatnonzero(best_distances > _ON_FACE * mesh.extent)
    if len(missed):
        within, faces = _within_spheres(nodes, points[missed])
        search(missed[within], faces, np.tile(block.type.corners.mean(axis=0), (len(faces), 1)))
    starts = block.nodes.shape[1] * np.arange(len(points) + 1)
    entries = best_shapes.ravel(), block.nodes[best_faces].ravel(), starts
    return sparse.csr_array(entries, shape=(len(points), len(mesh.points)))


def _within_spheres(nodes: Array, points: Array) -> tuple[Array, Array]:
    """Return the indices of points and of faces, for each point that lies in the sphere around a face.

    `nodes` holds the faces' coordinates, (faces, nodes, dim).
    """
    centres = nodes.mean(axis=1)
    radii = np.linalg.norm(nodes - centres[:, None], axis=2).max(axis=1)
    found = scipy.spatial.KDTree(points).query_ball_point(centres, radii)
    return np.concatenate(found).astype(int), np.repeat(np.arange(len(nodes)), list(map(len, found)))


def _nearest_shapes(kind: CellType, nodes: Array, local: Array, points: Array) -> Array:
    """Return the shape functions at the point of each face that is nearest to the face's entry in `points`.

    `nodes` holds the faces' coordinates, (faces, nodes, dim). The Gauss–Newton iteration starts at the
    reference coordinates `local`.
    """
    for _ in range(_NEWTON_STEPS):
        shapes, gradients = kind.shapes(local)
        residual = points - np.einsum("pn,pni->pi", shapes, nodes)
        tangents = np.einsum("pni,pnj->pji", nodes, gradients)  # (faces, the face's dimension, dim)
        step = np.linalg.solve(tangents @ tangents.swapaxes(1, 2), tangents @ residual[..., None])[..., 0]
        local = np.clip(local + step, 0, 1)
        if kind.simplex:
            local /= np.maximum(local.sum(axis=1, keepdims=True), 1)
    return kind.shapes(local)[0]
