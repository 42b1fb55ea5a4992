"""Supports along r, theta and a normal, and cyclic symmetry, against Lamé's tube and the whole ring."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from analytic import InputError
from fem import Axis, MeanSupport, Moment, Pressure, Reading, Spin, Support, Traction
from meshes.build import mapped

E, NU = 2e5, 0.3
BORE, RIM = "hypot(x, y) == 10", "hypot(x, y) == 20"
FIRST_CUT, SECOND_CUT = "y == 0", "y == x*sqrt(3)"
SIZES = {0: 1.2, 3: 1.5}  # by height


def sector(parts, height, **more):
    return parts.ring(SIZES[height], angle=60, height=height, **more)


def floor(height):
    return [Support("z == 0", "z")] if height else []


def point(radius, degrees, height):
    return [radius * np.cos(np.radians(degrees)), radius * np.sin(np.radians(degrees)), 1][
        : 3 if height else 2
    ]


@pytest.mark.parametrize("height", SIZES)
@pytest.mark.parametrize("along", ["theta", "normal"])
@pytest.mark.parametrize("bore", [{"r": 0.01}, {"normal": -0.01}])
def test_a_bore_that_is_pushed_out_gives_lames_field(parts, height, along, bore):
    pressure = 0.01 * E / 10 / (5 / 3 + NU)
    supports = [Support(FIRST_CUT, along), Support(SECOND_CUT, along), Support(BORE, displacement=bore)]
    found = parts.read(
        parts.ring(1.1, angle=60, height=height),
        Reading("stt", at=point(15, 60, height)),
        Reading("srr", at=point(15, 20, height)),
        Reading("ur", mean=RIM),
        Reading("reaction_y", total=FIRST_CUT),
        Reading("reaction_x", total=BORE),
        supports=supports + floor(height),
    )
    stresses = [pressure / 3 * (1 + 16 / 9), pressure / 3 * (1 - 16 / 9)]
    forces = np.array([-1, np.sin(np.pi / 3)]) * pressure * 10 * (height or 1)
    assert found == pytest.approx([*stresses, 20 * 2 * pressure / 3 / E, *forces], rel=0.005)


@pytest.mark.parametrize("height", SIZES)
def test_theta_is_a_length_along_the_circle(parts, height):
    # A disc that is twisted between its bore and its rim: the turn is T (1/a² − 1/b²) / (4π G t).
    torque = 4 * np.pi * E / 2.6 * (height or 1) * (0.02 / 20) / (1 / 100 - 1 / 400)
    found = parts.read(
        parts.ring(2 * SIZES[height], height=height),
        Reading("reaction_moment_z", total=RIM),
        Reading("rotation_z", mean=RIM),
        Reading("utheta", max=RIM),
        supports=[Support(BORE), Support(RIM, displacement={"theta": 0.02})],
    )
    assert found == pytest.approx([torque, 1e-3, 0.02], rel=0.005)


def test_one_normal_support_holds_both_faces_at_their_edge(parts):
    walls = Support("x == 0 or y == 0 or z == 0", "normal")
    found = parts.read(
        parts.block(2, 4, 3, 2),
        Reading("u", at=[0, 0, 0]),
        Reading("uy", at=[0, 3, 0]),
        Reading("reaction_x", total="x == 0"),
        supports=[walls],
        loads=[Traction("x == 4", [10, 0, 0])],
    )
    assert found == pytest.approx([0, -NU * 30 / E, -60], abs=1e-10)


@pytest.mark.parametrize("height", SIZES)
@pytest.mark.parametrize("cuts", ["rollers", "repeats"])
def test_a_solid_sector_spins_as_the_whole_disc(parts, height, cuts):
    supports = [Support(FIRST_CUT, "theta"), Support(SECOND_CUT, "theta")]
    if cuts == "repeats":
        corner = "y == 0 and x == 20 and z == 0"
        supports = [Support(FIRST_CUT, repeats=SECOND_CUT), Support(corner, "theta")]
    ends = [Support("z == 0 or z == 3", "z")] if height else []
    found = parts.read(
        sector(parts, height, a=0, uneven=0.6),
        Reading("stt", at=point(0, 0, height)),
        Reading("stt", at=point(20, 60, height)),
        supports=supports + ends,
        loads=[Spin("all", 1000)],
    )
    nu = NU / (1 - NU) if height else NU  # in plane strain
    assert found == pytest.approx(8e-9 * 1000**2 * 400 * np.array([(3 + nu) / 8, (1 - nu) / 4]), rel=0.005)


@pytest.mark.parametrize("height", SIZES)
def test_a_sector_with_unlike_cuts_gives_the_whole_rings_field_and_its_own_totals(parts, height):
    def lobes(at):
        return 5 + 4 * np.sin(6 * np.arctan2(at[..., 1], at[..., 0]) + 1)

    probes = [Reading(f, at=point(17, angle, height)) for f in ("ur", "utheta") for angle in (0, 25, 60)]

    def read(mesh, fraction, *more):
        loads = [Pressure(RIM, lobes), Moment(RIM, [0, 0, fraction * 2e4] if height else fraction * 2e4)]
        totals = Reading("reaction_moment_z", total=BORE), Reading("rotation_z", mean=RIM)
        return parts.read(mesh, *probes, *totals, supports=[Support(BORE), *more], loads=loads)

    whole = read(parts.ring(2.2 if height else 1, height=height), 1)
    part = read(sector(parts, height, uneven=0.6), 1 / 6, Support(FIRST_CUT, repeats=SECOND_CUT))
    assert part[:-2] == pytest.approx(whole[:-2], rel=0.005)
    assert part[-2:] == pytest.approx([-2e4 / 6, whole[-1]], rel=0.001)


@pytest.mark.parametrize("height", SIZES)
def test_a_uniform_stress_passes_evenly_between_unlike_cuts(parts, height):
    pin = Support(f"{SECOND_CUT} and hypot(x, y) == 20 and z == 0", "theta")
    found = parts.read(
        sector(parts, height, uneven=1),
        Reading("stt", max=f"{FIRST_CUT} and x > 11 and x < 19"),
        Reading("stt", min=f"{SECOND_CUT} and x > 5.5 and x < 9.5"),
        Reading("reaction_y", total=FIRST_CUT),
        supports=[Support(SECOND_CUT, repeats=FIRST_CUT), pin, *floor(height)],
        loads=[Pressure(BORE, 1), Pressure(RIM, 1)],
    )
    assert found == pytest.approx([-1, -1, 10 * (height or 1)], rel=0.005)


def test_turning_the_model_and_its_axis_changes_nothing(parts):
    mesh = sector(parts, 3, uneven=0.6)
    r, (x, y, z) = np.hypot(*mesh.points.T[:2]), mesh.points.T
    faces = {"bore": r - 10, "rim": r - 20, "first": y, "second": y - x * 3**0.5, "floor": z}
    mesh = mesh.with_groups(
        *(mesh.select(name, 2, lambda _, off=off: abs(off) < 1e-6) for name, off in faces.items())
    )

    def read(turn, shift):
        axis = turn @ [0, 0, 1]
        fields = "ur", "utheta", "u", "srr", "stt", "saa", "srt", "sta", "sra", "s1", "tresca", "ett"
        return parts.read(
            mapped(mesh, mesh.points @ turn.T + shift),
            *(Reading(field, at=turn @ [13, 4, 2.5] + shift) for field in fields),
            axis=Axis(shift + 7 * axis, 3 * axis),
            supports=[
                Support("first", repeats="second"),
                Support("bore", "r, theta"),
                Support("floor", "normal"),
            ],
            loads=[Spin("all", 2000), Moment("rim", 5e3 * axis)],
        )

    turned = read(Rotation.from_rotvec([0.4, -1.1, 0.7]).as_matrix(), np.array([30.0, -8, 5]))
    assert turned == pytest.approx(read(np.eye(3), np.zeros(3)), rel=1e-5)


@pytest.mark.parametrize(
    ("shape", "supports", "message"),
    [
        (
            {"angle": 60, "height": 3},
            [Support(FIRST_CUT, "theta"), Support(SECOND_CUT, "normal")],
            "translation along z",
        ),
        ({"angle": 180}, [Support(FIRST_CUT, "theta")], "translation along x"),
        ({}, [Support(BORE, "r")], "rotation about z"),
        ({"uneven": 0.9}, [Support(BORE, "normal")], "rotation about z"),
        ({"height": 3}, [Support(BORE, "normal"), Support("z == 0", "z")], "rotation about z"),
        ({"angle": 60, "uneven": 1}, [Support(FIRST_CUT, repeats=SECOND_CUT)], "rotation about z"),
        ({"angle": 60}, [Support(FIRST_CUT, repeats=BORE)], "not rotated copies"),
        ({"angle": 60}, [Support(FIRST_CUT, repeats=FIRST_CUT)], "not rotated copies"),
        ({"angle": 60, "a": 0, "height": 3}, [Support("x == 0 and y == 0", "r")], "wholly on the axis"),
        ({}, [Support(BORE), Support(BORE, displacement={"r": 1})], "a different displacement"),
        ({}, [MeanSupport("all", [1, 0])], "Hold the mean of a face"),
    ],
)
def test_what_cannot_hold_is_refused_by_name(parts, shape, supports, message):
    with pytest.raises(InputError, match=message):
        parts.read(
            parts.ring(3, **shape), Reading("u", max="all"), supports=supports, loads=[Pressure(RIM, 1)]
        )


def test_cuts_about_another_axis_are_refused(parts):
    with pytest.raises(InputError, match="not rotated copies"):
        parts.read(
            sector(parts, 0),
            Reading("u", max="all"),
            axis=Axis((3, 1)),
            supports=[Support(BORE), Support(FIRST_CUT, repeats=SECOND_CUT)],
            loads=[Pressure(RIM, 1)],
        )
