"""What every model of the ring answers with."""

from typing import NamedTuple

from analytic.arrays import Array

LOAD_LINE = 90.0
"""The θ at which the force acts, in degrees."""


class Displacement(NamedTuple):
    """The paper's u, v and w, in mm: towards the tip, towards larger θ, and outward."""

    axial: Array
    tangential: Array
    radial: Array


class Stress(NamedTuple):
    """Stresses in the plane of the wall, in MPa."""

    axial: Array
    hoop: Array
    shear: Array
