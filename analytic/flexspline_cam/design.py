"""A ring and the wave generator inside it, with one design class for each kind of cam."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from analytic.common.arrays import Array
from analytic.common.design import Design, parameter
from analytic.common.errors import InputError
from analytic.flexspline_cam import combined, discs, standard
from analytic.flexspline_cam.profile import Profile
from analytic.flexspline_cam.ranges import in_words, working_ranges

_LEAST_WRAP, _MOST_WRAP = 0.01, 89.0  # degrees; at 0 and 90 the arc or the transition vanishes
_LEAST_LIFT = 1e-6  # fraction of the radius; a smaller wave height is lost in the round-off of the perimeter
_YIELD_STRAIN = 0.005  # about 1000 MPa in steel
_OVERREACH = 1.001  # a cam whose largest lift exceeds this many wave heights gets a warning
_WIDE_WRAP = 60  # a wrap angle, in degrees, at which every kind of conic gives a cam for some arc radius
_Cam = TypeVar("_Cam", bound=Profile)


@dataclass(frozen=True)
class RingOnCam(Design):
    """The base class of a ring on a cam. The default radius and wave height reproduce the paper's Table 1.

    Args:
        mean_radius: rm, the radius of the neutral line of the undeformed ring, in mm.
        wave_height: ωmax, the radial lift of the cam on the major axis, in mm.
        thickness: h, the wall thickness of the ring, in mm.
        youngs_modulus: Young's modulus of the ring, in MPa.
        poisson: Poisson's ratio of the ring.
        friction: Coulomb's coefficient of friction on the cam, by keyword only. Only the FEM uses it.
    """

    mean_radius: float = parameter(
        15.15, "mm", "rm, radius of the neutral line of the undeformed ring", above=0
    )
    wave_height: float = parameter(0.18, "mm", "ωmax, radial lift of the cam on the major axis", above=0)
    thickness: float = parameter(
        0.57,
        "mm",
        "h, thickness of the ring; inferred from the paper's 143 MPa, so matching that figure confirms "
        "nothing",
        assumed=True,
        above=0,
    )
    youngs_modulus: float = parameter(209000, "MPa", "Young's modulus of the flexspline", above=0)
    poisson: float = parameter(0.295, "", "Poisson's ratio of the flexspline", above=-1, below=0.5)
    _: KW_ONLY
    friction: float = parameter(
        0, "", "coefficient of friction on the cam, in the FEM only; the paper used 0.1", at_least=0
    )

    @property
    def cam(self) -> Profile:
        """The cam's profile, offset to the ring's neutral line. The real surface is h/2 further inside."""
        raise NotImplementedError(
            "RingOnCam is a base class: use EllipseCam, CosineCam, DiscCam or CombinedCam."
        )

    @property
    def neutral_line(self) -> Profile:
        """The intended shape of the ring's neutral line, which has exactly the perimeter of the ring."""
        return self.cam

    def cam_distance(self, positions: Array) -> tuple[Array, Array]:
        """Return the signed distance (n,) from the cam's real surface in mm, and its gradient (n, 2).

        `positions` (n, 2) are the points, in mm. The distance is positive outside the cam.
        """
        distance, normals = self.cam.distance(positions)
        return distance + self.thickness / 2, normals

    def cam_csv(self, count: int = 720) -> str:
        """Return `count` points around the real surface of the cam as CSV text, for a CAD program."""
        return self.cam.csv(count, inset=self.thickness / 2)

    def check(self) -> None:
        """Raise `InputError` if the ring is not thin, or if no convex cam has the perimeter of the ring."""
        if self.thickness > self.mean_radius / 4:
            raise InputError(
                f"with thickness = {self.thickness:g} mm this is no thin ring: thickness must be at most a "
                f"quarter of mean_radius, {self.mean_radius / 4:g} mm."
            )
        if self.wave_height < _LEAST_LIFT * self.mean_radius:
            raise InputError(
                f"wave_height = {self.wave_height:g} mm is lost in round-off: it must be at least "
                f"{_LEAST_LIFT * self.mean_radius:g} mm."
            )
        _ = self.neutral_line  # building the line raises an error if it cannot have the right perimeter

    def warnings(self) -> list[str]:
        """Return warnings if default dimensions do not suit `mean_radius`, or if the ring may yield."""
        warnings = []
        if suggested := self._scaled_defaults():
            kept = ", ".join(f"{name} = {getattr(self, name):g}" for name in suggested)
            scaled = ", ".join(f"{name} = {value:g}" for name, value in suggested.items())
            warnings.append(
                f"mean_radius is {self.mean_radius:g} mm, but these parameters keep their defaults for a "
                f"ring of {RingOnCam.mean_radius:g} mm: {kept} mm. That changes the shape of the part, and "
                f"can raise its stress many times. These values would fit: {scaled} mm."
            )
        strain = self.thickness / 2 * (1 / self.neutral_line.least_radius - 1 / self.mean_radius)
        if strain > _YIELD_STRAIN:
            warnings.append(
                f"following the cam strains the ring by {strain:.1%}. The material may yield, but every "
                "model is elastic."
            )
        return warnings

    @property
    def _scale(self) -> float:
        """The mean radius divided by the default mean radius."""
        return self.mean_radius / RingOnCam.mean_radius

    def _scaled_defaults(self) -> dict[str, float]:
        """Return values in mm that suit `mean_radius`, for dimensions that still have their defaults."""
        return {}

    def _is_convex(self, cam: Profile | None) -> bool:
        """Return whether the cam exists and its real surface is convex, without a cusp."""
        return cam is not None and cam.least_radius > self.thickness / 2

    @property
    def _wave_height_range(self) -> tuple[float, float]:
        """The range of wave heights to search, in mm. At (π/2 − 1) rm the ring is pulled flat."""
        return _LEAST_LIFT * self.mean_radius, (math.pi / 2 - 1) * self.mean_radius


def _refusal(cam: str, given: str, *remedies: str) -> InputError:
    """Return the error for a cam that cannot be built from the `given` values, with the `remedies`."""
    remedy = ", or ".join(filter(None, remedies)) or "a smaller wave_height"
    return InputError(f"no convex {cam} has the same perimeter as the ring with {given}. Use {remedy}.")


def _standard_cam(ring: RingOnCam, name: str, build: Callable[[float, float], _Cam | None]) -> _Cam:
    cam = build(ring.mean_radius, ring.wave_height)
    if cam and ring._is_convex(cam):
        return cam
    lifts = working_ranges(
        lambda lift: ring._is_convex(build(ring.mean_radius, lift)), *ring._wave_height_range
    )
    raise _refusal(name, f"wave_height = {ring.wave_height:g} mm", in_words("wave_height", lifts, "mm"))


@dataclass(frozen=True)
class EllipseCam(RingOnCam):
    """A ring on the standard elliptic cam. It takes the arguments of `RingOnCam`.

    >>> round(EllipseCam().cam.minor_semi_axis, 3)
    14.969
    """

    @cached_property
    def cam(self) -> standard.Ellipse:
        """The ellipse that has the perimeter of the ring (Eq. 9), at the ring's neutral line."""
        return _standard_cam(self, "ellipse", standard.ellipse)


@dataclass(frozen=True)
class CosineCam(RingOnCam):
    """A ring on the cosine cam. It takes the arguments of `RingOnCam`.

    The polar radius of the cam is rm + ω − c + c cos 2φ, where c follows from the perimeter of the ring.
    """

    @cached_property
    def cam(self) -> standard.Cosine:
        """The cosine curve that has the perimeter of the ring (Eqs. 8 and 9), at the ring's neutral line."""
        return _standard_cam(self, "cosine cam", standard.cosine)


@dataclass(frozen=True)
class DiscCam(RingOnCam):
    """A ring on two eccentric discs. The radius of the discs follows from the wrap angle.

    It takes the arguments of `RingOnCam`, and one more.

    Args:
        half_wrap_angle: δ, half the angle over which one disc touches the ring, in degrees.
    """

    half_wrap_angle: float = parameter(
        30,
        "deg",
        "δ, half the angle over which one disc touches the ring",
        at_least=_LEAST_WRAP,
        at_most=_MOST_WRAP,
    )

    @cached_property
    def cam(self) -> discs.Discs:
        """The envelope of the two discs, at the ring's neutral line."""
        return discs.discs(self.mean_radius, self.wave_height, math.radians(self.half_wrap_angle))

    def _neutral_line_for(self, wrap: float, lift: float) -> discs.FreeSpan | None:
        """Return the neutral line for the wrap angle `wrap` (degrees) and wave height `lift`, or None."""
        cam = discs.discs(self.mean_radius, lift, math.radians(wrap))
        return discs.free_span(cam, self.mean_radius) if self._is_convex(cam) else None

    @cached_property
    def neutral_line(self) -> discs.FreeSpan:
        """The neutral line of an inextensible ring that spans freely between the two discs."""
        if span := self._neutral_line_for(self.half_wrap_angle, self.wave_height):
            return span
        wraps = working_ranges(
            lambda wrap: self._neutral_line_for(wrap, self.wave_height), _LEAST_WRAP, _MOST_WRAP
        )
        lifts = working_ranges(
            lambda lift: self._neutral_line_for(self.half_wrap_angle, lift), *self._wave_height_range
        )
        raise _refusal(
            "line around two discs",
            f"half_wrap_angle = {self.half_wrap_angle:g} deg and wave_height = {self.wave_height:g} mm",
            in_words("half_wrap_angle", wraps, "deg"),
            in_words("wave_height", lifts, "mm"),
        )


@dataclass(frozen=True)
class CombinedCam(RingOnCam):
    """A ring on the paper's cam of two arcs and two conics. The defaults are the fourth row of Table 1.

    It takes the arguments of `RingOnCam`, and four more.

    Args:
        half_wrap_angle: δ, half the angle of each arc, in degrees.
        arc_radius: r, the radius of the arcs, in mm. With a parabolic transition it is ignored, because the
            perimeter then determines the radius.
        minor_semi_axis: b0, the minor semi-axis of the cam, in mm. If it is set, δ is solved from it.
        transition: The conic between the arcs: "ellipse", "parabola" or "hyperbola".

    >>> round(CombinedCam(minor_semi_axis=14.874).wrap_angle, 2)
    25.53
    """

    half_wrap_angle: float = parameter(
        20.12, "deg", "δ, half the angle of the arc", at_least=_LEAST_WRAP, at_most=_MOST_WRAP
    )
    arc_radius: float = parameter(
        15.15, "mm", "r, radius of the arc; ignored with a parabolic transition", above=0
    )
    minor_semi_axis: float | None = parameter(
        None, "mm", "b0, minor semi-axis of the cam; if it is set, δ is solved from it", above=0
    )
    transition: str = parameter(
        "ellipse", "", "the conic between the arcs", choices=("ellipse", "parabola", "hyperbola")
    )

    def _cam_with(self, wrap: float, radius: float = 0, lift: float = 0) -> combined.Combined | None:
        """Return the convex cam with the chosen kind of conic for `wrap` degrees, or None if there is none.

        A nonzero `radius` or `lift` replaces the arc radius or the wave height of the design.
        """
        ring = self.mean_radius, lift or self.wave_height, math.radians(wrap)
        if self.transition == "parabola":
            cam = combined.parabolic(*ring)
        else:
            cam = combined.from_arc(*ring, radius or self.arc_radius)
        return cam if cam and cam.transition == self.transition and self._is_convex(cam) else None

    @cached_property
    def cam(self) -> combined.Combined:
        """The combined cam that has the perimeter of the ring (Eq. 9), at the ring's neutral line."""
        if self.minor_semi_axis is not None:
            return self._from_minor_semi_axis(self.minor_semi_axis)
        if cam := self._cam_with(self.half_wrap_angle):
            return cam
        wraps = in_words("half_wrap_angle", self.closing_wraps(), "deg")
        raise self._refuse(f"half_wrap_angle = {self.half_wrap_angle:g} deg", wraps)

    @property
    def wrap_angle(self) -> float:
        """δ in degrees, whether it was given or solved from `minor_semi_axis`."""
        return math.degrees(self.cam.wrap)

    @cached_property
    def ellipse_cam(self) -> EllipseCam:
        """The same ring on the standard elliptic cam of the same wave height."""
        return EllipseCam(
            self.mean_radius,
            self.wave_height,
            self.thickness,
            self.youngs_modulus,
            self.poisson,
            friction=self.friction,
        )

    def closing_wraps(self) -> list[tuple[float, float]]:
        """Return the ranges of δ, in degrees, in which a cam exists for this ring, arc and kind of conic."""
        return working_ranges(self._cam_with, _LEAST_WRAP, _MOST_WRAP)

    def _from_minor_semi_axis(self, target: float) -> combined.Combined:
        extent = []
        for wraps in self.closing_wraps():
            if cam := combined.with_minor_semi_axis(self._cam_with, wraps, target):
                return cam
            axes = [cam.minor_semi_axis for cam in map(self._cam_with, np.linspace(*wraps, 91)) if cam]
            extent.append((min(axes), max(axes)))
        raise self._refuse(f"minor_semi_axis = {target:g} mm", in_words("minor_semi_axis", extent, "mm"))

    def _valid_radii(self, wrap: float) -> str:
        """Return the ranges of arc radii for which a cam exists at `wrap` degrees, as text for a message."""
        if self.transition == "parabola":
            return ""

        def radius(t: float) -> float:
            """Map t to a radius: finely near rm, where a valid range can be narrow, else coarsely."""
            return self.mean_radius + self.wave_height * math.sinh(t)

        # From a cusp on the cam's surface to an arc as long as the whole quadrant.
        limits = np.array([self.thickness / 2, self.mean_radius * 90 / wrap]) - self.mean_radius
        ranges = working_ranges(
            lambda t: self._cam_with(wrap, radius(t)), *np.arcsinh(limits / self.wave_height)
        )
        return in_words("arc_radius", [(radius(low), radius(high)) for low, high in ranges], "mm")

    def _refuse(self, given: str, remedy: str) -> InputError:
        """Return the error for a cam that does not exist, with the fewest changes that make it exist."""
        wrap = self.half_wrap_angle
        remedies = [remedy]
        if not remedy or self.minor_semi_axis is None:
            remedies.append(self._valid_radii(wrap))
        if not any(remedies):
            lifts = working_ranges(lambda lift: self._cam_with(wrap, lift=lift), *self._wave_height_range)
            remedies = [in_words("wave_height", lifts, "mm")]
            if radii := self._valid_radii(_WIDE_WRAP):
                remedies.append(f"half_wrap_angle = {_WIDE_WRAP} deg with {radii}")
        if self.transition != "parabola":
            given += f" and arc_radius = {self.arc_radius:g} mm"
        return _refusal(f"cam of arc and {self.transition}", given, *remedies)

    def _scaled_defaults(self) -> dict[str, float]:
        suggested = super()._scaled_defaults()
        at_default = self.arc_radius == CombinedCam.arc_radius and self.transition != "parabola"
        if at_default and self._scale != 1 and self._cam_with(self.wrap_angle, self.mean_radius):
            suggested["arc_radius"] = self.mean_radius
        return suggested

    def warnings(self) -> list[str]:
        """Return the ring's warnings, and warnings for unused parameters or an excessive lift."""
        warnings, cam = super().warnings(), self.cam
        if self.transition == "parabola":
            warnings.append(
                "arc_radius is not used: with a parabolic transition, the perimeter requires an arc radius "
                f"of {cam.arc_radius:.6g} mm."
            )
        if self.minor_semi_axis is not None:
            warnings.append(f"half_wrap_angle is not used: minor_semi_axis gives {self.wrap_angle:.6g} deg.")
        extent = float(cam.support_function(cam.samples(181)).max()) - self.mean_radius
        if extent > _OVERREACH * self.wave_height:
            warnings.append(
                f"the largest lift of the cam is {extent:.4g} mm, which is more than wave_height. That lift "
                "is not on the major axis."
            )
        return warnings
