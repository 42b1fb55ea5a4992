"""The design of the toroidal drive, with the checks that it can be built."""

import math
from dataclasses import dataclass, replace

import numpy as np

from analytic.common.design import Design, parameter
from analytic.common.errors import InputError, unknown_name
from analytic.toroidal_meshing.member import Member
from analytic.toroidal_meshing.validity import contact_warnings

MEMBERS = ("worm", "stator")


@dataclass(frozen=True)
class ToroidalDrive(Design):
    """A toroidal drive: a sun-worm, planets whose teeth are balls, and a stationary gear (the stator).

    The paper gives no numbers, so every default is assumed. `gearproof list toroidal-worm` gives each
    parameter with its meaning, unit and range.

    >>> ToroidalDrive(stator_teeth=19).speed_ratio
    20.0
    """

    center_distance: float = parameter(
        60, "mm", "a0, distance from the drive's axis to the centre of a planet", assumed=True, above=0
    )
    planet_radius: float = parameter(
        30, "mm", "r2, distance from the centre of a planet to the centre of a ball", assumed=True, above=0
    )
    ball_radius: float = parameter(5, "mm", "ρ, radius of a ball", assumed=True, above=0)
    worm_starts: int = parameter(1, "", "z1, number of grooves of the sun-worm", assumed=True, at_least=1)
    planet_teeth: int = parameter(
        8, "", "z2, number of balls on a planet", assumed=True, at_least=2, at_most=200
    )
    stator_teeth: int = parameter(
        23, "", "z3, number of grooves of the stationary gear", assumed=True, at_least=1
    )
    planets: int = parameter(4, "", "k, number of planets", assumed=True, at_least=1, at_most=100)
    torque: float = parameter(10, "N·m", "M1, torque on the worm", assumed=True, above=0)
    conformity: float = parameter(0.52, "", "f, groove radius over ball diameter", assumed=True, above=0.5)
    contact_angle: float = parameter(
        60,
        "deg",
        "v0, angle on the ball from the groove's bottom to the unloaded contact",
        assumed=True,
        above=0,
        below=90,
    )
    lip_angle: float = parameter(
        85, "deg", "angle from the groove's bottom to the groove's edge", assumed=True, above=0, at_most=90
    )
    worm_wrap: float = parameter(
        100, "deg", "angle of a planet that is engaged with the worm", assumed=True, above=0, below=360
    )
    stator_wrap: float = parameter(
        120, "deg", "angle of a planet that is engaged with the stator", assumed=True, above=0, below=360
    )
    worm_contacts: int = parameter(
        2, "", "m, number of balls of one planet that share the worm's load", assumed=True, at_least=1
    )
    stator_contacts: int = parameter(
        2, "", "n, number of balls of one planet that share the stator's load", assumed=True, at_least=1
    )
    youngs_modulus: float = parameter(
        210000, "MPa", "Young's modulus of the worm and the stator", assumed=True, above=0
    )
    poisson: float = parameter(
        0.3, "", "Poisson's ratio of the worm and the stator", assumed=True, above=-1, below=0.5
    )
    ball_youngs_modulus: float | None = parameter(
        None, "MPa", "Young's modulus of the balls; by default `youngs_modulus`", assumed=True, above=0
    )
    ball_poisson: float | None = parameter(
        None, "", "Poisson's ratio of the balls; by default `poisson`", assumed=True, above=-1, below=0.5
    )

    @property
    def speed_ratio(self) -> float:
        """The turns of the worm per turn of the carrier."""
        return 1 + self.stator_teeth / self.worm_starts

    def member(self, name: str) -> Member:
        """Return the member with this `name`, "worm" or "stator". The functions of this package take it."""
        if name not in MEMBERS:
            raise InputError(unknown_name("member", name, MEMBERS))
        (other,) = set(MEMBERS) - {name}
        return replace(self._member(name), mate=self._member(other))

    def _member(self, name: str) -> Member:
        if name == "worm":
            grooves, side, mid_mesh = self.worm_starts, -1, 180.0
            wrap, contacts = self.worm_wrap, self.worm_contacts
        else:
            grooves, side, mid_mesh = self.stator_teeth, 1, 0.0
            wrap, contacts = self.stator_wrap, self.stator_contacts
        return Member(
            name=name,
            ratio=-side * grooves / self.planet_teeth,
            side=side,
            mid_mesh=mid_mesh,
            wrap=wrap,
            torque=self.torque * (grooves / self.worm_starts),
            contacts=contacts,
            planets=self.planets,
            planet_teeth=self.planet_teeth,
            center_distance=self.center_distance,
            planet_radius=self.planet_radius,
            ball_radius=self.ball_radius,
            conformity=self.conformity,
            contact_angle=self.contact_angle,
            lip_angle=self.lip_angle,
            youngs_modulus=self.youngs_modulus,
            poisson=self.poisson,
            ball_youngs_modulus=self.ball_youngs_modulus or self.youngs_modulus,
            ball_poisson=self.poisson if self.ball_poisson is None else self.ball_poisson,
        )

    def check(self) -> None:
        """Raise `InputError` if the grooves cannot be cut, or if the parts collide or cannot be assembled."""
        teeth = self.worm_starts + self.stator_teeth
        if teeth % self.planets:
            raise InputError(
                f"{self.planets} planets cannot be assembled: worm_starts + stator_teeth = {teeth} "
                "must be a multiple of planets."
            )
        if self.contact_angle >= self.lip_angle:
            raise InputError(
                f"contact_angle = {self.contact_angle:g}° puts the contact beyond the groove's edge: "
                f"keep it below lip_angle = {self.lip_angle:g}°."
            )
        if self.worm_wrap + self.stator_wrap > 360:
            raise InputError("The worm and the stator collide: worm_wrap + stator_wrap must not exceed 360°.")
        for name in MEMBERS:
            _check_undercut(self._member(name))
        throat = self.center_distance - self.planet_radius
        if throat <= self.ball_radius:
            raise InputError(
                "The worm's groove is undercut through to its axis: center_distance must exceed "
                f"planet_radius + ball_radius = {self.planet_radius + self.ball_radius:g} mm."
            )
        for check in (_check_overlap, _check_wrap):
            for name in MEMBERS:
                check(self._member(name))
        if self.planet_radius * math.sin(math.pi / self.planet_teeth) <= self.ball_radius:
            raise InputError("A planet's balls overlap: reduce ball_radius or planet_teeth.")
        if self.planets > 1 and throat * math.sin(math.pi / self.planets) <= self.ball_radius:
            raise InputError(
                "The balls of neighbouring planets collide at the worm's throat: "
                "use fewer planets or a larger center_distance."
            )

    def warnings(self) -> list[str]:
        """Return warnings if the contact on the worm or the stator is outside the range of the models."""
        return [warning for name in MEMBERS for warning in contact_warnings(self.member(name))]


def _check_undercut(member: Member) -> None:
    flanks = np.linspace(-member.lip_angle, member.lip_angle, 181)
    sharpest = member.path_curvature(member.engaged_angles()[:, None], flanks).max()
    if member.ball_radius * sharpest >= 1:
        raise InputError(
            f"The {member.name}'s groove is undercut: the ball's path bends with a radius of "
            f"{1 / sharpest:.3g} mm. Keep ball_radius below that, or raise center_distance."
        )


def _check_overlap(member: Member) -> None:
    width_ratio = member.groove_share(member.engaged_angles()).max()
    if width_ratio >= 1:
        grooves = "worm_starts" if member.name == "worm" else "stator_teeth"
        raise InputError(
            f"The {member.name}'s neighbouring grooves overlap: each groove is {width_ratio:.3g} times as "
            f"wide as the pitch of the grooves. Reduce ball_radius, planet_teeth or {grooves}."
        )


def _check_wrap(member: Member) -> None:
    pitch = 360 / member.planet_teeth
    if member.wrap < pitch:
        raise InputError(
            f"One ball of a planet leaves the {member.name} before the next ball enters it: "
            f"{member.name}_wrap must be at least 360°/planet_teeth = {pitch:.4g}°."
        )
