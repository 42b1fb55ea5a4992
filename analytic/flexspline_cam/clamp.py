"""The nominal stress in the bottom of the cup where it is clamped, computed from the reactions.

The stress itself is singular at the corners of a rigid clamp. The nominal stress is the membrane plus bending
stress that carries the same force and moment, and it is finite. Multiply the nominal stress by a stress
concentration factor for the real fillet at the boss.
"""

import numpy as np

from analytic.common.arrays import Array
from analytic.flexspline_cam.cup import CupOnCam
from analytic.flexspline_cam.profile import QUARTER

# The Fourier orders of the reactions. Higher harmonics of the cam's load decay before they reach the boss.
ORDERS = np.arange(0, 18, 2)


def clamp_stress(cup: CupOnCam, depths: Array, radial: Array, hoop: Array, angles: Array) -> Array:
    """Return the nominal von Mises stress on both faces of the bottom, shape (2, angles), in MPa.

    Args:
        cup: The design.
        depths: The positions of the reactions through the thickness of the bottom, from 0 to 1.
        radial: The radial reactions of a quadrant in N, summed with the weight cos mθ for each order m in
            `ORDERS`; shape (depths, orders).
        hoop: The circumferential reactions, summed in the same way with the weight sin mθ.
        angles: The angles from the major axis at which the stress is wanted, in radians.
    """
    faces = 1 + 12 * np.outer([-0.5, 0.5], depths - 0.5)  # N/t ± 6 M/t², times t
    area = QUARTER * cup.boss_radius * cup.wall
    to_amplitude = np.where(ORDERS == 0, 1, 2) / area
    phase = np.outer(ORDERS, angles)
    normal = faces @ radial * to_amplitude @ np.cos(phase)
    shear = faces @ hoop * to_amplitude @ np.sin(phase)
    # The clamp allows no hoop strain, so the hoop stress is ν times the radial one.
    return np.sqrt((1 - cup.poisson + cup.poisson**2) * normal**2 + 3 * shear**2)
