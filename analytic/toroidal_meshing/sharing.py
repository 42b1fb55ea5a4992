"""How the balls share the torque, and the resulting stiffness of the drive. The paper assumes equal shares.

A planet that rotates by φ relative to a member compresses each engaged ball by δ = (h/|i|) φ, where h is the
lever arm and i the member's ratio. The ball carries the force C δ^1.5. The torque on the planet is then K
φ^1.5, with K = Σ C (h/|i|)^2.5. We assume that only the contacts deform, that they keep the unloaded contact
angle, and that the parts have no pitch errors.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array
from analytic.toroidal_meshing.loads import NEWTON_MILLIMETRES, ball_contact, lever_arm
from analytic.toroidal_meshing.member import Member

_ROUND_OFF = 1e-9  # degrees
_BESIDE_JUMP = 1e-6  # the loads are evaluated this many degrees before and after a ball enters or leaves


@dataclass(frozen=True)
class LoadSharing:
    """The loads on one member at several positions of the drive.

    The leading axes (...) of every array are the axes of `position`.

    Attributes:
        position: The angle of the first ball of the first planet past mid-mesh, in degrees.
        planet_angles: The planet angle of each ball, shape (..., planet, ball), in degrees.
        forces: The normal force on each ball, shape (..., planet, ball), in N. It is zero outside the wrap.
        peak_pressures: The peak Hertz pressure on each ball, shape (..., planet, ball), in MPa.
        twist: The rotation of this member under its torque if the planets are locked, in degrees.
        stiffness: The derivative of the member's torque with respect to that twist, in N·m/rad.
        planet_torques: The torque of this member on each planet, shape (..., planet), in N·m.
        drive_stiffness: The same derivative if the planets spin freely, and the carrier and the other member
            are fixed, in N·m/rad. For the worm this is the stiffness of the whole drive at its input.
    """

    position: Array
    planet_angles: Array
    forces: Array
    peak_pressures: Array
    twist: Array
    stiffness: Array
    planet_torques: Array
    drive_stiffness: Array

    @property
    def engaged(self) -> Array:
        """The number of loaded balls, over all planets."""
        return np.count_nonzero(self.forces, axis=(-2, -1))


@dataclass(frozen=True)
class _Balls:
    """The balls in one member, as arrays (..., planet, ball), for a rotation φ of each planet in radians."""

    angles: Array
    arms: Array  # the lever arm h/|i| about the planet's axis, in mm
    rates: Array  # the force divided by φ^1.5
    unit_pressures: Array  # the peak pressure under 1 N

    @property
    def planet_rates(self) -> Array:
        """K of each planet, which is its torque divided by φ^1.5, in N·mm."""
        return np.sum(self.rates * self.arms, axis=-1)


def load_sharing(member: Member, position: ArrayLike) -> LoadSharing:
    """Return the loads on the balls, as the contacts of the worm and the stator together share the torque.

    A planet spins freely, so both members put the same torque on the planet, and their contacts act as
    springs in series. The planets share the torque in proportion to (K_worm^(−2/3) + K_stator^(−2/3))^(−3/2),
    where K φ^1.5 is the torque for a rotation φ of the planet relative to one member.

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`. If it has no `mate`, the planets are
            locked.
        position: The angle of the first ball of the first planet past this member's mid-mesh, in degrees; any
            shape.

    Returns:
        This member's loads and stiffnesses.
    """
    position = np.asarray(position, float)
    balls = _balls(member, position)
    member_rates = series_rates = balls.planet_rates
    if member.mate is not None:
        mate_rates = _balls(member.mate, position + _ahead_at_mate(member, member.mate)).planet_rates
        series_rates = (member_rates ** (-2 / 3) + mate_rates ** (-2 / 3)) ** -1.5

    on_all_planets = member.torque / abs(member.ratio)
    planet_torques = on_all_planets * series_rates / series_rates.sum(axis=-1, keepdims=True)
    forces = balls.rates * (NEWTON_MILLIMETRES * planet_torques / member_rates)[..., None]

    def twist(rates: Array) -> Array:
        planet_turn = (NEWTON_MILLIMETRES * on_all_planets / rates.sum(axis=-1)) ** (2 / 3)
        return planet_turn / abs(member.ratio)

    return LoadSharing(
        position=position,
        planet_angles=balls.angles,
        forces=forces,
        peak_pressures=balls.unit_pressures * np.cbrt(forces),
        twist=np.degrees(twist(member_rates)),
        stiffness=1.5 * member.torque / twist(member_rates),
        planet_torques=planet_torques,
        drive_stiffness=1.5 * member.torque / twist(series_rates),
    )


def mesh_cycle(member: Member, count: int = 91) -> LoadSharing:
    """Return `load_sharing` over one pitch of the balls, after which the loads repeat.

    Args:
        member: The worm or the stator, from `ToroidalDrive.member`.
        count: The number of evenly spaced positions. The positions just before and after each entry and exit
            of a ball are added.

    Returns:
        This member's loads and stiffnesses, by rising position.

    >>> from analytic.toroidal_meshing import ToroidalDrive
    >>> round(float(mesh_cycle(ToroidalDrive().member("worm")).forces.max()))
    434
    """
    pitch = 360 / member.planet_teeth
    jumps = _entries_and_exits(member)
    if member.mate is not None:
        jumps = np.append(jumps, _entries_and_exits(member.mate) - _ahead_at_mate(member, member.mate))
    beside_jumps = np.append(jumps - _BESIDE_JUMP, jumps + _BESIDE_JUMP) % pitch
    positions = np.append(np.linspace(0, pitch, count), beside_jumps)
    return load_sharing(member, np.unique(positions.round(9)))


def _balls(member: Member, position: Array) -> _Balls:
    past_mid_mesh = (position[..., None, None] + _phases(member) + 180) % 360 - 180
    # The interval is half open: if one ball leaves exactly when another enters, only one is engaged.
    entry, leaving = -member.wrap / 2 - _ROUND_OFF, member.wrap / 2 - _ROUND_OFF
    engaged = (past_mid_mesh >= entry) & (past_mid_mesh < leaving)
    angles = member.mid_mesh + past_mid_mesh
    unit = ball_contact(member, angles[engaged], force=1.0)
    arms, rates, unit_pressures = np.zeros((3, *angles.shape))
    arms[engaged] = lever_arm(member, angles[engaged]) / abs(member.ratio)
    rates[engaged] = (arms[engaged] / unit.approach) ** 1.5
    unit_pressures[engaged] = unit.peak_pressure
    return _Balls(angles, arms, rates, unit_pressures)


def _phases(member: Member) -> Array:
    """Return the angle of each ball ahead of the first planet's first ball, (planet, ball), in degrees."""
    planets = member.ratio * np.arange(member.planets) / member.planets
    return 360 * (planets[:, None] + np.arange(member.planet_teeth) / member.planet_teeth)


def _ahead_at_mate(member: Member, mate: Member) -> float:
    """Return the angle in degrees that converts a ball's position from one member to the other, the `mate`.

    A position is a planet angle measured from the middle of a member's wrap. Add the result to a position on
    the `member`.
    """
    return member.mid_mesh - mate.mid_mesh


def _entries_and_exits(member: Member) -> Array:
    """Return the positions, in degrees, at which the first ball of each planet passes an end of the wrap."""
    first_balls = _phases(member)[:, 0]
    return np.append(-member.wrap / 2 - first_balls, member.wrap / 2 - first_balls)
