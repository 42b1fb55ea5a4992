"""The local effects of a pressure on the ring's bore that beam theory omits: a dent, and a hoop stress.

Each harmonic of the pressure acts on the wall as on an elastic strip, for which Filon gave the exact
plane-stress solution. Let x be the wave number times the thickness. The terms in 1/x⁴ and 1/x² of that
solution are the bending and the shear of a beam. This module computes the remainder.
"""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.flexspline_cam.design import RingOnCam
from analytic.flexspline_cam.profile import QUARTER

# E over the shear stiffness per area that makes a beam agree with the strip, whatever Poisson's ratio.
SHEAR_FACTOR = 2.4

_HARMONICS = 600  # even harmonics, enough for a wall thickness of 1/200 of the radius
_LONG_WAVE = 0.1  # below this x the remainders are constant to 0.1 %, and their formulas lose all digits
_SHORT_WAVE = 100  # above this x the strip is a half plane, and sinh would soon overflow


@dataclass(frozen=True)
class Wall:
    """Matrices (points, points) from the contact forces, in N per mm of width, to their local effects.

    Attributes:
        dent: Gives the opening of the gaps, in mm.
        outer_stress: Gives the additional hoop stress on the outer surface, in MPa.
        inner_stress: Gives the additional hoop stress on the bore, in MPa.
    """

    dent: Array
    outer_stress: Array
    inner_stress: Array


def wall_response(design: RingOnCam, edges: Array) -> Wall:
    """Return the local effects of forces that are each spread evenly between two `edges`, in radians."""
    r, h = design.mean_radius, design.thickness
    order = 2 * np.arange(_HARMONICS)
    widths, centres = np.diff(edges), (edges[1:] + edges[:-1]) / 2
    means = np.cos(np.outer(centres, order)) * np.sinc(np.outer(widths, order) / (2 * np.pi))
    pressure = np.where(order == 0, 1, 2) * means / (QUARTER * r)  # each force's harmonics

    x = np.maximum(order * h / r, _LONG_WAVE)
    bounded = np.minimum(x, _SHORT_WAVE)
    sinh, cosh = np.sinh(bounded), np.cosh(bounded)
    determinant = sinh**2 - bounded**2
    dent = 2 * (sinh * cosh + bounded) / (x * determinant) - 12 / x**4 - SHEAR_FACTOR / x**2
    outer = 2 * bounded * sinh / determinant - 6 / x**2
    # Under short waves the bore's hoop stress is minus the pressure. That part needs no series.
    inner = 6 / x**2 - 2 * bounded**2 / determinant
    return Wall(
        dent=(means * dent * h / design.youngs_modulus) @ pressure.T,
        outer_stress=(means * outer) @ pressure.T,
        inner_stress=(means * inner) @ pressure.T - np.diag(1 / (r * widths)),
    )
