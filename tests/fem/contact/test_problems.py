"""Problems with contact or in large displacement, on one mesh each: their loads, readings and warnings."""

import numpy as np
import pytest

from analytic.common.errors import InputError
from fem import (
    Contact,
    Force,
    Material,
    Moment,
    Place,
    Pressure,
    Problem,
    Reading,
    Spin,
    Support,
    Temperature,
)
from fem.analysis.solving import Analysis
from meshes.grid import graded

STEEL = Material(2e5, 0.3, density=8e-9, expansion=1e-5)
CELLS = np.linspace
LAME = 2e5 / 10 / (5 / 3 + 5 / 3)  # the pressure for each mm of overlap between rings of radii 5, 10 and 20


def read(mesh, readings, kind="plane-stress", materials=STEEL, **rest):
    thickness = 1 if kind.startswith("plane") else None
    problem = Problem(mesh, materials=materials, readings=readings, kind=kind, thickness=thickness, **rest)
    return Analysis(problem, mesh).read()


def numbers(readout):
    return [value.number for value in readout.values.values()]


def rings(make, angle=np.pi / 2):
    def ring(inner, outer, around, name, **sides):
        cuts = {f"{name} start": (1, 0), f"{name} end": (1, angle)}
        return make.bent(
            make.block(np.geomspace(inner, outer, 5), CELLS(0, angle, around + 1), **sides, **cuts)
        )

    return make.together(
        shaft=ring(5, 10, 9, "shaft", hole=(0, 5), seat=(0, 10)),
        hub=ring(10, 20, 7, "hub", bore=(0, 10), rim=(0, 20)),
    )


MIRRORS = [Support("x == 0", fix="x"), Support("y == 0", fix="y")]


@pytest.mark.parametrize(
    "contact",
    [
        Contact("seat", against="bore", interference=0.01),
        Contact("bore", against="seat", interference=0.01),
        Contact("hub", against="shaft", interference=0.01),
        Contact("hypot(x, y) == 10", against="hypot(x, y) == 10", interference=0.01),
    ],
)
def test_every_reading_of_a_shrink_fit(make, contact):
    readings = {
        "at": Reading("contact_pressure", at=[6, 8]),
        "mean": Reading("contact_pressure", mean="bore"),
        "max": Reading("contact_pressure", max="seat"),
        "min": Reading("contact_pressure", min="bore"),
        "along": Reading("contact_pressure", along="seat"),
        "on the hub": Reading("contact_force_x", total="bore"),
        "on the shaft": Reading("contact_force_y", total="shaft"),
        "on a part": Reading("contact_force_x", total=Place("bore", "y < 3")),
        "area": Reading("contact_area"),
        "gap": Reading("gap", max="bore"),
        "reaction": Reading("reaction_x"),
    }
    readout, p = read(rings(make), readings, supports=MIRRORS, contacts=[contact]), 0.01 * LAME
    assert numbers(readout) == pytest.approx(
        [*[p] * 5, 10 * p, -10 * p, 3 * p, 5 * np.pi, 0, 0], rel=0.004, abs=1e-6
    )
    assert not readout.warnings
    assert not any(value.singular for value in readout.values.values())
    assert readout.fields[0].values.max() == pytest.approx(p, rel=0.004)


@pytest.mark.parametrize("large", [False, True])
def test_heat_closes_a_clearance_in_one_load_case_only(make, large):
    readings = {
        "hot": Reading("contact_pressure", mean="bore", load_case="hot"),
        "energy": Reading("strain_energy", load_case="hot"),
        "warm": Reading("gap", min="bore", load_case="warm"),
    }
    loads = [Temperature("shaft", 100, load_case="hot"), Temperature("shaft", 10, load_case="warm")]
    fit = Contact("seat", against="bore", interference=-0.004)
    readout = read(
        rings(make), readings, supports=MIRRORS, loads=loads, contacts=[fit], large_displacement=large
    )
    pressure = 0.006 * LAME
    assert numbers(readout) == pytest.approx([pressure, pressure * 5 * np.pi * 0.006 / 2, 0.003], rel=0.004)
    assert readout.warnings == ["contact 1: 'seat' and 'bore' do not touch under this load."]


@pytest.mark.parametrize("large", [False, True])
def test_spin_loosens_a_fit(make, large):
    """The edge of radius r of a free ring grows by ρ ω² r ((3 + ν) s² + (1 − ν) r²) / 4E.

    Here s is the radius of the ring's other edge.
    """
    hub, shaft = (8e-9 * 5000**2 * 10 * (3.3 * other**2 + 0.7 * 100) / 8e5 for other in (20, 5))
    fit = Contact("seat", against="bore", interference=0.01)
    readout = read(
        rings(make),
        {"p": Reading("contact_pressure", mean="bore")},
        supports=MIRRORS,
        loads=[Spin("all", 5000)],
        contacts=[fit],
        large_displacement=large,
    )
    assert numbers(readout) == pytest.approx([(0.01 - hub + shaft) * LAME], rel=0.004)


def test_a_sector_of_a_fit_carries_a_torque_by_friction_until_it_slips(make):
    limit = 0.1 * 0.01 * LAME * 10**2 * 0.5

    def solve(torque):
        supports = [Support(f"{name} start", repeats=f"{name} end") for name in ("shaft", "hub")]
        return read(
            rings(make, 0.5),
            {
                "p": Reading("contact_pressure", max="bore"),
                "torque": Reading("reaction_moment_z", total="rim"),
            },
            supports=[*supports, Support("rim", fix="theta")],
            loads=[Moment("hole", torque)],
            contacts=[Contact("seat", against="bore", interference=0.01, friction=0.1)],
        )

    readout = solve(0.99 * limit)
    assert numbers(readout) == pytest.approx([0.01 * LAME, -0.99 * limit], rel=0.002)
    assert not readout.values["p"].singular
    with pytest.raises(InputError, match="is free"):
        solve(1.01 * limit)


def test_a_pin_in_a_close_hole_finds_its_own_way_to_the_wall(make):
    """Half of a hollow pin, pushed across a clearance by a bearing load inside it."""
    pin = make.bent(make.block([5, 7, 10], CELLS(0, np.pi, 25), hole=(0, 5), seat=(0, 10)))
    readings = {
        "force": Reading("contact_force_x"),
        "gap": Reading("gap", at=[-10, 0]),
        "u": Reading("ux", at=[-10, 0]),
    }
    readout = read(
        pin,
        readings,
        supports=[Support("y == 0", fix="y")],
        loads=[Force("hole", [200, 0])],
        contacts=[Contact("seat", obstacle="10.01^2 - x^2 - y^2")],
    )
    force, gap, moved = numbers(readout)
    assert force == pytest.approx(-200)
    assert gap == pytest.approx(0.01 + moved, rel=1e-4)
    assert gap > 0.015


def bonded_blocks(make):
    mesh = make.block(CELLS(0, 4, 5), CELLS(-2, 2, 5), joint=(1, 0), base=(1, -2), lid=(1, 2))
    return mesh.with_groups(
        mesh.select("lower", 2, lambda p: p[:, 1] <= 0), mesh.select("upper", 2, lambda p: p[:, 1] >= 0)
    )


@pytest.mark.parametrize(
    "places", [("joint", "joint"), ("upper", "lower"), ("y == 0", "y == 0"), ("joint", "lower")]
)
def test_bonded_faces_that_a_contact_names_can_part(make, places):
    readout = read(
        bonded_blocks(make),
        {"gap": Reading("gap", at=[1, 0]), "force": Reading("reaction_y", total="lid")},
        supports=[Support("base"), Support("lid", fix="x", displacement={"y": 0.01})],
        contacts=[Contact(places[0], against=places[1])],
    )
    assert numbers(readout) == pytest.approx([0.01, 0], abs=1e-8)
    assert readout.warnings == [f"contact 1: '{places[0]}' and '{places[1]}' do not touch under this load."]


@pytest.mark.parametrize(
    ("contact", "opposite"),
    [(Contact("lid", against="top"), "'top'"), (Contact("lid", obstacle="y + 9"), "the rigid body")],
)
def test_faces_that_point_away_from_the_other_side_are_warned_of(make, contact, opposite):
    supports = [Support("base"), Support("sole")]
    readings = {"u": Reading("uy", min="all")}
    readout = read(
        punch_on_bed(make), readings, supports=supports, loads=[Pressure("lid", 10)], contacts=[contact]
    )
    assert f"contact 1: no face of 'lid' lies opposite {opposite}, so they cannot" in readout.warnings[0]


def punch_on_bed(make):
    bed = make.block(CELLS(0, 8, 17), [-4, -2, -1, 0], top=(1, 0), base=(1, -4))
    punch = make.block(CELLS(0, 2.8, 8), [0, 1, 3], sole=(1, 0), lid=(1, 3))
    return make.together(bed=bed, punch=punch)


@pytest.mark.parametrize(
    ("contacts", "singular"),
    [
        ([Contact("sole", against="top")], True),
        ([Contact("bed", against="punch")], True),
        ([Contact("sole", obstacle="y")], False),
        ([Contact("punch", obstacle="y")], False),
        ([Contact("sole", obstacle="y", friction=0.3)], True),
        ([Contact("sole", obstacle="max(y, x - 1.9)")], True),
    ],
)
def test_the_pressure_under_a_sharp_edge_has_no_limit(make, contacts, singular):
    readings = {
        "peak": Reading("contact_pressure", max="sole"),
        "stress": Reading("syy", min="punch"),
        "middle": Reading("contact_pressure", at=[0, 0]),
        "mean": Reading("contact_pressure", mean="sole"),
    }
    supports = [Support("x == 0", fix="x"), Support("base")]
    values = read(
        punch_on_bed(make), readings, supports=supports, loads=[Pressure("lid", 10)], contacts=contacts
    ).values
    assert ["sharp edge" in value.singular for value in values.values()] == [singular, singular, False, False]
    assert values["mean"].number == pytest.approx(10)


def test_a_contact_that_reaches_the_end_of_its_faces_is_warned_of(make):
    readout = read(
        punch_on_bed(make),
        {"area": Reading("contact_area", total="sole")},
        supports=[Support("x == 0", fix="x"), Support("base")],
        loads=[Pressure("lid", 10)],
        contacts=[Contact(Place("sole", "x < 1.9"), against="top")],
    )
    assert numbers(readout) == pytest.approx([1.9], rel=1e-3)
    assert "up to the end of its faces" in readout.warnings[0]


def test_a_long_slide_in_small_displacement_is_warned_of(make):
    def warnings(slide):
        supports = [Support("lid", displacement={"x": slide, "y": -0.001}), Support("base")]
        contacts = [Contact("sole", against="top")]
        return read(
            punch_on_bed(make), {"a": Reading("contact_area")}, supports=supports, contacts=contacts
        ).warnings

    assert not warnings(0.01)
    assert "Set large_displacement" in warnings(7)[0]


def test_a_ball_on_a_rigid_plane_has_hertz_pressure(make):
    edges = np.concatenate([CELLS(0, 0.009, 13), graded(0.009, 1, 16, lambda s: s - 0.007)[1:]])
    block = make.block(10 * (1 - 0.8 * edges[::-1]), np.pi / 2 * (edges - 1), face=(0, 10), equator=(1, 0))
    readings = {"peak": Reading("contact_pressure", max="face"), "area": Reading("contact_area")}
    readout = read(
        make.bent(block),
        readings,
        "axisymmetric",
        loads=[Force("equator", [0, -50])],
        contacts=[Contact("face", obstacle="y + 10")],
    )
    area = np.pi * (3 * 50 * 10 * (1 - 0.3**2) / (4 * 2e5)) ** (2 / 3)
    assert numbers(readout) == pytest.approx([1.5 * 50 / area, area], rel=0.01)


def strip(make, dim=2):
    return make.block(
        *[CELLS(0, 100, 81 if dim == 2 else 31), [-0.25, 0.25], [0, 4]][:dim], root=(0, 0), tip=(0, 100)
    )


RIGIDITY, NO_CONTRACTION = 2e5 * 0.5**3 / 12, Material(2e5, 0, expansion=1e-5)


def test_the_cantilever_elastica(make):
    """The expected values are the elliptic-integral solution for P L² / EI = 10 (Mattiasson 1981)."""
    readings = {name: Reading(name, mean="tip") for name in ("ux", "uy", "rotation_z")}
    loads = [Force("tip", [0, 10 * RIGIDITY / 100**2])]
    readout = read(
        strip(make),
        readings,
        materials=NO_CONTRACTION,
        supports=[Support("root")],
        loads=loads,
        large_displacement=True,
    )
    assert numbers(readout) == pytest.approx([-55.500, 81.061, 1.43029], rel=0.002)


@pytest.mark.parametrize(("dim", "angle"), [(2, 2.5), (3, 0.6)])
def test_a_moment_bends_a_strip_into_an_arc(make, dim, angle):
    readings = {name: Reading(name, mean="tip") for name in ("ux", "uy", "rotation_z")}
    moment = angle * RIGIDITY / 100
    readout = read(
        strip(make, dim),
        readings,
        "solid" if dim == 3 else "plane-stress",
        NO_CONTRACTION,
        supports=[Support("root")],
        loads=[Moment("tip", [0, 0, 4 * moment] if dim == 3 else moment)],
        large_displacement=True,
    )
    assert numbers(readout) == pytest.approx(
        [100 * (np.sin(angle) / angle - 1), 100 * (1 - np.cos(angle)) / angle, angle], rel=0.003
    )


def test_a_heated_strip_between_walls_buckles_at_eulers_strain(make):
    critical = 4 * np.pi**2 * 0.5**2 / 12 / 100**2 / 1e-5
    with pytest.raises(InputError, match=r"buckles .* at (49\.\d|50|50\.\d) % of the load"):
        read(
            strip(make),
            {"u": Reading("uy", max="all")},
            materials=NO_CONTRACTION,
            supports=[Support("root"), Support("tip")],
            loads=[Temperature("all", 2 * critical)],
            large_displacement=True,
        )


@pytest.mark.parametrize("obstacle", ["hypot(x - 90, y + 3) - 5", "-y - 3"])
def test_faces_that_stay_inside_an_obstacle_are_refused(make, obstacle):
    """A punch that has passed right through the strip, and a floor with the wrong sign."""
    contact = Contact("y == 0.25" if "hypot" in obstacle else "y == -0.25", obstacle=obstacle)
    with pytest.raises(InputError, match="contact 1: the faces stay inside the obstacle"):
        read(strip(make), {"u": Reading("uy", min="all")}, supports=[Support("root")], contacts=[contact])


def test_a_lever_that_turns_far_without_straining_does_not_buckle(make):
    """The lever is pinned at one end, and falls until its lower corner lands on a floor."""
    lever = make.block(CELLS(0, 20, 11), [-1, 0, 1], tip=(0, 20), sole=(1, -1))
    readout = read(
        lever,
        {"turn": Reading("rotation_z", mean="all")},
        supports=[Support("x == 0 and y == 0")],
        loads=[Force("tip", [0, -1])],
        contacts=[Contact("sole", obstacle="y + 5")],
        large_displacement=True,
    )
    turn = -numbers(readout)[0]
    assert 20 * np.sin(turn) + np.cos(turn) == pytest.approx(
        5, abs=0.15
    )  # the corner's cell overlaps by a third
