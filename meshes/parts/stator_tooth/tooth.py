"""The swept stator tooth in curved 27-node hexahedra."""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.stator_tooth.design import StatorTooth
from meshes.build import mapped
from meshes.grid import at, graded, grid
from meshes.mesh import Mesh

# Cell sizes at resolution 1. They grow with the distance from a face, an end or the load.
_AT_FACE = 0.15  # fraction of the shorter side of the cross-section
_AT_END, _GROWTH_ALONG = 0.25, 1.2  # fractions of the mean side of the cross-section, and of the distance
_WIDTH_EXPONENT, _MOST_ACROSS = 0.7, 3  # the cell count across a wide section grows less than its width
_LARGEST_TURN = 45  # degrees of planet angle in one cell of a thick tooth


@dataclass(frozen=True, eq=False, kw_only=True)
class ToothMesh(Mesh):
    """The mesh of the stator tooth, with the face groups "start", "end" and "load" and the volume "tooth".

    Attributes:
        angles: The planet angle of each cross-section between two layers of cells, in degrees.
        sections: The node numbers of those cross-sections, (sections, nodes), in the same order in each.
    """

    angles: Array
    sections: Array


def tooth_mesh(tooth: StatorTooth, resolution: int) -> ToothMesh:
    """Return the mesh of the tooth. The cells shrink towards the side faces, the ends and the load.

    The number of cells in each direction is proportional to `resolution`.
    """
    x2, y2 = (_across(tooth, side, resolution) for side in (tooth.thickness, tooth.width))
    before = _along(tooth, tooth.start_angle, tooth.load_angle, resolution)
    after = _along(tooth, tooth.load_angle, tooth.end_angle, resolution)
    angles = np.concatenate([before[:-1], after])
    block = grid(x2, y2, angles)
    faces = {"start": tooth.start_angle, "end": tooth.end_angle, "load": tooth.load_angle}
    block = block.with_groups(
        block.cell_group("tooth", np.arange(block.cell_count)),
        *(block.select(name, 2, at(2, angle)) for name, angle in faces.items()),
    )
    x, y, angle = block.points.T
    layers = np.lexsort((x, y, angle)).reshape(2 * len(angles) - 1, -1)  # every second layer is inside cells
    swept = mapped(block, tooth.point(angle, x, y))
    return ToothMesh(swept.points, swept.blocks, swept.groups, angles=angles, sections=layers[::2])


def _across(tooth: StatorTooth, side: float, resolution: int) -> Array:
    """Return the cell boundaries across one `side` of the cross-section, in mm from its middle."""
    thin = min(tooth.width, tooth.thickness)
    count = resolution * min(_MOST_ACROSS, round((side / thin) ** _WIDTH_EXPONENT))
    return graded(-side / 2, side / 2, count, lambda x: _AT_FACE * thin + side / 2 - np.abs(x))


def _along(tooth: StatorTooth, start: float, stop: float, resolution: int) -> Array:
    """Return the cell boundaries along the tooth from `start` to `stop`, as planet angles in degrees."""
    side = np.sqrt(tooth.width * tooth.thickness)
    # A slender curved cell locks unless it turns through a small angle.
    thickness_ratio = 4 * min(tooth.width, tooth.thickness) / tooth.planet_radius
    longest = (
        _LARGEST_TURN * min(1.0, thickness_ratio**0.5) / max(1.0, tooth.planet_teeth / tooth.stator_teeth)
    )

    def size(angle: Array) -> Array:
        degrees_per_mm = np.degrees(1 / tooth.speed(angle))
        near_end = _AT_END * side * degrees_per_mm + _GROWTH_ALONG * np.minimum(angle - start, stop - angle)
        return 1 / np.hypot(1 / near_end, 1 / longest)  # a smooth minimum

    cells = (stop - start) * np.mean(1 / size(np.linspace(start, stop, 401)))
    return graded(start, stop, resolution * int(np.ceil(cells)), size)
