"""The ring's and the cup's meshes, against their areas and Pappus' theorem."""

import numpy as np
import pytest

from analytic.flexspline_cam import Cup, EllipseCam
from meshes.measure import quadrature
from meshes.parts.flexspline_cam.cup import cup_mesh
from meshes.parts.flexspline_cam.ring import circles_of_nodes, polar_angles, ring_mesh


def size(mesh, group):
    return sum(quadrature(mesh.points, block).weights.sum() for block in mesh.group(group).blocks)


def test_ring_has_its_area_and_its_shortest_cells_at_the_focus():
    mesh = ring_mesh(EllipseCam(mean_radius=40, thickness=0.5), 2, foci=[0.6])
    assert size(mesh, mesh.body) == pytest.approx(np.pi / 2 * 40 * 0.5, rel=1e-8)
    assert size(mesh, "bore") == pytest.approx(np.pi / 2 * 39.75, rel=1e-8)
    (outside,) = mesh.points[circles_of_nodes(mesh, "outside")]
    angles = polar_angles(outside)
    assert np.hypot(*outside.T) == pytest.approx(40.25)
    assert angles[np.diff(angles).argmin()] == pytest.approx(0.6, abs=0.01)


@pytest.mark.parametrize(
    "values", [{}, {"length": 12, "rim_width": 2, "boss_radius": 11, "fillet_radius": 3}]
)
def test_cup_has_the_volume_of_its_meridian_turned(values):
    cup = Cup(**values)
    mesh = cup_mesh(cup, 3)
    bore, t, h, f = cup.bore_radius, cup.wall, cup.thickness, cup.fillet_radius
    z = np.linspace(t + f, cup.length, 20001)
    moment = (
        t * ((bore - f) ** 2 - cup.boss_radius**2) / 2
        + np.pi / 4 * ((f + t) ** 2 - f**2) * (bore - f)
        + ((f + t) ** 3 - f**3) / 3
        + np.trapezoid(((bore + cup.wall_at(z)) ** 2 - bore**2) / 2, z)
    )
    assert size(mesh, mesh.body) == pytest.approx(np.pi / 2 * moment, rel=1e-4)
    assert size(mesh, "seat") == pytest.approx(np.pi / 2 * bore * cup.rim_width, rel=1e-6)
    x, y, z = mesh.points[circles_of_nodes(mesh, "rim")].T
    assert np.hypot(x, y) == pytest.approx(bore + h)
    assert np.ptp(z, axis=0) == pytest.approx(0, abs=1e-9)
    assert z[0, [0, -1]] == pytest.approx([cup.length - cup.rim_width, cup.length])
    assert np.isclose(z[0], cup.length - cup.rim_width / 2).sum() == 1
    assert mesh.points[mesh.group("gauges").nodes, 2] == pytest.approx(cup.gauge_position)


def test_a_line_seat_is_one_thickness_wide():
    cup = Cup(seat="line")
    mesh = cup_mesh(cup, 2)
    assert size(mesh, "seat") == pytest.approx(np.pi / 2 * cup.bore_radius * cup.thickness, rel=1e-6)
    assert mesh.points[circles_of_nodes(mesh, "seat")[[0, -1], 0], 2] == pytest.approx([22.215, 22.785])
