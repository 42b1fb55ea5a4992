"""Point location: finding the curved cell that contains a point, and the shape functions there."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.cells import CellType
from meshes.mesh import Mesh, point_text, with_starts

# A point on the true surface may lie outside the quadratic cell. It is accepted up to this fraction of the
# cell's bulge, which is the distance between the curved cell and the straight cell.
_BULGE_FRACTION = 0.25
# The error allowed for a point that is typed with few digits, as a fraction of the mesh's extent.
_ROUND_OFF = 1e-5
_EQUALLY_NEAR = 1e-9  # distances this close are equal; a fraction of the mesh's extent
_NEGLIGIBLE_SHAPE = 1e-4
_NEWTON_STEPS, _NEWTON_TOLERANCE = 20, 1e-13  # the tolerance is in reference coordinates
# Newton's method stays within this margin around the reference cell. Further out, the mapping may fold.
_NEWTON_MARGIN = 0.25


@dataclass(frozen=True)
class Hit:
    """A cell that contains a point.

    Attributes:
        cell: The index of the cell in the mesh.
        nodes: The indices of the cell's nodes.
        shapes: The value of each node's shape function at the point.
    """

    cell: int
    nodes: Array
    shapes: Array

    @property
    def between_nodes(self) -> bool:
        """Whether the point lies between nodes, and not on a node.

        Such a point has a different position within its cell on each mesh, so its error scatters.
        """
        return bool(self.shapes.max() < 1 - _NEGLIGIBLE_SHAPE)

    @property
    def nearest_node(self) -> int:
        """The index of the node whose shape function is largest at the point."""
        return int(self.nodes[self.shapes.argmax()])

    @property
    def contributing_nodes(self) -> Array:
        """The indices of the nodes that contribute noticeably to a value at the point."""
        return self.nodes[np.abs(self.shapes) > _NEGLIGIBLE_SHAPE]


def locate(mesh: Mesh, point: Array) -> list[Hit]:
    """Return every cell that contains the `point` (dim,). A point on a shared side lies in several cells.

    Raises `InputError` if the point lies outside the body.
    """
    point = np.asarray(point, float)
    if point.shape != (mesh.dim,) or not np.isfinite(point).all():
        raise InputError(f"a point of this model needs {mesh.dim} finite coordinates, not {point.tolist()}.")
    hits = PointLocator(mesh, point, point).find(point)
    if not hits:
        nearest = point_text(mesh.points[np.linalg.norm(mesh.points - point, axis=1).argmin()])
        raise InputError(
            f"the point {point_text(point)} lies outside the body. The nearest node is at {nearest} mm."
        )
    return hits


@dataclass(frozen=True, eq=False)
class _Nearby:
    """Some cells of one type: their nodes, their indices in the mesh, and their sizes in mm."""

    type: CellType
    nodes: Array
    cells: Array
    sizes: Array


class PointLocator:
    """Locates points on the straight line from `start` to `end`, searching only the cells near that line."""

    def __init__(self, mesh: Mesh, start: Array, end: Array) -> None:
        self._points, self._extent = mesh.points, mesh.extent
        self._round_off = _ROUND_OFF * mesh.extent + np.sqrt(mesh.dim) * mesh.precision
        span = end - start
        fractions = np.clip((mesh.points - start) @ span / (span @ span or 1), 0, 1)
        distances = np.linalg.norm(mesh.points - start - fractions[:, None] * span, axis=1)
        self._nearby = []
        for first, block in with_starts(mesh.blocks):
            spokes = mesh.points[block.corners[:, 1:]] - mesh.points[block.corners[:, :1]]
            sizes = np.linalg.norm(spokes, axis=2).max(axis=1)
            near = np.flatnonzero(distances[block.nodes].min(axis=1) <= sizes)
            self._nearby.append(_Nearby(block.type, block.nodes[near], first + near, sizes[near]))

    def find(self, point: Array) -> list[Hit]:
        """Return every cell that contains a `point` of the line. The list is empty outside the body."""
        found = [candidate for nearby in self._nearby for candidate in self._candidates(nearby, point)]
        limit = min((gap for gap, _ in found), default=0.0) + _EQUALLY_NEAR * self._extent
        return [hit for gap, hit in found if gap <= limit]

    def _candidates(self, nearby: _Nearby, point: Array) -> Iterator[tuple[float, Hit]]:
        """Yield each cell that contains the point or nearly does, after its distance from the point."""
        kind, nodes = nearby.type, self._points[nearby.nodes]
        near = np.flatnonzero(np.linalg.norm(nodes - point, axis=2).min(axis=1) <= nearby.sizes)
        if not len(near):
            return
        nodes = nodes[near]
        shapes = _nearest_shapes(kind, nodes, point)
        gaps = np.linalg.norm(np.einsum("cn,cni->ci", shapes, nodes) - point, axis=1)
        straight = kind.linear_shapes(kind.nodes) @ nodes[:, : len(kind.corners)]
        bulges = np.linalg.norm(nodes - straight, axis=2).max(axis=1)
        for i in np.flatnonzero(gaps <= _BULGE_FRACTION * bulges + self._round_off):
            yield gaps[i], Hit(int(nearby.cells[near[i]]), nearby.nodes[near[i]], shapes[i])


def interpolation(mesh: Mesh, points: Array) -> sparse.csr_array:
    """Return the matrix (points, nodes) that interpolates a nodal field at a few `points` (points, dim)."""
    hits = [locate(mesh, point)[0] for point in np.atleast_2d(points)]
    starts = np.cumsum([0, *(len(hit.nodes) for hit in hits)])
    entries = (
        np.concatenate([hit.shapes for hit in hits]),
        np.concatenate([hit.nodes for hit in hits]),
        starts,
    )
    return sparse.csr_array(entries, shape=(len(hits), len(mesh.points)))


def _nearest_shapes(kind: CellType, coordinates: Array, point: Array) -> Array:
    """Return each cell's shape functions (cells, nodes) at `point`, found by Newton's method.

    `coordinates` is (cells, nodes, dim). If the point is outside a cell, a point on the cell's boundary near
    it is taken.
    """
    local = np.tile(kind.corners.mean(axis=0), (len(coordinates), 1))
    for _ in range(_NEWTON_STEPS):
        shapes, gradients = kind.shapes(local)
        residual = point - np.einsum("cn,cni->ci", shapes, coordinates)
        step = np.linalg.pinv(np.einsum("cni,cnj->cij", coordinates, gradients)) @ residual[..., None]
        previous, local = local, np.clip(local + step[..., 0], -_NEWTON_MARGIN, 1 + _NEWTON_MARGIN)
        if kind.shape == "pyramid":  # a pyramid's shape functions have poles beside the apex
            local = kind.clipped(local)
        if np.abs(local - previous).max() < _NEWTON_TOLERANCE:
            break
    return kind.shapes(kind.clipped(local))[0]
