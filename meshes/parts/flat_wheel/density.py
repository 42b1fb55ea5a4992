"""How many cells the flat wheel's meshes have, and where they crowd."""

import math
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from analytic.flat_wheel.dimensions import WAVES
from meshes.grid import graded
from meshes.parts.flat_wheel.section import SectionCells, flexible_cells

_BESIDE = 2  # teeth on either side of the loaded ones, over which the dent under those fades
_BOTH_ENDS = 1.5  # times the cells along a face, where both of its ends are loaded
_WHOLE_FACE, _NEARLY_ALL = 0.65, 0.99  # the same where the load reaches over all of it, and so ends nowhere
# Along a face, cells grow with their distance from its end, plus these shares of the tooth's height. The line
# load has a sharp peak at a loaded end, where one tooth overhangs the other.
_AT_IDLE_END, _AT_LOADED_END = 1.0, 0.15
_LONGEST_IN_REACH = 0.2  # of the load's reach: within it, cells grow no further


@dataclass(frozen=True)
class Density:
    """Counts of cells in the whole drive.

    Attributes:
        pitch: Of each pitch's section: across the tooth, across the groove, through the plate, up the tooth.
            All pitches have the same, since a step in the plate's stiffness would shift the backlash.
        face: Along a tooth that is loaded, or near one.
        idle_face: Along any other.
        web: Around half a turn, along the radius and through the plate.
        rigid: Across and up a tooth of the rigid wheel.
        points: Of contact, from one edge of the flanks' overlap to the other.
    """

    pitch: tuple[int, int, int, int]
    face: int
    idle_face: int
    web: tuple[int, int, int]
    rigid: int
    points: int

    @property
    def section(self) -> SectionCells:
        return flexible_cells(*self.pitch)


# By resolution. From 1.7 on, each is chosen so that the errors from all its counts fall together: a study
# cannot tell the order of convergence from a step that is smaller than the next.
_DENSITIES = {
    0.95: Density((1, 1, 1, 1), 5, 1, (8, 4, 1), 1, 6),
    1.28: Density((1, 1, 1, 1), 7, 1, (11, 6, 1), 2, 8),
    1.7: Density((1, 1, 1, 1), 9, 1, (14, 7, 1), 2, 10),
    2.3: Density((2, 1, 1, 1), 10, 1, (18, 9, 1), 3, 11),
    3: Density((2, 1, 2, 1), 12, 2, (22, 12, 1), 4, 12),
    4.5: Density((3, 2, 2, 1), 15, 3, (28, 18, 1), 6, 14),
    6.2: Density((4, 2, 3, 2), 19, 4, (40, 25, 2), 8, 17),
}


def density_at(resolution: float) -> Density:
    """The cells at any resolution: those of the nearest listed one, in proportion."""
    nearest = min(_DENSITIES, key=lambda listed: abs(math.log(listed / resolution)))

    def scaled(counts: Any) -> Any:
        if isinstance(counts, tuple):
            return tuple(map(scaled, counts))
        return max(round(counts * resolution / nearest), 1)

    return Density(*scaled(astuple(_DENSITIES[nearest])))


def coarser(resolution: float, steps: int) -> float:
    """The resolution that lies so many of the listed ones below this."""
    listed = list(_DENSITIES)
    beyond = resolution / np.clip(resolution, listed[steps], listed[-1])
    return round(float(beyond * np.interp(resolution, listed[steps:], listed[: len(listed) - steps])), 2)


@dataclass(frozen=True)
class Focus:
    """Where the load is: on which teeth, and how far along their faces.

    A tooth is named by its index in `tooth_centres`. The load reaches `outer` mm from the outer end of the
    face and `inner` mm from the inner one.
    """

    teeth: frozenset[int] = frozenset()
    outer: float = 0.0
    inner: float = 0.0

    def is_near(self, tooth: int) -> bool:
        """Whether a tooth is loaded, or beside one that is.

        A seam to the idle teeth's long cells right beside a loaded tooth would stiffen the end of its face.
        """
        return any(abs(tooth - loaded) <= _BESIDE for loaded in self.teeth)


def face_radii(drive: FlatWheelDrive, count: int, focus: Focus) -> Array:
    """Cell edges along the face: about `count` cells, most of them within the load's reach.

    But for a few at the end, those are of one size. Each tooth's contact ends at another radius, and where it
    ends inside a large cell the tooth's force is off by some (cell/reach)²/12, of either sign.
    """
    inner, outer = drive.inner_diameter / 2, drive.outer_radius
    ends = [(end, reach) for end, reach in ((inner, focus.inner), (outer, focus.outer)) if reach > 0]
    if not ends:
        return np.linspace(inner, outer, count + 1)

    def size(radius: Array) -> Array:
        sizes = []
        for end, reach in ends:
            distance = np.abs(radius - end)
            within = np.minimum(_AT_LOADED_END * drive.flexible.height + distance, _LONGEST_IN_REACH * reach)
            sizes.append(within + 3 * np.maximum(distance - reach, 0))
        return np.min(sizes, axis=0)

    if min(focus.inner, focus.outer) >= _NEARLY_ALL * drive.face_width:
        count = math.ceil(_WHOLE_FACE * count)
    elif len(ends) == 2:
        count = math.ceil(_BOTH_ENDS * count)
    return graded(inner, outer, count, size)


def idle_radii(drive: FlatWheelDrive, count: int) -> Array:
    """Cell edges along an idle tooth. They crowd at its ends, where it ceases to stiffen the plate."""
    inner, outer = drive.inner_diameter / 2, drive.outer_radius
    at_end = _AT_IDLE_END * drive.flexible.height
    return graded(inner, outer, count, lambda radius: at_end + np.minimum(radius - inner, outer - radius))


def cell_count(drive: FlatWheelDrive, density: Density, focus: Focus) -> int:
    """About how many cells the toothed ring has. The web adds few."""
    tooth, groove, plate, rows = density.pitch
    teeth = drive.flexible_teeth * drive.distinct_waves // WAVES
    near = sum(map(focus.is_near, range(teeth)))
    along = near * (len(face_radii(drive, density.face, focus)) - 1) + (teeth - near) * density.idle_face
    return (tooth + groove) * plate * (along + teeth) + tooth * rows * along  # a collar adds one to each face
