"""The meridian of the cup, which is its section through the axis."""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.flexspline_cam.cup import CupOnCam
from analytic.flexspline_cam.profile import QUARTER


@dataclass(frozen=True)
class Meridian:
    """The positions along the meridian at which the shape of the cup changes or a value is read.

    Each position is an arc length in mm along the inner surface, measured from the boss.
    """

    cup: CupOnCam

    @property
    def fillet_start(self) -> float:
        """The arc length at which the flat bottom ends and the fillet starts."""
        return self.cup.bore_radius - self.cup.fillet_radius - self.cup.boss_radius

    @property
    def fillet_end(self) -> float:
        """The arc length at which the fillet ends and the cylindrical wall starts."""
        return self.fillet_start + QUARTER * self.cup.fillet_radius

    @property
    def gauges(self) -> float:
        """The arc length of the strain gauges."""
        return self.arc_length_at(self.cup.gauge_position)

    @property
    def rim_start(self) -> float:
        """The arc length of the inner end of the rim."""
        return self.arc_length_at(self.cup.rim_start)

    @property
    def rim_middle(self) -> float:
        """The arc length of the mid-plane of the rim."""
        return self.arc_length_at(self.cup.rim_middle)

    @property
    def seat(self) -> tuple[float, float]:
        """The arc lengths of the inner and the outer edge of the cam."""
        inner, outer = self.cup.seat_edges
        return self.arc_length_at(inner), self.arc_length_at(outer)

    @property
    def breaks(self) -> Array:
        """The sorted arc lengths, in mm, at which a cell or a polynomial piece must end.

        They are both ends of the meridian, the positions that this class names, and the point at which the
        wall starts to thicken towards the rim.
        """
        bottom = 0, self.fillet_start, self.fillet_end
        wall = self.gauges, self.arc_length_at(self.cup.blend_start)
        rim = self.rim_start, self.rim_middle, *self.seat, self.arc_length_at(self.cup.length)
        return np.unique([*bottom, *wall, *rim])

    def arc_length_at(self, z: float) -> float:
        """Return the arc length of the point of the cylindrical wall at the height `z`."""
        return z + self.fillet_end - self.cup.fillet_radius - self.cup.wall

    def points(self, arc_length: Array, depth: Array) -> tuple[Array, Array]:
        """Return r and z in mm at `arc_length`. `depth` is 0 on the inner surface and 1 on the outer."""
        cup = self.cup
        turn = np.clip((arc_length - self.fillet_start) / cup.fillet_radius, 0, QUARTER)
        # The centre of the fillet, moved along the bottom or the wall for points outside the fillet.
        centre_r = cup.boss_radius + np.minimum(arc_length, self.fillet_start)
        centre_z = cup.wall + cup.fillet_radius + np.maximum(arc_length - self.fillet_end, 0)
        offset = cup.fillet_radius + depth * cup.wall_at(centre_z)
        return centre_r + offset * np.sin(turn), centre_z - offset * np.cos(turn)
