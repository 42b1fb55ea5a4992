"""Toothed parts are meshed as upright combs and then bent. The upright coordinates are their chart."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from meshes.build import build_mesh
from meshes.cells import CellType
from meshes.grid import graded, grid
from meshes.mesh import Cells, Mesh

_CHUNK = 400  # points that are looked up together
_ON_BOUNDARY = 1e-8  # a point that round-off puts so far outside a cell is still in it
_NO_WEIGHT = 1e-12  # a shape function so small is round-off, and would only fill the matrix
_NEWTON_STEPS, _FOUND = 12, 1e-11  # twice what it takes to come so near, in cell widths
# Of an edge. At a quarter the displacement would go as r^0.5, as at a crack; a root's corner has about r^0.6.
_MIDDLE_AT_CORNER = 0.3
_NEXT_CORNERS = [1, 3, 4]  # from a cell's corner 0 along each of its local axes


@dataclass(frozen=True, eq=False)
class Charted:
    """A mesh, and for each node the coordinates in which all its cells are upright boxes."""

    mesh: Mesh
    chart: Array

    def sampling(self, cells: Cells, points: Array) -> sparse.csr_array:
        """The matrix from a nodal field to its values at `points` (count, 3) of the chart, within `cells`."""
        nodes = cells.nodes[_owners(self.chart[cells.corners], points)]
        _, shapes, _ = _locate(cells.type, self.chart[nodes], points)
        return self._matrix(nodes, shapes)

    def sampling_of(self, other: "Charted") -> sparse.csr_array:
        """The same at the nodes of another mesh of this part.

        Two meshes bend one point of the chart to slightly different places. A turned cell would take that
        difference for a strain, so each point is moved to where the other mesh has it.
        """
        (cells,) = self.mesh.blocks
        nodes = cells.nodes[_owners(self.chart[cells.corners], other.chart)]
        local, shapes, gradients = _locate(cells.type, self.chart[nodes], other.chart)
        positions = self.mesh.points[nodes]
        misses = other.mesh.points - (shapes[:, None] @ positions)[:, 0]
        shapes, _ = cells.type.shapes(local + _newton_step(positions, gradients, misses))
        return self._matrix(nodes, shapes)

    def _matrix(self, nodes: Array, shapes: Array) -> sparse.csr_array:
        """With a row for each point, from the numbers and weights (points, nodes) of its cell's nodes."""
        shapes[np.abs(shapes) < _NO_WEIGHT] = 0
        entries = shapes.ravel(), nodes.ravel(), shapes.shape[1] * np.arange(len(shapes) + 1)
        matrix = sparse.csr_array(entries, shape=(len(shapes), len(self.chart)))
        matrix.eliminate_zeros()
        return matrix


def _locate(kind: CellType, nodes: Array, points: Array) -> tuple[Array, Array, Array]:
    """Local coordinates, shapes and gradients of points (points, dim) in upright cells (points, nodes, dim).

    A cell's middle nodes may have slid along its edges, so this takes Newton's method.
    """
    origins = nodes[:, :1]
    edges = nodes[:, _NEXT_CORNERS[: kind.dim]] - origins
    to_unit_cell = (edges / (edges**2).sum(axis=2, keepdims=True)).swapaxes(1, 2)
    nodes, targets = (nodes - origins) @ to_unit_cell, ((points[:, None] - origins) @ to_unit_cell)[:, 0]
    local, shapes, gradients = targets.copy(), np.empty(nodes.shape[:2]), np.empty(nodes.shape)
    sought = np.arange(len(points))
    for _ in range(_NEWTON_STEPS):
        shapes[sought], gradients[sought] = kind.shapes(local[sought])
        misses = targets[sought] - (shapes[sought, None] @ nodes[sought])[:, 0]
        off = np.abs(misses).max(axis=1) > _FOUND
        if not off.any():
            break
        sought = sought[off]
        local[sought] += _newton_step(nodes[sought], gradients[sought], misses[off])
    return local, shapes, gradients


def _newton_step(nodes: Array, gradients: Array, misses: Array) -> Array:
    """The change of the local coordinates that moves each point by its `misses` (points, dim)."""
    return np.linalg.solve(nodes.swapaxes(1, 2) @ gradients, misses[..., None])[..., 0]


def _owners(corners: Array, points: Array) -> Array:
    """For each point, the first of the upright boxes (boxes, corners, 3) that holds it."""
    low, high = corners.min(axis=1) - _ON_BOUNDARY, corners.max(axis=1) + _ON_BOUNDARY
    owners = np.empty(len(points), int)
    around = np.argsort(points[:, 1])
    for start in range(0, len(around), _CHUNK):
        chunk = around[start : start + _CHUNK]
        own = points[chunk]
        near = np.flatnonzero(((high >= own.min(axis=0)) & (low <= own.max(axis=0))).all(axis=1))
        inside = np.ones((len(own), len(near)), bool)
        for axis, along in enumerate(own.T[..., None]):
            inside &= (along >= low[near, axis]) & (along <= high[near, axis])
        if not inside.any(axis=1).all():
            raise ValueError("a point of the chart lies in none of the cells.")
        owners[chunk] = near[inside.argmax(axis=1)]
    return owners


def comb(*axes: Array, solid: Callable[[Array], Array], serendipity: bool = True) -> Mesh:
    """The cells of a gmsh grid whose centres are `solid`: a plate with upright teeth, ready to be bent."""
    block = grid(*axes, serendipity=serendipity)
    (cells,) = block.blocks
    keep = solid(block.points[cells.corners].mean(axis=1))
    return build_mesh(block.points, [Cells(cells.kind, cells.nodes[keep])])


def sharpened(mesh: Mesh, at_corner: Array) -> Mesh:
    """Slide the middle node of each edge that leaves the nodes of the mask `at_corner` towards them.

    The cells there then follow the singular strain of a re-entrant corner. That takes two thirds off the
    error in a toothed plate's stiffness.
    """
    points, (cells,) = mesh.points.copy(), mesh.blocks
    for middle, ends in enumerate(cells.type.middles, len(cells.type.corners)):
        for near, far in (cells.nodes[:, ends].T, cells.nodes[:, ends[::-1]].T):
            leaves = at_corner[near] & ~at_corner[far]
            start, stop = points[near[leaves]], points[far[leaves]]
            points[cells.nodes[leaves, middle]] = start + _MIDDLE_AT_CORNER * (stop - start)
    return Mesh(points, mesh.blocks, mesh.groups)


def joined(*edges: Array) -> Array:
    """Cell edges of stretches that follow each other."""
    return np.concatenate([edges[0], *(stretch[1:] for stretch in edges[1:])])


def towards(start: float, stop: float, count: int, *corners: float, ratio: float) -> Array:
    """Cell edges that crowd towards `corners`, where cells are about `ratio` of the largest."""

    def size(x: Array) -> Array:
        distance = np.abs(x[:, None] - np.array(corners)).min(axis=1)
        return ratio + (1 - ratio) * distance / distance.max()

    return graded(start, stop, count, size)
