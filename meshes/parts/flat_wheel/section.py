"""The cross-section of a tooth on its base: the outline, the cell boundaries and the plane mesh."""

import math
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel.dimensions import Profile
from meshes.grid import at, graded
from meshes.mesh import Mesh
from meshes.parts.flat_wheel.parametric import (
    ParametricMesh,
    comb,
    graded_towards,
    joined,
    with_singular_cells,
)

# In a 3-D tooth the cells shrink towards the corners of the root. These are the approximate ratios of the
# smallest to the largest cell.
_ACROSS, _UP, _GROOVE, _PLATE, _BESIDE, _RIM = 0.15, 0.33, 0.3, 0.25, 0.3, 0.2
_FINE_BASE = 0.03  # that ratio in the base of the fine plane mesh
_AT_FAR_FLANK = 0.1  # the cell size at the unloaded flank, as a fraction of half the tooth thickness
_FINE_ACROSS = 2.0  # the number of cells across the fine plane mesh, over the logarithm of its rows


@dataclass(frozen=True)
class Outline:
    """A straight-sided tooth on a base that is fixed at its sides and its bottom. Lengths are in mm.

    Attributes:
        foot: Half the thickness of the tooth at the root.
        tip: Half the thickness of the tooth at the tip.
        height: The height of the tooth.
        side: How far the base extends beyond each corner of the root.
        depth: The depth of the base.
    """

    foot: float
    tip: float
    height: float
    side: float
    depth: float

    @classmethod
    def of(cls, tooth: Profile, depth: float, to_next_tooth: bool) -> "Outline":
        """Return the outline of a `tooth` on a base of this `depth`.

        With `to_next_tooth` the base ends at the root corner of the next tooth, and otherwise at its middle.
        """
        foot, tip = (float(tooth.width(height)) / 2 for height in (-tooth.dedendum, tooth.addendum))
        return cls(foot, tip, tooth.height, tooth.pitch - (2 * foot if to_next_tooth else foot), depth)


@dataclass(frozen=True, eq=False)
class SectionCells:
    """The cell boundaries in the cross-section of a tooth. A 3-D tooth has them along its whole face.

    Attributes:
        across: From −1 on one flank to 1 on the other.
        up: From 0 at the root to 1 at the tip.
        beside: In the base, from 0 at the tooth's foot to 1 at the side.
        below: In the base, from −1 at the bottom to 0 at the root.
    """

    across: Array
    up: Array
    beside: Array
    below: Array


def flexible_cells(tooth: int, groove: int, plate: int, rows: int) -> SectionCells:
    """Return the cell boundaries in the cross-section of a flexible tooth.

    The arguments count the cells across the `tooth`, across the `groove` and through the `plate`, and the
    `rows` up the tooth.
    """
    return SectionCells(
        across=graded_towards(-1, 1, tooth, -1, 1, ratio=_ACROSS),
        up=graded_towards(0, 1, rows, 0, 1, ratio=_UP),
        beside=graded_towards(0, 1, groove, 0, 1, ratio=_GROOVE),
        below=graded_towards(-1, 0, plate, 0, ratio=_PLATE),
    )


def rigid_cells(count: int) -> SectionCells:
    """Return the cell boundaries of a rigid tooth with `count` cells across and `count` cells up."""
    outside = math.ceil(count / 4)
    return SectionCells(
        across=graded_towards(-1, 1, count, -1, 1, ratio=_ACROSS),
        up=graded_towards(0, 1, count, 0, 1, ratio=_UP),
        beside=graded_towards(0, 1, outside, 0, ratio=_BESIDE),
        below=graded_towards(-1, 0, outside + 1, 0, ratio=_RIM),
    )


def fine_cells(rows: int) -> SectionCells:
    """Return the cell boundaries of the fine plane mesh, which has `rows` equal rows up the tooth.

    Under the loaded flank, at `across` = 1, the cells are about as thin as the rows. They are also small at
    the root.
    """
    count = math.ceil(_FINE_ACROSS * math.log(rows))
    outside = math.ceil(count / 2)
    return SectionCells(
        across=graded(-1, 1, count, lambda x: np.minimum(1 / rows + (1 - x), _AT_FAR_FLANK + (1 + x))),
        up=np.linspace(0, 1, rows + 1),
        beside=graded_towards(0, 1, outside, 0, ratio=_FINE_BASE),
        below=graded_towards(-1, 0, outside, 0, ratio=_FINE_BASE),
    )


def outline_mesh(outline: Outline, cells: SectionCells) -> ParametricMesh:
    """Return the plane mesh of a cross-section in 8-node quadrilaterals, like the faces of a hex20 cell.

    The parametric coordinates are (across, up), as in `SectionCells`. The groups are "fixed" and "flank". The
    flank lies at `across` = 1.
    """
    across, up = cells.across, cells.up
    if outline.depth:
        across, up = joined(-1 - cells.beside[::-1], across, 1 + cells.beside), joined(cells.below, up)
    box = comb(across, up, solid=lambda centre: (centre[:, 1] < 0) | (np.abs(centre[:, 0]) < 1))
    box = box.with_groups(
        box.select("fixed", 1, lambda p: at(0, 2)(np.abs(p)) | at(1, up[0])(p)),
        box.select("flank", 1, lambda p: at(0, 1)(p) & (p[:, 1] > -1e-9)),
    )
    if outline.depth:
        box = with_singular_cells(box, at(0, 1)(np.abs(box.points)) & at(1, 0)(box.points))
    x, y = box.points.T
    within = np.clip(x, -1, 1)
    half_width = np.interp(y, [0, 1], [outline.foot, outline.tip])
    height = np.interp(y, [-1, 0, 1], [-outline.depth, 0, outline.height])
    points = np.column_stack([within * half_width + (x - within) * outline.side, height])
    return ParametricMesh(Mesh(points, box.blocks, box.groups), box.points)
