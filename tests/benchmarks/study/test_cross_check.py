"""CalculiX, run for real."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

from analytic import Design, InputError
from benchmarks import Case, FemResult, Quantity
from benchmarks.case_file import load_case_file
from benchmarks.cases.stator_tooth.stator_tooth import case
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate
from fem import Body, Fixed, LinearModel, Material, distributed, pressure
from fem.solvers.calculix.solving import solve_with_calculix
from meshes.build import mapped
from meshes.grid import at, grid

needs_calculix = pytest.mark.skipif(
    not shutil.which("ccx") and not os.environ.get("CI"), reason="CalculiX's ccx is not installed"
)


@needs_calculix
@pytest.mark.parametrize("family", [{"simplices": True}, {"serendipity": True}])
def test_same_mesh_same_answer(family):
    mesh = grid(np.linspace(0, 20, 9), np.linspace(0, 4, 4), np.linspace(0, 3, 3), **family)
    faces = {"root": at(0, 0), "tip": at(0, 20), "top": at(2, 3)}
    mesh = mesh.with_groups(
        *(mesh.select(name, 2, where) for name, where in faces.items()),
        mesh.select("steel", 3, lambda p: p[:, 0] <= 10),
        mesh.select("alloy", 3, lambda p: p[:, 0] >= 10),
    )
    mesh = mapped(mesh, mesh.points + 0.01 * mesh.points[:, :1] ** 2 * [0, 1, 0])
    body = Body(mesh, {"steel": Material(2e5, 0.3), "alloy": Material(7e4, 0.33)})
    model = LinearModel(body, [Fixed("root"), Fixed("tip", "y", 0.01)])
    forces = pressure(body, "top", 2.0) + distributed(body, mesh.body, [1, 0, 0])
    ours, theirs = model.solve(forces), solve_with_calculix(model, forces)
    assert theirs.displacement == pytest.approx(ours.displacement, abs=1e-3 * np.abs(ours.displacement).max())
    assert theirs.reaction("root") == pytest.approx(ours.reaction("root"), rel=1e-3)
    assert theirs.strain_energy == pytest.approx(ours.strain_energy, rel=1e-3)


@needs_calculix
@pytest.mark.parametrize("supports", ["clamped", "pinned"])
def test_bricks_go_as_c3d20_and_the_row_says_so(supports):
    options = Options("quick", cross_check="calculix", sweep=True)
    rows = [
        r for r in evaluate(case, {"supports": supports}, options, True).result.rows if r.model == "calculix"
    ]
    assert len(rows) == 10
    assert all(row.verdict == "agrees" and row.value != row.fem and "C3D20" in row.note for row in rows)


def test_a_missing_calculix_is_named_before_anything_is_solved(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="calculix-ccx"):
        evaluate(case, {}, Options(cross_check="calculix"))


SECTOR = """
mesh = { file = "sector.geo", size = 5 }
material = [{ youngs_modulus = 2e5, poisson = 0.3, density = 8e-9, expansion = 1e-5 }]
"""
LOADED = """
support = [
    { where = "y == 0", repeats = "y == x" },
    { where = "hypot(x, y) == 10", fix = "theta", displacement = { r = 0.001 } },
    { where = "z == 0", fix = "normal" },
]
load = [{ spin = 3000 }, { temperature = "x*x/20 + y*y/20" }, { where = "z == 4", moment = [0, 0, 1e4] }]
quantity = [
    { name = "hoop", field = "stt", along = [[11, 3, 4], [18, 6, 4]] },
    { name = "twist", field = "rotation_z", mean = "z == 4" },
    { name = "torque", field = "reaction_moment_z", total = "hypot(x, y) == 10" },
    { name = "energy", field = "strain_energy" },
]
"""
MODES = """
quantity = [{ name = "a", field = "frequency", mode = 1 }, { name = "c", field = "frequency", mode = 3 }]
"""


@needs_calculix
@pytest.mark.parametrize(
    "tables",
    [LOADED, MODES, MODES + 'support = [{ where = "y == x", fix = "normal" }]'],
    ids=["loaded", "free", "sliding"],
)
def test_it_carries_skew_supports_cuts_heat_and_frequencies(tmp_path, tables):
    (tmp_path / "sector.geo").write_text(
        'SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 4, 20, Pi/4};'
        "Cylinder(2) = {0, 0, 0, 0, 0, 4, 10}; BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}\n"
    )
    (tmp_path / "sector.toml").write_text(SECTOR + tables)
    loaded = load_case_file(tmp_path / "sector.toml")
    rows = [r for r in evaluate(loaded, {}, Options("quick", cross_check="calculix")).result.rows if r.model]
    assert len(rows) == len(loaded.quantities)
    assert all(0 < abs(row.error) < 2e-3 for row in rows)


def cantilever(cells):
    mesh = grid(*[np.linspace(0, length, cells + 1) for length in (8, 2, 2)], simplices=True)
    body, tip = Body(mesh, Material(2e5, 0.3)), mesh.select("tip", 2, at(0, 8))
    model = LinearModel(body, [Fixed(mesh.select("root", 2, at(0, 0)))])
    solution = model.solve(distributed(body, tip, [0, 1, 0]))
    return FemResult({"stiffness": 4 / solution.mean_displacement(tip)[1]}, solution)


def in_a_thread(cells):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(cantilever, cells).result()


def cross_checked(solve, band=None, **more):
    quantities = [Quantity("stiffness")]
    own = Case(name="own", design=Design, quantities=quantities, models=[], fem=lambda _, n: solve(n), **more)
    return evaluate(own, {}, Options("quick", cross_check="calculix", band=band)).result


@needs_calculix
@pytest.mark.parametrize("solve", [cantilever, in_a_thread])
def test_a_function_that_makes_its_own_model_is_checked_too(solve):
    row = cross_checked(solve).rows[-1]
    assert row.model == "calculix" and 0 < abs(row.error) < 1e-5
    assert row.fem == cantilever(3).values["stiffness"]  # our solver is back in use


@needs_calculix
def test_calculix_gets_the_mesh_that_the_study_went_on_to():
    found = cross_checked(cantilever, band=1e-6, resolutions={"quick": (1, 2, 3), "standard": (2, 3, 4)})
    assert len(found.levels) == 4 and 0 < abs(found.rows[-1].error) < 1e-5


@needs_calculix
def test_a_solid_may_stand_in_for_a_model_of_another_kind():
    row = cross_checked(lambda _: {"stiffness": 1.0}, solid=lambda _: cantilever(2)).rows[-1]
    assert row.model == "calculix" and 0 < abs(row.error) < 1e-5


@needs_calculix
def test_our_cached_values_do_not_pass_for_those_of_calculix():
    found = cross_checked(cache(cantilever))
    assert all(row.model != "calculix" for row in found.rows)
    assert "CalculiX was not run" in found.warnings[-1]
