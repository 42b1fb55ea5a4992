"""The elliptic and the cosine cam, each with the perimeter of the ring (Wang, Guo & Mao, Eq. 9).

Like every cam in this package, they are offset to the neutral line of the ring.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array, gauss_rule
from analytic.flexspline_cam.profile import QUARTER, Profile


@dataclass(frozen=True)
class Ellipse(Profile):
    """An ellipse with the semi-axes `major` along x and `minor` along y, in mm."""

    major: float
    minor: float

    def quadrant(self, normal: Array) -> tuple[Array, Array, Array]:
        a, b, cos, sin = self.major, self.minor, np.cos(normal), np.sin(normal)
        s = np.hypot(a * cos, b * sin)
        return a**2 * cos / s, b**2 * sin / s, (a * b) ** 2 / s**3


def ellipse(mean_radius: float, wave_height: float) -> Ellipse | None:
    """Return the ellipse that has the perimeter of the ring (Eq. 9), or None if there is none."""
    a, quarter = mean_radius + wave_height, QUARTER * mean_radius
    if a >= quarter:
        return None
    ratio = scipy.optimize.brentq(lambda q: a * scipy.special.ellipe(1 - q * q) - quarter, 0, 1, xtol=1e-15)
    return Ellipse(a, a * ratio)


@dataclass(frozen=True)
class Cosine(Profile):
    """The curve whose polar radius is base + amplitude · cos 2φ (Eq. 8)."""

    base: float
    amplitude: float

    def _polar(self, phi: Array) -> tuple[Array, Array, Array]:
        """Return the polar radius at φ = `phi`, its derivative by φ, and dψ/dφ."""
        c = self.amplitude
        r, slope, bend = self.base + c * np.cos(2 * phi), -2 * c * np.sin(2 * phi), -4 * c * np.cos(2 * phi)
        return r, slope, 1 + (slope**2 - r * bend) / (r**2 + slope**2)

    def quadrant(self, normal: Array) -> tuple[Array, Array, Array]:
        # Newton's method for the polar angle φ at which the normal has this direction.
        phi = np.asarray(normal, float)
        for _ in range(100):
            r, slope, rate = self._polar(phi)
            residual = phi - np.arctan2(slope, r) - normal
            if np.all(np.abs(residual) < 1e-14):
                break
            phi = np.clip(phi - residual / rate, 0, QUARTER)
        return r * np.cos(phi), r * np.sin(phi), np.hypot(r, slope) / rate


def cosine(mean_radius: float, wave_height: float) -> Cosine | None:
    """Return the cosine curve that has the perimeter of the ring (Eq. 9), or None if it is not convex.

    The curve is convex while its amplitude is less than a fifth of its base.
    """
    a = mean_radius + wave_height
    phi, weights = gauss_rule(0, QUARTER, 48)

    def excess(c: float) -> float:
        speed = np.hypot(a - c + c * np.cos(2 * phi), 2 * c * np.sin(2 * phi))
        return float(weights @ speed) - QUARTER * mean_radius

    if excess(a / 6) >= 0:
        return None
    amplitude = scipy.optimize.brentq(excess, 0, a / 6, xtol=1e-15 * a)
    return Cosine(a - amplitude, amplitude)
