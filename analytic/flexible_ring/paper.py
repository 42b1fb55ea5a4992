"""Xu, Li & Li, Eqs. 6 to 21: the ring under one force, which bends it as an Euler–Bernoulli beam.

In the paper the force and w are positive inward. Here both are positive outward, which reverses the signs of
u, v, σ, T and S.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array
from analytic.flexible_ring.design import FlexibleRing
from analytic.flexible_ring.fields import Displacement, Stress


class Resultants(NamedTuple):
    """The stress resultants per mm of wall. A positive moment stretches the outer face."""

    axial_force: Array
    hoop_force: Array
    shear_flow: Array
    hoop_moment: Array
    transverse_shear: Array


def _rigidity(ring: FlexibleRing) -> float:
    """Return πR (E R² δ − D μ²) in N·mm², the bending stiffness EI of the beam in Eqs. 18 to 20."""
    membrane = ring.youngs_modulus * ring.radius**2 * ring.thickness
    return math.pi * ring.radius * (membrane - ring.bending_stiffness * ring.poisson**2)


def compliance(ring: FlexibleRing) -> float:
    """Return the radial displacement of the tip of the `ring` on the load line, in mm/N (Eq. 20)."""
    return ring.length**3 / (3 * _rigidity(ring))


def bent_shape(ring: FlexibleRing, tip: ArrayLike, theta: ArrayLike, z: ArrayLike) -> Displacement:
    """Return the displacement field of Eq. 21, scaled so that the tip moves outward by `tip` at θ = 90°.

    The paper prints the signs of (u, v, w) as (+, +, +), which violates its own condition of zero shear
    strain. We use (−, +, +).

    Args:
        ring: The design.
        tip: The radial displacement of the tip on the load line, in mm.
        theta: The angle around the ring, in degrees.
        z: The distance from the clamped root, in mm.

    Returns:
        u, v and w in mm, in the broadcast shape of the arguments.
    """
    angle, along = np.radians(theta), np.asarray(z) / ring.length
    deflection = np.asarray(tip) * 1.5 * along**2 * (1 - along / 3)
    slope = np.asarray(tip) * 3 * along * (1 - along / 2) / ring.length
    return Displacement(
        -ring.radius * slope * np.sin(angle), deflection * np.cos(angle), deflection * np.sin(angle)
    )


@dataclass(frozen=True)
class Beam:
    """The paper's response of a `ring` to 1 N. The paper uses the same response for any load on the tip.

    The methods take `theta`, in degrees around the ring, and `z`, in mm from the root. The two arguments
    broadcast against each other.

    >>> round(float(Beam(FlexibleRing()).stress(theta=90, z=0).axial), 4)
    -0.2833
    """

    ring: FlexibleRing

    def displacement(self, theta: ArrayLike, z: ArrayLike) -> Displacement:
        """Return the displacement of the mid-wall in mm/N (Eq. 19)."""
        return bent_shape(self.ring, compliance(self.ring), theta, z)

    def resultants(self, theta: ArrayLike, z: ArrayLike) -> Resultants:
        """Return the stress resultants per newton (Eqs. 6, 8 and 18, and the shear flow of Eq. 4-b)."""
        ring = self.ring
        angle, lever = np.broadcast_arrays(np.radians(theta), ring.length - np.asarray(z))
        moment = -ring.poisson * ring.bending_stiffness * lever / _rigidity(ring)
        return Resultants(
            axial_force=-lever * np.sin(angle) / (math.pi * ring.radius**2),
            hoop_force=-moment * np.sin(angle) / ring.radius,
            shear_flow=np.cos(angle) / (math.pi * ring.radius),
            hoop_moment=moment * np.sin(angle),
            transverse_shear=moment * np.cos(angle) / ring.radius,
        )

    def stress(self, theta: ArrayLike, z: ArrayLike, offset: float = 0.0) -> Stress:
        """Return the stresses of the `resultants` in MPa/N, at `offset` mm outside the mid-wall."""
        wall, forces = self.ring.thickness, self.resultants(theta, z)
        hoop = forces.hoop_force / wall + 12 * forces.hoop_moment * offset / wall**3
        return Stress(forces.axial_force / wall, hoop, forces.shear_flow / wall)
