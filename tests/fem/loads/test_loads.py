"""Moments, bearings, spin and heat against closed forms, on unstructured meshes."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from analytic import InputError
from fem import Bearing, Moment, Reading, Spin, Support, Temperature

E, NU, ALPHA = 2e5, 0.3, 1e-5
BORE, RIM = "hypot(x, y) == 10", "hypot(x, y) == 20"


@pytest.mark.parametrize("height", [0, 3])
def test_a_moment_bends_a_beam_purely(parts, height):
    inertia, z = (height or 1) * 4**3 / 12, [1.5] * bool(height)
    middle = "x == 0 and y == 0"
    supports = [Support("x == 0", "x"), Support(f"{middle} and z == 0", "yz" if height else "y")]
    if height:
        supports.append(Support("x == 0 and y == 4 and z == 0", "z"))
    found = parts.read(
        parts.block(2, 20, 4, height),
        Reading("sxx", at=[20, 0, *z]),
        Reading("exx", at=[7, 4, *z]),
        Reading("eyy", at=[7, 4, *z]),
        Reading("ezz", at=[7, 4, *z]),
        Reading("rotation_z", mean="x == 20"),
        Reading("reaction_moment_z"),
        Reading("reaction_x"),
        supports=supports,
        loads=[Moment("x == 20", [0, 0, 100] if height else 100)],
    )
    stress = 100 * 2 / inertia
    expected = [stress, -stress / E, NU * stress / E, NU * stress / E, 100 * 20 / E / inertia, -100, 0]
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-9)


def test_a_torque_twists_a_tube(parts):
    polar, readings = np.pi / 2 * (20**4 - 10**4), ("sta", "s1", "s2", "s3", "tresca", "von_mises")
    found = parts.read(
        parts.ring(5, height=10),
        Reading("rotation_z", mean="z == 10"),
        *(Reading(field, at=[9, 12, 5]) for field in readings),
        supports=[Support("z == 0")],
        loads=[Moment("z == 10", [0, 0, 1e6])],
    )
    shear = 1e6 * 15 / polar
    assert found[0] == pytest.approx(1e6 * 10 / (E / 2.6 * polar), rel=0.005)
    assert found[1:] == pytest.approx(shear * np.array([1, 1, 0, -1, 2, 3**0.5]), abs=0.005 * shear)


@pytest.mark.parametrize("height", [0, 3])
def test_a_bearing_is_a_cosine_pressure_on_the_pushed_half(parts, height):
    thickness, z = height or 1, [1.5] * bool(height)
    mesh, force = parts.ring(1.5 if height else 0.5, b=13, height=height), [300, 400, 0][: 2 + len(z)]
    found = parts.read(
        mesh,
        Reading("reaction_x"),
        Reading("reaction_y"),
        Reading("reaction_moment_z"),
        lambda solution: solution.loads[mesh.points @ force < -1500].any(),
        lambda solution: (solution.loads * mesh.points)[:, :2].sum() / 10,  # the integral of the pressure
        Reading("srr", at=[6, 8, *z]),
        supports=[Support("hypot(x, y) == 13")],
        loads=[Bearing(BORE, force)],
    )
    peak = 2 * 500 / (np.pi * 10 * thickness)
    assert found[:4] == pytest.approx([-300, -400, 0, 0], abs=0.2)
    assert found[4] == pytest.approx(2 * peak * 10 * thickness, rel=0.001)
    assert height or found[5] == pytest.approx(-peak, rel=0.005)


def test_a_spinning_tube_in_every_kind_of_model(parts):
    nu = NU / (1 - NU)  # plane strain
    expected = 8e-9 * 1000**2 * ((3 + nu) * 400 + (1 - nu) * 100) / 4
    spin, cuts = [Spin("all", 1000)], [Support("x == 0", "x"), Support("y == 0", "y")]
    section = parts.block(0.5, 10, 2, start=10)
    ends = [Support("y == 0 or y == 2", "y")]
    found = [
        *parts.read(
            parts.ring(0.7, angle=90),
            Reading("stt", mean=BORE),
            kind="plane-strain",
            supports=cuts,
            loads=spin,
        ),
        *parts.read(section, Reading("stt", mean="x == 10"), kind="axisymmetric", supports=ends, loads=spin),
    ]
    assert found == pytest.approx([expected] * 2, rel=0.005)


def test_a_blade_spins_about_an_axis_in_its_plane(parts):
    found = parts.read(
        parts.block(2, 50, 2),
        Reading("reaction_x"),
        axis="y",
        supports=[Support("x == 0")],
        loads=[Spin("all", 100)],
    )
    assert found == pytest.approx([-8e-9 * 100**2 * 2 * 50**2 / 2])


@pytest.mark.parametrize("kind", ["plane-stress", "plane-strain", "axisymmetric", "solid"])
def test_a_tube_that_is_hot_inside(parts, kind):
    # Timoshenko and Goodier's thermal stresses in a disc, and in a long tube that is held at its ends.
    def rise(radius):
        return 100 * np.log(20 / radius) / np.log(2)

    def within(radius):
        return quad(lambda r: rise(r) * r, 10, radius)[0]

    modulus, r = E if kind == "plane-stress" else E / (1 - NU), 12
    radial = ALPHA * modulus / r**2 * ((r**2 - 100) / 300 * within(20) - within(r))
    hoop = ALPHA * modulus / r**2 * ((r**2 + 100) / 300 * within(20) + within(r) - rise(r) * r**2)
    axial = 0 if kind == "plane-stress" else NU * (radial + hoop) - E * ALPHA * rise(r)
    strain = (hoop - NU * (radial + axial)) / E + ALPHA * rise(r)
    if kind == "axisymmetric":
        mesh, at, supports = parts.block(0.4, 10, 2, start=10), [r, 1], [Support("y == 0 or y == 2", "y")]
        heat = Temperature("all", lambda p: rise(p[..., 0]))
    else:
        height = 0.6 if kind == "solid" else 0
        mesh, at = parts.ring(0.4, angle=12, height=height), [r * np.cos(0.1), r * np.sin(0.1), 0.3]
        supports = [Support("y == 0 or y == x*tan(pi/15)", "theta"), Support("z == 0 or z == 0.6", "z")]
        at, supports = at[: mesh.dim], supports[: mesh.dim - 1]
        heat = Temperature("all", lambda p: rise(np.hypot(p[..., 0], p[..., 1])))
    readings = [Reading(field, at=at) for field in ("srr", "stt", "saa", "ett")]
    found = parts.read(mesh, *readings, kind=kind, supports=supports, loads=[heat])
    assert found[:3] == pytest.approx([radial, hoop, axial], abs=0.005 * abs(hoop))
    assert found[3] == pytest.approx(strain, rel=0.005)


@pytest.mark.parametrize("height", [0, 2])
def test_a_heated_half_of_a_held_bar_keeps_its_own_strain(parts, height):
    from meshes.grid import grid

    mesh, z = grid([0, 5, 10], [0, 1], *[[0, height]] * bool(height), simplices=True), [0] * bool(height)
    found = parts.read(
        mesh,
        Reading("syy", at=[5, 0.5, *z], within="x < 5"),
        Reading("syy", at=[5, 0.5, *z], within="x > 5"),
        Reading("strain_energy"),
        Reading("strain_energy", total="x < 5"),
        Reading("exx", mean="x < 5"),
        materials=replace(parts.steel, poisson=0),
        supports=[
            Support("y == 0 or y == 1", "y"),
            Support("x == 0", "x"),
            *[Support("z == 0 or z == 2", "z")] * len(z),
        ],
        loads=[Temperature("x < 5", 50)],
    )
    stress = E * ALPHA * 50
    energy = stress**2 / (2 * E) * 5 * (2 * height or 1)  # the solid is held in two directions
    assert found == pytest.approx([-stress, 0, energy, energy, ALPHA * 50], abs=1e-8)


@pytest.mark.parametrize(
    ("load", "message"),
    [
        (Moment("x == 20 and y == 0 and z == 0", [0, 0, 1]), "a single point"),
        (Moment("y == 0 and z == 0 and x > 0", [1, 0, 0]), "a straight line"),
        (Moment(RIM, 5), "a list of 3 components"),
        (Bearing("z == 3", [1, 0, 0]), "no bore: it is flat"),
        (Bearing(RIM, [1, 0, 0]), "no bore: it is the outside of a shaft"),
        (Bearing(f"{BORE} or {RIM}", [1, 0, 0]), "no bore: it is not one circle"),
        (Bearing(BORE, [1, 0, 1]), "along its bore"),
        (Bearing(BORE, [-1, -1, 0]), "not on the side"),
    ],
)
def test_a_load_that_does_not_suit_its_place_is_refused(parts, load, message):
    with pytest.raises(InputError, match=f"load 1, {load.key}: .*{message}"):
        parts.read(
            parts.ring(3, angle=90, height=3),
            Reading("u", max="all"),
            supports=[Support("x == 0")],
            loads=[load],
        )
