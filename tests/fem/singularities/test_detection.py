"""Which values are reported as singular on one coarse mesh, against the classical solutions for wedges."""

import numpy as np
import pytest

from benchmarks import Case, Quantity, run_case
from fem import Force, Material, Moment, Pressure, Problem, Reading, Support, Traction
from fem.analysis.solving import Analysis
from meshes import Geometry
from meshes.grid import grid
from tests.exact.problems import TUNING

STEEL, BRONZE = Material(200e3, 0.3), Material(110e3, 0.34, on="x > 4")
SYMMETRY = [Support("x == 0", fix="x"), Support("y == 0", fix="y")]
PULL = Traction("x == 8", [100, 0])


def reasons(readings, mesh=None, **more):
    mesh = mesh or grid(np.linspace(0, 8, 9), np.linspace(0, 2, 5))
    stated = {"materials": STEEL, "supports": SYMMETRY, "loads": [PULL], "kind": "plane-strain"} | more
    problem = Problem(mesh, readings=dict(enumerate(readings)), **stated)
    return [value.singular for value in Analysis(problem, mesh).read().values.values()]


def stresses(*points):
    return [Reading("von_mises", at=point) for point in points]


def meshed(tmp_path, script, size):
    (tmp_path / "part.geo").write_text('SetFactory("OpenCASCADE");' + script + "\n")
    return Geometry(tmp_path / "part.geo", size).mesh()


def test_a_joint_is_singular_at_its_free_edge_alone():
    readings = [*stresses([4, 2], [4, 1], [4, 0]), Reading("sxx", mean="x == 4"), Reading("sxx", max="all")]
    edge, inside, on_symmetry_plane, mean, peak = reasons(readings, materials=[STEEL, BRONZE])
    assert "two materials" in edge and "two materials" in peak
    assert inside == on_symmetry_plane == mean == ""


def test_the_corner_of_an_inclusion_is_singular():
    core = Material(20e3, 0.3, on="x < 4 and y < 1")
    corner, side = reasons(stresses([4, 1], [2, 1]), materials=[STEEL, core])
    assert corner and not side


@pytest.mark.parametrize("dim", [2, 3])
def test_a_mild_corner_of_a_geometry_is_singular_and_a_tangent_joint_is_not(tmp_path, dim):
    corners = [(0, 0), (8, 0), (8, 2), (5, 2), (2, 2 + 3 * np.tan(np.radians(8))), (0, 3)]
    script = "".join(f"Point({i}) = {{{x}, {y}, 0}};" for i, (x, y) in enumerate(corners, 1))
    script += "".join(f"Line({i}) = {{{i}, {i % 6 + 1}}};" for i in range(1, 7))
    script += "Curve Loop(1) = {1:6}; Plane Surface(1) = {1}; Rectangle(2) = {2, 0.5, 0, 3, 1, 0.4};"
    script += "BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};"
    more, depth = {}, []
    if dim == 3:
        script, depth = script + "Extrude{0, 0, 1}{Surface{3};}", [0.4]
        more = {
            "kind": "solid",
            "loads": [Pressure("x == 8", -1)],
            "supports": [*SYMMETRY, Support("z == 0", "z")],
        }
    points = [[*point, *depth] for point in ([5, 2], [2.4, 0.5], [2, 1], [8, 2])]
    kink, *smooth = reasons(stresses(*points), meshed(tmp_path, script, 1), **more)
    assert "re-entrant" in kink
    assert not any(smooth)


def test_a_clamp_is_singular_however_it_moves():
    turned = Support("x == 0", displacement={"x": lambda p: -p[..., 1] / 1000, "y": 0})
    edge, middle = reasons(stresses([0, 2], [0, 1]), supports=[turned])
    assert "clamp" in edge and not middle


@pytest.mark.parametrize("end", [4, 4.3])
def test_shear_that_ends_abruptly_is_singular(end):
    place, points = f"y == 2 and x > {end}", stresses([end, 2], [6.5, 2])
    for load in (Traction(place, [1, 0]), Force(place, [1, -3])):
        at_end, within = reasons(points, loads=[load])
        assert "shear" in at_end and not within
    for load in (Traction(place, [0, 1]), Traction(place, [lambda p: p[..., 0] - end, 0])):
        assert not any(reasons(points, loads=[load]))


def test_two_loads_that_join_smoothly_have_no_end():
    loads = [Traction(f"y == 2 and {side}", [1, 0]) for side in ("x > 4", "x < 4")]
    assert reasons(stresses([4, 2]), loads=loads) == [""]


def test_a_torque_on_a_seat_ends_abruptly(tmp_path):
    script = "Cylinder(1) = {0, 0, 0, 0, 0, 4, 2}; Cylinder(2) = {0, 0, 4, 0, 0, 4, 2}; Coherence;"
    load = Moment("hypot(x, y) == 2 and z >= 4", [0, 0, 100])
    more = {"kind": "solid", "supports": [Support("z == 0")], "loads": [load]}
    at_end, on_seat = reasons(stresses([0, 2, 4], [0, 2, 6]), meshed(tmp_path, script, 1.5), **more)
    assert "shear" in at_end and not on_seat


def test_a_knife_edge_spoils_displacements_and_energy_but_not_stress():
    readings = [Reading("uy", at=[0, 1]), Reading("strain_energy"), Reading("sxx", at=[0, 0])]
    supports = [SYMMETRY[0], Support("x == 8 and y == 0", fix="y")]
    sag, energy, stress = reasons(readings, supports=supports, loads=[Pressure("y == 2", 1)])
    assert "sinks" in sag and "sinks" in energy and not stress
    assert not any(reasons(readings, supports=supports))  # pulled along x, it carries nothing


@pytest.mark.parametrize("cuts", ["rollers", "cyclic"])
def test_the_cuts_of_a_sector_make_no_edge(tmp_path, cuts):
    script = "Point(1) = {0, 0, 0}; Point(2) = {2, 0, 0}; Point(3) = {-1, Sqrt(3), 0}; Line(1) = {1, 2};"
    script += "Circle(2) = {2, 1, 3}; Line(3) = {3, 1}; Curve Loop(1) = {1:3}; Plane Surface(1) = {1};"
    supports = [Support(["curve 1", "curve 3"], fix="normal")]
    if cuts == "cyclic":
        supports = [Support("curve 1", repeats="curve 3"), Support("curve 2", fix="theta")]
    readings = [*stresses([0, 0], [2, 0], [-1, np.sqrt(3)]), Reading("ux", at=[2, 0])]
    mesh = meshed(tmp_path, script, 0.5)
    assert not any(reasons(readings, mesh, supports=supports, loads=[Pressure("curve 2", 1)]))


def test_within_selects_between_groups_of_one_material():
    """A force on the joint stretches the left part alone."""
    mesh = grid(np.linspace(0, 8, 9), np.linspace(0, 2, 3))
    readings = {side: Reading("sxx", at=[4, 1], within=side) for side in ("x < 4", "x > 4")}
    stated = {"supports": SYMMETRY, "loads": [Traction("x == 4", [100, 0])], "kind": "plane-stress"}
    values = (
        Analysis(Problem(mesh, materials=Material(1, 0), readings=readings, **stated), mesh).read().values
    )
    assert [value.number for value in values.values()] == pytest.approx([100, 0], abs=1e-6)


def test_a_support_that_moves_as_the_body_would_leaves_its_edge_smooth(tmp_path):
    exact = TUNING[1]  # a hole in a sheet, one side of which is given the exact displacement
    case = exact.case(tmp_path)
    stated = case.problem(None)
    problem = Problem(
        stated.mesh,
        materials=stated.materials,
        supports=stated.supports,
        loads=stated.loads,
        readings={"edge": Reading("sxx", at=[-30, 25])},
        kind=stated.kind,
    )
    row = run_case(
        Case(
            name="edge",
            design=case.design,
            problem=lambda _: problem,
            quantities=[Quantity("edge")],
            models=[],
        )
    )
    assert row.fem_uncertainty[0] < 0.01 * row.fem[0]
    assert row.fem[0] == pytest.approx(exact.largest("sxx", [[-30, 25]]), rel=1e-3)
