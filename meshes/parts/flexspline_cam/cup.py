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

# At resolution 1, a cell along the meridian grows by this fraction of its distance from a change of shape.
_GROWTH = 0.8
# The cell length at the cam's edge, as a fraction of the decay length √(radius × thickness), over which
# bending dies out. At the other changes of shape, a cell is one decay length long.
_AT_CAM_EDGE = 0.25
# The mean cell length in each half of a rim on a straight seat, in decay lengths. The bending from the cam's
# edge varies steeply at the mid-plane, so a wide rim gets more cells. To bound the cost, it gets at most
# twice as many.
_INNER_HALF_OF_RIM, _OUTER_HALF_OF_RIM = 0.45, 0.9
_ON_DISCS = 1.5  # on two discs, the cells around the axis may be this many times as long as on a full cam


def cup_mesh(cup: CupOnCam, resolution: float, foci: Sequence[float] = ()) -> Mesh:
    """Return the mesh of a quarter of the cup.

    The face groups are "boss" (the clamped section), "seat" (the bore over the cam), "rim" (the outer surface
    of the rim), "fillet" (both faces of the fillet), and "major" and "minor" (the cuts on the axes). The
    curve "gauges" runs around the outer surface beside the teeth.

    Args:
        cup: The dimensions of the cup and its cam.
        resolution: The numbers of cells grow with it, in exact proportion if it is a whole number.
        foci: The angles at which the cells are shortest, in radians from the major axis.
    """
    meridian = Meridian(cup)
    arcs = _along_meridian(meridian, resolution)
    # The coordinates of the block are the depth (0 inside, 1 outside), the arc length along the meridian, and
    # the angle.
    block = grid(np.linspace(0, 1, round(resolution) + 1), arcs, _around_axis(cup, resolution, foci))
    depth, arc, angle = block.points.T

    def strip(name: str, dim: int, depths: Sequence[float], start: float, stop: float) -> Group:
        round_off = 1e-12 * arcs[-1]
        inside = np.isin(depth, depths) & (arc >= start - round_off) & (arc <= stop + round_off)
        return block.select(name, dim, lambda _: inside)

    cuts = {"boss": at(1, 0), "major": at(2, 0), "minor": at(2, np.pi / 2)}
    block = block.with_groups(
        *(block.select(name, 2, where) for name, where in cuts.items()),
        strip("seat", 2, [0], *meridian.seat),
        strip("rim", 2, [1], meridian.rim_start, arcs[-1]),
        strip("fillet", 2, [0, 1], meridian.fillet_start, meridian.fillet_end),
        strip("gauges", 1, [1], meridian.gauges, meridian.gauges),
    )
    r, z = meridian.points(arc, depth)
    return mapped(block, np.column_stack([r * np.cos(angle), r * np.sin(angle), z]))


def _around_axis(cup: CupOnCam, resolution: float, foci: Sequence[float]) -> Array:
    """Return the angles of the cells' edges around the axis, in radians.

    A thin curved cell locks unless it is short compared with √(radius × thickness).

    The cells are shortest at the angles `foci`, in radians from the major axis.
    """
    wall = cup.thickness / cup.mean_radius
    # On a straight seat, the rim spreads the cam's load. On other seats, the load is as concentrated as on a
    # flat ring.
    near = 2 * wall if cup.seat == "straight" else wall
    far = np.sqrt(wall)
    if isinstance(cup, DiscCup):
        # The curvature is constant on a disc and smooth beyond it. Small cells help most where the cup leaves
        # the disc.
        foci = [*foci, np.radians(cup.half_wrap_angle)]
        near, far = _ON_DISCS * near, _ON_DISCS * far
    return around(resolution, foci, near, far)


def _along_meridian(meridian: Meridian, resolution: float) -> Array:
    """Return the arc lengths of the cells' edges along the meridian, in mm.

    The cells are shortest at the cam's inner edge, which carries most of the load.
    """
    cup, breaks = meridian.cup, meridian.breaks
    decay = np.sqrt(cup.mean_radius * cup.thickness)
    inner_edge, _ = meridian.seat

    def size(arc: Array) -> Array:
        anywhere = decay + _GROWTH * np.abs(arc[:, None] - breaks).min(axis=1)
        return np.minimum(anywhere, _AT_CAM_EDGE * decay + _GROWTH * np.abs(arc - inner_edge))

    def in_bottom(arc: Array) -> Array:
        """Return the radius as the cell size, because a plate's bending moment falls as a power of it."""
        return cup.boss_radius + arc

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
