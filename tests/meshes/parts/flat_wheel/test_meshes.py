"""The meshes of the flat-wheel drive, by their volume and by where their flanks lie."""

import math

import numpy as np
import pytest

from analytic.flat_wheel import FlatWheelDrive
from analytic.flat_wheel.shape import flexible_point, rigid_point
from benchmarks.cases.flat_wheel.flat_wheel import case
from meshes.measure import quadrature
from meshes.parts.flat_wheel.density import LoadedRegion, cell_count, coarser, density_at, face_radii
from meshes.parts.flat_wheel.plate import plate_mesh, tooth_centres
from meshes.parts.flat_wheel.section import rigid_cells
from meshes.parts.flat_wheel.tooth import rigid_tooth_mesh
from meshes.sequence.sizes import are_far_apart

REGION = LoadedRegion(frozenset({36, 37, 38}), outer=5)
DRIVES = [
    FlatWheelDrive(),
    FlatWheelDrive(flexible_teeth=151, rigid_teeth=149, tooth_offset=0.3, profile_angle=25),
]


@pytest.fixture(scope="module", params=DRIVES, ids=["half", "whole"])
def meshed(request):
    return request.param, plate_mesh(request.param, density_at(2), REGION)


def distances(points, corners):
    normal = np.cross(corners[1] - corners[0], corners[2] - corners[0])
    return (points - corners[0]) @ normal / np.linalg.norm(normal)


def test_the_volume_is_the_plates_and_the_teeths(meshed):
    drive, plate = meshed
    disc = math.pi * (95**2 - 25**2) * drive.plate_thickness
    scale = np.linspace(drive.inner_scale, 1, 2001)
    height = 0.75 + 0.75 * scale
    mean_width = scale * drive.flexible.thickness + 0.75 * (1 - scale) * math.tan(drive.flexible.angle)
    teeth = drive.flexible_teeth * np.trapezoid(height * mean_width, 95 * scale)
    volume = quadrature(plate.mesh.points, plate.mesh.blocks[0]).weights.sum()
    assert volume == pytest.approx((disc + teeth) * drive.distinct_waves / 2, rel=1e-4)


def test_both_sides_of_each_tied_interface_coincide(meshed):
    _, plate = meshed
    for tie in plate.ties:
        x, y, z = (plate.sampling(tie.faces, tie.parametric) @ plate.mesh.points).T
        turned = (x + 1j * y) * np.exp(1j * tie.turn)
        leaders = np.column_stack([turned.real, turned.imag, z])
        assert np.abs(leaders - plate.mesh.points[tie.nodes]).max() < 5e-3  # a parabola for an arc of the web


def test_the_flexible_flanks_lie_in_the_papers_planes(meshed):
    drive, plate = meshed
    corners = [flexible_point(drive, *place) for place in ((0, 1), (1, 1), (0, 0.9))]
    nodes = plate.mesh.group("flanks").nodes
    for place in tooth_centres(drive)[[5, 36, 38]]:
        x, y, z = plate.mesh.points[nodes[np.abs(plate.parametric[nodes, 1] - place) < 0.5]].T
        own = (x + 1j * y) * np.exp(-2j * math.pi * place / drive.flexible_teeth)
        assert np.abs(distances(np.column_stack([-abs(own.imag), own.real - 95, z]), corners)).max() < 1e-9


@pytest.mark.parametrize("rim", [None, 0])
def test_the_rigid_flanks_lie_in_the_papers_planes(rim):
    drive = FlatWheelDrive(rigid_profile_angle=27, rigid_cone_angle=2.5, rigid_rim_depth=rim)
    mesh = rigid_tooth_mesh(drive, face_radii(drive, 3, LoadedRegion()), rigid_cells(3)).mesh
    corners = [rigid_point(drive, *place) for place in ((0, 1), (1, 1), (0, 0.9))]
    x, y, z = mesh.points[mesh.group("flanks").nodes].T
    in_groove = (x + 1j * abs(y)) * np.exp(-1j * math.pi / drive.rigid_teeth)
    points = np.column_stack([in_groove.imag, in_groove.real - 95, z - drive.rigid_level])
    assert np.abs(distances(points, corners)).max() < 1e-9
    assert len(mesh.group("cuts"))


def test_a_point_outside_the_cells_is_refused(meshed):
    _, plate = meshed
    with pytest.raises(ValueError, match="none of the cells"):
        plate.sampling(plate.mesh.blocks[0], np.array([[90.0, 0, 0], [90, 0, 2]]))


def test_the_estimate_of_the_cells_lacks_only_the_webs(meshed):
    drive, plate = meshed
    web = math.prod(density_at(2).web) * drive.distinct_waves
    assert cell_count(drive, density_at(2), REGION) + web == pytest.approx(plate.mesh.cell_count, rel=0.05)


def test_most_cells_along_the_face_lie_within_the_loads_reach():
    radii = face_radii(DRIVES[0], 12, REGION)
    within = np.diff(radii[radii >= 90])
    assert len(within) >= 8
    assert within[:4].max() < 1.5 * within[:4].min()
    assert within[-1] < within[0] / 2


def test_a_point_is_found_in_cells_whose_middle_nodes_have_slid(meshed):
    """Any isoparametric cell gives back its own coordinates."""
    drive, plate = meshed
    first = tooth_centres(drive)[0]
    points = np.random.default_rng(0).uniform([80, first - 0.375, -1], [95, first + 0.375, 1], (500, 3))
    assert plate.sampling(plate.mesh.blocks[0], points) @ plate.parametric == pytest.approx(points, abs=1e-8)


@pytest.mark.parametrize("steps", [0, 1, 2])
def test_the_coarser_meshes_of_a_heavy_drive_still_make_a_study(steps):
    for resolutions in case.resolutions.values():
        assert are_far_apart([1 / coarser(resolution, steps) for resolution in resolutions])


def test_a_finer_meshs_nodes_are_sampled_far_nearer_to_their_places_than_without_the_correction():
    coarse, fine = (plate_mesh(DRIVES[0], density_at(resolution), REGION) for resolution in (3, 4.5))
    moved, uncorrected = (
        np.abs(sampling @ coarse.mesh.points - fine.mesh.points).max()
        for sampling in (coarse.sampling_of(fine), coarse.sampling(coarse.mesh.blocks[0], fine.parametric))
    )
    assert moved < uncorrected / 10
