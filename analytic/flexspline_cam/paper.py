"""Wang, Guo & Mao's formula for the strain of the ring (Eq. 11), and the numbers that their paper prints."""

import math

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array
from analytic.flexspline_cam.design import CombinedCam, DiscCam

# Table 1 as printed: b0, a, b, e (mm) and δ (deg), all with r = 15.15 mm.
TABLE_1 = (
    (14.968, 15.32999, 14.965, 0.003, 0.35),
    (14.955, 15.327, 14.897, 0.058, 4.99),
    (14.928, 15.304, 14.699, 0.229, 13.17),
    (14.90, 15.243, 14.395, 0.505, 20.12),
    (14.874, 15.141, 14.001, 0.873, 25.53),
    (14.838, 14.909, 13.254, 1.584, 31.76),
    (14.811, 14.654, 12.536, 2.275, 35.68),
)

# The abstract's greatest equivalent stress in the meshing area, in MPa.
PUBLISHED_STRESS = {"ellipse": 143.0, "combined": 93.0}


def paper_strain(design: DiscCam | CombinedCam, angle: ArrayLike) -> Array:
    """Return the membrane strain of a ring on two discs, by Eq. 11 of Wang, Guo & Mao.

    The equation is used as printed, and includes no bending strain. For a `DiscCam` the paper does not give
    the disc radius r, which we compute from the wrap angle.

    Args:
        design: A ring on a cam that has a circular arc.
        angle: One or more angles from the major axis, in degrees.

    Returns:
        The hoop strain in mm/mm, shaped like `angle`.

    >>> round(1e6 * float(paper_strain(DiscCam(), 90)), 2)
    15.73
    """
    if isinstance(design, DiscCam):
        r, delta = design.cam.radius, math.radians(design.half_wrap_angle)
    else:
        r, delta = design.cam.arc_radius, design.cam.wrap
    h, rm, omega = design.thickness, design.mean_radius, design.wave_height
    amplitude = h**2 * omega / (6 * rm**3) * (1 - rm * (1 - rm / r) / omega)
    amplitude /= math.pi / 2 - delta - math.sin(delta) * math.cos(delta)
    return amplitude * np.maximum(np.abs(np.sin(np.radians(angle))), math.sin(delta))
