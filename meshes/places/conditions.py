"""Evaluation of a place's condition on one mesh: at given points, and where its border crosses edges."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from meshes.cells import CELL_TYPES
from meshes.mesh import Group, Mesh
from meshes.places.place import Place, coordinates

_AT_NODE = 0.999  # a point lies on a node if the node's shape function is larger than this
_BISECTIONS = 30


class Border(Enum):
    """How an inequality treats the points on its border, where both of its sides are equal."""

    AS_WRITTEN = auto()  # <= includes the border, and < excludes it
    INCLUDED = auto()
    EXCLUDED = auto()
    ANYWHERE = auto()  # every inequality is true everywhere, so only the equalities select points


@dataclass(frozen=True)
class Crossings:
    """The points at which the border of a condition crosses edges of cells.

    Attributes:
        nodes: The three nodes of each crossed edge, (points, 3).
        shapes: The shape functions of those nodes at the crossing, (points, 3).
    """

    nodes: Array
    shapes: Array

    @property
    def between_nodes(self) -> bool:
        """Whether any crossing lies between nodes, so that the mesh does not follow the border."""
        return bool((self.shapes.max(axis=1) < _AT_NODE).any())


@dataclass(frozen=True)
class _Comparison:
    """One comparison of a condition, evaluated at many points.

    Attributes:
        relation: The operator, such as "<=".
        difference: The left side minus the right side, (points,).
        round_off: How much round-off in the coordinates may change the difference, (points,).
    """

    relation: str
    difference: Array
    round_off: Array

    @property
    def signs(self) -> Array:
        """The sign of the difference at each point, or 0 where the difference is within round-off."""
        return np.sign(self.difference) * (np.abs(self.difference) > self.round_off)


class Conditions:
    """Evaluates conditions on a mesh, with a tolerance for the round-off in the mesh's coordinates."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh

    def holds(
        self, place: Place, points: Array, border: Border = Border.AS_WRITTEN, tolerance_factor: float = 1
    ) -> Array:
        """Return a mask (...) of the `points` (..., dim) at which the place's condition is true.

        `border` says how inequalities treat their border. The tolerance of an equality is the round-off times
        `tolerance_factor`.
        """
        return self._evaluate(place, points, border, tolerance_factor)[0]

    def closure(self, place: Place, points: Array) -> Array:
        """Return a mask (...) of the `points` (..., dim) that meet the condition or lie on its border."""
        # EXCLUDED is tried too, because `not` turns an excluded border into an included one.
        borders = Border.AS_WRITTEN, Border.INCLUDED, Border.EXCLUDED
        return np.any([self.holds(place, points, border) for border in borders], axis=0)

    def crossings(self, place: Place, group: Group, only: str = "") -> Crossings:
        """Return the points at which the border of the place's condition crosses the edges of `group`.

        If `only` is an operator such as "==", only the comparisons with that operator count.
        """
        edges = self._edges[np.isin(self._edges, group.nodes).all(axis=1)]
        nodes, shapes = [np.empty((0, 3), int)], [np.empty((0, 3))]
        for index, comparison in enumerate(self._evaluate(place, self.mesh.points)[1]):
            signs = comparison.signs
            cut = edges[signs[edges[:, 0]] * signs[edges[:, 1]] < 0]
            if len(cut) and only in ("", comparison.relation):
                weights, positions = self._bisect(place, index, cut, signs[cut[:, 0]])
                on_border = self.closure(place, positions)
                nodes.append(cut[on_border])
                shapes.append(weights[on_border])
        return Crossings(np.vstack(nodes), np.vstack(shapes))

    def _bisect(self, place: Place, index: int, edges: Array, signs_at_start: Array) -> tuple[Array, Array]:
        """Find by bisection where the comparison number `index` changes its sign on each of the `edges`.

        Returns the shape functions (edges, 3) and the positions (edges, dim) of those points.
        """
        along = np.full(len(edges), 0.5)
        for step in 0.25 / 2 ** np.arange(_BISECTIONS):
            weights = CELL_TYPES["line3"].shapes(along[:, None])[0]
            positions = np.einsum("en,eni->ei", weights, self.mesh.points[edges])
            signs = np.sign(self._evaluate(place, positions)[1][index].difference)
            along += step * signs_at_start * signs
        return weights, positions

    def _evaluate(
        self, place: Place, points: Array, border: Border = Border.AS_WRITTEN, tolerance_factor: float = 1
    ) -> tuple[Array, list[_Comparison]]:
        """Return the mask of the points that meet the condition, and the values of each of its comparisons.

        The round-off of a comparison is found by moving the points by the mesh's round-off along each axis.
        """
        assert place.condition is not None
        dim, comparisons = self.mesh.dim, []
        shifts = self.mesh.round_off * np.vstack([np.zeros(dim), np.eye(dim), -np.eye(dim)])
        moved = points.reshape(-1, dim) + shifts[:, None]  # (shifts, points, dim)

        def tolerance(relation: str, difference: Any) -> Any:
            if np.ndim(difference) < 2:  # the comparison has only parameters, and no coordinates
                return 0.0
            changes = np.abs(difference[1:] - difference[0]).reshape(2, dim, moved.shape[1])
            # Take the smaller change of the two directions, in case one move crosses a discontinuity.
            smaller_change = changes.min(axis=0)
            round_off = np.nan_to_num(smaller_change.sum(axis=0))
            comparisons.append(_Comparison(relation, np.nan_to_num(difference[0]), round_off))
            return _tolerance(relation, round_off, border, tolerance_factor)

        found = place.condition({**place.parameters, **coordinates(moved)}, tolerance)
        unmoved = np.broadcast_to(found, moved.shape[:2])[0]
        return np.asarray(unmoved != 0).reshape(points.shape[:-1]), comparisons

    @cached_property
    def _edges(self) -> Array:
        """The nodes of every edge of the mesh, (edges, 3): its two ends, then its middle."""
        edges = self.mesh.entities(1)[0].nodes
        return edges[np.unique(edges[:, 2], return_index=True)[1]]


def _tolerance(relation: str, round_off: Array, border: Border, tolerance_factor: float) -> Array | float:
    """Return by how much a comparison may be violated and still count as true."""
    if relation in ("==", "!="):
        return tolerance_factor * round_off
    if border is Border.ANYWHERE:
        return np.inf
    if border is Border.INCLUDED:
        return round_off
    if border is Border.EXCLUDED:
        return -round_off
    return round_off if relation in ("<=", ">=") else 0.0
