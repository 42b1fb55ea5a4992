"""Meshes of single teeth: the mean cross-section of a flexible tooth, and a 3-D tooth of the rigid wheel."""

import math

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from analytic.flat_wheel.shape import rigid_circle
from meshes.build import mapped
from meshes.grid import at
from meshes.mesh import Mesh
from meshes.parts.flat_wheel.parametric import (
    ParametricMesh,
    comb,
    graded_towards,
    joined,
    with_singular_cells,
)
from meshes.parts.flat_wheel.section import SectionCells


def section_mesh(drive: FlatWheelDrive, cells: int, plate: bool) -> Mesh:
    """Return the plane mesh of the mean cross-section of a flexible tooth. y is the height above the root.

    Args:
        drive: The design.
        cells: The approximate number of cells across the tooth.
        plate: Whether the tooth stands on a piece of the plate that is two pitches wide.

    Returns:
        A mesh with the groups "pitch line" and "root". With the plate it also has "back" and "ends".
    """
    tooth, scale = drive.flexible, drive.mean_scale
    foot, pitch = float(tooth.width(-tooth.dedendum, scale)) / 2, scale * tooth.pitch
    half = math.ceil(cells / 2)
    # The stress is singular at the corners of the root, so the cells are smallest there.
    across = graded_towards(-foot, foot, 2 * half, -foot, foot, ratio=0.02)
    rows = joined(
        graded_towards(0, tooth.dedendum, half, 0, ratio=0.02),
        np.linspace(tooth.dedendum, tooth.dedendum + scale * tooth.addendum, math.ceil(half / 2) + 1),
    )
    if plate:
        side = graded_towards(foot, pitch, half, foot, ratio=0.02)
        across = joined(-side[::-1], across, side)
        rows = joined(graded_towards(-drive.plate_thickness, 0, half, 0, ratio=0.02), rows)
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


def rigid_tooth_mesh(drive: FlatWheelDrive, radii: Array, cells: SectionCells) -> ParametricMesh:
    """Return the 3-D mesh of a rigid tooth centred at φ = 0, on a piece of rim that is two pitches wide.

    `radii` are the cell boundaries along the face, and `cells` the cell boundaries in the cross-section. The
    parametric coordinates are (radius / outer radius, side, depth below the tip), where side is ±1 on the
    flanks. The groups are "flanks", and "cuts" where the piece is cut from the wheel.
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
        box = with_singular_cells(box, at(1, 1)(np.abs(box.points)) & at(2, height)(box.points))
    scale, across, depth = box.points.T
    radius, elevation, _ = rigid_circle(drive, depth, scale)
    half = rigid_circle(drive, np.minimum(depth, height), scale)[2]
    beyond = across - np.clip(across, -1, 1)
    angle = (across - beyond) * half + beyond * (2 * math.pi / drive.rigid_teeth - half)
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), elevation])
    return ParametricMesh(Mesh(points, box.blocks, box.groups), box.points)
