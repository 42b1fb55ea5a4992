"""Warnings for designs where the models of a toroidal drive's contacts are known to fail."""

from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from analytic.toroidal_meshing.loads import ball_contact, groove_semi_axes, normal_force
from analytic.toroidal_meshing.member import Member
from analytic.toroidal_meshing.refined import loaded_contact_angle
from analytic.toroidal_meshing.sharing import LoadSharing, mesh_cycle

LONGEST_ELLIPSE = 0.35  # semi-major axis over ball radius; here Hertz's ellipse is about 3 % too long
HIGHEST_PRESSURE = 0.02  # fraction of Young's modulus: 4200 MPa in steel


def over_equal_share(member: Member, cycle: LoadSharing) -> Array:
    """Return how many times the force on each loaded ball exceeds the force for equal shares of torque.

    `cycle` holds our forces on the balls of the `member`, from `mesh_cycle`. Each force is divided by the
    force of Zeng et al.'s Eq. 21 at the same planet angle. The result is flat, with one ratio for each loaded
    ball at each position of the drive.
    """
    engaged = cycle.forces > 0
    return cycle.forces[engaged] / normal_force(member, cycle.planet_angles[engaged])


def contact_warnings(member: Member) -> list[str]:
    """Return warnings where Hertz's theory or the paper's number of contacts is not valid for a member.

    The contact is checked at the worst angle of the wrap, under the larger of the paper's force and ours.
    """
    overload = over_equal_share(member, mesh_cycle(member, count=2)).max()
    loaded = replace(member, torque=member.torque * max(overload, 1.0))
    name, angles = member.name, member.engaged_angles(21)
    contact = ball_contact(loaded, angles)
    warnings = []
    length = contact.semi_major.max() / member.ball_radius
    if length > LONGEST_ELLIPSE:
        warnings.append(
            f"The {name}'s contact ellipse is too long for Hertz's half-space assumption: its "
            f"semi-major axis is {length:.2f} of the ball's radius (limit {LONGEST_ELLIPSE}). "
            "Reduce torque or raise conformity."
        )
    _, across = groove_semi_axes(contact)
    reach = np.max(loaded_contact_angle(loaded, angles) + np.degrees(across / member.groove_radius))
    if reach > member.lip_angle:
        warnings.append(
            f"The {name}'s contact ellipse runs off the groove's edge: it reaches {reach:.1f}°, past "
            f"lip_angle = {member.lip_angle:g}°, so the true pressure is higher and the contact shorter. "
            "Reduce contact_angle or torque."
        )
    pressure = contact.peak_pressure.max()
    if pressure > HIGHEST_PRESSURE * min(member.youngs_modulus, member.ball_youngs_modulus):
        warnings.append(
            f"The {name}'s contact pressure of {pressure:.0f} MPa exceeds {HIGHEST_PRESSURE:.0%} of Young's "
            "modulus, where even hardened steel yields. All models here are elastic."
        )
    engaged_balls = member.wrap * member.planet_teeth / 360
    if member.contacts > engaged_balls:
        warnings.append(
            f"{name}_contacts = {member.contacts}, but {name}_wrap holds {engaged_balls:.3g} balls of a "
            "planet on average, so the paper's force is too low."
        )
    return warnings
