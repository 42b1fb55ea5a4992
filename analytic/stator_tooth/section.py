"""The stiffnesses of the rectangular cross-section of the stator tooth."""

import numpy as np

from analytic.common.arrays import Array
from analytic.stator_tooth.design import StatorTooth

SHEAR_FACTOR = 5 / 6  # shear correction factor of a rectangle, from the energy of its parabolic shear stress


def torsion_constant(width: float, thickness: float) -> float:
    """Return the torsion constant J in mm⁴ of a rectangle with sides in mm, by Saint-Venant's series."""
    long, short = max(width, thickness), min(width, thickness)
    odd = np.arange(1.0, 200, 2)
    series = (np.tanh(odd * np.pi * long / (2 * short)) / odd**5).sum()
    return float(long * short**3 / 3 * (1 - 192 * short * series / (np.pi**5 * long)))


def stiffnesses(tooth: StatorTooth) -> Array:
    """Return the six stiffnesses of the cross-section: kGA, kGA, EA in N, then EIx2, EIy2, GJ in N·mm²."""
    e, width, thickness = tooth.youngs_modulus, tooth.width, tooth.thickness
    g, area = e / (2 * (1 + tooth.poisson)), width * thickness
    shear = SHEAR_FACTOR * g * area
    bending = e * area * width**2 / 12, e * area * thickness**2 / 12
    return np.array([shear, shear, e * area, *bending, g * torsion_constant(width, thickness)])
