"""The conjugate geometry of ball and groove, either rigid or with the paper's elastic velocity.

The elastic velocity is the rate of the Hertz approach. All angles broadcast against each other. A result is
NaN where the elastic meshing equation has no solution.
"""

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array
from analytic.toroidal_meshing.loads import approach_rates, contact_latitude, rigid_contact_curve
from analytic.toroidal_meshing.member import Member, ball_normal, vector

_AT_MID_MESH = 1e-12  # a smaller sine of the planet angle counts as zero


def meshing_function(
    member: Member, planet_angle: ArrayLike, u: ArrayLike, v: ArrayLike, *, elastic: bool = False
) -> Array:
    """Return Φ, the normal velocity of the ball's point (u, v) relative to the member, in mm per radian.

    This is Eqs. 23, 37 and 39 of Zeng et al. The paper adds the rate of the Hertz approach. We subtract it,
    because the approach reduces the effective radius of the ball.

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`.
        planet_angle: The angle of the ball about its planet, in degrees; any shape.
        u: The azimuth on the ball about its outward axis, in degrees from its motion about the planet.
        v: The angle on the ball from the bottom of the groove, in degrees.
        elastic: Whether the rate of the Hertz approach enters the meshing equation.

    Returns:
        Φ, which is zero where the ball touches its envelope.
    """
    velocity = vector(0, member.ratio * member.planet_radius, member.path_radius(planet_angle))
    rate, _ = _rates(member, planet_angle, elastic)
    return np.vecdot(ball_normal(u, v), velocity) - rate


def contact_curve(
    member: Member, planet_angle: ArrayLike, v: ArrayLike | None = None, *, elastic: bool = False
) -> Array:
    """Return u of the ball's point at `v` that touches the loaded flank (Zeng et al., Eqs. 41 and 42).

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`.
        planet_angle: The angle of the ball about its planet, in degrees; any shape.
        v: The angle on the ball from the bottom of the groove, in degrees; by default the contact angle.
        elastic: Whether the rate of the Hertz approach enters the meshing equation.

    Returns:
        u in degrees.
    """
    rate, _ = _rates(member, planet_angle, elastic)
    fastest_rate = member.path_speed(planet_angle) * np.sin(np.radians(contact_latitude(member, v)))
    with np.errstate(divide="ignore", invalid="ignore"):
        shift = np.arcsin(np.where(rate == 0, 0, rate / fastest_rate))
    return rigid_contact_curve(member, planet_angle) + member.side * np.degrees(shift)


def induced_curvature(
    member: Member, planet_angle: ArrayLike, v: ArrayLike | None = None, *, elastic: bool = False
) -> Array:
    """Return the curvature of the gap between the ball and its envelope, across the contact curve, in 1/mm.

    This is Eqs. 51 and 52 of Zeng et al., in which we swap E and G to correct the print. The curvature is
    positive where the gap opens.

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`.
        planet_angle: The angle of the ball about its planet, in degrees; any shape.
        v: The angle on the ball from the bottom of the groove, in degrees; by default the contact angle.
        elastic: Whether the rate of the Hertz approach enters the meshing equation.

    Returns:
        The curvature, which is infinite on the first boundary.
    """
    u = contact_curve(member, planet_angle, v, elastic=elastic)
    rate, second_rate = _rates(member, planet_angle, elastic)
    normal = ball_normal(u, contact_latitude(member, v))
    normal_acceleration = np.vecdot(normal, _path_acceleration(member, planet_angle)) - second_rate
    bending = normal_acceleration / (member.path_speed(planet_angle) ** 2 - rate**2)
    with np.errstate(divide="ignore"):  # infinite on the first boundary
        return 1 / (member.ball_radius * (1 - member.ball_radius * bending))


def first_boundary(member: Member, planet_angle: ArrayLike, *, elastic: bool = False) -> tuple[Array, Array]:
    """Return (u, v) of the points on the ball that generate the envelope's edge of regression.

    Undercutting begins at this edge. This is Eqs. 46 and 47 of Zeng et al.

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`.
        planet_angle: The angle of the ball about its planet, in degrees; any shape.
        elastic: Whether the rate of the Hertz approach enters the meshing equation.

    Returns:
        u and v in degrees, each (..., 2) for the two points. They are NaN where there is no such edge.
    """
    rate, second_rate = _rates(member, planet_angle, elastic)
    speed, lead = member.path_speed(planet_angle), member.path_lead(planet_angle)
    tangent = vector(0, np.sin(lead), np.cos(lead))
    acceleration = _path_acceleration(member, planet_angle)
    along_path = np.vecdot(acceleration, tangent)
    centripetal = acceleration - along_path[..., None] * tangent
    # Φ = 0 gives the normal's component along the path, and Ψ = 0 its component towards the path's centre of
    # curvature. The rest of the unit normal lies along the binormal, with either sign.
    forward = rate / speed
    needed = second_rate + (speed**2 - rate**2) / member.ball_radius - forward * along_path
    with np.errstate(divide="ignore", invalid="ignore"):
        size = np.linalg.norm(centripetal, axis=-1)
        inward = needed / size
        principal_normal = centripetal / size[..., None]
        middle = forward[..., None] * tangent + inward[..., None] * principal_normal
        aside = np.sqrt(1 - forward**2 - inward**2)[..., None] * np.cross(tangent, principal_normal)
    x, y, z = np.moveaxis(np.stack([middle + aside, middle - aside], axis=-2), -1, 0)
    return np.degrees(np.arctan2(z, y)), np.degrees(np.arctan2(np.hypot(y, z), x))


def second_boundary(member: Member, planet_angle: ArrayLike, *, elastic: bool = False) -> tuple[Array, Array]:
    """Return (u, v) of the point where the contact curve touches the limit of the ball's meshing zone.

    This is Eqs. 49 and 50 of Zeng et al. On a rigid ball the point is the pole, v = 0. At mid-mesh the
    contact curve reverses its motion, so the whole curve is the boundary and the result is NaN.

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`.
        planet_angle: The angle of the ball about its planet, in degrees; any shape.
        elastic: Whether the rate of the Hertz approach enters the meshing equation.

    Returns:
        u and v in degrees.
    """
    rate, second_rate = _rates(member, planet_angle, elastic)
    speed_about_planet = member.ratio * member.planet_radius
    sine = np.sin(np.radians(planet_angle))
    sine = np.where(abs(sine) < _AT_MID_MESH, np.nan, sine)
    # dΦ/dt = 0 gives the normal's z part, and then Φ = 0 its y part.
    z = -second_rate / (speed_about_planet * sine)
    y = (rate - member.path_radius(planet_angle) * z) / speed_about_planet
    with np.errstate(invalid="ignore"):
        v = np.degrees(np.arcsin(np.hypot(y, z)))
    u = np.where(v == 0, rigid_contact_curve(member, planet_angle), np.degrees(np.arctan2(z, y)))
    return np.where(np.isnan(v), np.nan, u), v


def lead_angle(member: Member, planet_angle: ArrayLike) -> Array:
    """Return the usual lead angle λ of the ball's path on its torus: tan λ = i r2 / R.

    The lead angle of the stator is negative.

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`.
        planet_angle: The angle of the ball about its planet, in degrees; any shape.

    Returns:
        λ in degrees.
    """
    return np.degrees(member.path_lead(planet_angle))


def tangent_elevation(
    member: Member, planet_angle: ArrayLike, v: ArrayLike | None = None, *, elastic: bool = False
) -> Array:
    """Return the paper's "helix-lead angle" (Zeng et al., Eqs. 53 to 56).

    The flank intersects the torus through the contact point in a curve. The result is the angle between the
    tangent of that curve and the plane perpendicular to the axis of the drive. It differs from `lead_angle`.

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`.
        planet_angle: The angle of the ball about its planet, in degrees; any shape.
        v: The angle on the ball from the bottom of the groove, in degrees; by default the contact angle.
        elastic: Whether the rate of the Hertz approach enters the meshing equation.

    Returns:
        The elevation in degrees, never negative.
    """
    u = contact_curve(member, planet_angle, v, elastic=elastic)
    normal = ball_normal(u, contact_latitude(member, v))
    point = member.drive_point(planet_angle, member.ball_radius * normal)
    tangential, axial, radial = np.moveaxis(point, -1, 0)
    outside = 1 - member.center_distance / np.hypot(tangential, radial)
    torus_normal = vector(tangential * outside, axial, radial * outside)
    tangent = np.cross(member.drive_axes(planet_angle, normal), torus_normal)
    return np.degrees(np.arctan2(abs(tangent[..., 1]), np.hypot(tangent[..., 0], tangent[..., 2])))


def _rates(member: Member, planet_angle: ArrayLike, elastic: bool) -> tuple[Array, Array]:
    """Return dδ/dt and d²δ/dt² of the Hertz approach δ, or zeros if `elastic` is false."""
    if elastic:
        return approach_rates(member, planet_angle)
    return np.zeros(np.shape(planet_angle)), np.zeros(np.shape(planet_angle))


def _path_acceleration(member: Member, planet_angle: ArrayLike) -> Array:
    """Return the acceleration (..., 3) of the ball's centre relative to the member, in mm/rad².

    The components are in the planet's axes.
    """
    theta, i, r2 = np.radians(planet_angle), member.ratio, member.planet_radius
    radius = member.path_radius(planet_angle)
    return vector(-(i**2) * r2 - radius * np.cos(theta), radius * np.sin(theta), -2 * i * r2 * np.sin(theta))
