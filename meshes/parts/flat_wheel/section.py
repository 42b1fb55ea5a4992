"""The cross-section of a tooth on its base: its outline, how it is cut into cells, and its plane mesh."""

import math
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel.dimensions import Profile
from meshes.grid import at, graded
from meshes.mesh import Mesh
from meshes.parts.flat_wheel.chart import Charted, comb, joined, sharpened, towards

# In a solid, cells crowd at the corners of the root. The smallest are about these shares of the largest.
_ACROSS, _UP, _GROOVE, _PLATE, _BESIDE, _RIM = 0.15, 0.33, 0.3, 0.25, 0.3, 0.2
_FINE_BASE = 0.03  # the same in the base of a fine section
_AT_FAR_FLANK = 0.1  # of half the tooth's width: the thinnest cell there, where nothing presses
_FINE_ACROSS = 2.0  # cells across a fine section for each factor of e in its rows


@dataclass(frozen=True)
class Outline:
    """A straight-sided tooth on a base that is fixed at its sides and its bottom, in mm.

    `foot` and `tip` are half the tooth's width. The base reaches `side` beyond the foot and is `depth` deep.
    """

    foot: float
    tip: float
    height: float
    side: float
    depth: float

    @classmethod
    def of(cls, tooth: Profile, depth: float, to_next_tooth: bool) -> "Outline":
        """The base ends at the foot of the next tooth, or else at its middle."""
        foot, tip = (float(tooth.width(height)) / 2 for height in (-tooth.dedendum, tooth.addendum))
        return cls(foot, tip, tooth.height, tooth.pitch - (2 * foot if to_next_tooth else foot), depth)


@dataclass(frozen=True, eq=False)
class SectionCells:
    """Cell edges of a section, which a solid tooth has all along its face.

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
    """With so many cells across a flexible tooth and its groove, through the plate, and up the tooth."""
    return SectionCells(
        across=towards(-1, 1, tooth, -1, 1, ratio=_ACROSS),
        up=towards(0, 1, rows, 0, 1, ratio=_UP),
        beside=towards(0, 1, groove, 0, 1, ratio=_GROOVE),
        below=towards(-1, 0, plate, 0, ratio=_PLATE),
    )


def rigid_cells(count: int) -> SectionCells:
    """With so many cells across and up a rigid tooth."""
    outside = math.ceil(count / 4)
    return SectionCells(
        across=towards(-1, 1, count, -1, 1, ratio=_ACROSS),
        up=towards(0, 1, count, 0, 1, ratio=_UP),
        beside=towards(0, 1, outside, 0, ratio=_BESIDE),
        below=towards(-1, 0, outside + 1, 0, ratio=_RIM),
    )


def fine_cells(rows: int) -> SectionCells:
    """With so many equal rows, cells about as thin under the flank at 1, and small ones at the root."""
    count = math.ceil(_FINE_ACROSS * math.log(rows))
    outside = math.ceil(count / 2)
    return SectionCells(
        across=graded(-1, 1, count, lambda x: np.minimum(1 / rows + (1 - x), _AT_FAR_FLANK + (1 + x))),
        up=np.linspace(0, 1, rows + 1),
        beside=towards(0, 1, outside, 0, ratio=_FINE_BASE),
        below=towards(-1, 0, outside, 0, ratio=_FINE_BASE),
    )


def outline_mesh(outline: Outline, cells: SectionCells) -> Charted:
    """The section in 8-node quadrilaterals, as a 20-node hexahedron has.

    The chart is (across, up), as in `SectionCells`. Groups: "fixed", and "flank", where `across` is 1.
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
        box = sharpened(box, at(0, 1)(np.abs(box.points)) & at(1, 0)(box.points))
    x, y = box.points.T
    within = np.clip(x, -1, 1)
    half_width = np.interp(y, [0, 1], [outline.foot, outline.tip])
    height = np.interp(y, [-1, 0, 1], [-outline.depth, 0, outline.height])
    points = np.column_stack([within * half_width + (x - within) * outline.side, height])
    return Charted(Mesh(points, box.blocks, box.groups), box.points)
