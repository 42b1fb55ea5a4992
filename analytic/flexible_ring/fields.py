"""The displacements and stresses of the ring, in the form that all models of the ring return."""

from typing import NamedTuple, Protocol

from numpy.typing import ArrayLike

from analytic.common.arrays import Array

LOAD_LINE = 90.0
"""The θ at which the force acts, in degrees."""


class Displacement(NamedTuple):
    """The paper's u, v and w, in mm. They are positive towards the tip, towards larger θ, and outward."""

    axial: Array
    tangential: Array
    radial: Array


class Stress(NamedTuple):
    """Stresses in the plane of the wall, in MPa."""

    axial: Array
    hoop: Array
    shear: Array


class RingField(Protocol):
    """The displacements and stresses of the ring under a radial load of 1 N, which acts outward at θ = 90°.

    `theta` is in degrees around the ring, and `z` in mm from the clamped end. They broadcast against each
    other.
    """

    def displacement(self, theta: ArrayLike, z: ArrayLike) -> Displacement:
        """Return the displacement of the mid-wall, in mm/N."""

    def stress(self, theta: ArrayLike, z: ArrayLike, offset: float = 0.0) -> Stress:
        """Return the stress in MPa/N, at `offset` mm outside the mid-wall."""
