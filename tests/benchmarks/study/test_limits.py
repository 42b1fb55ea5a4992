"""Whole studies of peaks and frequencies: values without a limit, passed-over clamps and long ridges."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest
from typer.testing import CliRunner

from benchmarks import Case, Quantity, run_case
from benchmarks.case_file import load_case_file
from benchmarks.cli import app
from benchmarks.results.format import Options
from benchmarks.results.loading import load_run
from benchmarks.study.evaluation import evaluate
from fem import Reading
from tests.exact.problems import HELD_OUT, hanging_slab

STEEL = "material = [{ youngs_modulus = 200000, poisson = 0.3, density = 8e-9 }]\n"
SHEET = 'model = { kind = "plane-stress", thickness = 1 }\n'
PEAK = 'quantity = [{ name = "peak", field = "von_mises", max = "all", reference = %s, tolerance = 0.05 }]\n'


def case_file(tmp_path, script, text):
    (tmp_path / "part.geo").write_text(f'SetFactory("OpenCASCADE");\n{script}\n')
    (tmp_path / "case.toml").write_text(f'mesh = {{ file = "part.geo" }}\n{STEEL}{text}')
    return tmp_path / "case.toml"


def result_of(path, fidelity):
    return evaluate(load_case_file(path), {}, Options(fidelity)).result


@pytest.mark.parametrize("fidelity", ["quick", "standard"])
def test_a_notch_that_is_still_below_the_peak_of_a_hole_is_named(tmp_path, fidelity):
    script = """Rectangle(1) = {0, 0, 0, 120, 40}; Disk(2) = {0, 0, 0, 4};
    Point(101) = {73.25, 40.5, 0}; Point(102) = {76.75, 40.5, 0}; Point(103) = {75, 39.5, 0};
    Line(101) = {101, 102}; Line(102) = {102, 103}; Line(103) = {103, 101};
    Curve Loop(101) = {101:103}; Plane Surface(3) = {101};
    BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2, 3}; Delete;};"""
    text = 'support = [{ where = "x == 0", fix = "x" }, { where = "y == 0", fix = "y" }]\n'
    text += 'load = [{ where = "x == 120", traction = [100, 0] }]\n'
    result = result_of(case_file(tmp_path, script, SHEET + text + PEAK % 303), fidelity)
    (row,), (warning,) = result.rows, result.warnings
    assert (row.verdict, row.fem_uncertainty, row.peak_at) == ("inconclusive", math.inf, None)
    assert "(75, 39.5)" in warning and "re-entrant corner" in warning


def test_a_plate_on_its_lower_edges_has_no_frequency(tmp_path):
    """This is the benchmark FV52 of NAFEMS, in millimetres."""
    text = 'support = [{ where = "z == 0 and (x == 0 or y == 0 or x == 10 or y == 10)", fix = "z" }]\n'
    text += 'quantity = [{ name = "f", field = "frequency", mode = 1, reference = 45897, tolerance = 0.5 }]'
    result = result_of(case_file(tmp_path, "Box(1) = {0, 0, 0, 10, 10, 1};", text), "quick")
    assert (result.rows[0].verdict, result.studies[0].status) == ("inconclusive", "not converging")
    assert any("support 1 carries load on a point or a line" in warning for warning in result.warnings)


def output_of(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0
    return " ".join(done.output.split())


@pytest.fixture
def clamped_strap(tmp_path):
    """A strap whose hole is a fifth of its width. Howland's peak is 3.14 times the pull, at (50, ±4)."""
    script = "Rectangle(1) = {0, -20, 0, 100, 40}; Disk(2) = {50, 0, 0, 4};"
    script += "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}"
    text = 'parameters = { pull = 100 }\nsupport = [{ where = "x == 0", fix = ["x", "y"] }]\n'
    text += 'load = [{ where = "x == 100", traction = ["pull", 0] }]\n'
    return case_file(tmp_path, script, SHEET + text + PEAK % '"3.14*pull"')


def test_every_report_says_where_a_peak_beside_a_clamp_was_read(tmp_path, clamped_strap):
    out = tmp_path / "out"
    printed = output_of("run", clamped_strap, "--out", out)
    (case,) = load_run(out).cases
    (row,) = case.rows
    assert row.verdict == "agrees" and not case.warnings
    assert np.abs(row.peak_at) == pytest.approx([50, 4], abs=0.3)
    words = f"peak was read at ({row.peak_at[0]:.5g}, {row.peak_at[1]:.5g}) mm"
    assert words in printed
    for name in ("errors.md", "errors.csv", "report.html"):
        assert words in (out / name).read_text("utf-8")


def test_a_sweep_says_where_each_peak_beside_a_clamp_was_read(tmp_path, clamped_strap):
    out = tmp_path / "out"
    printed = output_of("sweep", clamped_strap, "--vary", "pull=50,100", "--fidelity", "quick", "--out", out)
    assert "in 2 designs the peak leaves out" in printed
    assert (out / "sweep.csv").read_text("utf-8").count("The peak was read at") == 2
    assert abs(load_run(out).sweep.rows(1)[0].peak_at[1]) == pytest.approx(4, abs=0.1)


def test_the_band_of_a_peak_covers_a_ridge_that_varies_by_a_few_per_cent(tmp_path):
    """Only one point of the ridge is refined fully, and that point is not at the true peak."""
    problem = hanging_slab()
    (foot, top) = (problem.largest("von_mises", [point]) for point in problem.peaks[0].among)
    assert 0.01 < top / foot - 1 < 0.05
    (row,) = evaluate(problem.case(tmp_path), {}, Options()).result.rows
    assert abs(row.fem - top) <= row.fem_uncertainty < 0.05 * top


def test_a_smooth_stress_at_a_clamp_in_torsion_has_a_band_at_quick(tmp_path):
    (problem,) = (problem for problem in HELD_OUT if problem.name == "twisted-cavity")
    (row,) = evaluate(
        replace(problem, probes=problem.probes[:1]).case(tmp_path), {}, Options("quick")
    ).result.rows
    assert abs(row.fem - row.value) <= row.fem_uncertainty < 0.2 * row.value


def test_a_smooth_value_that_grows_on_three_coarse_meshes_has_a_band(tmp_path):
    """Nothing refines the mesh for this function, so its changes grow on the meshes of a quick study."""
    (exact,) = (problem for problem in HELD_OUT if problem.name == "slanted-hole")
    case, peak = exact.case(tmp_path), Reading(lambda solution: float(solution.stress[:, 1].max()))
    problem = replace(case.problem(None), readings={"peak": peak})
    case = replace(case, problem=lambda _: problem, quantities=[Quantity("peak", tolerance=0.05)], models=[])
    (study,) = evaluate(case, {}, Options("quick")).result.studies
    assert abs(study.value - exact.largest("syy", exact.peaks[0].among)) <= study.uncertainty < math.inf


def test_a_value_without_a_known_cause_has_no_limit_only_beyond_quick():
    @dataclass(frozen=True)
    class Design:
        """The case has no parameters."""

    case = Case(
        name="growing", design=Design, quantities=[Quantity("a")], models=[], fem=lambda _, n: {"a": n**0.4}
    )
    quick, standard = (run_case(case, fidelity=fidelity) for fidelity in ("quick", "standard"))
    assert quick.convergence[0] == "implausible order" and quick.fem_uncertainty[0] > quick.fem[0]
    assert standard.convergence[0] == "not converging"
