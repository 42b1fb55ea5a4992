"""The numbers of cells in the flat wheel's meshes, and the grading of the cells along the teeth."""

import math
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from analytic.flat_wheel.dimensions import WAVES
from meshes.grid import graded
from meshes.parts.flat_wheel.section import SectionCells, flexible_cells

_BESIDE = 2  # teeth on each side of a loaded tooth over which the local deflection of the plate decays
_BOTH_ENDS = 1.5  # factor on the cell count along a face if both of its ends are loaded
# The factor on the cell count along a face if the whole face is loaded, and the fraction of the face width
# that counts as the whole face.
_WHOLE_FACE, _NEARLY_ALL = 0.65, 0.99
# Along a face, the cell size is proportional to the distance from the end plus these fractions of the tooth
# height. The line load has a sharp peak at a loaded end, where one tooth extends beyond the other.
_AT_IDLE_END, _AT_LOADED_END = 1.0, 0.15
_LONGEST_LOADED_CELL = 0.2  # the largest cell size within the loaded length, as a fraction of that length


@dataclass(frozen=True)
class Density:
    """The numbers of cells in one mesh of the drive.

    Attributes:
        pitch: The cells in the cross-section of one pitch: across the tooth, across the groove, through the
            plate and up the tooth. All pitches have the same counts, because a jump in the stiffness of the
            plate would change the backlash.
        face: The cells along a tooth that is loaded or near a loaded tooth.
        idle_face: The cells along every other tooth.
        web: The cells of the plate between the hub and the teeth: around half a turn, along the radius and
            through the thickness.
        rigid: The cells across a tooth of the rigid wheel, and the same number up that tooth.
        points: The contact points from one edge of the flanks' overlap to the other edge.
    """

    pitch: tuple[int, int, int, int]
    face: int
    idle_face: int
    web: tuple[int, int, int]
    rigid: int
    points: int

    @property
    def section(self) -> SectionCells:
        """The cell boundaries in the cross-section of a flexible tooth."""
        return flexible_cells(*self.pitch)


# The cell counts by resolution. From 1.7 on, they are chosen so that the errors from all counts fall
# together. The order of convergence cannot be estimated if one change between meshes is smaller than the next
# change.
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
    """Return the cell counts at any `resolution`, scaled from those of the nearest listed resolution."""
    nearest = min(_DENSITIES, key=lambda listed: abs(math.log(listed / resolution)))

    def scaled(counts: Any) -> Any:
        if isinstance(counts, tuple):
            return tuple(map(scaled, counts))
        return max(round(counts * resolution / nearest), 1)

    return Density(*scaled(astuple(_DENSITIES[nearest])))


def coarser(resolution: float, steps: int) -> float:
    """Return the resolution that lies `steps` entries of `_DENSITIES` below `resolution`, interpolated."""
    listed = list(_DENSITIES)
    beyond = resolution / np.clip(resolution, listed[steps], listed[-1])
    return round(float(beyond * np.interp(resolution, listed[steps:], listed[: len(listed) - steps])), 2)


@dataclass(frozen=True)
class LoadedRegion:
    """The loaded region of the toothing, where the mesh needs small cells.

    Attributes:
        teeth: The indices of the loaded teeth in `tooth_centres`.
        outer: The loaded length of the face from its outer end, in mm.
        inner: The loaded length of the face from its inner end, in mm.
    """

    teeth: frozenset[int] = frozenset()
    outer: float = 0.0
    inner: float = 0.0

    def is_near(self, tooth: int) -> bool:
        """Return whether a `tooth` is loaded, or lies within `_BESIDE` teeth of a loaded tooth.

        These teeth get the fine mesh. A tied interface to the coarse mesh directly beside a loaded tooth
        would make the end of that tooth too stiff.
        """
        return any(abs(tooth - loaded) <= _BESIDE for loaded in self.teeth)


def face_radii(drive: FlatWheelDrive, count: int, region: LoadedRegion) -> Array:
    """Return the radii of the boundaries of about `count` cells along a loaded tooth, in mm.

    Most cells lie within the loaded length. They have equal sizes there, except for a few smaller cells at
    the end of the face. The reason is that the contact of each tooth ends at a different radius. If it ends
    inside a large cell, the force on the tooth has a relative error of about ±(cell size / loaded
    length)²/12.
    """
    inner, outer = drive.inner_diameter / 2, drive.outer_radius
    ends = [
        (end, loaded_length)
        for end, loaded_length in ((inner, region.inner), (outer, region.outer))
        if loaded_length > 0
    ]
    if not ends:
        return np.linspace(inner, outer, count + 1)

    def size(radius: Array) -> Array:
        sizes = []
        for end, loaded_length in ends:
            distance = np.abs(radius - end)
            within = np.minimum(
                _AT_LOADED_END * drive.flexible.height + distance, _LONGEST_LOADED_CELL * loaded_length
            )
            sizes.append(within + 3 * np.maximum(distance - loaded_length, 0))
        return np.min(sizes, axis=0)

    if min(region.inner, region.outer) >= _NEARLY_ALL * drive.face_width:
        count = math.ceil(_WHOLE_FACE * count)
    elif len(ends) == 2:
        count = math.ceil(_BOTH_ENDS * count)
    return graded(inner, outer, count, size)


def idle_radii(drive: FlatWheelDrive, count: int) -> Array:
    """Return the radii of the boundaries of `count` cells along an unloaded tooth, in mm.

    The cells are smallest at both ends of the tooth, where the tooth stops stiffening the plate.
    """
    inner, outer = drive.inner_diameter / 2, drive.outer_radius
    at_end = _AT_IDLE_END * drive.flexible.height
    return graded(inner, outer, count, lambda radius: at_end + np.minimum(radius - inner, outer - radius))


def cell_count(drive: FlatWheelDrive, density: Density, region: LoadedRegion) -> int:
    """Return the approximate number of cells in the toothed ring. The few cells of the web are left out."""
    tooth, groove, plate, rows = density.pitch
    teeth = drive.flexible_teeth * drive.distinct_waves // WAVES
    near = sum(map(region.is_near, range(teeth)))
    along = near * (len(face_radii(drive, density.face, region)) - 1) + (teeth - near) * density.idle_face
    # the collar adds one cell per face
    return (tooth + groove) * plate * (along + teeth) + tooth * rows * along
