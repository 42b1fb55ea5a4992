import re

import numpy as np
import pytest

from analytic.flexible_ring import FlexibleRing
from benchmarks import run_case
from benchmarks.cases.flexible_ring.flexible_ring import case
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate


def rows(table, model):
    return table[table.model == model].set_index("quantity")


def test_the_default_ring_matches_an_independent_model_and_its_expectations():
    table = run_case("flexible-ring", fidelity="quick")
    paper = rows(table, "paper")
    assert paper.fem["shear_compliance"] == pytest.approx(0.05373e-3, rel=1e-3)
    assert paper.fem["patch_compliance"] == pytest.approx(6.714e-3, rel=1e-3)
    amplitudes = paper.value[["amplitude_before_exit", "amplitude_after_exit"]]
    assert amplitudes.tolist() == pytest.approx([0.228916, 0.151623], rel=1e-5)
    compared = table.dropna(subset="fem")
    assert (compared.verdict == compared.expected).all()
    assert (compared.fem_uncertainty < 0.01 * compared.fem.abs()).all()


def test_a_patch_smaller_than_the_wall_still_converges():
    shell = rows(run_case("flexible-ring", {"radius": 60, "thickness": 3}), "refined")
    assert (shell.fem_uncertainty < 0.01 * shell.fem.abs()).all()
    assert shell.verdict["shear_compliance"] == "agrees"
    assert shell.verdict["patch_stress"] == "differs"


def claim(words, **changes):
    (found,) = [c for c in case.findings(FlexibleRing(**changes), None).claims if words in c.statement]
    return found


def test_eq_20_is_judged_on_both_readings_of_the_radius():
    """An independent prototype has −35 % and 32 times for half the radius, and 40 to 97 in the drive."""
    shear, ball = claim("shear flow"), claim("tooth's force")
    assert not shear.holds and not ball.holds
    as_diameter = [
        float(re.search(r"the shell model gives ([\d.]+) times", c.evidence)[1]) for c in (shear, ball)
    ]
    assert as_diameter == pytest.approx([1 / 0.65, 32], rel=0.02)
    in_drive = re.search(r"moves ([\d.]+) to ([\d.]+) times", ball.evidence).groups()
    assert [round(float(ratio)) for ratio in in_drive] == [40, 97]
    assert claim("shear flow", length=160).holds  # a long tube is a beam


def test_what_our_reading_was_built_to_give_is_not_testable():
    claims = case.findings(FlexibleRing(), None).claims
    untestable = [claim.statement for claim in claims if not claim.testable]
    for words, statement in zip(("repeat", "jump", "15.4°", "vibrator", "voltage"), untestable, strict=True):
        assert words in statement


def test_the_length_cancels_at_the_tip():
    """Eq. 25's factor 3z²/(2l²) (1 − z/(3l)) is 1 at z = l."""
    length = claim("ring's length")
    assert length.testable and not length.holds


@pytest.mark.parametrize(
    ("changes", "quantity", "words"),
    [({"thickness": 1}, "patch_compliance", "Below 25"), ({"length": 1.2}, "patch_compliance", "Below 12")],
)
def test_the_shell_warns_without_the_fem_where_the_fem_finds_it_off(changes, quantity, words):
    assert abs(rows(run_case("flexible-ring", changes, fidelity="quick"), "refined").error[quantity]) > 0.05
    warnings = evaluate(case, changes, Options(analytic_only=True)).result.warnings
    assert any(words in warning for warning in warnings)


@pytest.mark.parametrize("speed_ratio", [3, 15, 60])
def test_curves_cover_figures_4_to_6(speed_ratio):
    curves = case.findings(FlexibleRing(speed_ratio=speed_ratio), None).curves
    assert {"Fig. 4", "Fig. 5", "Fig. 6"} <= {curve.title[:6] for curve in curves}
    assert all(np.isfinite(series.y).all() for curve in curves for series in curve.series)
