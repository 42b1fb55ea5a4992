"""Where both flanks of the flat wheel's teeth may touch the rigid wheel."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from analytic.flat_wheel.shape import rigid_circle, rigid_coordinates
from meshes.measure import unit_vectors
from meshes.parts.flat_wheel.chart import Charted
from meshes.parts.flat_wheel.plate import FOOT, Plate, tooth_centres

LEADING, TRAILING = 1, -1
# The shares of an overlap at which flanks that are not pressed come closest: its two edges.
EDGES = np.array([[0.0, 0.0], [1.0, 1.0]])
_CROWDING = 2.5  # the power of its number by which a point's distance from the nearer edge grows
_MID_OVERLAP = 0.7  # a height in the chart at which meshing flanks face each other


@dataclass(frozen=True, eq=False)
class FlankPoints:
    """Points of the flexible flanks, each paired with the point of a rigid flank on the same circle.

    A gap is `offsets + gradient @ displacement + levers * turn + rises * lift`, in mm, where the hub turns
    (radians) against the rigid wheel and that wheel is lifted (mm) away from the plate.

    Every field has one row for each point. `teeth` indexes `tooth_centres`, `sides` is `LEADING` or
    `TRAILING`, and `stations` indexes `station_radii`. A point's force acts over `spans` (points, 2) of the
    flexible flank and `rigid_spans` of the rigid one, each from 0 at the root to 1 at the tip.
    `pushes` holds the nodal forces that the point's unit force puts on a rigid tooth.
    """

    teeth: Array
    sides: Array
    stations: Array
    spans: Array
    rigid_spans: Array
    offsets: Array
    gradient: sparse.csr_array
    levers: Array
    rises: Array
    pushes: sparse.csr_array

    def play(self, displacement: Array) -> Array:
        """The turn, in radians, that closes each gap."""
        return (self.offsets + self.gradient @ displacement.ravel()) / np.abs(self.levers)


def tooth_waves(drive: FlatWheelDrive) -> tuple[Array, Array]:
    """For each meshed tooth its wave, and its distance from that wave's crest in pitches."""
    centres, count = tooth_centres(drive), drive.flexible_teeth
    waves = (centres >= count / 4).astype(int)
    return waves, centres - waves * count / 2


def station_radii(drive: FlatWheelDrive, rigid: Charted) -> Array:
    """The radii at which the rigid tooth has nodes, ascending. The flanks are paired there."""
    return np.unique(rigid.chart[:, 0].round(12)) * drive.outer_radius


@dataclass(frozen=True, eq=False)
class _Overlap:
    """One row for each station of each flank that faces a rigid one.

    `heights` (rows, 2) are those on the flexible flank at which the overlap begins, opposite the rigid tip,
    and ends, at the flexible tip. `rigid_heights` are those of the same two places on the rigid flank.
    """

    flank: Array
    station: Array
    radius: Array
    heights: Array
    rigid_heights: Array


class _DeformedFlanks:
    """The flexible flanks. A point on one is given in the chart: pitches `around`, radius and height."""

    def __init__(self, drive: FlatWheelDrive, plate: Plate, displacement: Array) -> None:
        self.drive, self.plate, self.positions = drive, plate, plate.mesh.points + displacement
        (self.faces,) = plate.mesh.group("flanks").blocks

    def sampling(self, around: Array, radius: Array | float, height: Array | float) -> sparse.csr_array:
        chart = np.stack(np.broadcast_arrays(radius, around, height), axis=-1)
        return self.plate.sampling(self.faces, chart.reshape(-1, 3))

    def at(self, around: Array, radius: Array | float, height: Array | float) -> Array:
        """Deformed positions, (..., 3)."""
        shape = np.broadcast(around, radius, height).shape
        return (self.sampling(around, radius, height) @ self.positions).reshape(*shape, 3)

    def facing(self, positions: Array) -> tuple[Array, Array]:
        """The depth and scale of the rigid flank opposite."""
        radius = np.hypot(positions[..., 0], positions[..., 1])
        return rigid_coordinates(self.drive, radius, positions[..., 2])

    def overlap(self, around: Array, stations: Array) -> _Overlap:
        """The part of each flank that faces a rigid one, at each of the rigid tooth's `stations`."""
        ends, around = stations[[0, -1]], around[:, None]
        # Along the face: the radii between which the rigid tooth stands opposite, (flanks, 2).
        _, scales = self.facing(self.at(around, ends, _MID_OVERLAP))
        radius_per_scale = np.diff(ends) / np.diff(scales)
        limits = np.clip(ends + ([self.drive.inner_scale, 1] - scales) * radius_per_scale, *ends)
        radius = limits[:, :1] + np.diff(limits) * (stations - ends[0]) / np.diff(ends)
        # Up the flank: how deep its root and its tip stand in the groove, (flanks, stations).
        root_depth, _ = self.facing(self.at(around, radius, 0.0))
        tip_depth, _ = self.facing(self.at(around, radius, 1.0))
        flank, station = np.nonzero(tip_depth > 0)
        root_depth, tip_depth = root_depth[flank, station], tip_depth[flank, station]
        lowest = np.maximum(root_depth / (root_depth - tip_depth), 0)
        heights = np.column_stack([lowest, np.ones_like(lowest)])
        depths = np.column_stack([np.maximum(root_depth, 0), tip_depth])
        return _Overlap(flank, station, radius[flank, station], heights, 1 - depths / self.drive.rigid.height)

    def normals(self, around: Array, ends: Array) -> Array:
        """Of each flank as a whole, between the radii `ends`, pointing towards +φ, (flanks, 3)."""
        corners = self.at(around[:, None], ends[[0, 1, 1, 0]], np.array([0.0, 0, 1, 1]))
        return unit_vectors(np.cross(corners[:, 3] - corners[:, 1], corners[:, 2] - corners[:, 0]))


def flank_points(
    drive: FlatWheelDrive, plate: Plate, rigid: Charted, displacement: Array, shares: Array
) -> FlankPoints:
    """Pair the flanks as they stand at `displacement`, with a point in the middle of each of `shares`.

    Those (count, 2) are stretches of the overlap, from 0 at the rigid tip to 1 at the flexible one.
    """
    flanks = _DeformedFlanks(drive, plate, displacement)
    waves, from_crest = tooth_waves(drive)
    stations = station_radii(drive, rigid)

    # One entry for each flank, then one for each point.
    teeth, sides = np.repeat(np.arange(len(waves)), 2), np.tile([LEADING, TRAILING], len(waves))
    around = tooth_centres(drive)[teeth] + sides * FOOT
    overlap = flanks.overlap(around, stations)
    flank, station, radius = (
        np.repeat(own, len(shares)) for own in (overlap.flank, overlap.station, overlap.radius)
    )
    spans, rigid_spans = _stretches(overlap.heights, shares), _stretches(overlap.rigid_heights, shares)
    teeth, sides = teeth[flank], sides[flank]
    sampling = flanks.sampling(around[flank], radius, spans.mean(axis=1))
    positions = sampling @ flanks.positions

    # The play is the angle from each point to the rigid flank on its circle.
    depth, scale = flanks.facing(positions)
    circle, _, half_tooth = rigid_circle(drive, depth, scale)
    rigid_middle = math.pi * waves[teeth] + (2 * from_crest[teeth] + sides) * math.pi / drive.rigid_teeth
    angle = np.arctan2(positions[:, 1], positions[:, 0])
    play = (sides * (rigid_middle - angle) - half_tooth + math.pi) % (2 * math.pi) - math.pi

    # An edge presses along the normal of the face that it meets: the rigid tip meets the flexible flank, and
    # the flexible tip the rigid one.
    flexible_normals = sides[:, None] * flanks.normals(around, stations[[0, -1]])[flank]
    rigid_normals = _turned(_rigid_normals(drive, sides), rigid_middle)
    towards_tip = np.tile(shares.mean(axis=1), len(overlap.flank))[:, None]
    normals = unit_vectors((1 - towards_tip) * flexible_normals + towards_tip * rigid_normals)

    levers = -circle * _turned(normals, -angle)[:, 1]
    gradient = -_along(sampling, normals)
    offsets = play * np.abs(levers) - gradient @ displacement.ravel()

    on_rigid = [np.clip(scale, drive.inner_scale, 1), -sides, np.clip(depth, 0, drive.rigid.height)]
    rigid_sampling = rigid.sampling(rigid.mesh.group("flanks").blocks[0], np.column_stack(on_rigid))
    pushes = _along(rigid_sampling, _turned(normals, -rigid_middle))
    return FlankPoints(
        teeth, sides, station, spans, rigid_spans, offsets, gradient, levers, normals[:, 2], pushes
    )


def contact_shares(count: int) -> Array:
    """So many shares that fill an overlap. They crowd at its edges, where nearly parallel flanks press."""
    even = np.linspace(0, 1, count + 1)
    bounds = even**_CROWDING / (even**_CROWDING + (1 - even) ** _CROWDING)
    return np.column_stack([bounds[:-1], bounds[1:]])


def _stretches(ends: Array, shares: Array) -> Array:
    """The `shares` (count, 2) of each interval between `ends` (intervals, 2), as (intervals · count, 2)."""
    start, length = ends[:, 0, None, None], np.diff(ends)[:, None]
    return (start + length * shares).reshape(-1, 2)


def _rigid_normals(drive: FlatWheelDrive, sides: Array) -> Array:
    """Into a rigid tooth that stands at φ = 0, through the flank that each of `sides` meets, (points, 3)."""
    radius, elevation, half = rigid_circle(drive, np.array([0.0, 0, 1]), np.array([1, drive.inner_scale, 1]))
    outer, inner, deep = np.column_stack([radius * np.cos(half), -radius * np.sin(half), elevation])
    normals = np.tile(unit_vectors(np.cross(inner - outer, deep - outer)), (len(sides), 1))
    normals[:, 1] *= sides
    return normals


def _turned(vectors: Array, angles: Array) -> Array:
    """Each vector turned about the axis by its angle."""
    plane = (vectors[:, 0] + 1j * vectors[:, 1]) * np.exp(1j * angles)
    return np.column_stack([plane.real, plane.imag, vectors[:, 2]])


def _along(sampling: sparse.csr_array, directions: Array) -> sparse.csr_array:
    """The matrix (points, unknowns) from a flat displacement to its component along each direction.

    `sampling` (points, nodes) interpolates a nodal field at the points; `directions` are (points, dim).
    """
    (points, nodes), dim = sampling.shape, directions.shape[1]
    direction_of_entry = np.repeat(directions, np.diff(sampling.indptr), axis=0)
    values = sampling.data[:, None] * direction_of_entry
    columns = dim * sampling.indices[:, None] + np.arange(dim)
    entries = values.ravel(), columns.ravel(), dim * sampling.indptr
    return sparse.csr_array(entries, shape=(points, dim * nodes))
