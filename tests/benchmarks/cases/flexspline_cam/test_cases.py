"""The flexspline's cases as a user runs them."""

import pytest

from analytic import InputError
from analytic.flexspline_cam import Cup, exact, shell
from benchmarks.cases.flexspline_cam import flexspline_combined, flexspline_cup
from benchmarks.cases.flexspline_cam.geometry_findings import table_cams
from benchmarks.discovery import builtin_sources
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate


def run(name, settings=(), **options):
    case = builtin_sources()[f"flexspline-{name}"].load()
    return evaluate(case, dict(settings), Options(**{"fidelity": "quick", **options}), builtin=True).result


def claim(result, words):
    (found,) = (claim for claim in result.claims if words in claim.statement)
    return found


def assert_warned_of_the_rows_that_differ(result):
    """The warnings know nothing of the FEM. A row within a hair of the tolerance may go either way."""
    for row in result.rows:
        if row.model in ("paper", "conforming", "linear-ring") and abs(abs(row.error) - 0.05) > 0.01:
            warned = any(f"'{row.model}' is" in text and row.quantity in text for text in result.warnings)
            assert warned == (abs(row.error) > 0.05), row


@pytest.mark.parametrize("name", ["ellipse", "cosine", "disc", "combined"])
def test_defaults_get_their_expected_verdicts(name):
    result = run(name, fidelity="standard")
    assert [row for row in result.rows if row.verdict != row.expected] == []
    assert_warned_of_the_rows_that_differ(result)
    assert ("paper" in {row.model for row in result.rows}) == (name in ("disc", "combined"))


@pytest.mark.parametrize(("radius", "slenderness"), [(5, 20), (60, 100)])
def test_other_rings_have_a_narrow_band(radius, slenderness):
    ring = {"mean_radius": radius, "arc_radius": radius, "thickness": radius / slenderness}
    result = run("combined", ring | {"wave_height": radius / 100}, sweep=True)
    (peak,) = (study for study in result.studies if study.quantity == "peak_bending_stress")
    assert peak.uncertainty < 0.01 * peak.value


def test_claims_follow_from_the_models_without_a_mesh():
    result = run("combined", analytic_only=True)
    assert [c.holds for c in result.claims if c.statement.startswith("Table 1, row")] == [True] * 7
    assert not claim(result, "The perimeter limits").holds
    assert not claim(result, "Eq. 11").holds
    assert claim(result, "raises the largest stress").holds
    assert any("'paper'" in warning for warning in result.warnings)
    assert {"Fig. 3", "Fig. 4", "Fig. 7", "Fig. 8", "Fig. 9"} <= {c.title[:6] for c in result.curves}


@pytest.mark.parametrize(
    "settings",
    [
        {"minor_semi_axis": 14.811},
        {"transition": "parabola", "half_wrap_angle": 60},
        {"transition": "hyperbola", "half_wrap_angle": 60, "arc_radius": 14.5},
    ],
)
def test_other_combined_cams_are_solved(settings):
    result = run("combined", settings)
    rows = {(row.quantity, row.model): row for row in result.rows}
    linear, conforming = (rows["peak_bending_stress", model] for model in ("linear-ring", "conforming"))
    assert linear.value < linear.fem < conforming.value
    assert abs(rows["peak_bending_stress", "refined"].error) < 0.01
    assert_warned_of_the_rows_that_differ(result)
    assert (("transition_a", "geometry") in rows) == ("transition" not in settings)


def test_cup_gives_every_quantity_and_tests_the_abstract():
    case, cup = flexspline_cup.case, Cup()
    coarse = evaluate(case, {}, Options("quick"), builtin=True).finest
    assert set(coarse.values) == {quantity.name for quantity in case.quantities}
    assert coarse.values["combined_major_axis_stress"] < coarse.values["ellipse_major_axis_stress"]
    assert coarse.values["ellipse_gauge_1_strain"] > 0 > coarse.values["ellipse_gauge_5_strain"]
    findings = case.findings(cup, coarse)
    assert not claim(findings, "36.3 %").holds
    assert claim(findings, "raises the largest stress").holds
    assert not claim(findings, "143 MPa on the ellipse").testable


@pytest.mark.parametrize(("name", "seat"), [("cup", "coned"), ("cup-disc", "straight")])
def test_the_shell_gives_every_quantity_without_a_mesh(name, seat):
    result = run(name, {"seat": seat}, analytic_only=True)
    assert {row.quantity for row in result.rows if row.model == "refined"} == set(result.quantities)
    assert {"Fig. 7:", "Fig. 12"} <= {curve.title[:7] for curve in result.curves}


def test_what_turns_on_our_choices_is_not_held_against_the_paper():
    result = run("combined", analytic_only=True)
    assert "rows 1, 2, 3 of Table 1" in claim(result, "Conclusion 1").evidence
    assert claim(result, "Conclusion 1").holds
    for words in ("93 MPa", "stays the same", "raises the stress amplitude", "grows with the arc radius"):
        assert not claim(result, words).testable
    assert all(row.assumed for row in result.rows if row.model == "published")


@pytest.mark.parametrize(("name", "model"), [("combined", exact), ("cosine", exact), ("cup", shell)])
def test_a_model_that_does_not_converge_leaves_its_rows_empty(name, model, monkeypatch):
    for cam in table_cams():  # the paper's own rings, which do converge
        exact.exact_ring(cam), exact.exact_ring(cam.ellipse_cam)
    monkeypatch.setattr(model, "_MOST_ITERATIONS", 1)
    result = run(name, {"wave_height": 0.173}, analytic_only=True)
    refined = [row for row in result.rows if row.model == "refined"]
    assert refined
    assert all(row.value is None and "no equilibrium" in row.note for row in refined)
    assert any("no equilibrium" in warning for warning in result.warnings)
    assert any("Do not rely on the model 'conforming'" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"length": 6}, "at least 9.3"),
        ({"boss_radius": 14}, "at most 14.295"),
        ({"rim_width": 0.1}, "at least"),
    ],
)
def test_a_cup_that_cannot_be_built_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        flexspline_cup.case.design_for(settings)


def test_exports_are_the_cam_and_the_neutral_line():
    case = flexspline_combined.case
    files = case.exports(case.design_for({}))
    assert files["cam.csv"].splitlines()[1] == "15.045000000,0.000000000"
    assert files["neutral-line.csv"].splitlines()[1] == "15.330000000,0.000000000"
