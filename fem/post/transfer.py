"""Transferring a nodal field from one mesh of a part to another mesh of the same part."""

import numpy as np
import scipy

from analytic.common.arrays import Array
from meshes.cells import CellType
from meshes.defects import body_of_node
from meshes.mesh import Mesh

_INSET = 0.5  # each cell is represented by its centre, and by its nodes moved this far towards the centre
_CELLS_TRIED = 8  # for one point, at most
_NEWTON_STEPS = 3
_REACH = 0.5  # how far outside the reference cell the iteration may go; further out the mapping may fold
_INSIDE = (
    0.02  # a point this near to the reference cell is inside, since two meshes round a surface differently
)
_CHUNK = 20_000  # points, which bounds the memory


def transferred(field: Array, source: Mesh, target: Mesh) -> Array:
    """Interpolate a `field` (source nodes, components) at the nodes of the `target` mesh.

    A node takes its value from the body that it belongs to, even where two bodies touch or overlap. A node
    just outside the source mesh is extrapolated to. The result is meant as a start for an iteration.
    """
    source_bodies, target_bodies = body_of_node(source), body_of_node(target)
    partners = scipy.spatial.KDTree(_boxes(source, source_bodies)).query(_boxes(target, target_bodies))[1]
    values = np.zeros((len(target.points), field.shape[1]))
    misses = np.full(len(target.points), np.inf)
    for body, partner in enumerate(partners):
        for block in source.blocks:
            cells = block.nodes[source_bodies[block.nodes[:, 0]] == partner]
            nodes = np.flatnonzero((target_bodies == body) & (misses > _INSIDE))
            if len(cells) and len(nodes):
                found, outside = _interpolated(
                    block.type, source.points[cells], field[cells], target.points[nodes]
                )
                better = outside < misses[nodes]
                values[nodes[better]], misses[nodes[better]] = found[better], outside[better]
    return values


def _boxes(mesh: Mesh, bodies: Array) -> Array:
    """The bounding box of each body, (bodies, 2 × dim), by which the bodies of two meshes are matched."""
    every = (mesh.points[bodies == body] for body in range(bodies.max() + 1))
    return np.array([[*points.min(axis=0), *points.max(axis=0)] for points in every])


def _interpolated(kind: CellType, coordinates: Array, field: Array, points: Array) -> tuple[Array, Array]:
    """The field at the `points`, and how far each lies outside its cell in reference coordinates.

    `coordinates` is (cells, nodes of a cell, dim) and `field` is (cells, nodes of a cell, components). Each
    point tries the cells of its nearest markers in turn, until one of those cells holds it. A marker is a
    node of a cell, moved halfway towards the cell's centre.
    """
    centre = kind.corners.mean(axis=0)
    markers = kind.nodes + _INSET * (centre - kind.nodes)
    tree = scipy.spatial.KDTree((kind.shapes(markers)[0] @ coordinates).reshape(-1, kind.dim))
    values, misses = np.zeros((len(points), field.shape[2])), np.full(len(points), np.inf)
    for chunk in np.array_split(np.arange(len(points)), 1 + len(points) // _CHUNK):
        near = tree.query(points[chunk], [1])[1]
        for attempt in range(_CELLS_TRIED):
            cells, marker = np.divmod(near[:, 0], len(markers))
            local = _inverse_map(kind, coordinates[cells], points[chunk], markers[marker])
            outside = np.abs(local - kind.clipped(local)).max(axis=1)
            better = outside < misses[chunk]
            shapes = kind.shapes(local[better])[0]
            values[chunk[better]] = (shapes[:, None] @ field[cells[better]])[:, 0]
            misses[chunk[better]] = outside[better]

            left = misses[chunk] > _INSIDE
            chunk, near, cells = chunk[left], near[left], cells[left]
            if not len(chunk):
                break
            if not attempt:  # few points are left, so more markers can be afforded
                count = min(_CELLS_TRIED * len(markers), tree.n)
                near = tree.query(points[chunk], np.arange(1, count + 1))[1]
            tried = near // len(markers) == cells[:, None]
            near = np.take_along_axis(near, np.argsort(tried, axis=1, kind="stable"), axis=1)
    return values, misses


def _inverse_map(kind: CellType, coordinates: Array, points: Array, local: Array) -> Array:
    """The reference coordinates of each point in its cell, by Newton's method from `local`."""
    for _ in range(_NEWTON_STEPS):
        shapes, gradients = kind.shapes(local)
        miss = points - (shapes[:, None] @ coordinates)[:, 0]
        jacobians = coordinates.swapaxes(1, 2) @ gradients
        jacobians[np.linalg.det(jacobians) == 0] = np.eye(kind.dim)  # at the tip of a collapsed cell
        local = np.clip(local + np.linalg.solve(jacobians, miss[..., None])[..., 0], -_REACH, 1 + _REACH)
        if kind.shape == "pyramid":  # its shape functions have poles beside the apex
            local = kind.clipped(local)
    return local
