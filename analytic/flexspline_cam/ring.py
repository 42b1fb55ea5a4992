"""Two thin-ring models: a ring that follows its cam everywhere, and a ring that may lift off the cam."""

import numpy as np

from analytic.common.arrays import Array
from analytic.common.unilateral import contact_forces
from analytic.flexspline_cam.deformed import DeformedRing
from analytic.flexspline_cam.design import RingOnCam
from analytic.flexspline_cam.profile import QUARTER


def conforming_ring(design: RingOnCam) -> DeformedRing:
    """Return the stress in an inextensible ring that has exactly the shape of its intended neutral line.

    The bending stress is σ = E h/2 (1/ρ − 1/rm), where ρ is the radius of curvature of that line. Between two
    discs the ring spans freely.

    Args:
        design: A ring on any cam.

    Returns:
        The stresses and the gap around a quadrant.

    >>> from analytic.flexspline_cam import EllipseCam
    >>> round(conforming_ring(EllipseCam()).largest_stress(), 1)
    143.5
    """
    line = design.neutral_line
    normal, length = line.stations(721)
    x, y, radius = line.quadrant(normal)
    stress = design.youngs_modulus * design.thickness / 2 * (1 / radius - 1 / design.mean_radius)
    zeros = np.zeros_like(stress)
    gap = zeros
    if line is not design.cam:
        distance, _ = design.cam.distance(np.column_stack([x, y]))
        gap = np.maximum(distance, 0)
    return DeformedRing(np.degrees(length / design.mean_radius), stress, stress, zeros, gap, zeros)


def _two_force_shape(apart: Array) -> Array:
    """Return Σ cos nθ / (n² − 1)² over even n ≥ 2, at the angles θ = `apart` from 0 to π.

    This is the shape of the radial displacement of a ring under two opposite forces.
    """
    return np.pi / 8 * (np.sin(apart) + (QUARTER - apart) * np.cos(apart)) - 0.5


def contact_ring(design: RingOnCam, count: int = 361) -> DeformedRing:
    """Solve the linear, extensible thin ring in frictionless unilateral contact with its cam.

    The radial displacement of the ring must be at least the support function of the cam minus rm. With the
    Green function of the ring this is a linear complementarity problem, which is solved exactly by
    non-negative least squares.

    Args:
        design: A ring on any cam.
        count: The number of contact points in a quadrant.

    Returns:
        The stresses, membrane strain and gap around a quadrant.
    """
    angle = np.linspace(0, QUARTER, count)
    peak = int(np.argmax(_solve_contact(design, angle).bending_stress))
    # The stress has a cusp where the contact begins, so more points are added there.
    first, last = max(peak - 1, 0), min(peak + 1, len(angle) - 1)
    closer = np.linspace(angle[first], angle[last], 8 * (last - first) + 1)
    return _solve_contact(design, np.concatenate([angle[:first], closer, angle[last + 1 :]]))


def _solve_contact(design: RingOnCam, angle: Array) -> DeformedRing:
    r, h, modulus = design.mean_radius, design.thickness, design.youngs_modulus
    lift = design.cam.support_function(angle) - r

    # Each unknown is a force that acts at four mirrored points. Compliance is in units of r³/EI.
    behind, ahead = np.abs(angle[:, None] - angle), angle[:, None] + angle
    stretch = h**2 / (12 * r**2)
    green = 2 / np.pi * (stretch + (1 + stretch) * (_two_force_shape(behind) + _two_force_shape(ahead)))
    scaled_force = contact_forces(green, -lift)

    force = scaled_force * modulus * h * stretch / r
    tension = (np.sin(behind) + np.sin(ahead)) @ force / 2
    bending = 6 * r * (2 / np.pi * force.sum() - tension) / h**2
    gap = np.maximum(green @ scaled_force - lift, 0)
    arcs = np.diff(np.concatenate([[0], (angle[1:] + angle[:-1]) / 2, [QUARTER]]))
    pressure = force / (arcs * (r - h / 2))
    strain = tension / (modulus * h)
    return DeformedRing(np.degrees(angle), bending, bending + tension / h, strain, gap, pressure)
