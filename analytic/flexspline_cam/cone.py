"""Plane sections of a cone (Wang, Guo & Mao, Eqs. 1 to 7)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array
from analytic.common.design import Design, parameter
from analytic.common.errors import InputError


@dataclass(frozen=True)
class ConeSection(Design):
    """The intersection of the cone x² + y² = z² tan² α (Eq. 1) with a plane (Eq. 2).

    Eqs. 3 to 7 eliminate z, so they describe the projection of the curve along the axis of the cone, not the
    curve in its own plane. The projection is a conic of the same kind, with a focus on the axis. This class
    measures the projection.

    Args:
        half_angle: α, half the apex angle of the cone, in degrees.
        tilt: β, the angle between the axis and the plane, in degrees.
        distance: p, the distance from the apex to the plane, in mm.
        azimuth: γ, the angle from the y axis to the normal of the plane, in degrees.

    >>> ConeSection(half_angle=30, tilt=55).kind
    'ellipse'
    """

    half_angle: float = parameter(30, "deg", "α, half the apex angle", assumed=True, above=0, below=90)
    tilt: float = parameter(
        60, "deg", "β, angle between the axis and the plane", assumed=True, at_least=0, at_most=90
    )
    distance: float = parameter(25, "mm", "p, distance from the apex to the plane", assumed=True, above=0)
    azimuth: float = parameter(90, "deg", "γ, angle from the y axis to the normal of the plane", assumed=True)

    @property
    def kind(self) -> str:
        """The kind of conic: "circle" (Eq. 4), "ellipse" (Eq. 5), "parabola" (Eq. 6) or "hyperbola"."""
        if self.tilt == 90:
            return "circle"
        if math.isclose(self.tilt, self.half_angle, rel_tol=1e-12):
            return "parabola"
        return "ellipse" if self.tilt > self.half_angle else "hyperbola"

    def points(self, angle: ArrayLike) -> Array:
        """Return the points (..., 3), in mm, where generatrices of the cone meet the plane (Eqs. 1 to 3).

        Args:
            angle: The polar angle of each generatrix, in degrees; any shape (...).
        """
        phi = np.radians(np.asarray(angle, float))
        alpha, beta, gamma = np.radians([self.half_angle, self.tilt, self.azimuth])
        slope = np.tan(alpha) * np.cos(beta) * np.sin(phi + gamma) + np.sin(beta)
        if np.any(slope < 1e-12):
            reach = math.degrees(math.acos(max(-1, -math.tan(beta) / math.tan(alpha))))
            raise InputError(
                f"this {self.kind} is an open curve, and has no point at some of these angles. Use angles "
                f"that are less than {reach:g} deg from {90 - self.azimuth:g} deg."
            )
        z = self.distance / slope
        return np.stack([z * np.tan(alpha) * np.cos(phi), z * np.tan(alpha) * np.sin(phi), z], axis=-1)

    def curvature_radius(self, angle: ArrayLike) -> Array:
        """Return the radius of curvature of the curve of Eq. 3 at the polar `angle` (degrees), in mm.

        At zero tilt the projection is a straight line, and the radius is infinite.
        """
        x, y, _ = np.moveaxis(self.points(angle), -1, 0)
        if self.tilt == 0:
            return np.full_like(x, np.inf)
        alpha, beta = np.radians([self.half_angle, self.tilt])
        semi_latus_rectum = self.distance * np.tan(alpha) / np.sin(beta)
        eccentricity = np.tan(alpha) / np.tan(beta)
        cosine = np.sin(np.arctan2(y, x) + math.radians(self.azimuth))
        stretch = np.sqrt(1 + 2 * eccentricity * cosine + eccentricity**2) / (1 + eccentricity * cosine)
        return semi_latus_rectum * stretch**3

    def ellipse(self) -> tuple[float, float, float]:
        """Return the offset of the centre and the two semi-axes of the ellipse, in mm (Eqs. 4 and 5).

        The offset and the first semi-axis lie along the slope of the plane, and the second semi-axis across
        it.
        """
        if self.kind not in ("circle", "ellipse"):
            raise InputError(
                f"this section is a {self.kind}: an ellipse needs tilt > {self.half_angle:g} deg."
            )
        alpha, beta, p = math.radians(self.half_angle), math.radians(self.tilt), self.distance
        d = math.cos(alpha) ** 2 - math.cos(beta) ** 2
        return (
            -p * math.sin(alpha) ** 2 * math.cos(beta) / d,
            p * math.sin(2 * alpha) * math.sin(beta) / (2 * d),
            p * math.sin(alpha) / math.sqrt(d),
        )

    def moved_circle(self, shift: float, generatrix: float) -> tuple[float, float, float]:
        """Return x, y and the radius, in mm, of the circle of Eq. 4 after it slides along the cone (Eq. 7).

        Args:
            shift: Δp, the movement along the axis, in mm.
            generatrix: δ, the polar angle of the generatrix on which the circle slides, in degrees.
        """
        slope, delta = math.tan(math.radians(self.half_angle)), math.radians(generatrix)
        return shift * slope * math.cos(delta), shift * slope * math.sin(delta), self.distance * slope
