"""The ring and the cup on their cams, against the elastica, statics and independently computed values."""

import numpy as np
import pytest

from analytic.flexspline_cam import (
    CombinedCam,
    CosineCam,
    Cup,
    DiscCam,
    DiscCup,
    EllipseCam,
    contact_ring,
    exact_ring,
    shell_cup,
)
from analytic.flexspline_cam.deformed import peak
from analytic.flexspline_cam.ring import conforming_ring
from fem import Reading
from fem.contact import solving
from fem.parts.flexspline_cam.cup import cup_problem, deformed_cup
from fem.parts.flexspline_cam.ring import deformed_ring, ring_problem
from fem.post.stress import normal_stress
from meshes.parts.flexspline_cam.ring import circles_of_nodes

READINGS = {"energy": Reading("strain_energy")}


@pytest.fixture
def solve_ring(solve_at):
    return lambda ring, resolution: deformed_ring(ring, solve_at(ring_problem(ring, READINGS), resolution))


@pytest.fixture
def solve_cup(solve_at):
    return lambda cup, cam, resolution: deformed_cup(
        cup, cam, solve_at(cup_problem(cup, cam, READINGS), resolution)
    )


@pytest.mark.parametrize(
    ("kind", "on_axis", "bending", "contact", "gap"),
    [
        (EllipseCam, 142.86, 143.40, (0, 51), 0.785e-3),
        (CosineCam, 138.34, 138.43, (0, 54), 0.996e-3),
        (DiscCam, 114.69, 114.35, (0, 32), 0.237),
        (CombinedCam, 1.7, 280.8, (26, 90), 5.89e-3),
    ],
)
def test_ring_on_each_cam(solve_at, kind, on_axis, bending, contact, gap):
    solution = solve_at(ring_problem(kind(), READINGS), 4)
    ring = deformed_ring(kind(), solution)
    assert ring.outer_stress[0] == pytest.approx(on_axis, abs=0.005 * bending)
    assert peak(ring.angle, ring.bending_stress) == pytest.approx(bending, rel=0.01)
    assert ring.angle[ring.pressure > 0][[0, -1]] == pytest.approx(contact, abs=1)
    assert ring.gap.max() == pytest.approx(gap, rel=0.01)
    assert ring.pressure.min() >= 0
    deformed = solution.body.mesh.points + solution.displacement
    assert solution.contacts[0].interface.pair(deformed).mean_gaps().min() > -1e-7


def test_thin_ring_on_discs_of_large_lift_is_the_elastica(solve_ring):
    design = DiscCam(mean_radius=50, thickness=0.25, wave_height=4)
    ring, exact = solve_ring(design, 2), conforming_ring(design)
    assert ring.bending_stress[[0, -1]] == pytest.approx(exact.bending_stress[[0, -1]], rel=2e-3)
    assert ring.gap.max() == pytest.approx(exact.gap.max(), rel=1e-3)


def test_slight_lift_gives_the_linear_ring(solve_ring):
    design = CombinedCam(wave_height=1e-3, thickness=0.15)
    ring, linear = solve_ring(design, 3), contact_ring(design)
    assert ring.bending_stress.max() == pytest.approx(linear.bending_stress.max(), rel=0.02)
    assert ring.membrane_strain[[0, -1]] == pytest.approx(linear.membrane_strain[[0, -1]], rel=0.03)


def test_hoop_force_and_bending_moment_balance(solve_ring):
    """Without friction dM/ds is the shear force and dN/ds is −κ times it, so N + M κ hardly changes."""
    design = EllipseCam(wave_height=0.02)
    ring = solve_ring(design, 4)
    force = ring.membrane_strain * design.youngs_modulus * design.thickness
    moment = ring.bending_stress * design.thickness**2 / 6
    assert np.ptp(force + moment / design.mean_radius) < 0.03 * np.ptp(force)


def test_peak_lies_between_the_sections():
    angle = np.linspace(0, 90, 14)
    values = -np.cos(np.radians(4 * angle))
    assert peak(angle, values) == pytest.approx(1, abs=1e-3)
    assert peak(angle, values, up_to=22.5) == pytest.approx(0, abs=1e-3)


def test_cup_cones_and_rides_on_the_edges_of_its_cam(solve_cup):
    cup = Cup()
    on = solve_cup(cup, "ellipse", 1)
    assert on.gap[0, 0] < 1e-7
    assert on.gap[-1, -1] < 1e-7
    assert on.gap[0, -1] > 0.01
    # Straight generatrices would open the mouth by the lift times the cam's width over its distance.
    assert on.gap[-1, 0] == pytest.approx(cup.wave_height * cup.rim_width / cup.rim_start, rel=0.35)


def test_gauge_strain_obeys_hookes_law_with_the_surface_stress(solve_at):
    cup = Cup()
    solution = solve_at(cup_problem(cup, "ellipse", READINGS), 2)
    on, (gauges,) = deformed_cup(cup, "ellipse", solution), circles_of_nodes(solution.body.mesh, "gauges")
    stress, angles = solution.stress[gauges], np.radians(on.angle)
    hoop = normal_stress(stress, np.column_stack([-np.sin(angles), np.cos(angles)]))
    strain = ((1 + cup.poisson) * hoop - cup.poisson * stress[:, :3].sum(axis=1)) / cup.youngs_modulus
    assert on.gauge_strain == pytest.approx(strain, abs=0.02 * strain.max())


@pytest.mark.parametrize(
    "design",
    [
        CombinedCam(mean_radius=40.6, arc_radius=40.6, thickness=0.8, wave_height=0.4),
        EllipseCam(mean_radius=80, thickness=0.8, wave_height=1.6),
        CombinedCam(mean_radius=5, arc_radius=5, thickness=0.5, wave_height=0.05, poisson=0.34),
    ],
)
def test_ring_agrees_with_the_exact_ring_which_shares_no_mechanics_with_it(solve_ring, design):
    ring, exact = solve_ring(design, 4), exact_ring(design)
    assert peak(ring.angle, ring.bending_stress) == pytest.approx(exact.bending_stress.max(), rel=0.01)
    assert ring.membrane_strain[[0, -1]] == pytest.approx(exact.membrane_strain[[0, -1]], rel=0.01)
    assert ring.gap.max() == pytest.approx(exact.gap.max(), rel=0.005)


@pytest.mark.parametrize(
    ("cup", "cam"), [(DiscCup(), "disc"), (Cup(seat="coned"), "ellipse"), (Cup(seat="line"), "ellipse")]
)
def test_cup_agrees_with_the_shell_which_shares_no_mechanics_with_it(solve_cup, cup, cam):
    solid, shell = solve_cup(cup, cam, 1.5), shell_cup(cup, cam)
    assert solid.middle_stress.max() == pytest.approx(shell.middle_stress.max(), rel=0.03)
    assert solid.gauge_strain.max() == pytest.approx(shell.gauge_strain.max(), rel=0.01)
    assert solid.bottom_stress.max() == pytest.approx(shell.bottom_stress.max(), rel=0.1)


def test_cup_does_not_pass_through_the_cam_where_the_coarser_mesh_saw_no_contact(solve_cup, monkeypatch):
    expected = solve_cup(Cup(), "combined", 1)
    monkeypatch.setattr(solving, "_NEARLY_TOUCHING", 1e-6)
    assert solve_cup(Cup(), "combined", 1).stress == pytest.approx(expected.stress, rel=1e-3)


def test_friction_on_the_cam_keeps_to_coulombs_limit_and_changes_the_hoop_force(solve_at, solve_ring):
    """A smooth cam's force is normal to the ring, so only friction can move its hoop force this much."""
    design = EllipseCam(friction=0.1)
    solution = solve_at(ring_problem(design, READINGS), 2)
    smooth, rough = solve_ring(EllipseCam(), 2), deformed_ring(design, solution)
    (state,) = solution.contacts
    shares = (
        np.abs(state.friction_forces[:, 0])[state.normal_forces > 0]
        / state.normal_forces[state.normal_forces > 0]
    )
    assert shares.max() == pytest.approx(0.1)
    assert rough.membrane_strain[0] > 1.1 * smooth.membrane_strain[0]
    assert rough.bending_stress.max() == pytest.approx(smooth.bending_stress.max(), rel=0.005)
