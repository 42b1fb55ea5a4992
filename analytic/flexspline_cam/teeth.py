"""The toothed rim of a flexspline, and the smooth ring that replaces it in Wang, Guo & Mao's section 4.1."""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

from analytic.common.design import Design, parameter
from analytic.common.errors import InputError
from analytic.flexspline_cam.design import RingOnCam

STIFFENING = 1.67  # the factor by which the teeth raise the wall's bending stiffness, in section 4.1

_THINNEST_WALL, _THICKEST_WALL = 0.2, 30.0  # in modules; far beyond real rims, and the mesh grows at both
_NARROWEST_TIP = 0.01  # in modules
_FULL_ROUND = 1e-3  # if less of a half pitch than this is root circle, the two fillets merge into one arc


class HalfTooth(NamedTuple):
    """The outline from the middle of a tooth, on the x axis, to the middle of the next tooth space.

    The points are complex numbers x + iy, in mm. The outline follows the tip circle to `tip_corner`, a
    straight flank to `flank_foot`, the fillet about `fillet_centre` to `fillet_foot`, and then the root
    circle. If `full_round` is true, the fillet ends in the middle of the space and no root circle remains.
    """

    tip_corner: complex
    flank_foot: complex
    fillet_centre: complex
    fillet_foot: complex
    full_round: bool


@dataclass(frozen=True)
class ToothedRim(Design):
    """The paper's ring with teeth. The paper does not give the teeth, so we assume the 20° basic rack.

    The flanks are straight, because an involute is nearly straight with so many teeth. `gearproof list
    flexspline-teeth` gives each parameter with its meaning, unit and range.

    >>> round(ToothedRim().module, 4)
    0.1816
    """

    mean_radius: float = parameter(
        RingOnCam.mean_radius, "mm", "rm, radius of the middle of the wall", above=0
    )
    wave_height: float = parameter(
        RingOnCam.wave_height, "mm", "ωmax, radial amplitude of a cosine wave", above=0
    )
    wall_thickness: float = parameter(
        0.48,
        "mm",
        "δb, wall thickness under the teeth; section 4.1 turns the default into the 0.57 mm of the cam cases",
        assumed=True,
        above=0,
    )
    teeth: int = parameter(
        172,
        "",
        "z, number of teeth; at the default, the module equals the wave height",
        assumed=True,
        at_least=40,
        at_most=2000,
    )
    pressure_angle: float = parameter(
        20,
        "deg",
        "angle between the radius and a flank, on the pitch circle",
        assumed=True,
        at_least=0,
        at_most=45,
    )
    addendum: float = parameter(1, "", "addendum, in modules", assumed=True, above=0, at_most=2)
    dedendum: float = parameter(1.25, "", "dedendum, in modules", assumed=True, above=0, at_most=2)
    fillet_radius: float = parameter(
        0.38, "", "radius of the root fillet, in modules", assumed=True, at_least=0.02
    )
    tooth_share: float = parameter(
        0.5,
        "",
        "tooth thickness as a fraction of the pitch, on the pitch circle",
        assumed=True,
        above=0,
        below=1,
    )
    youngs_modulus: float = parameter(
        RingOnCam.youngs_modulus, "MPa", "Young's modulus of the flexspline", above=0
    )
    poisson: float = parameter(
        RingOnCam.poisson, "", "Poisson's ratio of the flexspline", above=-1, below=0.5
    )

    @property
    def inner_radius(self) -> float:
        """The radius of the bore, in mm."""
        return self.mean_radius - self.wall_thickness / 2

    @property
    def root_radius(self) -> float:
        """The radius of the root circle, which passes through the bottoms of the tooth spaces, in mm."""
        return self.mean_radius + self.wall_thickness / 2

    @property
    def module(self) -> float:
        """The pitch diameter over the number of teeth, in mm."""
        return self.root_radius / (self.teeth / 2 - self.dedendum)

    @property
    def tip_radius(self) -> float:
        """The radius of the tip circle, in mm."""
        return self.root_radius + (self.dedendum + self.addendum) * self.module

    @property
    def half_pitch(self) -> float:
        """The angle from the middle of a tooth to the middle of the next tooth space, in radians."""
        return math.pi / self.teeth

    @property
    def wall_stiffness(self) -> float:
        """The bending stiffness E δb³/12 of the wall without teeth, in N·mm² per mm of width."""
        return self.youngs_modulus * self.wall_thickness**3 / 12

    @property
    def wave_curvature(self) -> float:
        """The change of curvature that the wave ωmax cos 2φ causes on the major axis, in 1/mm."""
        return 3 * self.wave_height / self.mean_radius**2

    @property
    def half_tooth(self) -> HalfTooth:
        """The corner points of the outline of half a tooth."""
        direction, offset = self._flank
        fillet = self.fillet_radius * self.module
        tip_angle = direction + math.asin(offset / self.tip_radius)
        centre_angle = direction + math.asin((offset + fillet) / (self.root_radius + fillet))
        full_round = centre_angle > (1 - _FULL_ROUND) * self.half_pitch
        if full_round:
            centre_angle = self.half_pitch
        centre = cmath.rect(self.root_radius + fillet, centre_angle)
        return HalfTooth(
            tip_corner=cmath.rect(self.tip_radius, tip_angle),
            flank_foot=centre - cmath.rect(fillet, direction + math.pi / 2),
            fillet_centre=centre,
            fillet_foot=cmath.rect(self.root_radius, centre_angle),
            full_round=full_round,
        )

    @property
    def _flank(self) -> tuple[float, float]:
        """The direction (radians) and offset (mm) of the flank: the line r sin(φ − direction) = offset."""
        pressure_angle, pitch_radius = math.radians(self.pressure_angle), self.module * self.teeth / 2
        return self.tooth_share * self.half_pitch - pressure_angle, pitch_radius * math.sin(pressure_angle)

    def check(self) -> None:
        """Raise `InputError` if the rim is not a thin ring, or if the outline of the teeth is impossible."""
        if self.wall_thickness > self.mean_radius / 4:
            raise InputError(
                f"with wall_thickness = {self.wall_thickness:g} mm this is no thin ring: wall_thickness "
                f"must be at most a quarter of mean_radius, {self.mean_radius / 4:g} mm."
            )
        in_modules = self.wall_thickness / self.module
        if not _THINNEST_WALL <= in_modules <= _THICKEST_WALL:
            raise InputError(
                f"wall_thickness = {self.wall_thickness:g} mm is {in_modules:.3g} modules: it must be from "
                f"{_THINNEST_WALL:g} to {_THICKEST_WALL:g} modules. Change wall_thickness, mean_radius or "
                "teeth."
            )
        self._check_space()
        outline = self.half_tooth
        if 2 * outline.tip_corner.imag < _NARROWEST_TIP * self.module:
            raise InputError(
                "the teeth are pointed. Reduce addendum or pressure_angle, or raise tooth_share."
            )
        if abs(outline.flank_foot) > self.tip_radius - _NARROWEST_TIP * self.module:
            raise InputError(
                "the fillet leaves no flank. Reduce fillet_radius, or raise addendum or dedendum."
            )

    def _check_space(self) -> None:
        direction, offset = self._flank
        sine = math.sin(self.half_pitch - direction)
        widest = (self.root_radius * sine - offset) / (1 - sine) / self.module  # one arc from flank to flank
        if widest <= 0:
            raise InputError(
                "the teeth meet above the root circle. Reduce dedendum, pressure_angle or tooth_share."
            )
        if self.fillet_radius > widest:
            raise InputError(
                f"fillet_radius = {self.fillet_radius:g} does not fit between the teeth: it must be at most "
                f"{math.floor(1000 * widest) / 1000:g}. Or reduce dedendum, pressure_angle or tooth_share."
            )


def smooth_ring_stress(rim: ToothedRim) -> float:
    """Return the bending stress in MPa, on the major axis, of the smooth ring that replaces the `rim`.

    Following section 4.1 of the paper, the smooth ring is ∛1.67 times as thick as the wall under the teeth.
    """
    thickness = STIFFENING ** (1 / 3) * rim.wall_thickness
    return rim.youngs_modulus * thickness / 2 * rim.wave_curvature
