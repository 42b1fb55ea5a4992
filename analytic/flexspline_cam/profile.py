"""A convex cam profile that is symmetric about both axes, with its lengths, points and distances."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array, gauss_rule
from analytic.common.errors import InputError

QUARTER = np.pi / 2

# In radians. It is far smaller than any feature of a cam, and well above the round-off of an angle.
_ANGLE_TOLERANCE = 1e-12


class Profile(ABC):
    """A closed convex curve with its major axis along x.

    A point of the curve is identified by the angle ψ of its outward normal, in radians. The methods call this
    angle `normal`. If the first quadrant ends before the y axis, a straight line continues to that axis.
    """

    @abstractmethod
    def quadrant(self, normal: Array) -> tuple[Array, Array, Array]:
        """Return x, y and the radius of curvature in mm, each shaped like `normal`, for 0 ≤ ψ ≤ π/2."""

    @property
    def joints(self) -> tuple[float, ...]:
        """The values of ψ inside the quadrant at which two pieces of the curve meet."""
        return ()

    def support_function(self, normal: Array) -> Array:
        """Return the distance in mm from the centre to the tangent, at each normal angle ψ."""
        x, y, _ = self.quadrant(normal)
        return x * np.cos(normal) + y * np.sin(normal)

    @property
    def minor_semi_axis(self) -> float:
        """Half the extent of the curve along y, in mm. This is b0 in the paper's Table 1."""
        return float(self.support_function(np.array(QUARTER)))

    @property
    def perimeter(self) -> float:
        """The length of the curve in mm, by Cauchy's formula: the integral of the support function."""
        edges = np.union1d(np.linspace(0, QUARTER, 33), self.joints)
        normal, weights = gauss_rule(edges[:-1], edges[1:], 12)
        return 4 * float(np.sum(weights * self.support_function(normal)))

    @property
    def least_radius(self) -> float:
        """The smallest radius of curvature, in mm."""
        return float(self.quadrant(self.samples(181))[2].min())

    def samples(self, count: int) -> Array:
        """Return `count` evenly spaced values of ψ in the quadrant, plus one on each side of every joint."""
        sides = [joint + side for joint in self.joints for side in (-_ANGLE_TOLERANCE, _ANGLE_TOLERANCE)]
        return np.union1d(np.linspace(0, QUARTER, count), sides)

    def stations(self, count: int) -> tuple[Array, Array]:
        """Return the values of ψ from `samples`, and the arc length from the major axis to each, in mm."""
        normal = self.samples(count)
        inner, weights = gauss_rule(normal[:-1], normal[1:], 3)
        integral = np.concatenate([[0], np.cumsum(np.sum(weights * self.support_function(inner), axis=1))])
        x, y, _ = self.quadrant(normal)
        # The length is the integral of the support function plus its derivative.
        return normal, integral - x * np.sin(normal) + y * np.cos(normal)

    @property
    def _flat_length(self) -> float:
        """The length of the straight line from the end of the quadrant to the y axis, in mm."""
        return float(self.quadrant(np.array(QUARTER))[0])

    def along(self, fraction: ArrayLike, inset: float = 0) -> Array:
        """Return the points (..., 2) at each `fraction` of the perimeter, moved inward by `inset` mm.

        The fraction is measured anticlockwise from the positive x axis.
        """
        turn = np.asarray(fraction, float) % 1
        normals, lengths = self.stations(721)
        # Mirror each point into the first quadrant, where it lies `arc_length` from the major axis.
        fraction_of_quadrant = 1 - np.abs(4 * (turn % 0.5) - 1)
        arc_length = fraction_of_quadrant * (lengths[-1] + self._flat_length)
        length_on_flat = np.maximum(arc_length - lengths[-1], 0)
        normal = np.interp(arc_length, lengths, normals)
        x, y, _ = self.quadrant(normal)
        x = x - inset * np.cos(normal) - length_on_flat
        y = y - inset * np.sin(normal)
        left, below = np.abs(turn - 0.5) < 0.25, turn > 0.5
        return np.stack([np.where(left, -x, x), np.where(below, -y, y)], axis=-1)

    def distance(self, points: Array) -> tuple[Array, Array]:
        """Return the signed distance (n,) of `points` (n, 2) from the curve, and its gradient (n, 2).

        The distance is positive outside. A point inside must be closer to the curve than `least_radius`.
        """
        px, py = np.abs(points).T
        on_flat = px < self._flat_length
        # Newton's method for the ψ of the closest point. If a step leaves the bracket, bisection is used.
        low, high = np.zeros_like(px), np.full_like(px, QUARTER)
        normal = np.where(on_flat, QUARTER, np.arctan2(py, px))
        for _ in range(100):
            x, y, radius = self.quadrant(normal)
            cos, sin = np.cos(normal), np.sin(normal)
            gap = (px - x) * cos + (py - y) * sin
            tangential = (py - y) * cos - (px - x) * sin
            step = np.where(on_flat, 0, tangential / (radius + gap))
            converged = np.abs(step) < _ANGLE_TOLERANCE
            if converged.all():
                break
            low = np.where(tangential > 0, normal, low)
            high = np.where(tangential < 0, normal, high)
            trial = normal + step
            bracketed = (trial > low) & (trial < high)
            normal = np.where(converged | bracketed, trial, (low + high) / 2)
        mirror = np.where(points < 0, -1, 1)
        return gap, mirror * np.stack([cos, sin], axis=-1)

    def csv(self, count: int = 720, inset: float = 0) -> str:
        """Return `count` points around the curve as CSV text, moved inward by `inset` mm.

        The first point is not repeated at the end.
        """
        if not isinstance(count, int | np.integer) or count < 8:
            raise InputError(f"count must be a whole number of at least 8, not {count}.")
        if not -np.inf < inset < self.least_radius:
            raise InputError(
                f"inset must be below the least radius of curvature, {self.least_radius:.6g} mm."
            )
        points = self.along(np.arange(count) / count, inset).round(9) + 0.0  # adding zero turns -0 into 0
        return "x_mm,y_mm\n" + "".join(f"{x:.9f},{y:.9f}\n" for x, y in points)
