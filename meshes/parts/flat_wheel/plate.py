"""The toothed plate of a flat-wheel drive in 20-node hexahedra.

Half of the plate is meshed, or the whole plate if the tooth count is odd. The crest of a wave is on the x
axis, and the teeth point along z.

Only a few teeth carry the load and need small cells, but all teeth stiffen the plate. So the plate consists
of blocks that are meshed separately and tied at their interfaces. One block is the web, the part without
teeth. The others are sectors of the toothed ring, with few or many cells along the face width.
"""

import math
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from analytic.flat_wheel.shape import flexible_half_angle
from meshes.grid import at, graded, grid
from meshes.mesh import Cells, Group, Mesh, merge_blocks
from meshes.parts.flat_wheel.density import Density, LoadedRegion, face_radii, idle_radii
from meshes.parts.flat_wheel.parametric import ParametricMesh, comb, joined, with_singular_cells
from meshes.parts.flat_wheel.section import SectionCells

FOOT = 0.375  # the parametric position of a flank, in pitches from the middle of its tooth

_Block = dict[str, Cells]  # a block's "body" and its named faces, in the node numbers of the whole plate


@dataclass(frozen=True, eq=False)
class Tie:
    """A tied interface between two blocks of the mesh.

    Attributes:
        nodes: The nodes whose displacements are interpolated from the other block.
        faces: The faces of the other block.
        parametric: The parametric coordinates of the point on those faces that each node is tied to.
        turn: The rotation about the axis from those points to the nodes, in radians, for a periodic tie.
    """

    nodes: Array
    faces: Cells
    parametric: Array
    turn: float = 0.0


@dataclass(frozen=True, eq=False)
class Plate(ParametricMesh):
    """The mesh of the toothed plate, with its tied interfaces.

    The parametric coordinates are the radius in mm, the number of pitches from the crest, and a height. The
    height is −1 on the back, 0 at the tooth roots and 1 at the tips.

    The face groups are "hub", "back" (under the teeth, where the cam may touch), "flanks", and the two radial
    cuts "start" and "stop".
    """

    ties: tuple[Tie, ...]


def tooth_centres(drive: FlatWheelDrive) -> Array:
    """Return the positions of the middles of the meshed teeth, in pitches from the crest on the x axis."""
    first = drive.tooth_angles()[0] * drive.flexible_teeth / 360
    return first + np.arange(drive.flexible_teeth * drive.distinct_waves // 2)


def plate_mesh(drive: FlatWheelDrive, density: Density, region: LoadedRegion) -> Plate:
    """Return the mesh of the plate. Only the teeth in or near the loaded region get many cells."""
    centres, inner = tooth_centres(drive), drive.inner_diameter / 2
    # A collar without teeth separates the ends of the teeth from the interface to the coarse web.
    collar = inner - min(2 * drive.plate_thickness, (inner - drive.hub_diameter / 2) / 3)
    boxes, are_fine = [_web(drive, density, centres, collar)], []
    fine_radii, coarse_radii = face_radii(drive, density.face, region), idle_radii(drive, density.idle_face)
    for is_fine, teeth in groupby(range(len(centres)), region.is_near):
        radii = np.append(collar, fine_radii if is_fine else coarse_radii)
        boxes.append(_sector(centres[list(teeth)], density.section, radii))
        are_fine.append(is_fine)

    parametric = np.vstack([box.points for box in boxes])
    first_nodes = np.cumsum([0, *(len(box.points) for box in boxes[:-1])])
    blocks = [_renumbered(box, first) for box, first in zip(boxes, first_nodes, strict=True)]
    groups = [
        Group(name, 2, merge_blocks(block[name] for block in blocks if name in block))
        for name in ("hub", "back", "flanks")
    ]
    groups += [
        Group("start", 2, merge_blocks([blocks[0]["start"], blocks[1]["start"]])),
        Group("stop", 2, merge_blocks([blocks[0]["stop"], blocks[-1]["stop"]])),
    ]
    mesh = Mesh(
        _to_cartesian(drive, parametric, centres[0], collar), merge_blocks(block["body"] for block in blocks)
    )
    return Plate(
        mesh.with_groups(*groups), parametric, _ties(drive, parametric, blocks[0], blocks[1:], are_fine)
    )


def _renumbered(box: Mesh, first_node: int) -> _Block:
    found = {"body": box.blocks[0]} | {name: group.blocks[0] for name, group in box.groups.items()}
    return {name: Cells(cells.kind, cells.nodes + first_node) for name, cells in found.items()}


def _ties(
    drive: FlatWheelDrive, parametric: Array, web: _Block, sectors: list[_Block], are_fine: list[bool]
) -> tuple[Tie, ...]:
    """Return the tied interfaces between the blocks.

    The sectors are tied to the web, each fine sector to its coarse neighbours, and one radial cut to the
    other.
    """
    period = len(tooth_centres(drive))

    def tie(joints: list[tuple[Cells, Cells]], pitches_ahead: float = 0) -> Tie:
        """Merge several pairs of slave and master faces into one interface, which is faster to solve."""
        slaves, masters = zip(*joints, strict=True)
        nodes = np.unique(np.concatenate([slave.nodes for slave in slaves]))
        turn = 2 * math.pi * pitches_ahead / drive.flexible_teeth
        return Tie(nodes, merge_blocks(masters)[0], parametric[nodes] - np.array([0, pitches_ahead, 0]), turn)

    ties = [tie([(sector["inside"], web["outside"]) for sector in sectors])]
    ties.append(tie([(web["stop"], web["start"])], period))
    between = []
    for (before, after), after_is_fine in zip(pairwise(sectors), are_fine[1:], strict=True):
        if after_is_fine:
            between.append((after["start"], before["stop"]))
        else:
            between.append((before["stop"], after["start"]))
    if between:
        ties.append(tie(between))
    if are_fine[0] and not are_fine[-1]:
        ties.append(tie([(sectors[0]["start"], sectors[-1]["stop"])], -period))
    else:
        ties.append(tie([(sectors[-1]["stop"], sectors[0]["start"])], period))
    return tuple(ties)


def _with_faces(box: Mesh, **faces: tuple[int, float]) -> Mesh:
    return box.with_groups(*(box.select(name, 2, at(*plane)) for name, plane in faces.items()))


def _web(drive: FlatWheelDrive, density: Density, centres: Array, collar: float) -> Mesh:
    around, along, through = density.web
    hub, start, stop = drive.hub_diameter / 2, centres[0] - 0.5, centres[-1] + 0.5
    # The cells are smallest at the clamp, where the web bends most and cannot contract laterally.
    radii = graded(hub, collar, along, lambda r: np.minimum(r - 0.9 * hub, 1.5 * collar - r))
    pitches = np.linspace(start, stop, around * drive.distinct_waves + 1)
    box = grid(radii, pitches, np.linspace(-1, 0, through + 1), serendipity=True)
    return _with_faces(box, hub=(0, hub), outside=(0, collar), start=(1, start), stop=(1, stop))


def _sector(centres: Array, cells: SectionCells, radii: Array) -> Mesh:
    """Return a block of consecutive teeth, from the middle of one groove to the middle of another groove.

    The block is in parametric coordinates. `centres` are the middles of the teeth, in pitches. `cells` are
    the cell boundaries in a tooth's cross-section, and `radii` those along the radius, in mm.
    """
    tooth, groove = FOOT * cells.across, FOOT + (1 - 2 * FOOT) * cells.beside[1:-1]
    start, stop = centres[0] - 0.5, centres[-1] + 0.5
    around = (centres[:, None] + np.append(tooth, groove)).ravel()
    around = np.concatenate([[start], around[around < stop - 1e-6], [stop]])
    heights = joined(cells.below, cells.up)

    def from_tooth(points: Array) -> Array:
        return np.abs(_from_tooth(points[:, 1], centres[0]))

    box = comb(
        radii, around, heights, solid=lambda c: (c[:, 2] < 0) | (from_tooth(c) < FOOT) & (c[:, 0] > radii[1])
    )
    toothed = box.points[:, 0] > radii[1] - 1e-9
    flanks = toothed & (box.points[:, 2] > -1e-9) & (np.abs(from_tooth(box.points) - FOOT) < 1e-9)
    box = box.with_groups(
        box.select("back", 2, lambda points: toothed & at(2, -1)(points)),
        box.select("flanks", 2, lambda _: flanks),
    )
    box = with_singular_cells(box, flanks & at(2, 0)(box.points))
    return _with_faces(box, inside=(0, radii[0]), start=(1, start), stop=(1, stop))


def _from_tooth(around: Array, first: float) -> Array:
    """Return the signed distance from the nearest tooth's middle, in pitches. One tooth is at `first`."""
    return around - first - np.round(around - first)


def _to_cartesian(drive: FlatWheelDrive, parametric: Array, first: float, collar: float) -> Array:
    """Map parametric coordinates (nodes, 3) to Cartesian coordinates in mm.

    Across the collar, the even angular spacing of the web blends into the spacing of the teeth and grooves.

    The collar is a ring without teeth from the radius `collar`, in mm, to the inner end of the teeth. `first`
    is the middle of one tooth, in pitches.
    """
    radius, around, height = parametric.T
    tooth, pitch = drive.flexible, 2 * math.pi / drive.flexible_teeth
    rise = np.maximum(height, 0) * (tooth.dedendum + tooth.addendum * radius / drive.outer_radius)
    half = flexible_half_angle(drive, np.maximum(radius, drive.inner_diameter / 2), rise - tooth.dedendum)
    from_tooth = _from_tooth(around, first)
    within = np.clip(from_tooth, -FOOT, FOOT)
    spread = within / FOOT * half + (from_tooth - within) / (0.5 - FOOT) * (pitch / 2 - half)
    toothed = np.interp(radius, [collar, drive.inner_diameter / 2], [0, 1])
    angle = around * pitch + toothed * (spread - from_tooth * pitch)
    elevation = (0.5 + np.minimum(height, 0)) * drive.plate_thickness + rise
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), elevation])
