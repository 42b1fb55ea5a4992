"""Hertz's theory for the contact of any two curved bodies, evaluated with Carlson's elliptic integrals."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from analytic.common.arrays import Array
from analytic.common.errors import InputError

_LINE_CONTACT = 1e-12  # below this ratio of the gap's principal curvatures, the contact counts as a line
_AXIS_RATIO_STEPS = 20  # each step divides the error by seven or more, so this many reach round-off


@dataclass(frozen=True)
class CurvedBody:
    """An elastic body near its point of contact.

    Attributes:
        curvatures: The two principal curvatures, in 1/mm, positive where the body is convex.
        youngs_modulus: Young's modulus in MPa. It is infinite for a rigid body.
        poisson: Poisson's ratio.
    """

    curvatures: tuple[ArrayLike, ArrayLike]
    youngs_modulus: float
    poisson: float

    def __post_init__(self) -> None:
        if not (self.youngs_modulus > 0 and -1 < self.poisson <= 0.5):
            raise InputError(
                "A body in contact needs youngs_modulus > 0 and -1 < poisson ≤ 0.5, "
                f"not {self.youngs_modulus:g} and {self.poisson:g}."
            )


@dataclass(frozen=True)
class HertzContact:
    """The result of a Hertz contact: the contact ellipse, the approach and the peak pressure.

    Attributes:
        semi_major, semi_minor: The semi-axes of the contact ellipse, in mm.
        approach: How far distant points of the two bodies move towards each other, in mm.
        peak_pressure: The pressure at the centre of the ellipse, in MPa.
        orientation: The angle from the first body's first principal direction to the major axis, in degrees.
    """

    semi_major: Array
    semi_minor: Array
    approach: Array
    peak_pressure: Array
    orientation: Array

    def pressure(self, major: ArrayLike, minor: ArrayLike) -> Array:
        """Return the pressure in MPa, at `major` and `minor` mm from the centre along the two axes."""
        inside = 1 - (np.asarray(major) / self.semi_major) ** 2 - (np.asarray(minor) / self.semi_minor) ** 2
        return self.peak_pressure * np.sqrt(np.maximum(inside, 0))


def hertz_contact(
    force: ArrayLike, first: CurvedBody, second: CurvedBody, angle: ArrayLike = 0
) -> HertzContact:
    """Solve the contact of two curved bodies that are pressed together without friction.

    This is Eqs. 29 to 31 of Zeng et al. We evaluate the elliptic integrals instead of reading them from
    tables, and we square the denominator of Eq. 30. Forces, curvatures and angles broadcast against each
    other.

    Args:
        force: The normal force, in N.
        first, second: The two bodies. One of them may be rigid, with an infinite Young's modulus.
        angle: The angle between the first principal directions of the two bodies, in degrees.

    Returns:
        The contact, with every field in the broadcast shape.

    >>> ball, flat = CurvedBody((0.2, 0.2), 210000, 0.3), CurvedBody((0, 0), 210000, 0.3)
    >>> round(float(hertz_contact(100, ball, flat).semi_major), 4)
    0.1481
    """
    forces = np.asarray(force, float)
    if not np.all(np.isfinite(forces) & (forces >= 0)):
        raise InputError("The force of a Hertz contact must be finite and not negative.")
    compliance = sum((1 - body.poisson**2) / body.youngs_modulus for body in (first, second))
    if compliance == 0:
        raise InputError("Two rigid bodies have no Hertz contact: give one a finite youngs_modulus.")
    least, greatest, orientation = _relative_curvatures(first, second, angle)
    squared = _squared_axis_ratio(greatest / least)
    # Every result is a power of the force. Solving for 1 N and then scaling avoids dividing by zero force.
    major = np.cbrt(compliance * scipy.special.elliprd(0, squared, 1) / (np.pi * least))
    minor = major * np.sqrt(squared)
    approach = 1.5 * compliance * scipy.special.elliprf(0, squared, 1) / (np.pi * major)
    size = np.cbrt(forces)
    peak = 1.5 / (np.pi * major * minor) * size
    orientation = orientation + np.zeros_like(peak)  # in the shape of the other fields
    return HertzContact(major * size, minor * size, approach * size**2, peak, orientation)


def _relative_curvatures(
    first: CurvedBody, second: CurvedBody, angle: ArrayLike
) -> tuple[Array, Array, Array]:
    """Return the least and the greatest curvature of the gap in 1/mm, and the direction of the least.

    `angle` lies between the first principal directions of the two bodies. The result's direction is measured
    from the first principal direction of the `first` body. Both angles are in degrees.
    """
    k11, k12, k21, k22 = (np.asarray(k, float) for k in (*first.curvatures, *second.curvatures))
    total = k11 + k12 + k21 + k22
    # Mohr's circle: the deviators add as complex numbers, at twice the angle between the bodies.
    difference = (k12 - k11) + (k22 - k21) * np.exp(2j * np.radians(angle))
    least, greatest = (total - abs(difference)) / 2, (total + abs(difference)) / 2
    if not np.all(least > _LINE_CONTACT * greatest):
        raise InputError(
            "The bodies do not touch at a single point: their curvatures must be finite and add up to more "
            "than zero in every direction (convex is positive)."
        )
    return least, greatest, np.degrees(np.angle(difference)) / 2


def _squared_axis_ratio(curvature_ratio: Array) -> Array:
    """Return (b/a)² of the contact ellipse, by solving B/A = R_D(0, 1, b²/a²) / R_D(0, b²/a², 1).

    B/A is `curvature_ratio`. On logarithmic scales the slope of this relation lies between −3/4 and −1, so
    each step with the fixed slope −7/8 divides the error by seven or more.
    """
    squared = 1 / curvature_ratio
    for _ in range(_AXIS_RATIO_STEPS):
        reached = scipy.special.elliprd(0, 1, squared) / scipy.special.elliprd(0, squared, 1)
        squared = squared * (reached / curvature_ratio) ** (8 / 7)
    return squared
