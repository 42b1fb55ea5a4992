"""Paths: what their samples must not step over, and a band that holds along all of them."""

from dataclasses import dataclass

import numpy as np
import pytest

from analytic import InputError
from benchmarks import Case, Model, Quantity, run_case
from benchmarks.study.paths import path_study
from fem import BodyForce, Material, Pressure, Problem, Reading, Support, Temperature, Traction
from fem.readings.value import Profile
from meshes import Geometry

STRIP = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, -10, 0, 200, 20};'
PINHOLE = "Disk(2) = {101, 0, 0, 0.8}; BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}"
LAYER = """Rectangle(2) = {100.5, -10, 0, 1, 20}; BooleanFragments{Surface{1, 2}; Delete;}{}
Physical Surface("layer") = Surface In BoundingBox{100, -11, -1, 102, 11, 1};
Physical Surface("strip") = Surface{:};"""
STEEL = Material(2e5, 0, expansion=1e-5)
PULL = Traction("x == 200", [10, 0])


@dataclass(frozen=True)
class Strip:
    pass


@pytest.fixture
def run(tmp_path):
    def run(script, reading, formula, materials=STEEL, load=PULL):
        (tmp_path / "strip.geo").write_text(STRIP + script)
        problem = Problem(
            Geometry(tmp_path / "strip.geo", size=10),
            kind="plane-stress",
            materials=materials,
            supports=[Support("x == 0", fix="x"), Support("x == 0 and y == -10", fix="y")],
            loads=[load],
            readings={"q": reading},
        )
        models = [Model("hand", lambda _: {"q": formula})]
        case = Case(
            name="strip", design=Strip, quantities=[Quantity("q")], models=models, problem=lambda _: problem
        )
        return run_case(case, fidelity="quick").iloc[0]

    return run


def test_a_line_through_a_small_hole_is_refused(run):
    with pytest.raises(InputError, match="the path leaves the body"):
        run(PINHOLE, Reading("ux", along=[(0, 0), (200, 0)]), 0)


def test_a_line_finds_the_peak_beside_a_small_hole(run):
    row = run(PINHOLE, Reading("sxx", along=[(0, 0.8), (200, 0.8)]), 10)
    assert row.verdict == "differs" and row.fem == pytest.approx(30, rel=0.05)


@pytest.mark.parametrize("path", [[(0, 1), (200, 1)], [(0.5, 1), (100.5 + 100 / 3, 1)], "y == 10"])
def test_a_thin_layer_is_read_and_its_jumps_widen_no_band(run, path):
    materials, reading = [STEEL, Material(1e5, 0, on="layer")], Reading("exx", along=path)
    assert run(LAYER, reading, 5e-5, materials).fem == pytest.approx(1e-4)
    row = run(LAYER, reading, lambda p: np.where(abs(p[:, 0] - 101) < 0.5, 1e-4, 5e-5), materials)
    assert abs(row.error) < 1e-6 and row.fem_uncertainty < 1e-10


def test_a_formula_that_is_zero_along_its_path_is_judged_by_the_bodys_stress(run):
    bending = Traction("x == 200", [lambda p: p[:, 1], 0])
    assert (
        run("", Reading("sxx", along=[(10, 0), (190, 0)]), lambda p: p[:, 1], load=bending).verdict
        == "agrees"
    )


@pytest.mark.parametrize("function", [lambda x, y: y, lambda p: p[1], lambda p: "ten"])
@pytest.mark.parametrize(
    "load",
    [lambda f: Pressure("x == 200", f), lambda f: Temperature("all", f), lambda f: BodyForce("all", [f, 0])],
)
def test_a_function_that_mistakes_its_positions_is_refused(run, load, function):
    with pytest.raises(InputError, match=r"Its x is p\[:, 0\]"):
        run("", Reading("ux", at=(200, 0)), 0, load=load(function))


def test_the_band_holds_where_the_path_converges_worst():
    x = np.linspace(0, 1, 101)
    sizes, bump = [1, 0.5, 0.25], np.exp(-(((x - 0.3) / 0.05) ** 2))
    profiles = [Profile(x, x[:, None], 10 * x + size**2 * bump) for size in sizes]
    found = path_study("q", sizes, profiles, 0)
    assert found.value == pytest.approx(10) and 0.25**2 <= found.uncertainty <= 4 * 0.25**2
