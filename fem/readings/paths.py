"""The reader of a field along a straight line or along curves."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, depth_first_order

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.post.solution import Solution
from fem.post.stress import von_mises
from fem.readings.fields import Field
from fem.readings.lines import LEAST_POINTS, Line
from fem.readings.pointwise import Pointwise
from fem.readings.readers import ReadingContext
from fem.readings.reading import Reading
from fem.readings.value import Profile, ReadPoints, Value
from fem.singularities.detection import Singularities
from meshes.mesh import DIMENSION_WORDS, Cells

_ON_CURVES = 400  # the least number of points; they differ between meshes, so they are interpolated
_INSET = 1e-6  # as a fraction of the step between two points


class _PathReader(Pointwise):
    def _value(
        self, profile: Profile, nodes: Array, bearing: Iterable[Array], singularities: Singularities
    ) -> Value:
        """Return the path's `Value`, which is singular if any point of the path is.

        `nodes` has a node near each point. Each item of `bearing` has the nodes that one value is
        interpolated from.
        """
        singular = [(group, why) for group in bearing if (why := self._singular_on(group, singularities))]
        points_read = ReadPoints(self._field.source, profile.positions, nodes, profile.values)
        value = Value(
            profile.largest,
            self._magnitude(singularities.solution),
            "",
            True,
            profile,
            points_read=points_read,
        )
        if not singular:
            return value
        relative_jump = (
            max(singularities.relative_stress_jump(group) for group, _ in singular)
            if self._is_discontinuous
            else None
        )
        return replace(value, singular=singular[0][1], relative_jump=relative_jump)


class LineReader(_PathReader):
    """Reads a field along the straight line between two points."""

    def __init__(self, reading: Reading, field: Field, context: ReadingContext) -> None:
        super().__init__(reading, field, context)
        self._line = Line(context.body, *np.array(reading.along, float))

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        samples = self._line.samples
        values = np.array([self._at(solution, sample.hits, sample.point) for sample in samples])
        profile = Profile(self._line.distances, self._line.points, values)
        hits = [sample.hits[0] for sample in samples]
        nodes = np.array([hit.nearest_node for hit in hits])
        bearing = [*(hit.contributing_nodes for hit in hits), *self._line.nodes_met()]
        return self._value(profile, nodes, bearing, singularities)


class CurveReader(_PathReader):
    """Reads a field along a group of curves, from one end to the other."""

    def __init__(self, reading: Reading, field: Field, context: ReadingContext) -> None:
        super().__init__(reading, field, context)
        self._edges, self._shapes = _curves(reading, context)

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        positions = self._shapes @ self._body.mesh.points[self._edges]  # (edges, points, dim)
        fields = self._nodal_fields(solution)
        values = np.array(
            [self._component(solution, self._shapes @ n[self._edges], positions) for n in fields.values()]
        )
        chosen = values[self._most_stressed(solution, list(fields)), np.arange(len(self._edges))]
        profile = Profile(*_flattened(_inset(positions)), chosen.ravel())
        nodes = self._edges[:, self._shapes.argmax(axis=1)].ravel()
        return self._value(profile, nodes, np.unique(self._edges)[:, None], singularities)

    def _most_stressed(self, solution: Solution, materials: list[int]) -> Array:
        """Return for each edge the index in `materials` of the most stressed material that touches it."""
        if not self._is_discontinuous:
            return np.zeros(len(self._edges), int)
        levels = np.array(
            [von_mises(solution.stress_by_material[n][self._edges]).mean(axis=1) for n in materials]
        )
        touching = np.isfinite(levels).sum(axis=0)
        if not np.all(touching):
            raise self._outside_within()
        if (touching > 1).any():
            self._warn_of_interface()
        return np.nanargmax(levels, axis=0)


def path_points(reading: Reading, context: ReadingContext) -> tuple[Array, Array]:
    """Return the distances (points,) from the start, and the positions (points, dim), of a path's points."""
    if len(reading.points):
        start, end = reading.points
        return _flattened(np.linspace(start, end, LEAST_POINTS)[None])
    edges, shapes = _curves(reading, context)
    return _flattened(shapes @ context.body.mesh.points[edges])


def _inset(positions: Array) -> Array:
    """Move the end points of each edge slightly inward, so that a formula that jumps there has two sides.

    `positions` are the points on the edges of a path, (edges, points, dim). A moved copy is returned.
    """
    moved = positions.copy()
    moved[1:, 0] += _INSET * (positions[1:, 1] - positions[1:, 0])
    moved[:-1, -1] += _INSET * (positions[:-1, -2] - positions[:-1, -1])
    return moved


def _flattened(positions: Array) -> tuple[Array, Array]:
    """Join the pieces (pieces, points, dim) of a path, and return the points' distances and positions."""
    steps = np.linalg.norm(np.diff(positions, axis=1, prepend=positions[:, :1]), axis=2)
    return np.cumsum(steps), positions.reshape(-1, positions.shape[-1])


def _curves(reading: Reading, context: ReadingContext) -> tuple[Array, Array]:
    """Return the nodes (edges, 3) of a path's edges in order, and the shape functions at their points."""
    if misfit := context.regions.cut_cells_message(reading.place):
        raise InputError(f"{misfit}, or give the path's two ends.")
    curves = context.regions.entities_of(reading.place, [1])
    if curves.dim != 1:
        raise InputError(
            f"a path runs along curves, but '{curves.name}' holds {DIMENSION_WORDS[curves.dim]}."
        )
    (edges,) = curves.blocks
    along = np.linspace(0, 1, 2 * math.ceil(_ON_CURVES / len(edges) / 2) + 1)
    return _in_order(context.body.mesh.points, edges), edges.type.shapes(along[:, None])[0]


def _in_order(points: Array, edges: Cells) -> Array:
    """Return the edges' nodes (edges, 3), ordered so that each edge starts where the previous edge ends."""
    ends = edges.nodes[:, :2]
    # In the graph, each edge is represented by its middle node.
    links = np.ones(ends.size), (np.repeat(edges.nodes[:, 2], 2), ends.ravel())
    graph = sparse.coo_array(links, shape=(len(points),) * 2).tocsr()
    corners, edges_at = np.unique(ends, return_counts=True)
    if edges_at.max() > 2:
        raise InputError("the curves of the path branch. Name curves that form a single line or loop.")
    pieces = connected_components(graph, directed=False)[1][corners]
    # Free ends come first, and among them the one that is lowest in x, then y and z.
    by_rank = np.lexsort((*points[corners].round(6).T[::-1], edges_at))
    first_of_piece = np.sort(np.unique(pieces[by_rank], return_index=True)[1])
    edge_of_middle = {middle: nodes for *nodes, middle in edges.nodes.tolist()}
    ordered = []
    for start in corners[by_rank[first_of_piece]]:
        walk, came_from = depth_first_order(graph, start, directed=False)
        for middle in walk[np.isin(walk, edges.nodes[:, 2])]:
            first, last = edge_of_middle[middle]
            ordered.append([first, last, middle] if came_from[middle] == first else [last, first, middle])
    return np.array(ordered)
