"""The cup's shell, against closed forms, the ring, and CalculiX's solution of the default cup."""

import re
from dataclasses import replace

import numpy as np
import pytest

from analytic import InputError
from analytic.flexspline_cam import CombinedCam, Cup, DiscCup, exact_ring, shell_cup
from analytic.flexspline_cam.clamp import ORDERS, clamp_stress
from analytic.flexspline_cam.deformed import peak
from analytic.flexspline_cam.harmonics import Shell
from analytic.flexspline_cam.meridian import Meridian


def test_a_ring_load_far_from_the_ends_bends_a_tube_as_a_beam_on_a_foundation():
    """Timoshenko, Theory of Plates and Shells, article 115: w = P / (8 β³ D)."""
    cup = Cup(mean_radius=50, arc_radius=50, thickness=0.3, length=100, boss_radius=40)
    meridian = Meridian(cup)
    middle = meridian.arc_length_at(50)
    shell = Shell(meridian, np.union1d(meridian.breaks, middle + np.arange(-20, 21)), 3)
    station = np.searchsorted(shell.arc_lengths, middle)
    radius, t, nu = cup.bore_radius + cup.wall / 2, cup.wall, cup.poisson
    beta = (3 * (1 - nu**2) / (radius * t) ** 2) ** 0.25
    rigidity = cup.youngs_modulus * t**3 / (12 * (1 - nu**2))
    forces = np.pi / 2 * radius * np.array([0.25, 0.5, 0.25])
    deflection = shell.bore_flexibility(np.array([station])) @ forces
    assert deflection == pytest.approx(1 / (8 * beta**3 * rigidity), rel=0.01)


@pytest.mark.parametrize(
    ("cam", "on_axis", "meshing", "highest", "rim"),
    [("ellipse", 204.2, 204.2, 204.2, 304.7), ("combined", 75.7, 235.6, 289.1, 568.5)],
)
def test_the_straight_seat_gives_calculixs_stresses(cam, on_axis, meshing, highest, rim):
    on = shell_cup(Cup(), cam)
    assert on.middle_stress[0] == pytest.approx(on_axis, rel=0.03)
    assert peak(on.angle, on.middle_stress, 20.12) == pytest.approx(meshing, rel=0.015)
    assert peak(on.angle, on.middle_stress) == pytest.approx(highest, rel=0.015)
    assert on.largest(on.stress) == pytest.approx(rim, rel=0.04)


def test_the_rim_of_a_long_cup_on_a_coned_seat_bends_much_as_a_flat_ring():
    cup = DiscCup(seat="coned", length=60)
    assert shell_cup(cup, "disc").middle_stress[0] == pytest.approx(exact_ring(cup).outer_stress[0], rel=0.05)


def test_a_large_thin_cup_settles_on_two_discs():
    """The solid FEM of `flexspline-cup-disc` gives 32.6 ± 0.3 MPa."""
    ring = {"mean_radius": 80, "thickness": 0.8, "wave_height": 1, "half_wrap_angle": 25}
    cup = DiscCup(**ring, length=120, rim_width=24, boss_radius=40, fillet_radius=4, seat="coned")
    assert shell_cup(cup, "disc").middle_stress[0] == pytest.approx(32.6, rel=0.02)


def test_the_cup_rides_on_the_edges_of_a_straight_seat_and_lies_on_a_coned_one():
    straight, coned = (shell_cup(Cup(seat=seat), "ellipse") for seat in ("straight", "coned"))
    assert straight.gap[[0, -1], [0, -1]] == pytest.approx(0, abs=1e-6)
    # Straight generatrices would open the mouth by the lift times the cam's width over its distance.
    assert straight.gap[-1, 0] == pytest.approx(0.18 * 5 / 20, rel=0.35)
    assert coned.gap.max() < straight.gap.max() / 10


def test_a_coned_seat_has_no_lift_at_the_bottom_and_the_nominal_one_at_mid_rim():
    cup = Cup(seat="coned")
    z = np.array([cup.wall / 2, cup.rim_middle])
    bore = np.column_stack([np.full(2, cup.bore_radius), np.zeros(2), z])
    assert cup.seat_distance("ellipse", bore, z)[0] == pytest.approx([0, -cup.wave_height])
    point, z, step = np.array([[9.0, 12.0, 24.0]]), np.array([24.0]), np.array([3e-7, -4e-7, 0])
    (distance, gradient), (moved, _) = (cup.seat_distance("combined", at, z) for at in (point, point + step))
    assert moved - distance == pytest.approx(gradient @ step, rel=1e-5)


def test_a_line_seat_is_one_thickness_wide_at_mid_rim():
    assert Cup(seat="line").seat_edges == pytest.approx((22.215, 22.785))
    assert Cup(seat="line", rim_width=0.571).seat_edges == pytest.approx((24.429, 25))


def test_the_clamps_stress_is_the_force_over_the_area_and_the_moment_over_the_modulus():
    cup = Cup(poisson=0)
    radial = np.zeros((2, len(ORDERS)))
    radial[:, 0] = [0, 10]  # 10 N on the outer face
    faces = clamp_stress(cup, np.array([0, 1]), radial, 0 * radial, np.array([0.3]))[:, 0]
    width = np.pi / 2 * cup.boss_radius
    direct, bending = 10 / (width * cup.wall), 10 * cup.wall / 2 / (width * cup.wall**2 / 6)
    assert faces == pytest.approx([bending - direct, bending + direct])


def test_in_a_short_cup_the_bottom_governs():
    on = shell_cup(DiscCup(length=10, rim_width=2, boss_radius=11, seat="coned"), "disc")
    assert on.bottom_stress.max() > 2 * on.stress.max()


def test_a_cam_that_the_cup_lacks_is_named():
    with pytest.raises(InputError, match="Choose from: disc"):
        shell_cup(DiscCup(), "ellipse")


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        (CombinedCam, {"arc_radius"}),
        (Cup, {"arc_radius", "length", "rim_width", "boss_radius", "fillet_radius"}),
        (DiscCup, {"length", "rim_width", "boss_radius", "fillet_radius"}),
    ],
)
def test_a_new_radius_alone_is_warned_of_with_values_that_fit(kind, names):
    design = kind(mean_radius=40)
    advice = design.warnings()[0].partition("would fit")[2]
    fitting = {name: float(value) for name, value in re.findall(r"(\w+) = ([\d.]+)", advice)}
    assert set(fitting) == names
    assert replace(design, **fitting).warnings() == kind().warnings() == []
