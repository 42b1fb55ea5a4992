"""The flat-wheel drive's contact model on its coarser meshes, and the cases around it."""

import numpy as np
import pytest

from analytic import InputError
from analytic.flat_wheel import FlatWheelDrive, RefinedDrive, backlash
from benchmarks.cases.flat_wheel import flat_wheel, flat_wheel_tooth
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate
from fem.parts.flat_wheel.drive import CoarseDrive, DriveMeshes

PAPER = FlatWheelDrive()


@pytest.fixture(scope="module")
def result():
    return flat_wheel.contact(PAPER, 2.3)


def analytic_only(**settings):
    return evaluate(flat_wheel.case, settings, Options(analytic_only=True), builtin=True).result


def test_the_plate_lies_on_the_cam_and_leaves_nearly_the_papers_backlash(result):
    clear = result.details["unloaded"]
    near = np.abs(clear.angles) < 28
    assert clear.trailing[near] == pytest.approx(backlash(PAPER, clear.angles[near]), abs=0.012)
    # The plate is symmetric, though its mesh is fine on one side only.
    assert clear.leading[near] == pytest.approx(clear.trailing[near][::-1], abs=3e-4)
    assert not PAPER.warnings()


def test_the_solid_plate_and_the_refined_model_agree(result):
    """They share no mechanics. This mesh is a coarse one, whose plate is some 2 % too stiff."""
    model, clear = RefinedDrive(PAPER), result.details["unloaded"]
    near = (clear.angles > 10) & (clear.angles < 26)
    assert clear.trailing[near] == pytest.approx(model.backlash(clear.angles[near]), abs=0.001)
    assert clear.min_backlash == pytest.approx(model.minimum_backlash[0], rel=0.25)
    assert clear.cam_force == pytest.approx(model.cam_force, rel=0.04)
    assert result.details["loads"].forces == pytest.approx(model.loads.forces, abs=0.04 * 375)


def test_the_teeth_carry_the_torque_and_the_hub_also_the_cams(result):
    values = result.values
    assert values["tooth_torque"] == pytest.approx(200, rel=1e-6)
    # No power is lost, so the cam takes 1/95 of the hub's torque. Nothing in the model is told so.
    assert values["cam_torque"] == pytest.approx(200 * 190 / 188 / 95, rel=0.005)
    assert values["hub_torque"] == pytest.approx(200 + values["cam_torque"], abs=0.005)
    # The share is judged on its own size, so a lost one is off by 100 %.
    assert result.scales["cam_torque"] == pytest.approx(values["cam_torque"], rel=0.02)


def test_the_findings_draw_every_model_and_judge_only_what_the_paper_says(result):
    found = flat_wheel.case.findings(PAPER, result)
    assert {curve.title.split(":")[0] for curve in found.curves} >= {f"Fig. {n}" for n in (5, 6, 7, 8, 10)}
    lighter, heavier = (curve for curve in found.curves if curve.title.startswith("Fig. 10"))
    assert [series.model for series in lighter.series] == ["paper", "slices", "refined", "fem"]
    assert max(lighter.series[-1].y) < max(heavier.series[-1].y)
    # Preload alone loads both sides of the wave alike.
    (alone,) = (curve.series[-1].y for curve in found.curves if curve.title.startswith("Fig. 7: force"))
    assert max(alone) > 100
    assert alone == pytest.approx([-force for force in alone[::-1]], abs=2)
    # By statics, 500 N·m on a radius of 95 mm is 5263 N; Eq. 17 has 500 N·m over 380 mm.
    (balance,) = [claim for claim in found.claims if claim.testable and not claim.holds]
    assert "5263 N" in balance.evidence
    assert "1316 N" in balance.evidence
    (spring,) = [claim for claim in found.claims if not claim.testable]
    assert "gives no stiffness" in spring.evidence


def test_an_odd_count_of_teeth_is_solved_on_the_whole_plate():
    solved = DriveMeshes(FlatWheelDrive(flexible_teeth=189, rigid_teeth=187, torque=-150), -150).solve(1)
    by_wave = np.bincount(solved.loads.waves, solved.loads.forces) * 0.095
    assert by_wave.sum() == pytest.approx(-150, rel=1e-6)
    assert by_wave == pytest.approx([-75, -75], rel=0.1)
    assert solved.loads.angles[solved.loads.forces < 0].min() > 0
    assert solved.cam_torque == pytest.approx(-150 * 2 / 187, rel=0.02)


def test_teeth_that_the_plate_does_not_withdraw_are_refused():
    with pytest.raises(InputError, match="cannot pass each other"):
        CoarseDrive([FlatWheelDrive(deflection=1.5)])


def test_a_plate_that_leaves_the_cam_earns_a_warning_without_the_fem():
    warnings = " ".join(analytic_only(hub_diameter=30, axial_clearance=0.4, torque=0).warnings)
    assert "does not lie on the cam" in warnings
    assert "unlikely to lie on the cam" in warnings


def test_each_model_warns_of_preload_and_refined_of_nothing_else():
    assert not flat_wheel.models.refined_warnings(PAPER)
    warnings = " ".join(analytic_only(axial_clearance=0.23).warnings)
    assert "preloaded by 13.6 µm" in warnings
    assert "`paper` gives a peak force of 3057 N" in warnings
    assert "`slices` gives a peak force of 685.2 N" in warnings


def test_where_the_refined_model_fails_its_rows_are_empty_and_say_why():
    found = analytic_only(deflection=1.5)
    assert {row.value for row in found.rows if row.model == "refined"} == {None}
    assert any(
        "'refined' gives no value" in warning and "cannot pass" in warning for warning in found.warnings
    )


def test_what_the_paper_says_of_its_own_drive_is_not_held_against_another():
    mirrored = analytic_only(rigid_teeth=192, axial_clearance=0.55)
    refuted = [claim.statement[:6] for claim in mirrored.claims if claim.testable and not claim.holds]
    assert refuted == ["Eq. 17"]


def test_a_heavy_interference_earns_a_warning():
    assert "interfere by 124 µm" in FlatWheelDrive(profile_angle=20).warnings()[0]


@pytest.mark.parametrize(
    "settings", [{"torque": 0}, {"torque": -80, "profile_angle": 40}, {"axial_clearance": 1.2}]
)
def test_the_analytic_side_stands_alone(settings):
    found = analytic_only(**settings)
    assert not any(row.failed for row in found.rows)
    assert all(np.isfinite(series.y).all() for curve in found.curves for series in curve.series)
    assert [claim.holds for claim in found.claims if claim.statement.startswith("Eq. 17")] == [False]


def test_the_tooth_case_gets_its_expected_verdicts():
    rows = evaluate(flat_wheel_tooth.case, {}, Options(fidelity="quick"), builtin=True).result.rows
    assert [row.verdict for row in rows] == [row.expected for row in rows]
