"""The contact points between both flanks of the flat wheel's teeth and the rigid wheel.

The overlap of two flanks is the part between the rigid tooth's tip and the flexible tooth's tip. A station is
a radius at which the flanks are paired.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from analytic.flat_wheel.shape import rigid_circle, rigid_coordinates
from meshes.measure import unit_vectors
from meshes.parts.flat_wheel.parametric import ParametricMesh
from meshes.parts.flat_wheel.plate import FOOT, Plate, tooth_centres

LEADING, TRAILING = 1, -1
# The two edges of an overlap, as intervals of zero length. Unloaded flanks are closest at an edge.
EDGES = np.array([[0.0, 0.0], [1.0, 1.0]])
_GRADING_EXPONENT = 2.5  # the exponent of the grading of the contact points towards both edges of the overlap
_MID_OVERLAP = 0.7  # a parametric height on the flexible flank that lies within the overlap


@dataclass(frozen=True, eq=False)
class FlankPoints:
    """Points on the flexible flanks, each paired with the point of a rigid flank on the same circle.

    The gap in mm is `offsets + gradient @ displacement + levers * turn + axial_normals * lift`.

    Here `turn` is the rotation of the hub relative to the rigid wheel in radians, and `lift` the axial
    movement of the rigid wheel away from the plate in mm. Every attribute has one row for each point.

    Attributes:
        teeth: The index of the tooth in `tooth_centres`.
        sides: `LEADING` or `TRAILING`.
        stations: The index of the radius in `station_radii`.
        spans: The interval (points, 2) of the flexible flank on which the force of the point acts, from 0 at
            the root to 1 at the tip.
        rigid_spans: The same interval on the rigid flank.
        rigid_tooth_forces: The nodal forces on a rigid tooth for a unit force at the point.
    """

    teeth: Array
    sides: Array
    stations: Array
    spans: Array
    rigid_spans: Array
    offsets: Array
    gradient: sparse.csr_array
    levers: Array
    axial_normals: Array
    rigid_tooth_forces: sparse.csr_array

    def play(self, displacement: Array) -> Array:
        """Return the rotation of the hub that closes each gap at this `displacement`, in radians."""
        return (self.offsets + self.gradient @ displacement.ravel()) / np.abs(self.levers)


def tooth_waves(drive: FlatWheelDrive) -> tuple[Array, Array]:
    """Return the wave (0 or 1) of each meshed tooth, and the tooth's distance from that crest in pitches."""
    centres, count = tooth_centres(drive), drive.flexible_teeth
    waves = (centres >= count / 4).astype(int)
    return waves, centres - waves * count / 2


def station_radii(drive: FlatWheelDrive, rigid: ParametricMesh) -> Array:
    """Return the radii of the rigid tooth's nodes in ascending order, in mm. Flanks are paired there."""
    return np.unique(rigid.parametric[:, 0].round(12)) * drive.outer_radius


@dataclass(frozen=True, eq=False)
class _Overlap:
    """The overlaps of the flanks, with one row for each station of each flank that faces a rigid flank.

    `heights` (rows, 2) holds the parametric heights on the flexible flank at which the overlap begins,
    opposite the rigid tip, and ends, at the flexible tip. `rigid_heights` holds the heights of the same two
    points on the rigid flank.
    """

    flank: Array
    station: Array
    radius: Array
    heights: Array
    rigid_heights: Array


class _DeformedFlanks:
    """The flexible flanks in the deformed state.

    A point on a flank is given by its parametric coordinates: `around` in pitches, `radius` in mm, and
    `height` from 0 at the root to 1 at the tip.
    """

    def __init__(self, drive: FlatWheelDrive, plate: Plate, displacement: Array) -> None:
        self.drive, self.plate, self.positions = drive, plate, plate.mesh.points + displacement
        (self.faces,) = plate.mesh.group("flanks").blocks

    def sampling(self, around: Array, radius: Array | float, height: Array | float) -> sparse.csr_array:
        parametric = np.stack(np.broadcast_arrays(radius, around, height), axis=-1)
        return self.plate.sampling(self.faces, parametric.reshape(-1, 3))

    def at(self, around: Array, radius: Array | float, height: Array | float) -> Array:
        """Return the deformed positions of the points, shape (..., 3), in mm."""
        shape = np.broadcast(around, radius, height).shape
        return (self.sampling(around, radius, height) @ self.positions).reshape(*shape, 3)

    def facing(self, positions: Array) -> tuple[Array, Array]:
        """Return the depth and scale of the points of the rigid flank opposite these `positions`.

        The depth is measured below the rigid tip, in mm. The scale is the diameter divided by the outer
        diameter.
        """
        radius = np.hypot(positions[..., 0], positions[..., 1])
        return rigid_coordinates(self.drive, radius, positions[..., 2])

    def overlap(self, around: Array, stations: Array) -> _Overlap:
        """Return the part of each flank that faces a rigid flank, at each of the radii `stations`."""
        ends, around = stations[[0, -1]], around[:, None]
        # Along the face: the radii between which the rigid tooth stands opposite, (flanks, 2).
        _, scales = self.facing(self.at(around, ends, _MID_OVERLAP))
        radius_per_scale = np.diff(ends) / np.diff(scales)
        limits = np.clip(ends + ([self.drive.inner_scale, 1] - scales) * radius_per_scale, *ends)
        radius = limits[:, :1] + np.diff(limits) * (stations - ends[0]) / np.diff(ends)
        # Up the flank: the depth of the flexible root and tip in the rigid groove, (flanks, stations).
        root_depth, _ = self.facing(self.at(around, radius, 0.0))
        tip_depth, _ = self.facing(self.at(around, radius, 1.0))
        flank, station = np.nonzero(tip_depth > 0)
        root_depth, tip_depth = root_depth[flank, station], tip_depth[flank, station]
        lowest = np.maximum(root_depth / (root_depth - tip_depth), 0)
        heights = np.column_stack([lowest, np.ones_like(lowest)])
        depths = np.column_stack([np.maximum(root_depth, 0), tip_depth])
        return _Overlap(flank, station, radius[flank, station], heights, 1 - depths / self.drive.rigid.height)

    def normals(self, around: Array, ends: Array) -> Array:
        """Return the mean normal of each flank between the radii `ends`, towards +φ, shape (flanks, 3)."""
        corners = self.at(around[:, None], ends[[0, 1, 1, 0]], np.array([0.0, 0, 1, 1]))
        return unit_vectors(np.cross(corners[:, 3] - corners[:, 1], corners[:, 2] - corners[:, 0]))


def flank_points(
    drive: FlatWheelDrive, plate: Plate, rigid: ParametricMesh, displacement: Array, intervals: Array
) -> FlankPoints:
    """Pair the flexible flanks with the rigid flanks, and return the contact points.

    Args:
        drive: The design.
        plate: The mesh of the flexible wheel.
        rigid: The mesh of one rigid tooth.
        displacement: The nodal displacements (nodes, 3) of the plate at which the flanks are paired, in mm.
        intervals: Parts (count, 2) of the overlap, from 0 at the rigid tip to 1 at the flexible tip. At each
            station, one contact point lies in the middle of each interval.
    """
    flanks = _DeformedFlanks(drive, plate, displacement)
    waves, from_crest = tooth_waves(drive)
    stations = station_radii(drive, rigid)

    # One entry for each flank, then one for each point.
    teeth, sides = np.repeat(np.arange(len(waves)), 2), np.tile([LEADING, TRAILING], len(waves))
    around = tooth_centres(drive)[teeth] + sides * FOOT
    overlap = flanks.overlap(around, stations)
    flank, station, radius = (
        np.repeat(per_row, len(intervals)) for per_row in (overlap.flank, overlap.station, overlap.radius)
    )
    spans, rigid_spans = (
        _subintervals(overlap.heights, intervals),
        _subintervals(overlap.rigid_heights, intervals),
    )
    teeth, sides = teeth[flank], sides[flank]
    sampling = flanks.sampling(around[flank], radius, spans.mean(axis=1))
    positions = sampling @ flanks.positions

    # The play is the angle from each point to the rigid flank on its circle.
    depth, scale = flanks.facing(positions)
    circle, _, half_tooth = rigid_circle(drive, depth, scale)
    rigid_middle = math.pi * waves[teeth] + (2 * from_crest[teeth] + sides) * math.pi / drive.rigid_teeth
    angle = np.arctan2(positions[:, 1], positions[:, 0])
    play = (sides * (rigid_middle - angle) - half_tooth + math.pi) % (2 * math.pi) - math.pi

    # An edge presses along the normal of the flank that it touches: the rigid tip touches the flexible flank,
    # and the flexible tip touches the rigid flank.
    flexible_normals = sides[:, None] * flanks.normals(around, stations[[0, -1]])[flank]
    rigid_normals = _rotated(_rigid_normals(drive, sides), rigid_middle)
    towards_tip = np.tile(intervals.mean(axis=1), len(overlap.flank))[:, None]
    normals = unit_vectors((1 - towards_tip) * flexible_normals + towards_tip * rigid_normals)

    levers = -circle * _rotated(normals, -angle)[:, 1]
    gradient = -_along(sampling, normals)
    offsets = play * np.abs(levers) - gradient @ displacement.ravel()

    on_rigid = [np.clip(scale, drive.inner_scale, 1), -sides, np.clip(depth, 0, drive.rigid.height)]
    rigid_sampling = rigid.sampling(rigid.mesh.group("flanks").blocks[0], np.column_stack(on_rigid))
    rigid_tooth_forces = _along(rigid_sampling, _rotated(normals, -rigid_middle))
    return FlankPoints(
        teeth,
        sides,
        station,
        spans,
        rigid_spans,
        offsets,
        gradient,
        levers,
        normals[:, 2],
        rigid_tooth_forces,
    )


def contact_intervals(count: int) -> Array:
    """Divide an overlap, from 0 to 1, into `count` intervals, and return their ends, shape (count, 2).

    The intervals are shortest at both edges of the overlap, where nearly parallel flanks touch.
    """
    even = np.linspace(0, 1, count + 1)
    bounds = even**_GRADING_EXPONENT / (even**_GRADING_EXPONENT + (1 - even) ** _GRADING_EXPONENT)
    return np.column_stack([bounds[:-1], bounds[1:]])


def _subintervals(ends: Array, intervals: Array) -> Array:
    """Map the `intervals` (count, 2) of [0, 1] into each range of `ends` (rows, 2), as (rows · count, 2)."""
    start, length = ends[:, 0, None, None], np.diff(ends)[:, None]
    return (start + length * intervals).reshape(-1, 2)


def _rigid_normals(drive: FlatWheelDrive, sides: Array) -> Array:
    """Return the inward normal (points, 3) of the rigid flank that each of the flexible `sides` touches.

    The rigid tooth stands at φ = 0.
    """
    radius, elevation, half = rigid_circle(drive, np.array([0.0, 0, 1]), np.array([1, drive.inner_scale, 1]))
    outer, inner, deep = np.column_stack([radius * np.cos(half), -radius * np.sin(half), elevation])
    normals = np.tile(unit_vectors(np.cross(inner - outer, deep - outer)), (len(sides), 1))
    normals[:, 1] *= sides
    return normals


def _rotated(vectors: Array, angles: Array) -> Array:
    """Return the `vectors` (n, 3), each rotated about the z axis by one of the `angles` in radians."""
    plane = (vectors[:, 0] + 1j * vectors[:, 1]) * np.exp(1j * angles)
    return np.column_stack([plane.real, plane.imag, vectors[:, 2]])


def _along(sampling: sparse.csr_array, directions: Array) -> sparse.csr_array:
    """Return the matrix (points, unknowns) from nodal displacements to their components along `directions`.

    `sampling` (points, nodes) interpolates a nodal field at the points, and `directions` has the shape
    (points, dim).
    """
    (points, nodes), dim = sampling.shape, directions.shape[1]
    direction_of_entry = np.repeat(directions, np.diff(sampling.indptr), axis=0)
    values = sampling.data[:, None] * direction_of_entry
    columns = dim * sampling.indices[:, None] + np.arange(dim)
    entries = values.ravel(), columns.ravel(), dim * sampling.indptr
    return sparse.csr_array(entries, shape=(points, dim * nodes))
