"""The two built-in cases that solve with their own function get the same study as a problem."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import Model, Quantity, run_case
from benchmarks.cases.flat_wheel import flat_wheel
from benchmarks.cases.flexible_ring import flexible_ring
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate
from fem import Reading
from fem.parts.flat_wheel import drive
from fem.post.stress import von_mises


def test_the_flexible_ring_goes_on_while_a_row_is_undecided():
    ring = replace(flexible_ring.case, findings=None, resolutions={"standard": (1, 2, 3), "fine": (2, 3, 4)})
    coarse = evaluate(replace(ring, models=[]), {}, Options()).result
    (row,) = [row for row in coarse.rows if row.quantity == "patch_stress"]
    undecided = replace(ring, models=[Model("reference", {"patch_stress": row.fem})])
    finer = evaluate(undecided, {}, Options(tolerance=row.fem_uncertainty / row.scale / 2)).result
    assert (len(coarse.levels), len(finer.levels)) == (3, 4)


def test_a_stress_of_the_flexible_ring_at_the_edge_of_its_clamp_has_no_limit(monkeypatch):
    """Williams's exponent at a clamped right angle is 0.71 for a Poisson's ratio of 0.3."""
    usual_scene = flexible_ring.scene

    def scene(ring, solved):
        usual = usual_scene(ring, solved)
        at_clamp = Reading("saa", at=(0, ring.radius + ring.thickness / 2, 0), load_case="shear")
        return replace(usual, readings={**usual.readings, "axial_stress": at_clamp})

    monkeypatch.setattr(flexible_ring, "scene", scene)
    table = run_case(replace(flexible_ring.case, findings=None), fidelity="quick")
    assert set(table.quantity[table.fem_uncertainty == np.inf]) == {"axial_stress"}
    assert any("edge of a clamp" in warning for warning in table.attrs["warnings"])


@pytest.fixture
def wheel():
    return replace(flat_wheel.case, findings=None, models=[])


def test_a_stress_of_the_flat_wheel_at_the_edge_of_its_clamp_has_no_limit(wheel):
    def with_hub_stress(design, resolution):
        result = flat_wheel.contact(design, resolution)
        hub = result.solution.body.mesh.group("hub").nodes
        stress = von_mises(result.solution.stress[hub]).max()
        return replace(result, values={**result.values, "hub_stress": stress})

    quantities = [*wheel.quantities, Quantity("hub_stress")]
    table = run_case(replace(wheel, fem=with_hub_stress, quantities=quantities, resolutions=[1.7]))
    (warning,) = [warning for warning in table.attrs["warnings"] if "no finite limit" in warning]
    assert warning.startswith("hub_stress") and "edge of a clamp" in warning


def test_the_flat_wheel_goes_on_but_stops_before_a_mesh_that_the_memory_cannot_hold(wheel, monkeypatch):
    monkeypatch.setattr(drive, "available_memory", lambda: 1.5e9)
    undecided = replace(
        wheel,
        quantities=[replace(quantity, band=None) for quantity in wheel.quantities],
        models=[Model("reference", {"peak_force": 375})],
        resolutions={"standard": (1.3, 1.7, 2.3), "fine": (1.7, 2.3, 4.5)},
    )
    found = evaluate(undecided, {}, Options()).result
    assert len(found.levels) == 3
    assert "ended with peak_force undecided" in found.warnings[-1] and "GB" in found.warnings[-1]
