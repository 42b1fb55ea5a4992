"""A quarter of the flexspline's cup in curved 27-node hexahedra."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from analytic.common.arrays import Array
from analytic.flexspline_cam.cup import CupOnCam, DiscCup
from analytic.flexspline_cam.meridian import Meridian
from meshes.build import mapped
from meshes.grid import at, graded, grid
from meshes.mesh import Group, Mesh
from meshes.parts.flexspline_cam.ring import around

# At resolution 1, a cell along the meridian is longer by this share of its distance from a change of shape.
_GROWTH = 0.8
_AT_CAM_EDGE = 0.25  # of the length √(r h) over which bending dies out, which is the cells' size elsewhere
# The mean cell in each half of a rim on a straight seat, in the same length. The bending from the cam's edge
# is steep at the mid-plane, so a wide rim gets more cells: up to twice as many, which bounds the cost.
_INNER_HALF_OF_RIM, _OUTER_HALF_OF_RIM = 0.45, 0.9
_ON_DISCS = 1.5  # how much longer the cells around the axis may be on two discs than on a full cam


def cup_mesh(cup: CupOnCam, resolution: float, foci: Sequence[float] = ()) -> Mesh:
    """The mesh, whose numbers of cells grow with `resolution`, in exact proportion if that is a whole number.

    The cells are shortest at the angles `foci`, in radians. The face groups are "boss" (the clamped section),
    "seat" (the bore over the cam), "rim" (its outer surface), "fillet" (both of its faces), and "major" and
    "minor" (the cuts on the axes). The curve "gauges" runs around the outer surface beside the teeth.
    """
    meridian = Meridian(cup)
    runs = _along_meridian(meridian, resolution)
    # The block's coordinates: the depth from 0 inside to 1 outside, the run along the meridian, and the
    # angle.
    block = grid(np.linspace(0, 1, round(resolution) + 1), runs, _around_axis(cup, resolution, foci))
    depth, run, angle = block.points.T

    def strip(name: str, dim: int, depths: Sequence[float], start: float, stop: float) -> Group:
        round_off = 1e-12 * runs[-1]
        inside = np.isin(depth, depths) & (run >= start - round_off) & (run <= stop + round_off)
        return block.select(name, dim, lambda _: inside)

    cuts = {"boss": at(1, 0), "major": at(2, 0), "minor": at(2, np.pi / 2)}
    block = block.with_groups(
        *(block.select(name, 2, where) for name, where in cuts.items()),
        strip("seat", 2, [0], *meridian.seat),
        strip("rim", 2, [1], meridian.rim_start, runs[-1]),
        strip("fillet", 2, [0, 1], meridian.fillet_start, meridian.fillet_end),
        strip("gauges", 1, [1], meridian.gauges, meridian.gauges),
    )
    r, z = meridian.points(run, depth)
    return mapped(block, np.column_stack([r * np.cos(angle), r * np.sin(angle), z]))


def _around_axis(cup: CupOnCam, resolution: float, foci: Sequence[float]) -> Array:
    """Cell edges in radians. A thin curved cell locks unless it is short against √(r h)."""
    wall = cup.thickness / cup.mean_radius
    # On a straight seat the rim spreads the cam's load. On the others it is as sharp as on a flat ring.
    near = 2 * wall if cup.seat == "straight" else wall
    far = np.sqrt(wall)
    if isinstance(cup, DiscCup):
        # The curvature is even on a disc and smooth beyond it. Cells are best spent where the cup leaves it.
        foci = [*foci, np.radians(cup.half_wrap_angle)]
        near, far = _ON_DISCS * near, _ON_DISCS * far
    return around(resolution, foci, near, far)


def _along_meridian(meridian: Meridian, resolution: float) -> Array:
    """Cell edges in mm. They are closest at the cam's inner edge, which carries most of the load."""
    cup, breaks = meridian.cup, meridian.breaks
    decay = np.sqrt(cup.mean_radius * cup.thickness)
    inner_edge, _ = meridian.seat

    def size(run: Array) -> Array:
        anywhere = decay + _GROWTH * np.abs(run[:, None] - breaks).min(axis=1)
        return np.minimum(anywhere, _AT_CAM_EDGE * decay + _GROWTH * np.abs(run - inner_edge))

    def in_bottom(run: Array) -> Array:
        """A plate's bending moment falls as a power of the radius, so its cells grow with that."""
        return cup.boss_radius + run

    edges = [np.zeros(1)]
    for start, stop in pairwise(breaks):
        cells = max(1, round((stop - start) * float(np.mean(1 / size(np.linspace(start, stop, 101))))))
        if cup.seat == "straight" and start >= meridian.rim_start:
            longest = _INNER_HALF_OF_RIM if start < meridian.rim_middle else _OUTER_HALF_OF_RIM
            needed = int(np.ceil((stop - start) / (longest * decay)))
            cells = int(np.clip(needed, cells, 2 * cells))
        spacing = in_bottom if stop <= meridian.fillet_start else size
        edges.append(graded(start, stop, round(resolution * cells), spacing)[1:])
    return np.concatenate(edges)
