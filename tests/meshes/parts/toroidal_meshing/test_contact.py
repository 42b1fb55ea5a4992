"""The ball and the groove have the shapes that they should."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from analytic.toroidal_meshing import ToroidalDrive
from meshes.measure import measure
from meshes.parts.toroidal_meshing.contact import ContactZone, contact_mesh

DRIVE = ToroidalDrive()


@pytest.mark.parametrize("real_lip", [False, True])
def test_the_ball_is_part_of_a_sphere(real_lip):
    mesh = contact_mesh(ContactZone(DRIVE.member("worm"), 1.0, 0.12, real_lip), 3)
    quarters = 1 + real_lip
    assert measure(mesh, "ball") == pytest.approx(quarters * np.pi * 5**3 / 6, rel=2e-3)
    assert measure(mesh, "equator") == pytest.approx(quarters * np.pi * 5**2 / 4, rel=1e-3)
    assert mesh.points[mesh.group("equator").nodes, 2] == pytest.approx(5)
    on_ball, on_groove = (
        mesh.points[mesh.group(f"{body} patch").nodes] - (0, 0, 5) for body in ("ball", "groove")
    )
    drawn_to_the_ball = 5 * on_groove / np.linalg.norm(on_groove, axis=1, keepdims=True)
    assert len(on_ball) == len(on_groove)
    assert KDTree(drawn_to_the_ball).query(on_ball)[0].max() < 1e-7


@pytest.mark.parametrize("real_lip", [False, True])
@pytest.mark.parametrize(("name", "induced"), [("worm", 0.217573), ("stator", 0.189686)])
def test_the_groove_has_both_principal_curvatures(name, induced, real_lip):
    mesh = contact_mesh(ContactZone(DRIVE.member(name), 0.02, 0.02, real_lip), 2)
    x, y, z = mesh.points[mesh.group("groove patch").nodes].T
    across, along = np.linalg.lstsq(np.column_stack([x**2, y**2]) / 2, z)[0]
    assert (across, along) == pytest.approx((1 / 5.2, 1 / 5 - induced), abs=5e-6)


@pytest.mark.parametrize(("across", "cut_short"), [(1.0, False), (3.0, True)])
def test_the_groove_ends_in_a_flat_land_at_its_real_lip(across, cut_short):
    mesh = contact_mesh(ContactZone(DRIVE.member("stator"), across, 0.15, real_lip=True), 2)
    x, y, z = mesh.points[mesh.group("groove").nodes].T
    height = (x * np.sin(np.radians(60)) + (z - 5.2) * np.cos(np.radians(60)))[y == 0]
    assert height.max() == pytest.approx(-5.2 * np.cos(np.radians(85)))
    assert ("lip" in mesh.groups) == cut_short


def test_a_long_and_slender_contact_folds_no_cell():
    mesh = contact_mesh(ContactZone(DRIVE.member("worm"), 3.5, 0.035), 2)
    assert measure(mesh, "ball") == pytest.approx(np.pi * 5**3 / 6, rel=0.01)
