"""Meshes with parametric coordinates, in which every cell is a box with edges along the axes.

A toothed part is first meshed in these coordinates, with rectangular teeth, and then mapped to its real
shape.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from meshes.build import build_mesh
from meshes.cells import CellType
from meshes.grid import graded, grid
from meshes.mesh import Cells, Mesh

_CHUNK = 400  # the number of points that are located together
_ON_BOUNDARY = 1e-8  # a point that round-off puts this far outside a cell counts as inside
_NO_WEIGHT = 1e-12  # a smaller value of a shape function is round-off, and is not stored
_NEWTON_STEPS, _NEWTON_TOLERANCE = 12, 1e-11  # twice the steps that are needed; the tolerance in cell widths
# The position of the mid-side node, as a fraction of the edge. At a quarter, the displacement would vary as
# r^0.5, as at a crack tip. At the corner of a tooth root it varies as about r^0.6.
_MIDDLE_AT_CORNER = 0.3
_NEXT_CORNERS = [1, 3, 4]  # from a cell's corner 0 along each of its local axes


@dataclass(frozen=True, eq=False)
class ParametricMesh:
    """A mesh, and the parametric coordinates (nodes, dim) of its nodes, in which every cell is a box."""

    mesh: Mesh
    parametric: Array

    def sampling(self, cells: Cells, points: Array) -> sparse.csr_array:
        """Return the matrix (points, nodes) that interpolates a nodal field at `points` within the `cells`.

        The `points` (count, dim) are given in parametric coordinates.
        """
        nodes = cells.nodes[_containing_cells(self.parametric[cells.corners], points)]
        _, shapes, _ = _locate(cells.type, self.parametric[nodes], points)
        return self._matrix(nodes, shapes)

    def sampling_of(self, other: "ParametricMesh") -> sparse.csr_array:
        """Return the matrix that interpolates a nodal field at the nodes of an `other` mesh of the same part.

        Two meshes map the same parametric point to slightly different positions. In a rotated cell that
        difference would appear as a strain, so each point is corrected to its real position in the other
        mesh.
        """
        (cells,) = self.mesh.blocks
        nodes = cells.nodes[_containing_cells(self.parametric[cells.corners], other.parametric)]
        local, shapes, gradients = _locate(cells.type, self.parametric[nodes], other.parametric)
        positions = self.mesh.points[nodes]
        residuals = other.mesh.points - (shapes[:, None] @ positions)[:, 0]
        shapes, _ = cells.type.shapes(local + _newton_step(positions, gradients, residuals))
        return self._matrix(nodes, shapes)

    def _matrix(self, nodes: Array, shapes: Array) -> sparse.csr_array:
        """Return the interpolation matrix from each point's `nodes` and `shapes`, (points, cell nodes)."""
        shapes[np.abs(shapes) < _NO_WEIGHT] = 0
        entries = shapes.ravel(), nodes.ravel(), shapes.shape[1] * np.arange(len(shapes) + 1)
        matrix = sparse.csr_array(entries, shape=(len(shapes), len(self.parametric)))
        matrix.eliminate_zeros()
        return matrix


def _locate(kind: CellType, nodes: Array, points: Array) -> tuple[Array, Array, Array]:
    """Return the local coordinates of `points` in their cells, and the shape functions and gradients there.

    `points` (points, dim) and `nodes` (points, cell nodes, dim) are in parametric coordinates. The mid-side
    nodes may be shifted along their edges, so Newton's method is needed.
    """
    origins = nodes[:, :1]
    edges = nodes[:, _NEXT_CORNERS[: kind.dim]] - origins
    to_unit_cell = (edges / (edges**2).sum(axis=2, keepdims=True)).swapaxes(1, 2)
    nodes, targets = (nodes - origins) @ to_unit_cell, ((points[:, None] - origins) @ to_unit_cell)[:, 0]
    local, shapes, gradients = targets.copy(), np.empty(nodes.shape[:2]), np.empty(nodes.shape)
    active = np.arange(len(points))
    for _ in range(_NEWTON_STEPS):
        shapes[active], gradients[active] = kind.shapes(local[active])
        residuals = targets[active] - (shapes[active, None] @ nodes[active])[:, 0]
        off = np.abs(residuals).max(axis=1) > _NEWTON_TOLERANCE
        if not off.any():
            break
        active = active[off]
        local[active] += _newton_step(nodes[active], gradients[active], residuals[off])
    return local, shapes, gradients


def _newton_step(nodes: Array, gradients: Array, residuals: Array) -> Array:
    """Return the change of the local coordinates that moves the points by `residuals` (points, dim)."""
    return np.linalg.solve(nodes.swapaxes(1, 2) @ gradients, residuals[..., None])[..., 0]


def _containing_cells(corners: Array, points: Array) -> Array:
    """Return the index of the first box that contains each point. `corners` is (boxes, corners, dim)."""
    low, high = corners.min(axis=1) - _ON_BOUNDARY, corners.max(axis=1) + _ON_BOUNDARY
    containing = np.empty(len(points), int)
    around = np.argsort(points[:, 1])
    for start in range(0, len(around), _CHUNK):
        chunk = around[start : start + _CHUNK]
        chunk_points = points[chunk]
        near = np.flatnonzero(
            ((high >= chunk_points.min(axis=0)) & (low <= chunk_points.max(axis=0))).all(axis=1)
        )
        inside = np.ones((len(chunk_points), len(near)), bool)
        for axis, along in enumerate(chunk_points.T[..., None]):
            inside &= (along >= low[near, axis]) & (along <= high[near, axis])
        if not inside.any(axis=1).all():
            raise ValueError(
                "a point lies in none of the cells: its parametric coordinates are outside the mesh."
            )
        containing[chunk] = near[inside.argmax(axis=1)]
    return containing


def comb(*axes: Array, solid: Callable[[Array], Array], serendipity: bool = True) -> Mesh:
    """Return a plate with rectangular teeth, cut from a structured grid.

    Args:
        axes: The cell boundaries along each axis.
        solid: A function from the cell centres (cells, dim) to a mask of the cells to keep.
        serendipity: Whether the quadratic cells have nodes only on their corners and edges.
    """
    block = grid(*axes, serendipity=serendipity)
    (cells,) = block.blocks
    keep = solid(block.points[cells.corners].mean(axis=1))
    return build_mesh(block.points, [Cells(cells.kind, cells.nodes[keep])])


def with_singular_cells(mesh: Mesh, at_corner: Array) -> Mesh:
    """Return the mesh with mid-side nodes shifted towards the nodes of the mask `at_corner`.

    Like quarter-point elements, the cells there can then represent the singular strain at a re-entrant
    corner. This removes two thirds of the error in the stiffness of a toothed plate.
    """
    points, (cells,) = mesh.points.copy(), mesh.blocks
    for middle, ends in enumerate(cells.type.middles, len(cells.type.corners)):
        for near, far in (cells.nodes[:, ends].T, cells.nodes[:, ends[::-1]].T):
            leaves = at_corner[near] & ~at_corner[far]
            start, stop = points[near[leaves]], points[far[leaves]]
            points[cells.nodes[leaves, middle]] = start + _MIDDLE_AT_CORNER * (stop - start)
    return Mesh(points, mesh.blocks, mesh.groups)


def joined(*edges: Array) -> Array:
    """Join the cell boundaries of consecutive intervals into one array, without repeating the shared ends."""
    return np.concatenate([edges[0], *(stretch[1:] for stretch in edges[1:])])


def graded_towards(start: float, stop: float, count: int, *corners: float, ratio: float) -> Array:
    """Return the boundaries of `count` cells from `start` to `stop` that shrink towards the `corners`.

    At a corner, the cell size is about `ratio` times the largest size.
    """

    def size(x: Array) -> Array:
        distance = np.abs(x[:, None] - np.array(corners)).min(axis=1)
        return ratio + (1 - ratio) * distance / distance.max()

    return graded(start, stop, count, size)
