"""A member, which is the sun-worm or the stator: the path of a ball through it, and the groove.

Vectors are given in the planet's axes (the paper's S2'). The first axis points outward through the ball, the
second along the motion of the ball about the planet, and the third along the axis of the planet. A point on
the ball has the polar angle v from the first axis, and the azimuth u around that axis.

"Time" is the angle of the member relative to the carrier, in radians. The planet angle therefore grows at the
rate `ratio`.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array


def vector(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
    """Return the vector (..., 3) with the components `x`, `y` and `z`, which are broadcast."""
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def ball_normal(u: ArrayLike, v: ArrayLike) -> Array:
    """Return the outward unit normal (..., 3) of the ball at `u` and `v` degrees (Zeng et al., Eq. 4)."""
    u, v = np.radians(u), np.radians(v)
    return vector(np.cos(v), np.cos(u) * np.sin(v), np.sin(u) * np.sin(v))


@dataclass(frozen=True)
class Member:
    """One of the two grooved members, with the balls that run in it. `ToroidalDrive.member` creates it.

    The methods take `planet_angle`, the angle of the ball about its planet, and `v`, the angle on the ball
    from the bottom of the groove. Both are in degrees, and they broadcast against each other. Lengths are in
    mm.

    Attributes:
        name: "worm" or "stator".
        ratio: i, the turns of a planet per turn of the member relative to the carrier. It is negative for the
            stator.
        side: σ, which selects the loaded flank: −1 for the worm, +1 for the stator.
        mid_mesh: The planet angle in the middle of the wrap, in degrees.
        wrap: The angle of a planet that is engaged with this member, in degrees.
        torque: The torque on this member, in N·m.
        contacts: The number of balls of one planet among which the paper shares the torque.
        planets, planet_teeth, center_distance, planet_radius, ball_radius: As in `ToroidalDrive`.
        conformity, contact_angle, lip_angle: As in `ToroidalDrive`.
        youngs_modulus, poisson, ball_youngs_modulus, ball_poisson: As in `ToroidalDrive`.
        mate: The other member, which meshes with the same planets.
    """

    name: str
    ratio: float
    side: int
    mid_mesh: float
    wrap: float
    torque: float
    contacts: int
    planets: int
    planet_teeth: int
    center_distance: float
    planet_radius: float
    ball_radius: float
    conformity: float
    contact_angle: float
    lip_angle: float
    youngs_modulus: float
    poisson: float
    ball_youngs_modulus: float
    ball_poisson: float
    mate: "Member | None" = field(default=None, repr=False)

    @property
    def groove_radius(self) -> float:
        """The radius of the circular arc that forms a flank in the cross-section of the groove, in mm."""
        return 2 * self.conformity * self.ball_radius

    @property
    def arc_offset(self) -> float:
        """The distance from the centre of the ball to the centre of the flank's arc, in mm."""
        return self.groove_radius - self.ball_radius

    def engaged_angles(self, count: int = 181) -> Array:
        """Return `count` evenly spaced planet angles, from a ball's entry into the groove to its exit."""
        return self.mid_mesh + self.wrap * np.linspace(-0.5, 0.5, count)

    def path_radius(self, planet_angle: ArrayLike) -> Array:
        """Return R, the distance from the axis of the drive to the centre of the ball, in mm."""
        return self.center_distance + self.planet_radius * np.cos(np.radians(planet_angle))

    def path_speed(self, planet_angle: ArrayLike) -> Array:
        """Return W, the speed of the ball's centre relative to the member, in mm per radian."""
        return np.hypot(self.path_radius(planet_angle), self.ratio * self.planet_radius)

    def path_lead(self, planet_angle: ArrayLike) -> Array:
        """Return the lead angle λ in radians, between the path and a circle about the drive's axis."""
        return np.arctan2(self.ratio * self.planet_radius, self.path_radius(planet_angle))

    def path_bending(self, planet_angle: ArrayLike) -> tuple[Array, Array]:
        """Return two components of the curvature vector of the ball's path, in 1/mm.

        The first points to the bottom of the groove (v = 0), and the second to the loaded side (v = 90°).
        """
        theta, i, r2 = np.radians(planet_angle), self.ratio, self.planet_radius
        radius, speed = self.path_radius(planet_angle), self.path_speed(planet_angle)
        bottom = -(radius * np.cos(theta) + i**2 * r2) / speed**2
        side = self.side * np.sin(theta) * (radius**2 + 2 * (i * r2) ** 2) / speed**3
        return bottom, side

    def path_curvature(self, planet_angle: ArrayLike, v: ArrayLike) -> Array:
        """Return κn in 1/mm, the curvature of the ball's path in the direction of the groove's point `v`.

        A negative `v` lies on the unloaded flank.
        """
        bottom, side = self.path_bending(planet_angle)
        return bottom * np.cos(np.radians(v)) + side * np.sin(np.radians(v))

    def groove_curvatures(self, planet_angle: ArrayLike, v: ArrayLike) -> tuple[Array, float]:
        """Return the curvatures of the groove along and across it, in 1/mm, positive where it is convex.

        They replace Eqs. 13 to 18 of Zeng et al., which give the curvatures of the ball instead of the
        groove.
        """
        bending = self.path_curvature(planet_angle, v)
        return bending / (1 - self.ball_radius * bending), -1 / self.groove_radius

    def drive_axes(self, planet_angle: ArrayLike, direction: Array) -> Array:
        """Convert `direction` (..., 3) from the planet's axes to tangential, axial and radial components.

        This is the rotation of Eq. 46 at φ1 = 0.
        """
        cos, sin = np.cos(np.radians(planet_angle)), np.sin(np.radians(planet_angle))
        x, y, z = np.moveaxis(direction, -1, 0)
        return vector(z, sin * x + cos * y, cos * x - sin * y)

    def drive_point(self, planet_angle: ArrayLike, offset: Array) -> Array:
        """Return the position (..., 3), in `drive_axes`, of the point at `offset` from the ball's centre.

        `offset` (..., 3) is given in the planet's axes. The position is measured from the centre of the
        drive.
        """
        from_planet = self.drive_axes(planet_angle, offset + vector(self.planet_radius, 0, 0))
        return from_planet + vector(0, 0, self.center_distance)

    def groove_share(self, planet_angle: ArrayLike) -> Array:
        """Return the width of the groove from edge to edge, as a fraction of the pitch of the grooves.

        Neighbouring grooves meet at the value 1.
        """
        u = -np.degrees(self.path_lead(planet_angle))
        spread = self._lip_phase(planet_angle, u) - self._lip_phase(planet_angle, u + 180)
        return spread * self.planet_teeth / (2 * np.pi)

    def _lip_phase(self, planet_angle: ArrayLike, u: Array) -> Array:
        """Return the angle about the planet from the groove's middle to the edge at `u`, in radians."""
        arc_centre = -self.arc_offset * ball_normal(u, self.contact_angle)
        lip = arc_centre + self.groove_radius * ball_normal(u, self.lip_angle)
        tangential, axial, radial = np.moveaxis(self.drive_point(planet_angle, lip), -1, 0)
        from_planet = np.hypot(radial, tangential) - self.center_distance + 1j * axial
        ahead_of_ball = np.angle(from_planet * np.exp(-1j * np.radians(planet_angle)))
        # A groove's middle keeps (angle about the planet) − ratio × (angle about the drive) constant.
        return ahead_of_ball - self.ratio * np.arctan2(tangential, radial)
