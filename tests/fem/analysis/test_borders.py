"""Every use of a place gives the exact value for a bar, although the place's border cuts through cells."""

import numpy as np
import pytest

from analytic import InputError
from benchmarks.case_file import load_case_file
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate
from fem import (
    Bearing,
    BodyForce,
    Force,
    Material,
    Pressure,
    Problem,
    Reading,
    Spin,
    Support,
    Temperature,
    Traction,
)
from fem.analysis.solving import Analysis
from meshes.grid import grid
from meshes.mesh import Mesh
from meshes.places.formulas import Formula
from meshes.places.spatial import SpatialFormula

BAR = """Point(1) = {0,0,0}; Point(2) = {100,0,0}; Point(3) = {100,10,0}; Point(4) = {0,10,0};
Line(1) = {1,2}; Line(2) = {2,3}; Line(3) = {3,4}; Line(4) = {4,1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Transfinite Curve{1,3} = 11; Transfinite Curve{2,4} = 3; Transfinite Surface{1}; Recombine Surface{1};
"""
STEEL = "{ youngs_modulus = 200000, poisson = 0 }"
ROLLERS = 'support = [{ where = "x == 0", fix = "x" }, { where = "y == 0", fix = "y" }]'
STRETCH = 'quantity = { name = "stretch", field = "ux", mean = "x == 100" }'
CASES = {
    "material": (
        f"""material = [{{ youngs_modulus = 2000, poisson = 0, where = "x < 11" }}, {STEEL}]
        load = {{ where = "x == 100", force = [100, 0] }}\n{ROLLERS}\n{STRETCH}""",
        10 * (11 / 2000 + 89 / 200000),
    ),
    "within": (
        f"""material = [{{ youngs_modulus = 2000, poisson = 0, where = "x < 11" }}, {STEEL}]
        load = {{ where = "x == 100", force = [100, 0] }}\n{ROLLERS}
        quantity = {{ name = "strain", field = "exx", at = [11, 3], within = "x > 11" }}""",
        10 / 200000,
    ),
    "body load": (
        f"""material = {STEEL}\nload = {{ where = "x > 89", body_force = [1, 0] }}\n{ROLLERS}
        quantity = {{ name = "pull", field = "reaction_x", total = "x == 0" }}""",
        -110,
    ),
    "support": (
        f"""material = {STEEL}\nsupport = {{ where = "x <= 81", fix = ["x", "y"] }}
        load = {{ where = "x == 100", force = [1000, 0] }}\n{STRETCH}""",
        100 * 19 / 200000,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_study_does_not_round_a_border_to_the_nodes(name, tmp_path):
    text, exact = CASES[name]
    (tmp_path / "bar.geo").write_text(BAR)
    (tmp_path / "case.toml").write_text(
        f'mesh.file = "bar.geo"\nmodel = {{ kind = "plane-stress", thickness = 1 }}\n{text}'
    )
    result = evaluate(load_case_file(tmp_path / "case.toml"), {}, Options()).result
    assert result.rows[0].fem == pytest.approx(exact, rel=1e-9)
    assert not result.warnings


def test_a_hot_core_of_a_disc_is_round(tmp_path):
    """A core of radius a, heated by ΔT, widens a free disc of radius b by α ΔT a²/b, by Lamé's equations."""
    (tmp_path / "disc.geo").write_text("""SetFactory("OpenCASCADE");
        Disk(1) = {0, 0, 0, 20}; Rectangle(2) = {0, 0, 0, 30, 30};
        BooleanIntersection{Surface{1}; Delete;}{Surface{2}; Delete;}""")
    (tmp_path / "case.toml").write_text(f"""mesh.file = "disc.geo"
        model = {{ kind = "plane-stress", thickness = 1 }}
        material = {{ youngs_modulus = 200000, poisson = 0.3, expansion = 1e-5 }}
        load = {{ where = "hypot(x, y) < 11", temperature = 100 }}\n{ROLLERS}
        quantity = {{ name = "growth", field = "ux", at = [20, 0] }}""")
    (row,) = evaluate(load_case_file(tmp_path / "case.toml"), {}, Options()).result.rows
    assert abs(row.fem - 1e-3 * 11**2 / 20) < row.fem_uncertainty < 1e-3 * row.fem


@pytest.fixture(scope="module", params=["quad", "tri", "hex", "tet"])
def bar(request):
    """A bar of 100 by 10 mm, 1 mm thick, with cells 10 mm long."""
    axes = [np.linspace(0, 100, 11), [0, 5, 10], [0, 1]]
    return grid(*axes[: 2 + (request.param in ("hex", "tet"))], simplices=request.param in ("tri", "tet"))


def read(mesh, reading, loads=None, supports=None):
    """Read a bar with E = 1000 MPa and ν = 0. By default it is held at x = 0, and pulled by 10 MPa."""
    model = {"kind": "solid"} if mesh.dim == 3 else {"kind": "plane-stress", "thickness": 1}
    problem = Problem(
        mesh,
        materials=Material(1000, 0, density=1e-9, expansion=1e-5),
        supports=supports or [Support("x == 0")],
        loads=loads or [Force("x == 100", along_x(mesh, 100))],
        readings={"value": reading},
        axis="y",
        **model,
    )
    return Analysis(problem, mesh).read().values["value"].number


def along_x(mesh, value):
    return [value, 0, 0][: mesh.dim]


def test_a_temperature_ends_at_its_border(bar):
    found = read(bar, Reading("ux", mean="x == 100"), [Temperature("x < 11", 50)])
    assert found == pytest.approx(11 * 50e-5)


def test_a_spin_ends_at_its_border(bar):
    found = read(bar, Reading("reaction_x", total="x < 50.5"), [Spin("x > 89", 1000)])
    assert found == pytest.approx(-1e-9 * 1000**2 * 10 * (100**2 - 89**2) / 2)


def test_means_and_energies_end_at_their_border(bar):
    assert read(bar, Reading("ux", mean="x < 11")) == pytest.approx(0.01 * 5.5)
    assert read(bar, Reading("ux", mean="x == 33")) == pytest.approx(0.01 * 33)
    assert read(bar, Reading("strain_energy", total="x < 11")) == pytest.approx(10 * 0.01 / 2 * 110)


def test_a_stress_is_read_up_to_the_border_of_its_place(bar):
    """A body force of 1 N/mm³ gives the stress 100 − x."""
    weight = [BodyForce("all", along_x(bar, 1))]
    assert read(bar, Reading("sxx", mean="y == 10 and x < 11"), weight) == pytest.approx(94.5)
    assert read(bar, Reading("sxx", min="all", within="x < 11"), weight) == pytest.approx(89)


def test_a_strict_inequality_holds_the_bar_up_to_its_border(bar):
    assert read(bar, Reading("ux", mean="x == 100"), supports=[Support("x < 81")]) == pytest.approx(0.19)


def test_a_very_thin_layer_stands_for_its_face(bar):
    loads, supports = [Force("x > 99.99", along_x(bar, 100))], [Support("x < 0.01")]
    assert read(bar, Reading("sxx", min="all"), loads, supports) == pytest.approx(10)


def test_an_extreme_is_read_in_the_corner_of_its_place(bar):
    """The bar is stretched by 1 % along x and along y."""
    rollers = [Support("x == 0", "xz"[: bar.dim - 1]), Support("y == 0", "y")]
    loads = [Pressure("x == 100", -10), Pressure("y == 10", -10)]
    found = read(bar, Reading("u", max="x <= 11 and y <= 1"), loads, rollers)
    assert found == pytest.approx(0.01 * np.hypot(11, 1))


def test_a_load_ends_where_its_formula_jumps(bar):
    pull, step = (
        Reading("reaction_x", total="x == 0"),
        SpatialFormula(Formula("1 if x > a else 0"), {"a": 89.9}),
    )
    assert read(bar, pull, [BodyForce("all", along_x(bar, step))]) == pytest.approx(-101)
    assert read(bar, pull, [Traction("y == 10", along_x(bar, step))]) == pytest.approx(-10.1)


def test_a_function_may_jump_only_on_nodes(bar):
    def pull(start):
        load = BodyForce("all", along_x(bar, lambda p: 1.0 * (p[:, 0] > start)))
        return read(bar, Reading("reaction_x", total="x == 0"), [load])

    assert pull(90) == pytest.approx(-100)
    with pytest.raises(InputError, match=r"jumps inside a cell, near \(89.9, "):
        pull(89.9)


def test_a_sideways_force_on_the_axis_of_revolution_is_refused():
    mesh = grid([0, 5], [0, 5])
    problem = Problem(
        mesh,
        kind="axisymmetric",
        materials=Material(1000, 0.3),
        supports=[Support("y == 0")],
        loads=[Force("x == 0 and y == 5", [1, 0])],
        readings={"u": Reading("ux", max="all")},
    )
    with pytest.raises(InputError, match="only along y"):
        Analysis(problem, mesh)


def test_a_pin_on_a_part_of_its_bore_needs_a_half_model():
    def bearing_on(first_angle):
        flat = grid([10, 20], np.radians(np.arange(first_angle, 181, 15)))
        radius, angle = flat.points.T
        mesh = Mesh(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]), flat.blocks)
        problem = Problem(
            mesh,
            kind="plane-stress",
            thickness=1,
            materials=Material(1000, 0.3),
            supports=[Support("hypot(x, y) == 20")],
            loads=[Bearing("hypot(x, y) == 10 and y >= 0", [7, 0])],
            readings={"pull": Reading("reaction_x", total="all")},
        )
        return Analysis(problem, mesh).read().values["pull"].number

    assert bearing_on(0) == pytest.approx(-7)
    with pytest.raises(InputError, match="Name the whole bore"):
        bearing_on(-90)
