"""The paper's force on a ball, for equal torque on every contact, and the resulting Hertz contact."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array
from analytic.toroidal_meshing.hertz import CurvedBody, HertzContact, hertz_contact
from analytic.toroidal_meshing.member import Member, ball_normal

NEWTON_MILLIMETRES = 1000.0  # in one N·m

# Central differences of fourth order. With this step, in degrees, truncation and round-off are negligible.
_STEP = 0.25
_FIRST_DERIVATIVE = np.array([1, -8, 0, 8, -1]) / 12
_SECOND_DERIVATIVE = np.array([-1, 16, -30, 16, -1]) / 12


class ForceComponents(NamedTuple):
    """The components of the force of a ball on the member, in N.

    `tangential` points around the axis of the drive, `axial` along that axis, and `radial` away from that
    axis.
    """

    tangential: Array
    axial: Array
    radial: Array


def contact_latitude(member: Member, v: ArrayLike | None) -> Array:
    """Return `v` as an array in degrees, or the contact angle of the member if `v` is None.

    `v` is the angle on the ball from the bottom of the groove.
    """
    return np.asarray(member.contact_angle if v is None else v, float)


def rigid_contact_curve(member: Member, planet_angle: ArrayLike) -> Array:
    """Return u, in degrees, of the meridian along which a rigid ball touches the loaded flank (Eq. 23).

    u is the azimuth about the ball's outward axis, measured from the ball's motion about the planet.
    """
    flank = 0.0 if member.side > 0 else 180.0
    return flank - np.degrees(member.path_lead(planet_angle))


def lever_arm(member: Member, planet_angle: ArrayLike, v: ArrayLike | None = None) -> Array:
    """Return h in mm, the moment of a unit normal force about the axis of the drive (Eq. 22).

    We correct the sign of a0, which is wrong in the printed equation.

    `planet_angle` is the angle of the ball about its planet. `v` is the angle on the ball from the bottom of
    the groove, by default the contact angle. Both are in degrees.
    """
    sideways = np.sin(np.radians(contact_latitude(member, v)))
    return member.path_radius(planet_angle) * abs(np.sin(member.path_lead(planet_angle))) * sideways


def normal_force(member: Member, planet_angle: ArrayLike, v: ArrayLike | None = None) -> Array:
    """Return the force on a ball if every contact carries the same torque (Zeng et al., Eq. 21).

    The lever arm comes from Eq. 22, with the sign of a0 corrected.

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`.
        planet_angle: The angle of the ball about its planet, in degrees; any shape.
        v: The angle on the ball from the bottom of the groove, in degrees; by default the contact angle.

    Returns:
        The force along the contact's normal, in N.
    """
    torque_per_contact = member.torque * NEWTON_MILLIMETRES / (member.planets * member.contacts)
    return torque_per_contact / lever_arm(member, planet_angle, v)


def force_components(member: Member, planet_angle: ArrayLike, v: ArrayLike | None = None) -> ForceComponents:
    """Return the components of `normal_force` in the drive's axes at the ball (Zeng et al., Fig. 8).

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`.
        planet_angle: The angle of the ball about its planet, in degrees; any shape.
        v: The angle on the ball from the bottom of the groove, in degrees; by default the contact angle.

    Returns:
        `tangential`, `axial` and `radial`, in N.
    """
    normal = ball_normal(rigid_contact_curve(member, planet_angle), contact_latitude(member, v))
    parts = np.moveaxis(member.drive_axes(planet_angle, normal), -1, 0)
    return ForceComponents(*(normal_force(member, planet_angle, v) * parts))


def ball_contact(
    member: Member, planet_angle: ArrayLike, v: ArrayLike | None = None, *, force: ArrayLike | None = None
) -> HertzContact:
    """Return the Hertz contact between a ball and its groove (Zeng et al., Eqs. 29 to 31).

    The curvatures of the groove come from `Member.groove_curvatures`, not from the paper's Eqs. 13 to 18.

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`.
        planet_angle: The angle of the ball about its planet, in degrees; any shape.
        v: The angle on the ball from the bottom of the groove, in degrees; by default the contact angle.
        force: The normal force in N. The default is `normal_force`.

    Returns:
        The contact. Its orientation is measured from the direction along the groove.
    """
    curvatures = member.groove_curvatures(planet_angle, contact_latitude(member, v))
    groove = CurvedBody(curvatures, member.youngs_modulus, member.poisson)
    ball = CurvedBody((1 / member.ball_radius,) * 2, member.ball_youngs_modulus, member.ball_poisson)
    if force is None:
        force = normal_force(member, planet_angle, v)
    return hertz_contact(force, groove, ball)


def groove_semi_axes(contact: HertzContact) -> tuple[Array, Array]:
    """Return the semi-axes of a `ball_contact` along the groove and across the groove, in mm."""
    crosswise = abs(contact.orientation) > 45
    major, minor = contact.semi_major, contact.semi_minor
    return np.where(crosswise, minor, major), np.where(crosswise, major, minor)


def approach_rates(member: Member, planet_angle: ArrayLike) -> tuple[Array, Array]:
    """Return dδ/dt and d²δ/dt² of the Hertz approach δ at the contact angle, in mm/rad and mm/rad².

    We use central differences of fourth order in place of Eqs. 32 to 35, which divide by zero on the contact
    curve.
    """
    stencil = np.asarray(planet_angle, float)[..., None] + _STEP * np.arange(-2, 3)
    approach = ball_contact(member, stencil).approach
    interval = np.radians(_STEP) / member.ratio
    return approach @ _FIRST_DERIVATIVE / interval, approach @ _SECOND_DERIVATIVE / interval**2
