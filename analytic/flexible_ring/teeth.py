"""Xu, Li & Li, Eqs. 22 to 25: the displacement of the ring under all movable teeth, as the rotor turns.

The printed rules for the indices cannot be evaluated. Our interpretation gives the period, the alternating
number of teeth in mesh and the jumps that the text describes. With the rotor angle φ₂ and the speed ratio i,
let k = φ₂ i (i − 1)/π. Tooth j has the phase q = k − 2(j − 1), wrapped into [−i, i). The tooth is in mesh
while −(i − 1)/2 ≤ q < 0, so one tooth leaves the mesh at every even k. θ is measured in the rotor's frame.
"""

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array
from analytic.flexible_ring.design import FlexibleRing
from analytic.flexible_ring.fields import LOAD_LINE, Displacement
from analytic.flexible_ring.paper import bent_shape

# A k this close to a whole number is rounded, so that round-off cannot decide the side of a jump.
_AT_JUMP = 1e-9


def period(ring: FlexibleRing) -> float:
    """Return the rotor angle for one revolution of the wave in the `ring`, in degrees."""
    return 360 / (ring.speed_ratio - 1)


def exit_angles(ring: FlexibleRing) -> Array:
    """Return the rotor angles in one period at which a tooth of the `ring` leaves the mesh, in degrees."""
    return period(ring) * np.arange(ring.speed_ratio) / ring.speed_ratio


def centre(ring: FlexibleRing, angle: ArrayLike) -> tuple[Array, Array]:
    """Return the position of the centre of a tooth in the frame of the rigid gear (Eq. 23).

    Args:
        ring: The design.
        angle: The angular position of the tooth in that frame, in degrees; any shape.

    Returns:
        x and y in mm.
    """
    a, b, i, phi = ring.eccentricity, ring.pitch_radius, ring.speed_ratio, np.radians(angle)
    link = phi - np.arcsin(a * np.sin((i - 1) * phi) / b)
    return a * np.cos(i * phi) + b * np.cos(link), a * np.sin(i * phi) + b * np.sin(link)


def _phases(ring: FlexibleRing, rotor_angle: ArrayLike, before: bool) -> Array:
    """Return the phase q of each tooth in its cycle at `rotor_angle` degrees, shape (..., teeth).

    The module's docstring defines q. If a tooth enters or leaves at exactly this angle, `before` selects the
    state just before that event.
    """
    i = ring.speed_ratio
    k = 2 * i * np.asarray(rotor_angle, float) / period(ring)
    k = np.where(np.abs(k - np.rint(k)) < _AT_JUMP, np.rint(k), k)
    phases = k[..., None] - 2 * np.arange(i)
    if before:
        return i - (i - phases) % (2 * i)  # in (−i, i]
    return (phases + i) % (2 * i) - i  # in [−i, i)


def in_mesh(ring: FlexibleRing, rotor_angle: ArrayLike, *, before: bool = False) -> Array:
    """Return which teeth are in mesh.

    Args:
        ring: The design.
        rotor_angle: φ₂ in degrees; any shape.
        before: Where a tooth enters or leaves at exactly this angle, whether to give the state just before.

    Returns:
        A boolean mask of shape (..., teeth).
    """
    phases, entry = _phases(ring, rotor_angle, before), -(ring.speed_ratio - 1) / 2
    if before:
        return (entry < phases) & (phases <= 0)
    return (entry <= phases) & (phases < 0)


def lifts(ring: FlexibleRing, rotor_angle: ArrayLike, *, before: bool = False) -> Array:
    """Return how far each tooth has moved outward since it came into mesh (Eq. 22).

    Args:
        ring: The design.
        rotor_angle: φ₂ in degrees; any shape.
        before: Where a tooth leaves at exactly this angle, whether to give the state just before it leaves.

    Returns:
        The lifts in mm, shape (..., teeth). A tooth that is not in mesh has zero lift.
    """
    i = ring.speed_ratio
    step = period(ring) / (2 * i)
    now = np.hypot(*centre(ring, step * _phases(ring, rotor_angle, before)))
    at_entry = np.hypot(*centre(ring, -step * (i - 1) / 2))
    return np.where(in_mesh(ring, rotor_angle, before=before), now - at_entry, 0.0)


def _tip_shift(ring: FlexibleRing, rotor_angle: ArrayLike, before: bool) -> Array:
    """Return the translation of the tip section under all teeth in mesh, as a complex number in mm.

    Each tooth translates the section without deforming it, so the translations add as vectors.

    The argument of the complex number is the direction, measured from θ = 90°. `rotor_angle` is in degrees.
    If a tooth leaves at exactly this angle, `before` selects the state just before it leaves.
    """
    directions = 2 * np.pi * (np.arange(ring.speed_ratio) - 1) / ring.speed_ratio
    return lifts(ring, rotor_angle, before=before) @ np.exp(1j * directions)


def amplitude(ring: FlexibleRing, rotor_angle: ArrayLike, *, before: bool = False) -> Array:
    """Return the largest radial displacement around the tip, from Eq. 25.

    Args:
        ring: The design.
        rotor_angle: φ₂ in degrees; any shape.
        before: Where a tooth leaves at exactly this angle, whether to give the state just before it leaves.

    Returns:
        The amplitude in mm.
    """
    return np.abs(_tip_shift(ring, rotor_angle, before))


def crest(ring: FlexibleRing, rotor_angle: ArrayLike) -> Array:
    """Return the angle θ of the crest of the wave, where a tooth would be furthest from the axis.

    Args:
        ring: The design.
        rotor_angle: φ₂ in degrees; any shape.

    Returns:
        θ in degrees, in the rotor's frame.
    """
    return LOAD_LINE + 360 * (np.asarray(rotor_angle) / period(ring) - 1 / ring.speed_ratio)


def displacement(
    ring: FlexibleRing, rotor_angle: ArrayLike, theta: ArrayLike, z: ArrayLike, *, before: bool = False
) -> Displacement:
    """Return the displacement of the ring under all teeth in mesh (Eq. 25).

    The signs of u, v and w are corrected as in `paper.bent_shape`. The arguments broadcast against each
    other.

    Args:
        ring: The design.
        rotor_angle: φ₂ in degrees; any shape.
        theta: The angle around the ring in the rotor's frame, in degrees.
        z: The distance from the clamped root, in mm.
        before: Where a tooth leaves at exactly this angle, whether to give the state just before it leaves.

    Returns:
        u, v and w in mm.
    """
    shift = _tip_shift(ring, rotor_angle, before)
    return bent_shape(ring, np.abs(shift), np.asarray(theta) - np.angle(shift, deg=True), z)
