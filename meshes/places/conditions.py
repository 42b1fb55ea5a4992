"""Evaluation of a place's condition at given points, with a tolerance for round-off."""

import ast
import copy
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from meshes.mesh import Mesh
from meshes.places.formulas import Formula
from meshes.places.place import Place, coordinates

# For some comparisons of a condition, by their numbers: the sign of the left side minus the right side at
# each point. These signs replace the computed signs, except where they are NaN.
Signs = Mapping[int, Array]

EQUALITIES = ("==", "!=")


class Border(Enum):
    """How an inequality treats the points on its border, where both of its sides are equal."""

    AS_WRITTEN = auto()  # <= includes the border, and < excludes it
    INCLUDED = auto()
    EXCLUDED = auto()
    ANYWHERE = auto()  # every inequality is true everywhere, so only the equalities select points


@dataclass(frozen=True)
class Comparison:
    """One comparison of a condition, evaluated at many points.

    Attributes:
        relation: The operator, such as "<=".
        difference: The left side minus the right side, (points,).
        round_off: How much round-off in the coordinates may change the difference, (points,).
        signs: The sign of the difference, or 0 at a point on the comparison's border, (points,).
    """

    relation: str
    difference: Array
    round_off: Array
    signs: Array

    @property
    def has_border(self) -> bool:
        """Whether the difference varies smoothly. It does not if it is made of other comparisons."""
        return bool(self.round_off.any())


class Conditions:
    """Evaluates conditions on a mesh, with a tolerance for the round-off in the mesh's coordinates."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh

    @cached_property
    def round_off(self) -> float:
        """The tolerance on a coordinate, in mm. A mesh that is made from another mesh keeps its tolerance."""
        mesh = self.mesh
        while mesh.parent:
            mesh = mesh.parent.mesh
        return mesh.round_off

    def holds(
        self,
        place: Place,
        points: Array,
        border: Border = Border.AS_WRITTEN,
        tolerance_factor: float = 1,
        signs: Signs | None = None,
    ) -> Array:
        """Return a mask (...) of the `points` (..., dim) at which the place's condition is true.

        `border` says how inequalities treat their border. The tolerance of an equality is the round-off times
        `tolerance_factor`. `signs` holds what is already known of the comparisons at the points.
        """
        return self._evaluate(place, points, border, tolerance_factor, signs or {})[0]

    def closure(self, place: Place, points: Array, signs: Signs | None = None) -> Array:
        """Return a mask (...) of the `points` (..., dim) that meet the condition or lie on its border."""
        assert place.condition is not None
        if place.condition.relations <= set(EQUALITIES):
            return self.holds(place, points, signs=signs)
        # EXCLUDED is tried too, because `not` turns an excluded border into an included one.
        borders = Border.AS_WRITTEN, Border.INCLUDED, Border.EXCLUDED
        return np.any([self.holds(place, points, border, signs=signs) for border in borders], axis=0)

    def comparisons(self, place: Place, points: Array) -> list[Comparison]:
        """Return the condition's comparisons of coordinates at `points` (..., dim), as flat arrays."""
        return self._evaluate(place, points, Border.AS_WRITTEN, 1, {})[1]

    def _evaluate(
        self, place: Place, points: Array, border: Border, tolerance_factor: float, signs: Signs
    ) -> tuple[Array, list[Comparison]]:
        """Return the mask of the points that meet the condition, and the values of each of its comparisons.

        The round-off of a comparison is found by moving the points by the mesh's round-off along each axis.
        """
        assert place.condition is not None
        dim = self.mesh.dim
        comparisons: list[Comparison] = []
        shifts = self.round_off * np.vstack([np.zeros(dim), np.eye(dim), -np.eye(dim)])
        moved = points.reshape(-1, dim) + shifts[:, None]  # (shifts, points, dim)

        def tolerance(relation: str, difference: Any) -> Any:
            if np.ndim(difference) < 2:  # the comparison has only parameters, and no coordinates
                return 0.0
            known = signs.get(len(comparisons))
            comparisons.append(_comparison(relation, difference))
            allowed = _tolerance(relation, comparisons[-1].round_off, border, tolerance_factor)
            if known is None:
                return allowed
            known = np.broadcast_to(known, points.shape[:-1]).ravel()
            decided = np.where(_is_true(relation, known, border), np.inf, -np.inf)
            return np.where(np.isnan(known), allowed, decided)

        found = _without_abs(place.condition)({**place.parameters, **coordinates(moved)}, tolerance)
        unmoved = np.broadcast_to(found, moved.shape[:2])[0]
        return np.asarray(unmoved != 0).reshape(points.shape[:-1]), comparisons


def _comparison(relation: str, differences: Array) -> Comparison:
    """Return a comparison from its `differences` (shifts, points). The first shift is zero."""
    forward, backward = np.split(np.abs(differences[1:] - differences[0]), 2)
    # Take the smaller change of the two directions, in case one move crosses a discontinuity.
    round_off = np.minimum(forward, backward).sum(axis=0)
    round_off[np.isnan(round_off)] = 0
    difference = np.where(np.isnan(differences[0]), 0, differences[0])
    on_border = np.abs(difference) <= round_off
    if relation not in EQUALITIES:  # a jump in the difference, as in atan2, is a border too
        on_border |= differences.min(axis=0) * differences.max(axis=0) < 0
    return Comparison(relation, difference, round_off, np.where(on_border, 0, np.sign(difference)))


def _tolerance(relation: str, round_off: Array, border: Border, tolerance_factor: float) -> Array | float:
    """Return by how much a comparison may be violated and still count as true."""
    if relation in EQUALITIES:
        return tolerance_factor * round_off
    if border is Border.ANYWHERE:
        return np.inf
    if border is Border.INCLUDED:
        return round_off
    if border is Border.EXCLUDED:
        return -round_off
    return round_off if relation in ("<=", ">=") else 0.0


def _is_true(relation: str, signs: Array, border: Border) -> Array:
    """Return where an inequality with these `signs` is true, or where the sides of an equality are equal."""
    if relation in EQUALITIES:
        return np.asarray(signs == 0)
    includes_border = border is Border.INCLUDED or (border is Border.AS_WRITTEN and "=" in relation)
    return np.asarray((signs == inner_sign(relation)) | (includes_border & (signs == 0))) | (
        border is Border.ANYWHERE
    )


def inner_sign(relation: str) -> int:
    """Return the sign of the left side minus the right side where an inequality is true."""
    return -1 if relation[0] == "<" else 1


@lru_cache(maxsize=256)
def _without_abs(condition: Formula) -> Formula:
    """Return the condition with each "abs(a) < b" written as "a < b and -a < b", and likewise for ">".

    Each of the two borders is then a comparison of its own, which changes its sign only once along an edge.
    So a band that is narrower than a cell is found too.
    """
    if not any(map(_bounds_an_abs, ast.walk(condition.tree))):
        return condition
    rewritten = copy.copy(condition)
    rewritten.tree = _AbsExpansion().visit(copy.deepcopy(condition.tree))
    return rewritten


def _bounds_an_abs(node: Any) -> bool:
    if not isinstance(node, ast.Compare) or len(node.ops) > 1 or isinstance(node.ops[0], ast.Eq | ast.NotEq):
        return False
    return isinstance(node.left, ast.Call) and ast.unparse(node.left.func) == "abs"


class _AbsExpansion(ast.NodeTransformer):
    def visit_Compare(self, node: Any) -> ast.AST:
        self.generic_visit(node)
        if not _bounds_an_abs(node):
            return node
        argument = node.left.args[0]
        join = ast.And() if isinstance(node.ops[0], ast.Lt | ast.LtE) else ast.Or()
        sides = argument, ast.UnaryOp(ast.USub(), argument)
        return ast.BoolOp(join, [ast.Compare(side, node.ops, node.comparators) for side in sides])
