"""The change of the contact angle under load, which the paper neglects."""

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array
from analytic.common.errors import ModelError
from analytic.toroidal_meshing.loads import ball_contact
from analytic.toroidal_meshing.member import Member

_MOST_STEPS = 100  # of the fixed-point iteration for the contact angle; each step at least halves the error
_ANGLE_TOLERANCE = 1e-11  # degrees


def loaded_contact_angle(member: Member, planet_angle: ArrayLike) -> Array:
    """Return the contact angle after the ball has moved sideways into the flank under the paper's force.

    The planet keeps the depth of the ball in the groove constant, so (e + δ) cos v = e cos v0. Here e is
    `member.arc_offset`, v0 the unloaded contact angle, and δ the Hertz approach under the force at v. Pass
    the result as `v` to `normal_force` or `ball_contact`.

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`.
        planet_angle: The angle of the ball about its planet, in degrees; any shape.

    Returns:
        v in degrees.
    """
    offset = member.arc_offset
    depth = offset * np.cos(np.radians(member.contact_angle))
    v = np.full(np.shape(planet_angle), member.contact_angle)
    for _ in range(_MOST_STEPS):
        approach = ball_contact(member, planet_angle, v).approach
        previous, v = v, np.degrees(np.arccos(depth / (offset + approach)))
        if np.all(abs(v - previous) < _ANGLE_TOLERANCE):
            return v
    raise ModelError(
        f"the iteration for the {member.name}'s loaded contact angle does not converge. Reduce torque."
    )


def stiffening_by_turn(member: Member) -> float:
    """Return the factor by which the change of the contact angle raises a ball's sideways stiffness.

    The factor holds at mid-mesh. The sideways force is P sin v, and P grows as δ^1.5. A sideways displacement
    x adds x sin v to the approach δ, and rotates the contact normal by x cos v / (e + δ).
    """
    v = loaded_contact_angle(member, member.mid_mesh)
    fixed = float(ball_contact(member, member.mid_mesh).approach)
    turned = float(ball_contact(member, member.mid_mesh, v).approach)
    sin, cos = np.sin(np.radians(v)), np.cos(np.radians(v))
    # Both stiffnesses are divided by the sideways force, which is the same for both.
    with_turn = 1.5 * sin / turned + cos**2 / (sin * (member.arc_offset + turned))
    without = 1.5 * np.sin(np.radians(member.contact_angle)) / fixed
    return float(with_turn / without)
