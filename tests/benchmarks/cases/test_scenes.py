"""The pictures of the built-in cases show their supports, loads and contacts on the whole part."""

from dataclasses import replace

import numpy as np
import pytest

from analytic.flat_wheel import FlatWheelDrive
from benchmarks import FemResult
from benchmarks.cases.flat_wheel.picture import scene
from benchmarks.cases.flexible_ring import flexible_ring
from benchmarks.cases.flexspline_cam import flexspline_cup_disc, flexspline_ellipse
from benchmarks.cases.toroidal_meshing import toroidal_worm
from benchmarks.reports.picture.surface import with_pictures
from benchmarks.results.format import CaseResult, Options
from benchmarks.results.packing import unpack
from benchmarks.study.evaluation import evaluate
from meshes.parts.flat_wheel.density import LoadedRegion, density_at
from meshes.parts.flat_wheel.plate import plate_mesh


def drawn(result):
    case = with_pictures(CaseResult("part"), result)
    assert case.picture_notes == []
    return case.surface


@pytest.mark.parametrize(
    ("module", "pieces", "kinds"),
    [
        (flexible_ring, 2, {"support", "load"}),
        (flexspline_ellipse, 4, {"contact", "obstacle"}),
        (flexspline_cup_disc, 4, {"support", "contact", "obstacle"}),
        (toroidal_worm, 4, {"support", "load", "pair"}),
    ],
    ids=lambda given: getattr(given, "__name__", "").rpartition(".")[2],
)
def test_a_half_or_a_quarter_is_drawn_whole(module, pieces, kinds):
    case = replace(module.case, findings=None)
    result = evaluate(case, {}, Options("quick"), builtin=True).finest
    surface = drawn(result)
    assert len(surface.copies) + 1 == pieces
    assert {mark.kind for mark in surface.marks} == {"cut", "probe", *kinds}
    assert set(surface.quantities) <= set(result.values)


def test_the_flat_wheels_cam_lifts_the_rim_by_its_deflection():
    drive = FlatWheelDrive()
    mesh = plate_mesh(drive, density_at(1.4), LoadedRegion({36: 0.3, 37: 0.5}, outer=5)).mesh
    surface = drawn(FemResult({}, mesh=mesh, scene=scene(drive)))
    (cam,) = (mark for mark in surface.marks if mark.kind == "obstacle")
    assert np.ptp(unpack(cam.points), axis=0)[:2] == pytest.approx(drive.outer_diameter, rel=0.01)
    back = mesh.points[:, 2].min()
    assert unpack(cam.points)[:, 2].max() - back == pytest.approx(drive.deflection, rel=0.15)
    assert np.reshape(surface.copies, (3, 4))[:, :3] == pytest.approx(np.diag([-1, -1, 1]), abs=1e-6)
