"""The wave generator of two eccentric discs, and the shape of an inextensible ring around it."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array, gauss_rule
from analytic.flexspline_cam.profile import QUARTER, Profile

# The `flattening` at which the free span counts as straight.
_STRAIGHT = 24.0

# The range of wrap angles to search, in radians: from an almost round ring that touches at one point, to a
# ring that wraps almost the whole disc.
_WRAPS = -0.9, QUARTER - 1e-3


@dataclass(frozen=True)
class Discs(Profile):
    """The envelope of two discs centred at (±offset, 0): their outer halves and their common tangents."""

    radius: float
    offset: float

    def quadrant(self, normal: Array) -> tuple[Array, Array, Array]:
        r = self.radius
        return self.offset + r * np.cos(normal), r * np.sin(normal), np.full(np.shape(normal), r)


def discs(mean_radius: float, wave_height: float, wrap: float) -> Discs:
    """Return the discs that a thin ring touches over ±`wrap` radians, by linear ring theory.

    The paper does not give the relation between the wrap angle δ and the disc radius r. We use 1/r = 1/rm + ω
    B / (rm² (A − B)), with A = π/2 − δ − sin δ cos δ and B = (4/π) (cos δ − (π/2 − δ) sin δ).
    """
    a = QUARTER - wrap - math.sin(wrap) * math.cos(wrap)
    b = 4 / math.pi * (math.cos(wrap) - (QUARTER - wrap) * math.sin(wrap))
    radius = 1 / (1 / mean_radius + wave_height * b / (mean_radius**2 * (a - b)))
    return Discs(radius, mean_radius + wave_height - radius)


@dataclass(frozen=True)
class FreeSpan(Profile):
    """The neutral line of a ring on two discs: an arc up to the normal angle ψ = `wrap`, then a free span.

    The span is an elastica under a force along x, so its squared curvature is linear in sin ψ. On the minor
    axis, the squared curvature is exp(−`flattening`) times that of the arc.
    """

    major: float
    radius: float
    wrap: float
    flattening: float

    @property
    def joints(self) -> tuple[float, ...]:
        return (self.wrap,) if self.wrap else ()

    def _span(self, normal: Array) -> tuple[Array, Array]:
        """Return the span's radius of curvature at ψ = `normal`, and its rise in y from the arc's end."""
        least = math.exp(-self.flattening)
        remaining = np.sin((QUARTER - normal) / 2) ** 2 / math.sin((QUARTER - self.wrap) / 2) ** 2
        ratio = np.sqrt(least + (1 - least) * remaining)
        return self.radius / ratio, 2 * self.radius * (np.sin(normal) - math.sin(self.wrap)) / (1 + ratio)

    def to_minor_axis(self, normal: Array) -> tuple[Array, Array]:
        """Return the arc length of the span from ψ = `normal` to the minor axis, and its extent along x."""
        # The substitution π/2 − ψ = scale · sinh t removes the sharp peak of the radius of curvature on a
        # nearly straight span.
        scale = math.exp(-self.flattening / 2) * (QUARTER - self.wrap)
        t, weights = gauss_rule(0, np.arcsinh((QUARTER - normal) / scale), 48)
        psi = QUARTER - scale * np.sinh(t)
        length = weights * scale * np.cosh(t) * self._span(psi)[0]
        return length.sum(axis=-1), (length * np.sin(psi)).sum(axis=-1)

    def quadrant(self, normal: Array) -> tuple[Array, Array, Array]:
        r, free = self.radius, normal > self.wrap
        beyond = np.maximum(normal, self.wrap)
        radius, rise = self._span(beyond)
        _, width = self.to_minor_axis(beyond)
        x = np.where(free, width, self.major - r + r * np.cos(normal))
        return x, r * np.sin(np.minimum(normal, self.wrap)) + rise, radius


def free_span(cam: Discs, mean_radius: float) -> FreeSpan | None:
    """Return the neutral line of an inextensible ring on the discs, or None if the ring must stretch."""
    major, quarter = cam.radius + cam.offset, QUARTER * mean_radius

    def line(wrap: float, flattening: float) -> FreeSpan:
        if wrap >= 0:
            return FreeSpan(major, cam.radius, wrap, flattening)
        # A negative wrap stands for a ring that touches at one point, where it is flatter than the disc.
        return FreeSpan(major, cam.radius - wrap * (mean_radius - cam.radius), 0, flattening)

    def ends(span: FreeSpan) -> tuple[float, float]:
        """Return the length of the quadrant minus the ring's quarter length, and the x at which it ends."""
        length, width = span.to_minor_axis(np.array(span.wrap))
        end = major - span.radius * (1 - math.cos(span.wrap)) - float(width)
        return span.radius * span.wrap + float(length) - quarter, end

    def of_exact_length(wrap: float) -> FreeSpan:
        def excess(flattening: float) -> float:
            return ends(line(wrap, flattening))[0]

        if excess(_STRAIGHT) <= 0:
            return line(wrap, _STRAIGHT)
        return line(wrap, scipy.optimize.brentq(excess, 0, _STRAIGHT, xtol=1e-14))

    def closure_error(wrap: float) -> float:
        """Return a residual that is zero if the line has the ring's length and ends on the minor axis."""
        return sum(ends(of_exact_length(wrap)))

    low, high = _WRAPS
    if closure_error(low) * closure_error(high) >= 0:
        return None
    span = of_exact_length(scipy.optimize.brentq(closure_error, low, high, xtol=1e-14))
    return span if span.flattening < _STRAIGHT else None
