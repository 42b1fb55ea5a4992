"""The stator tooth: a rectangle swept along a helix on a torus.

A position along the tooth is given by the planet angle φ1, in degrees.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array, gauss_rule
from analytic.common.design import Design, parameter
from analytic.common.errors import InputError

# Limits on `_spin_restraint`: below the first a pinned tooth is refused, and below the second it gets a
# warning. The rotation about the chord grows with the inverse square of that restraint.
_MECHANISM, _NEARLY_A_MECHANISM = 0.02, 0.15
# Length over the longer side of the cross-section. In a shorter tooth, sections do not stay plane.
_MIN_SLENDERNESS = 4
# How far the cross-section may reach towards the centre of curvature of the tooth, as a fraction of the
# radius of curvature. At 1 the inner face intersects itself.
_MAX_SECTION_DEPTH = 0.95


@dataclass(frozen=True)
class StatorTooth(Design):
    """The stator tooth of Xu & Zheng's Table 1, with assumed values for the inputs that they omit.

    `gearproof list stator-tooth` gives each parameter with its meaning, unit and range. The methods take
    `angle`, the position along the tooth as the planet angle φ1 in degrees, of any shape (...).

    >>> round(StatorTooth().length, 3)
    94.881
    """

    planet_radius: float = parameter(30.0, "mm", "Planet radius R", above=0)
    center_distance: float = parameter(
        60.0, "mm", "Distance a from the axis of the drive to the centre of a planet", above=0
    )
    stator_teeth: int = parameter(20, "", "Number of stator teeth, zs", at_least=1)
    planet_teeth: int = parameter(8, "", "Number of teeth on a planet, z1", at_least=1)
    width: float = parameter(12.0, "mm", "Side l of the cross-section, along y2", above=0)
    thickness: float = parameter(6.0, "mm", "Side d of the cross-section, along x2", above=0)
    youngs_modulus: float = parameter(210000.0, "MPa", "Young's modulus E", above=0)
    poisson: float = parameter(0.3, "", "Poisson's ratio", assumed=True, above=-1, below=0.5)
    start_angle: float = parameter(
        -60.0, "deg", "Planet angle θ1 at the first end", assumed=True, at_least=-360
    )
    end_angle: float = parameter(60.0, "deg", "Planet angle θ2 at the second end", assumed=True, at_most=360)
    load_angle: float = parameter(20.0, "deg", "Planet angle φ0 at the load", assumed=True)
    force_x: float = parameter(-10.0, "N", "Force along x2, the radial direction of the planet")
    force_y: float = parameter(10.0, "N", "Force along y2, across the tooth")
    supports: str = parameter(
        "clamped",
        "",
        "Support at both ends; pinned fixes the translation and the twist",
        assumed=True,
        choices=("clamped", "pinned"),
    )
    terms: int = parameter(
        160, "", "Number of terms K in the paper's sine series", assumed=True, at_least=1, at_most=1000
    )
    air_gap: float = parameter(0.5, "mm", "Gap between a stator tooth and a planet tooth", above=0)

    def check(self) -> None:
        """Raise `InputError` if the tooth cannot be built, carries no load or can move as a mechanism."""
        start, end = self.start_angle, self.end_angle
        if self.center_distance <= self.planet_radius:
            raise InputError(
                f"center_distance must exceed planet_radius ({self.planet_radius:g} mm), or the planet "
                "reaches the axis of the drive."
            )
        if end <= start:
            raise InputError(f"end_angle ({end:g}°) must be greater than start_angle ({start:g}°).")
        if not start < self.load_angle < end:
            raise InputError(
                f"load_angle {self.load_angle:g}° is outside the span of the tooth. Use an angle between "
                f"{start:g}° and {end:g}°."
            )
        if self.force_x == 0 == self.force_y:
            raise InputError("force_x and force_y are both zero, so nothing moves. Give one of them a value.")
        self._check_bend()
        self._check_winding()
        if self._spin_restraint < _MECHANISM:
            raise InputError(
                "the pinned tooth is a mechanism at this span: at both ends the tooth is perpendicular to "
                "the chord between the ends, so it can rotate freely about that chord. Change start_angle "
                "or end_angle by a few degrees, or use supports=clamped."
            )

    def warnings(self) -> list[str]:
        """Return a warning if the tooth is too short for rod theory, or is nearly a mechanism."""
        warnings = []
        if self.length < _MIN_SLENDERNESS * max(self.width, self.thickness):
            warnings.append(
                "The tooth is less than four times as long as the longer side of its cross-section, so no "
                "rod theory is valid for it."
            )
        if self._spin_restraint < _NEARLY_A_MECHANISM:
            warnings.append(
                "The pinned tooth is nearly a mechanism: it can rotate almost freely about the chord "
                "between its ends."
            )
        return warnings

    @property
    def _spin_restraint(self) -> float:
        """How well the supports resist a rotation about the chord between the ends, from 0 to 1.

        A pin resists only the twist about the tangent. So for pinned ends this is the cosine between the
        chord and the tangent, at the end where that cosine is larger.
        """
        if self.supports == "clamped":
            return 1.0
        ends = np.array([self.start_angle, self.end_angle])
        chord = np.diff(self.centre(ends), axis=0)[0]
        return float(np.abs(self.frame(ends)[:, 2] @ chord).max() / np.linalg.norm(chord))

    def centre(self, angle: ArrayLike) -> Array:
        """Return the point of the centre line at `angle`, (..., 3) in mm (Eq. 13, with φr = φ1 z1/zs)."""
        phi, rotor, ring = self._angles(angle)
        return np.stack(
            [ring * np.cos(rotor), ring * np.sin(rotor), self.planet_radius * np.sin(phi)], axis=-1
        )

    def frame(self, angle: ArrayLike) -> Array:
        """Return the axes x2, y2, z2 of the cross-section at `angle` as rows, (..., 3, 3) (Eq. 10b).

        x2 points along the radius of the planet, and z2 is the tangent of the centre line.
        """
        phi, rotor, ring = self._angles(angle)
        lead = np.arctan2(self.stator_teeth * self.planet_radius, self.planet_teeth * ring)[..., None]
        cos, sin = np.cos(rotor), np.sin(rotor)
        outward = np.stack([np.cos(phi) * cos, np.cos(phi) * sin, np.sin(phi)], axis=-1)
        around_planet = np.stack([-np.sin(phi) * cos, -np.sin(phi) * sin, np.cos(phi)], axis=-1)
        around_drive = np.stack([-sin, cos, np.zeros_like(cos)], axis=-1)
        across = np.sin(lead) * around_drive - np.cos(lead) * around_planet
        tangent = np.cos(lead) * around_drive + np.sin(lead) * around_planet
        return np.stack([outward, across, tangent], axis=-2)

    def speed(self, angle: ArrayLike) -> Array:
        """Return the arc length of the centre line per radian of planet angle, in mm: R·S of Eq. 16."""
        _, _, ring = self._angles(angle)
        return np.hypot(self.planet_radius, ring * self.planet_teeth / self.stator_teeth)

    def point(self, angle: ArrayLike, x2: ArrayLike, y2: ArrayLike) -> Array:
        """Return the point (..., 3) in the cross-section at `angle`, at the local `x2` and `y2` in mm."""
        axes = self.frame(angle)
        return (
            self.centre(angle)
            + np.asarray(x2)[..., None] * axes[..., 0, :]
            + np.asarray(y2)[..., None] * axes[..., 1, :]
        )

    @property
    def length(self) -> float:
        """The length of the centre line, in mm."""
        angles, weights = gauss_rule(self.start_angle, self.end_angle, 48)
        return float(self.speed(angles) @ np.radians(weights))

    @property
    def force(self) -> Array:
        """The applied force in the drive's axes, shape (3,), in N."""
        return np.array([self.force_x, self.force_y, 0.0]) @ self.frame(self.load_angle)

    @property
    def turn(self) -> float:
        """The planet angle plus the rotor angle swept between the two ends, in degrees.

        This sum is an upper bound on the angle through which the tangent of the tooth turns.
        """
        return (self.end_angle - self.start_angle) * (1 + self.planet_teeth / self.stator_teeth)

    def _angles(self, angle: ArrayLike) -> tuple[Array, Array, Array]:
        """Return φ1 and the rotor angle φr in radians, and the distance from the drive's axis in mm."""
        phi = np.radians(angle)
        rotor = phi * self.planet_teeth / self.stator_teeth
        return phi, rotor, self.center_distance + self.planet_radius * np.cos(phi)

    @property
    def _checked_angles(self) -> Array:
        """The planet angles of the cross-sections that are checked for self-intersection.

        They are about 3° of `turn` apart. Their number is limited, because every pair is compared.
        """
        count = int(np.clip(128 * self.turn / 360, 33, 1500))
        return np.linspace(self.start_angle, self.end_angle, count)

    @property
    def _self_intersection_message(self) -> str:
        return (
            f"a cross-section of width {self.width:g} and thickness {self.thickness:g} mm would cut through "
            "itself"
        )

    def _check_bend(self) -> None:
        """Raise `InputError` if the cross-section reaches the centre of curvature of the tooth."""
        angles, step = self._checked_angles, 1e-4
        axes = self.frame(angles)
        arcs = np.radians(step) * self.speed(angles)
        curvature = (self.frame(angles + step)[:, 2] - axes[:, 2]) / arcs[:, None]
        along_sides = np.abs(np.einsum("aij,aj->ai", axes[:, :2], curvature))
        depth = (along_sides @ [self.thickness / 2, self.width / 2]).max()
        if depth >= _MAX_SECTION_DEPTH:
            raise InputError(
                f"{self._self_intersection_message} on the inside of the bend. Reduce width and thickness "
                f"to less than {_MAX_SECTION_DEPTH / depth:.0%} of these values."
            )

    def _check_winding(self) -> None:
        """Raise `InputError` if the tooth winds back so far that it intersects itself."""
        angles, half = self._checked_angles, np.array([self.thickness, self.width]) / 2
        centres = self.centre(angles)
        steps = np.linalg.norm(np.diff(centres, axis=0), axis=1)
        arcs = np.concatenate([[0], np.cumsum(steps)])
        # Pairs of sections that are close in space, but much further apart along the tooth.
        apart = np.linalg.norm(centres[:, None] - centres, axis=-1)
        close = apart < 2 * np.linalg.norm(half) + steps.max()
        wound_back = np.abs(arcs[:, None] - arcs) > 1.5 * apart
        first, second = np.nonzero(close & wound_back)
        # Does any of 5 × 5 points of the second section lie in the slice of tooth around the first section?
        x2, y2 = (grid.ravel() for grid in np.meshgrid(*np.linspace(-half, half, 5).T))
        offsets = self.point(angles[second, None], x2, y2) - centres[first, None]
        in_section_axes = offsets @ self.frame(angles[first]).swapaxes(1, 2)
        half_slice = [*(1.001 * half), steps.max() / 2]
        if (np.abs(in_section_axes) < half_slice).all(axis=-1).any():
            raise InputError(
                f"{self._self_intersection_message} where the tooth winds back. Reduce width or thickness, "
                "or bring start_angle and end_angle closer together."
            )
