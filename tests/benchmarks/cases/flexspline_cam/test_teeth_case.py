"""The toothed rim against a smooth beam, and against a quarter ring that is bent another way."""

import numpy as np
import pytest

import fem
from analytic.flexspline_cam.teeth import ToothedRim
from benchmarks import run_case
from benchmarks.cases.flexspline_cam.flexspline_teeth import case
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate
from fem.post.stress import von_mises
from meshes.parts.flexspline_cam.teeth import toothed_sector


def solved(changes):
    return run_case("flexspline-teeth", changes, fidelity="quick").set_index("quantity").fem


def test_minute_teeth_leave_the_plain_wall():
    """Its stiffness is E δ³/12."""
    minute = {"addendum": 0.016, "dedendum": 0.001, "fillet_radius": 0.02, "tooth_share": 0.02, "teeth": 60}
    values = solved(minute | {"pressure_angle": 45})
    assert values["bending_stiffness"] == pytest.approx(209000 * 0.48**3 / 12, rel=1e-3)


def test_the_sector_bends_as_a_quarter_ring_whose_cuts_are_turned():
    """Turning one cut about the axis leaves no net force on it, so the moment is pure, with no end effect."""
    changes, turn = {"teeth": 40, "wall_thickness": 1.5}, 1e-3
    rim = ToothedRim(**changes)
    mesh = toothed_sector(rim, 20, 2)
    end = mesh.group("end").nodes
    body = fem.Body(mesh, fem.Material(209000, 0.295), "plane-stress")
    held = [fem.Fixed("start", "y"), fem.Fixed("end", "x", -turn * mesh.points[end, 1])]
    solution = fem.LinearModel(body, held).solve(np.zeros(mesh.points.shape))
    curvature = turn / (np.pi / 2 * 15.15)
    stress = von_mises(solution.stress[mesh.group("root").nodes]).max()

    values = solved(changes)
    assert values["bending_stiffness"] == pytest.approx(
        2 * solution.strain_energy / turn / curvature, rel=2e-3
    )
    assert values["root_stress"] == pytest.approx(stress / curvature * 3 * 0.18 / 15.15**2, rel=0.01)


def test_the_rule_is_not_held_against_its_authors():
    result = evaluate(case, {}, Options(fidelity="quick"), builtin=True).result
    assert [row.verdict for row in result.rows] == [row.expected for row in result.rows]
    (claim,) = result.claims
    assert not claim.testable
    for series in result.curves[0].series[1:]:  # the same teeth stiffen a thicker wall less
        assert all(np.diff(series.y) < 0) and min(series.y) > 1
