"""Single teeth of the flat-wheel drive: the flexible tooth's mean section, and a tooth of the rigid wheel."""

import math

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from analytic.flat_wheel.shape import rigid_circle
from meshes.build import mapped
from meshes.grid import at
from meshes.mesh import Mesh
from meshes.parts.flat_wheel.chart import Charted, comb, joined, sharpened, towards
from meshes.parts.flat_wheel.section import SectionCells


def section_mesh(drive: FlatWheelDrive, cells: int, plate: bool) -> Mesh:
    """The mean section of a flexible tooth, with about `cells` across it, alone or on two pitches of plate.

    y is the height above the root. Groups: "pitch line" and "root", and with the plate "back" and "ends".
    """
    tooth, scale = drive.flexible, drive.mean_scale
    foot, pitch = float(tooth.width(-tooth.dedendum, scale)) / 2, scale * tooth.pitch
    half = math.ceil(cells / 2)
    # The corners of the root are singular, so the cells crowd there.
    across = towards(-foot, foot, 2 * half, -foot, foot, ratio=0.02)
    rows = joined(
        towards(0, tooth.dedendum, half, 0, ratio=0.02),
        np.linspace(tooth.dedendum, tooth.dedendum + scale * tooth.addendum, math.ceil(half / 2) + 1),
    )
    if plate:
        side = towards(foot, pitch, half, foot, ratio=0.02)
        across = joined(-side[::-1], across, side)
        rows = joined(towards(-drive.plate_thickness, 0, half, 0, ratio=0.02), rows)
    mesh = comb(
        across,
        rows,
        solid=lambda centre: (centre[:, 1] < 0) | (np.abs(centre[:, 0]) < foot),
        serendipity=False,
    )
    lines = {"pitch line": at(1, tooth.dedendum), "root": at(1, 0)}
    if plate:
        lines |= {"back": at(1, -drive.plate_thickness), "ends": lambda points: at(0, pitch)(np.abs(points))}
    mesh = mesh.with_groups(*(mesh.select(name, 1, where) for name, where in lines.items()))
    x, y = mesh.points.T
    narrowing = tooth.width(np.maximum(y, 0) - tooth.dedendum, scale) / (2 * foot)
    return mapped(mesh, np.column_stack([x * narrowing, y]))


def rigid_tooth_mesh(drive: FlatWheelDrive, radii: Array, cells: SectionCells) -> Charted:
    """A tooth of the rigid wheel about φ = 0, on a piece of its rim two pitches wide.

    Its chart is (scale, side, depth), where side is ±1 on the flanks. Groups: "cuts", where the piece is cut
    from the wheel, and "flanks".
    """
    height = drive.rigid.height
    bottom, depths = height + drive.rim_depth, height * (1 - cells.up[::-1])
    if drive.rim_depth:
        depths = joined(depths, height - drive.rim_depth * cells.below[::-1])
    side = 1 + cells.beside
    box = comb(
        radii / drive.outer_radius,
        joined(-side[::-1], cells.across, side),
        depths,
        solid=lambda centre: (centre[:, 2] > height) | (np.abs(centre[:, 1]) < 1),
    )
    box = box.with_groups(
        box.select("cuts", 2, lambda p: at(1, 2)(np.abs(p)) | at(2, bottom)(p)),
        box.select("flanks", 2, lambda p: at(1, 1)(np.abs(p)) & (p[:, 2] < height * (1 + 1e-9))),
    )
    if drive.rim_depth:
        box = sharpened(box, at(1, 1)(np.abs(box.points)) & at(2, height)(box.points))
    scale, across, depth = box.points.T
    radius, elevation, _ = rigid_circle(drive, depth, scale)
    half = rigid_circle(drive, np.minimum(depth, height), scale)[2]
    beyond = across - np.clip(across, -1, 1)
    angle = (across - beyond) * half + beyond * (2 * math.pi / drive.rigid_teeth - half)
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), elevation])
    return Charted(Mesh(points, box.blocks, box.groups), box.points)
