"""The results for a ring or a cup on its cam, in the form that all models return.

The results cover one quadrant, from the major axis to the minor axis.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array


def smooth(angle: Array, values: Array) -> "scipy.interpolate.CubicSpline":
    """Return a cubic spline through the `values` at `angle`, with zero slope on both axes of symmetry."""
    return scipy.interpolate.CubicSpline(angle, values, bc_type="clamped")


def peak(angle: Array, values: Array, up_to: float = 90) -> float:
    """Return the maximum of a cubic spline through the `values` at `angle`, from 0 to `up_to` degrees."""
    curve = smooth(angle, values)
    stationary = curve.derivative().roots(extrapolate=False)
    return float(curve([0, up_to, *stationary[stationary < up_to]]).max())


@dataclass(frozen=True)
class DeformedRing:
    """The results for a quarter of the ring, from the major axis to the minor axis.

    Attributes:
        angle: The angle of each cross-section on the undeformed ring, in degrees. The other arrays have the
            same shape.
        bending_stress: Half the difference between the outer and the inner hoop stress, in MPa.
        outer_stress: The hoop stress on the outer surface, in MPa.
        membrane_strain: The hoop force per unit width divided by E h.
        gap: The gap between the bore and the cam, in mm.
        pressure: The contact pressure of the cam on the bore, in MPa.
    """

    angle: Array
    bending_stress: Array
    outer_stress: Array
    membrane_strain: Array
    gap: Array
    pressure: Array

    def largest_stress(self, up_to: float = 90) -> float:
        """Return the largest magnitude of the outer stress from the major axis to `up_to` degrees, in MPa."""
        size = np.abs(self.outer_stress)
        at_end = np.interp(up_to, self.angle, size)
        return float(size[self.angle < up_to].max(initial=at_end))


@dataclass(frozen=True)
class DeformedCup:
    """The results for a quarter of the cup.

    The arrays have one column for each meridional section, from the major axis to the minor axis.

    Attributes:
        angle: The angle of each section on the undeformed cup, shape (sections,), in degrees.
        stress: The von Mises stress on the outer surface of the rim, shape (rows, sections), in MPa. The rows
            go from the inner end of the rim to the mouth.
        middle: The index of the row of `stress` on the mid-plane of the rim.
        gap: The gap between the bore and the cam, shape (rows, sections), in mm. The rows go from the inner
            edge of the cam to its outer edge.
        gauge_strain: The hoop strain on the outer surface of the wall next to the teeth, shape (sections,).
        bottom_stress: The nominal von Mises stress on both faces of the bottom at the boss, shape (2,
            sections), in MPa.
        fillet_stress: The von Mises stress on both faces of the fillet, shape (rows, sections), in MPa.
    """

    angle: Array
    stress: Array
    middle: int
    gap: Array
    gauge_strain: Array
    bottom_stress: Array
    fillet_stress: Array

    @property
    def middle_stress(self) -> Array:
        """The row of `stress` on the rim's mid-plane."""
        return self.stress[self.middle]

    def largest(self, rows: Array) -> float:
        """Return the maximum of a result such as `stress` or `gap`, interpolated between the sections.

        `rows` has the shape (rows, sections). Each row lies on one circle about the axis of the cup.
        """
        return max(peak(self.angle, row) for row in rows)
