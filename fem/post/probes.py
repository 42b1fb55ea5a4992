"""Finding points in curved cells."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.cells import CellType
from meshes.mesh import Mesh, point_text, with_starts

# A point on the true surface may lie outside the quadratic one, by up to this share of a cell's bulge.
_SKIN = 0.25
_ROUND_OFF = 1e-5  # of the mesh's extent: what a point that is typed with few digits may miss by
_EQUALLY_NEAR = 1e-9  # of the mesh's extent
_NEGLIGIBLE_SHAPE = 1e-4
_NEWTON_STEPS, _NEWTON_TOLERANCE = 20, 1e-13  # the latter in reference coordinates
_NEWTON_REACH = 0.25  # beyond the reference cell, where the mapping may fold


@dataclass(frozen=True)
class Hit:
    """A cell that holds a point: its place in the mesh, its nodes, and their shape functions there."""

    cell: int
    nodes: Array
    shapes: Array

    @property
    def between_nodes(self) -> bool:
        """Such a point lies elsewhere in its cell on each mesh, so the error there scatters."""
        return bool(self.shapes.max() < 1 - _NEGLIGIBLE_SHAPE)

    @property
    def nearest_node(self) -> int:
        return int(self.nodes[self.shapes.argmax()])

    @property
    def bearing_nodes(self) -> Array:
        """Those that a value at the point rests on."""
        return self.nodes[np.abs(self.shapes) > _NEGLIGIBLE_SHAPE]


def locate(mesh: Mesh, point: Array) -> list[Hit]:
    """Every cell that holds the point: several where it lies on their common side."""
    point = np.asarray(point, float)
    if point.shape != (mesh.dim,) or not np.isfinite(point).all():
        raise InputError(f"a point of this model has {mesh.dim} finite coordinates, not {point.tolist()}.")
    hits = Finder(mesh, point, point).find(point)
    if not hits:
        nearest = point_text(mesh.points[np.linalg.norm(mesh.points - point, axis=1).argmin()])
        raise InputError(
            f"the point {point_text(point)} lies outside the body. The nearest node is at {nearest} mm."
        )
    return hits


@dataclass(frozen=True, eq=False)
class _Nearby:
    """Some cells of one type, with their places in the mesh and their sizes."""

    type: CellType
    nodes: Array
    cells: Array
    sizes: Array


class Finder:
    """Finds points among the few cells that lie near a straight line."""

    def __init__(self, mesh: Mesh, start: Array, end: Array) -> None:
        self._points, self._extent = mesh.points, mesh.extent
        self._round_off = _ROUND_OFF * mesh.extent + np.sqrt(mesh.dim) * mesh.precision
        span = end - start
        shares = np.clip((mesh.points - start) @ span / (span @ span or 1), 0, 1)
        distances = np.linalg.norm(mesh.points - start - shares[:, None] * span, axis=1)
        self._nearby = []
        for first, block in with_starts(mesh.blocks):
            spokes = mesh.points[block.corners[:, 1:]] - mesh.points[block.corners[:, :1]]
            sizes = np.linalg.norm(spokes, axis=2).max(axis=1)
            near = np.flatnonzero(distances[block.nodes].min(axis=1) <= sizes)
            self._nearby.append(_Nearby(block.type, block.nodes[near], first + near, sizes[near]))

    def find(self, point: Array) -> list[Hit]:
        """As `locate` for a point of the line, but none if it lies outside."""
        found = [candidate for nearby in self._nearby for candidate in self._candidates(nearby, point)]
        limit = min((miss for miss, _ in found), default=0.0) + _EQUALLY_NEAR * self._extent
        return [hit for miss, hit in found if miss <= limit]

    def _candidates(self, nearby: _Nearby, point: Array) -> Iterator[tuple[float, Hit]]:
        """The cells that hold the point or nearly so, each with how far it misses."""
        kind, nodes = nearby.type, self._points[nearby.nodes]
        near = np.flatnonzero(np.linalg.norm(nodes - point, axis=2).min(axis=1) <= nearby.sizes)
        if not len(near):
            return
        nodes = nodes[near]
        shapes = _nearest_shapes(kind, nodes, point)
        misses = np.linalg.norm(np.einsum("cn,cni->ci", shapes, nodes) - point, axis=1)
        straight = kind.linear_shapes(kind.nodes) @ nodes[:, : len(kind.corners)]
        bulges = np.linalg.norm(nodes - straight, axis=2).max(axis=1)
        for i in np.flatnonzero(misses <= _SKIN * bulges + self._round_off):
            yield misses[i], Hit(int(nearby.cells[near[i]]), nearby.nodes[near[i]], shapes[i])


def interpolation(mesh: Mesh, points: Array) -> sparse.csr_array:
    """The matrix that takes a nodal field to its values at a few points."""
    hits = [locate(mesh, point)[0] for point in np.atleast_2d(points)]
    starts = np.cumsum([0, *(len(hit.nodes) for hit in hits)])
    entries = (
        np.concatenate([hit.shapes for hit in hits]),
        np.concatenate([hit.nodes for hit in hits]),
        starts,
    )
    return sparse.csr_array(entries, shape=(len(hits), len(mesh.points)))


def _nearest_shapes(kind: CellType, coordinates: Array, point: Array) -> Array:
    """Shape functions at the place in each cell that comes closest to the point, by Newton's method."""
    local = np.tile(kind.corners.mean(axis=0), (len(coordinates), 1))
    for _ in range(_NEWTON_STEPS):
        shapes, gradients = kind.shapes(local)
        miss = point - np.einsum("cn,cni->ci", shapes, coordinates)
        step = np.linalg.pinv(np.einsum("cni,cnj->cij", coordinates, gradients)) @ miss[..., None]
        previous, local = local, np.clip(local + step[..., 0], -_NEWTON_REACH, 1 + _NEWTON_REACH)
        if kind.shape == "pyramid":  # whose shape functions have poles beside the apex
            local = kind.clipped(local)
        if np.abs(local - previous).max() < _NEWTON_TOLERANCE:
            break
    return kind.shapes(kind.clipped(local))[0]
