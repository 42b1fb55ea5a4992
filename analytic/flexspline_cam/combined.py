"""The combined cam: a circular arc on the major axis, joined tangentially to a conic transition curve.

This is section 2 of Wang, Guo & Mao. By symmetry, the axis of the conic is the minor axis of the cam. The
size of the conic follows from the joint, and its shape from the perimeter. So the radius and the wrap angle
of the arc decide whether the conic is an ellipse, a parabola or a hyperbola. These conditions replace the
second line of Eq. 10, which does not hold for the paper's own Table 1.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from analytic.flexspline_cam.profile import QUARTER, Profile

# At a `bulge` of ±20 the conic equals its limit, a corner or a straight line, to nine digits.
_EXTREME_BULGE = 20


@dataclass(frozen=True)
class Combined(Profile):
    """A circular arc through (major, 0) up to the normal angle ψ = `wrap`, followed by a conic.

    The conic is x² = 2 p u − k u², where u is the depth below its vertex on the minor axis.

    Attributes:
        major: The major semi-axis, in mm.
        arc_radius: The radius of the arc, in mm.
        wrap: Half the angle of the arc, in radians.
        shape: k, which is one minus the squared eccentricity: positive for an ellipse, negative for a
            hyperbola.
    """

    major: float
    arc_radius: float
    wrap: float
    shape: float

    @property
    def joints(self) -> tuple[float, ...]:
        return (self.wrap,)

    @property
    def transition(self) -> str:
        """The kind of the conic: "ellipse", "hyperbola" or "parabola"."""
        if self.shape > 0:
            return "ellipse"
        if self.shape < 0:
            return "hyperbola"
        return "parabola"

    @property
    def vertex_radius(self) -> float:
        """p, the radius of curvature of the conic on the minor axis, in mm."""
        cos, sin = math.cos(self.wrap), math.sin(self.wrap)
        joint_x = self.major - self.arc_radius * (1 - cos)
        return joint_x * math.sqrt(sin**2 + self.shape * cos**2) / cos

    def ellipse(self) -> tuple[float, float, float]:
        """Return a, b and e of Table 1, in mm.

        a and b are the semi-axes of the elliptic transition along x and y, and e is the y of its centre.
        """
        if self.shape <= 0:
            raise InputError(f"the transition is a {self.transition}, which has no semi-axes.")
        b = self.vertex_radius / self.shape
        return b * math.sqrt(self.shape), b, self.minor_semi_axis - b

    def _conic(self, normal: Array) -> tuple[Array, Array, Array]:
        """Return x, the depth u and the radius of curvature of the conic at each normal angle, in mm."""
        p, cos, sin = self.vertex_radius, np.cos(normal), np.sin(normal)
        w = np.sqrt(sin**2 + self.shape * cos**2)
        return p * cos / w, p * cos**2 / (w * (w + sin)), p / w**3

    def quadrant(self, normal: Array) -> tuple[Array, Array, Array]:
        r, on_arc = self.arc_radius, normal < self.wrap
        x, depth, radius = self._conic(np.maximum(normal, self.wrap))
        _, joint_depth, _ = self._conic(np.array(self.wrap))
        vertex = r * math.sin(self.wrap) + joint_depth
        return (
            np.where(on_arc, self.major - r + r * np.cos(normal), x),
            np.where(on_arc, r * np.sin(normal), vertex - depth),
            np.where(on_arc, r, radius),
        )


def _length_over_width(wrap: float, shape: float) -> float:
    """Return the arc length of the conic (the integral of Eq. 10) divided by its extent along x.

    The integral is evaluated with Carlson's elliptic integrals.
    """
    cos2, sin2 = math.cos(wrap) ** 2, math.sin(wrap) ** 2
    w = sin2 + shape * cos2
    first, second = scipy.special.elliprf(sin2, w, 1), scipy.special.elliprd(sin2, 1, w)
    return float(math.sqrt(w) * (first + (1 - shape) * cos2 * second / 3))


def from_arc(mean_radius: float, wave_height: float, wrap: float, arc_radius: float) -> Combined | None:
    """Return the combined cam for a given circular arc, or None if no such cam has the ring's perimeter.

    The transition is whichever kind of conic gives that perimeter (Eq. 9). `wrap` is half the angle of the
    arc, in radians. `wave_height` is the radial lift on the major axis. Lengths are in mm.
    """
    major = mean_radius + wave_height
    width = major - arc_radius * (1 - math.cos(wrap))
    length = QUARTER * mean_radius - arc_radius * wrap

    def shape(bulge: float) -> float:
        """Return k for a `bulge` from −∞ (a degenerate hyperbola) through 0 (a parabola) to ∞ (flat)."""
        return math.tan(wrap) ** 2 * math.expm1(bulge)

    def excess(bulge: float) -> float:
        return width * _length_over_width(wrap, shape(bulge)) - length

    low, high = -_EXTREME_BULGE, _EXTREME_BULGE - 2 * math.log(math.sin(wrap))
    if width <= 0 or excess(low) <= 0 or excess(high) >= 0:
        return None
    return Combined(major, arc_radius, wrap, shape(scipy.optimize.brentq(excess, low, high, xtol=1e-14)))


def parabolic(mean_radius: float, wave_height: float, wrap: float) -> Combined | None:
    """Return the cam with a parabolic transition, or None if there is none. `wrap` is in radians.

    A parabola has no shape parameter to adjust, so the perimeter (Eq. 9) determines the radius of the arc.
    """
    major = mean_radius + wave_height
    ratio = _length_over_width(wrap, 0)
    radius = (QUARTER * mean_radius - major * ratio) / (wrap - ratio * (1 - math.cos(wrap)))
    arc_height = radius * (1 - math.cos(wrap))
    if not 0 < arc_height < major:
        return None
    return Combined(major, radius, wrap, 0)


def with_minor_semi_axis(
    family: Callable[[float], Combined | None], wraps: tuple[float, float], target: float
) -> Combined | None:
    """Return the cam with the smallest wrap angle whose minor semi-axis b0 is `target` mm, or None.

    `family` is a function from a wrap angle to a cam, and `wraps` is the range of wrap angles to search.
    """

    def residual(wrap: float) -> float:
        cam = family(wrap)
        return cam.minor_semi_axis - target if cam else math.nan

    grid = np.linspace(*wraps, 91)
    residuals = np.array([residual(wrap) for wrap in grid])
    crossings = np.flatnonzero(residuals[:-1] * residuals[1:] <= 0)
    if not len(crossings):
        return None
    first = crossings[0]
    return family(scipy.optimize.brentq(residual, grid[first], grid[first + 1], xtol=1e-14))
