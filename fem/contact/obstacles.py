"""Rigid obstacles, each a function from points to their signed distances and its outward normals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.measure import unit_vectors

# From points (n, dim) to their distances (n,), negative inside, and the unit normals (n, dim) at the nearest
# points of the surface. A point that has none gets an endless distance.
Distance = Callable[[Array], tuple[Array, Array]]

# Shares of the model's extent.
_DIFFERENCE = 1e-7  # the step of the gradient's central differences
_ON_SURFACE = 1e-13  # a point this near is on the surface
_AT_FOOT = 1e-7  # a foot this near is found: the distance errs by its square
_CLEAR = 1e-5  # from this far, the way from a foot to its point has a trustworthy direction
_ALIGNED = 0.9995  # a cosine

_STEPS = 40  # of each iteration; a smooth formula takes about five
_HALVINGS = 12  # of a step that leads away from the surface


@dataclass(frozen=True)
class FormulaObstacle:
    """The `Distance` from the region where `formula(points)` is negative. `extent` is the model's, in mm.

    Only the formula's zeros count, so x² + y² − R² and hypot(x, y) − R give the same gaps.
    """

    formula: Callable[[Array], Array]
    extent: float

    def __call__(self, points: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            inside = self._values(points) < 0
            feet = self._nearest(points)
            normals = unit_vectors(self._gradients(feet))
        lost = ~np.isfinite(feet + normals).all(axis=1)
        if (lost & inside).any():
            where = ", ".join(f"{x:.6g}" for x in points[lost & inside][0])
            raise InputError(
                f"the obstacle's formula is negative at ({where}), but does not rise to zero from there. "
                "It must be negative inside the obstacle, zero on its surface and positive outside."
            )
        distances = np.linalg.norm(points - feet, axis=1)
        distances[inside] *= -1
        # Off a sharp edge the gradient is that of either face, but the distance grows away from the foot.
        clear = np.flatnonzero(distances > _CLEAR * self.extent)
        away = (points - feet)[clear] / distances[clear, None]
        off_edge = (away * normals[clear]).sum(axis=1) < _ALIGNED
        normals[clear[off_edge]] = away[off_edge]
        distances[lost], normals[lost] = np.inf, 0
        return distances, normals

    def _values(self, points: Array) -> Array:
        return np.array(np.broadcast_to(self.formula(points), len(points)), float)

    def _gradients(self, points: Array) -> Array:
        step = _DIFFERENCE * self.extent
        shifts = step * np.eye(points.shape[1])
        rises = [self._values(points + shift) - self._values(points - shift) for shift in shifts]
        return np.column_stack(rises) / (2 * step)

    def _onto_surface(self, points: Array) -> Array:
        """Newton's method along the gradient. NaN where it finds no zero."""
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
            far = np.flatnonzero(lengths > _AT_FOOT * self.extent)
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
        """The feet of the points: each slides along the surface until its point stands straight above it."""
        feet = self._onto_surface(points)
        aside = self._aside(points, feet)
        shares = np.ones(len(points))  # of the way aside to go; less is right far from a convex surface
        for _ in range(_STEPS):
            sliding = np.flatnonzero(shares * np.linalg.norm(aside, axis=1) > _AT_FOOT * self.extent)
            if not len(sliding):
                break
            own, old = points[sliding], aside[sliding]
            trial = self._onto_surface(feet[sliding] + shares[sliding, None] * old)
            new = self._aside(own, trial)
            better = np.linalg.norm(own - trial, axis=1) < np.linalg.norm(own - feet[sliding], axis=1)
            removed = 1 - (new * old).sum(axis=1) / (old**2).sum(axis=1)
            shares[sliding] /= np.where(better, np.clip(removed, 0.25, 4), 4)  # the secant rule
            feet[sliding[better]], aside[sliding[better]] = trial[better], new[better]
        return feet

    def _aside(self, points: Array, feet: Array) -> Array:
        """The part of the way from each foot to its point that lies along the surface."""
        normals, way = unit_vectors(self._gradients(feet)), points - feet
        return way - (way * normals).sum(axis=1, keepdims=True) * normals


def checked_distance(function: Distance) -> Distance:
    """A user's distance function, with a plain message if it returns the wrong arrays."""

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
        return np.array(given[0], float), np.array(given[1], float)

    return distance
