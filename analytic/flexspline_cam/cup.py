"""The cup-shaped flexspline of Wang, Guo & Mao's section 4. The paper does not give its dimensions."""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.common.design import parameter
from analytic.common.errors import InputError
from analytic.flexspline_cam.deformed import DeformedRing
from analytic.flexspline_cam.design import CombinedCam, DiscCam, RingOnCam

# Section 4.1 replaces the toothed rim by a smooth rim that is this many times as thick as the wall.
RIM_FACTOR = 1.67 ** (1 / 3)

# Section 5: five strain gauges, in degrees from the major axis.
GAUGE_ANGLES = (0.0, 22.5, 45.0, 67.5, 90.0)

# Fraction of the rim thickness. If a line seat would leave less of the rim free on each side, the seat covers
# the whole rim.
_LEAST_OVERHANG = 0.05
# The default dimensions of the cup suit a mean radius within this fraction of the default radius.
_SIMILAR_SIZE = 0.1


@dataclass(frozen=True)
class CupOnCam(RingOnCam):
    """The base class of the cups. The rim of the cup is the ring that `RingOnCam` describes.

    So `thickness` is the thickness of the rim, and the wall is thinner. The bore is one cylinder, and the
    extra thickness of the rim lies outside. The axis is z, from the outer face of the bottom to the open end,
    the mouth.

    Args:
        length: The distance from the outer face of the bottom to the mouth, in mm.
        rim_width: The axial width of the toothed rim, in mm.
        boss_radius: The radius at which the bottom is clamped, in mm.
        fillet_radius: The inner radius of the fillet between the bottom and the wall, in mm.
        seat: The shape of the cam under the rim. "straight" is a prism as wide as the rim. "coned" is a cam
            whose lift grows in proportion to the distance from the bottom. "line" is a straight band in the
            middle of the rim, one rim thickness wide.
    """

    length: float = parameter(
        25, "mm", "distance from the outer face of the bottom to the open end", assumed=True, above=0
    )
    rim_width: float = parameter(5, "mm", "axial width of the toothed rim", assumed=True, above=0)
    boss_radius: float = parameter(8, "mm", "radius at which the bottom is clamped", assumed=True, above=0)
    fillet_radius: float = parameter(
        1, "mm", "inner radius of the fillet between the bottom and the wall", assumed=True, above=0
    )
    seat: str = parameter(
        "straight",
        "",
        "shape of the cam under the rim: a prism as in the paper, a cone that follows the cup, or a narrow "
        "band",
        choices=("straight", "coned", "line"),
    )

    @property
    def rings(self) -> dict[str, RingOnCam]:
        """The rim as a plain ring on each of the cup's cams, by the name of the cam."""
        raise NotImplementedError("CupOnCam is a base class: use Cup or DiscCup.")

    @property
    def wall(self) -> float:
        """The thickness of the wall and of the bottom, in mm."""
        return float(self.thickness / RIM_FACTOR)

    @property
    def bore_radius(self) -> float:
        """The inner radius of the wall and the rim, in mm."""
        return self.mean_radius - self.thickness / 2

    @property
    def rim_start(self) -> float:
        """The z of the end of the rim that is nearer to the bottom, in mm."""
        return self.length - self.rim_width

    @property
    def rim_middle(self) -> float:
        """The z of the mid-plane of the rim, in mm. Every seat has the nominal lift there."""
        return self.length - self.rim_width / 2

    @property
    def seat_edges(self) -> tuple[float, float]:
        """The z of the two edges of the cam, in mm. The edge nearer to the bottom is first."""
        overhang = (self.rim_width - self.thickness) / 2
        if self.seat == "line" and overhang > _LEAST_OVERHANG * self.thickness:
            return self.rim_start + overhang, self.length - overhang
        return self.rim_start, self.length

    @property
    def blend_start(self) -> float:
        """The z at which the wall starts to thicken towards the rim, in mm."""
        return self.rim_start - 2 * self.thickness

    @property
    def gauge_position(self) -> float:
        """The z of the strain gauges, in mm. They are on the plain wall, next to the teeth."""
        return self.blend_start - 2 * self.thickness

    def wall_at(self, z: Array) -> Array:
        """Return the thickness at each `z`, in mm. It grows smoothly from the wall to the rim."""
        fraction = np.clip((z - self.blend_start) / (self.rim_start - self.blend_start), 0, 1)
        return self.wall + (self.thickness - self.wall) * fraction**2 * (3 - 2 * fraction)

    def seat_distance(self, cam: str, positions: Array, z: Array) -> tuple[Array, Array]:
        """Return the gap (n,) in mm between points of the bore and a cam, and the gap's gradient (n, 3).

        Args:
            cam: The name of the cam, one of `rings`.
            positions: The deformed positions of the points, shape (n, 3), in mm.
            z: The z of the points on the undeformed cup, shape (n,). The lift of a coned seat depends on this
                z, so that the seat follows the rim like a bearing and carries no axial force.
        """
        distance, gradient = self.rings[cam].cam_distance(positions[:, :2])
        if self.seat == "coned":
            fraction = (z - self.wall / 2) / (self.rim_middle - self.wall / 2)
            radius = np.linalg.norm(positions[:, :2], axis=1)
            distance = fraction * distance + (1 - fraction) * (radius - self.bore_radius)
            gradient = fraction[:, None] * gradient + ((1 - fraction) / radius)[:, None] * positions[:, :2]
        return distance, np.column_stack([gradient, np.zeros_like(distance)])

    def gauge_strain(self, ring: DeformedRing) -> Array:
        """Return the outer hoop strain at the strain gauges by ring theory, at the angles of the `ring`.

        Ring theory keeps the generatrices of the cup straight, so the ovalisation and the bending strain grow
        in proportion to z.
        """
        lever = self.gauge_position / self.rim_middle
        return lever * ring.bending_stress / (RIM_FACTOR * self.youngs_modulus)

    def check(self) -> None:
        """Raise `InputError` if the cam is invalid, or if the cup has no bottom, no rim or no plain wall."""
        super().check()
        _ = self.rings
        largest = self.bore_radius - self.thickness
        if self.boss_radius + self.fillet_radius > largest:
            raise InputError(
                f"boss_radius = {self.boss_radius:g} mm and fillet_radius = {self.fillet_radius:g} mm leave "
                f"the cup no bottom: together they must be at most {largest:.6g} mm."
            )
        if self.rim_width < self.thickness:
            raise InputError(
                f"rim_width = {self.rim_width:g} mm is too narrow for a rim: it must be at least the "
                f"thickness, {self.thickness:g} mm."
            )
        shortest = self.length - self.gauge_position + self.fillet_radius + self.wall + self.thickness
        if self.length < shortest:
            raise InputError(
                f"length = {self.length:g} mm leaves the cup no wall between its fillet and its rim: it "
                f"must be at least {np.ceil(1e3 * shortest) / 1e3:g} mm."
            )

    def _scaled_defaults(self) -> dict[str, float]:
        scaled = super()._scaled_defaults()
        if abs(self._scale - 1) > _SIMILAR_SIZE:
            for name in ("length", "rim_width", "boss_radius", "fillet_radius"):
                if getattr(self, name) == getattr(CupOnCam, name):
                    scaled[name] = float(f"{self._scale * getattr(self, name):.3g}")
        return scaled


@dataclass(frozen=True)
class Cup(CupOnCam, CombinedCam):
    """A cup on the combined cam and, for comparison, on the elliptic cam of the same wave height.

    It takes the arguments of `CombinedCam`, then the arguments of `CupOnCam`.

    >>> list(Cup(length=20, seat="coned").rings)
    ['ellipse', 'combined']
    """

    @property
    def rings(self) -> dict[str, RingOnCam]:
        """The rim as a plain ring on each of the two cams, "ellipse" and "combined"."""
        return {"ellipse": self.ellipse_cam, "combined": self}


@dataclass(frozen=True)
class DiscCup(CupOnCam, DiscCam):
    """A cup on two eccentric discs. It takes the arguments of `DiscCam`, then those of `CupOnCam`."""

    @property
    def rings(self) -> dict[str, RingOnCam]:
        """The rim as a plain ring on the two discs, under the name "disc"."""
        return {"disc": self}
