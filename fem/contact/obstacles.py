"""Rigid obstacles. Each is a function that returns the signed distances of points, and outward normals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.measure import unit_vectors
from meshes.mesh import point_text

# A signed distance function. It takes points (n, dim). It returns their distances (n,) in mm, negative
# inside, and the unit normals (n, dim) at the closest points of the surface. If a point has no closest point,
# its distance is infinite.
Distance = Callable[[Array], tuple[Array, Array]]

# These four lengths are fractions of the model's extent.
_DIFFERENCE = 1e-7  # the step of the gradient's central differences
_ON_SURFACE = 1e-13  # a point this near is on the surface
_PROJECTED = 1e-7  # the tolerance of a projection; the error of the distance is of second order in it
_CLEAR = 1e-5  # beyond this distance, the direction from a projection to its point is reliable
_ALIGNED = 0.9995  # two directions with a larger cosine count as equal

_STEPS = 40  # the limit of each iteration; a smooth formula takes about five steps
_HALVINGS = 12  # how often a step that leads away from the surface is halved


@dataclass(frozen=True)
class FormulaObstacle:
    """The signed distance function of the region in which a formula is negative.

    Only the zeros of the formula matter, so x² + y² − R² and hypot(x, y) − R give the same gaps.

    Attributes:
        formula: A function from points (n, dim) to values (n,).
        extent: The size of the model in mm, which scales the tolerances.
    """

    formula: Callable[[Array], Array]
    extent: float

    def __call__(self, points: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            inside = self._values(points) < 0
            projections = self._nearest(points)
            normals = unit_vectors(self._gradients(projections))
        failed = ~np.isfinite(projections + normals).all(axis=1)
        if (failed & inside).any():
            where = ", ".join(f"{x:.6g}" for x in points[failed & inside][0])
            raise InputError(
                f"the obstacle's formula is negative at ({where}), but does not rise to zero from there. "
                "It must be negative inside the obstacle, zero on its surface and positive outside."
            )
        distances = np.linalg.norm(points - projections, axis=1)
        distances[inside] *= -1
        # At a sharp edge, the formula's gradient is the normal of one of the two faces. The distance,
        # however, grows along the line from the projection to the point.
        clear = np.flatnonzero(distances > _CLEAR * self.extent)
        away = (points - projections)[clear] / distances[clear, None]
        off_edge = (away * normals[clear]).sum(axis=1) < _ALIGNED
        normals[clear[off_edge]] = away[off_edge]
        distances[failed], normals[failed] = np.inf, 0
        return distances, normals

    def _values(self, points: Array) -> Array:
        return np.array(np.broadcast_to(self.formula(points), len(points)), float)

    def _gradients(self, points: Array) -> Array:
        step = _DIFFERENCE * self.extent
        shifts = step * np.eye(points.shape[1])
        rises = [self._values(points + shift) - self._values(points - shift) for shift in shifts]
        return np.column_stack(rises) / (2 * step)

    def _onto_surface(self, points: Array) -> Array:
        """Move points to a zero of the formula by Newton's method along its gradient. Failures are NaN."""
        points, arrived = points.copy(), np.zeros(len(points), bool)
        moving = np.arange(len(points))
        for _ in range(_STEPS):
            if not len(moving):
                break
            values, gradients = self._values(points[moving]), self._gradients(points[moving])
            steps = -(values / (gradients**2).sum(axis=1))[:, None] * gradients
            lengths = np.linalg.norm(steps, axis=1)
            arrived[moving] = lengths <= _ON_SURFACE * self.extent
            steps *= np.minimum(1, self.extent / lengths)[:, None]
            far = np.flatnonzero(lengths > _PROJECTED * self.extent)
            for _ in range(_HALVINGS):
                nearer = np.abs(self._values(points[moving[far]] + steps[far])) < np.abs(values[far])
                far = far[~nearer]
                if not len(far):
                    break
                steps[far] /= 2
            points[moving] += steps
            moving = moving[np.isfinite(lengths) & ~arrived[moving]]
        points[~arrived] = np.nan
        return points

    def _nearest(self, points: Array) -> Array:
        """Return the closest points of the surface.

        Each estimate moves along the surface until the given point lies on the normal through the estimate.
        """
        projections = self._onto_surface(points)
        offsets = self._tangential_offsets(points, projections)
        # The fraction of the tangential offset to move by. Far from a convex surface it must be below 1.
        step_lengths = np.ones(len(points))
        for _ in range(_STEPS):
            sliding = np.flatnonzero(
                step_lengths * np.linalg.norm(offsets, axis=1) > _PROJECTED * self.extent
            )
            if not len(sliding):
                break
            targets, old = points[sliding], offsets[sliding]
            trial = self._onto_surface(projections[sliding] + step_lengths[sliding, None] * old)
            new = self._tangential_offsets(targets, trial)
            better = np.linalg.norm(targets - trial, axis=1) < np.linalg.norm(
                targets - projections[sliding], axis=1
            )
            removed = 1 - (new * old).sum(axis=1) / (old**2).sum(axis=1)
            step_lengths[sliding] /= np.where(better, np.clip(removed, 0.25, 4), 4)  # the secant rule
            projections[sliding[better]], offsets[sliding[better]] = trial[better], new[better]
        return projections

    def _tangential_offsets(self, points: Array, projections: Array) -> Array:
        """Return the tangential part of the vector from each projection to its point."""
        normals, offset = unit_vectors(self._gradients(projections)), points - projections
        return offset - (offset * normals).sum(axis=1, keepdims=True) * normals


def checked_distance(function: Distance) -> Distance:
    """Wrap a user's distance `function`, so that it raises `InputError` if it returns the wrong arrays."""

    def distance(points: Array) -> tuple[Array, Array]:
        given = function(points)
        if not isinstance(given, tuple) or [np.shape(part) for part in given] != [
            points.shape[:1],
            points.shape,
        ]:
            raise InputError(
                "a contact's distance function must return two arrays: the distances (n,) and their "
                "gradients (n, dim). A function with one value for each point goes in `obstacle`."
            )
        distances, gradients = np.array(given[0], float), np.array(given[1], float)
        if (undefined := np.isnan(distances + gradients.sum(axis=1))).any():
            raise InputError(
                f"a contact's distance function is not a number at {point_text(points[undefined][0])}. "
                "Define it on the whole way that the contact's faces may travel."
            )
        return distances, gradients

    return distance
