"""A case file, a Python problem and a model of the user's own get the same study and the same checks."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

import meshio
import numpy as np
import pandas as pd
import pytest
import skfem
from skfem.helpers import ddot, sym_grad, trace
from skfem.models import laplace, unit_load
from skfem.models.elasticity import linear_elasticity

from benchmarks import Case, FemResult, Model, NoValue, Quantity, assert_verified, run_case
from benchmarks.cli import main
from benchmarks.reports.picture.surface import surface_of
from benchmarks.results.packing import unpack
from fem import (
    Body,
    Fixed,
    Force,
    LinearModel,
    Material,
    Place,
    Problem,
    Reading,
    Support,
    pressure,
    total_force,
)
from meshes import Geometry
from meshes.grid import at, grid

EXAMPLES = Path(__file__).parents[3] / "examples"
STEEL = Material(2e5, 0.3)
ANGLE = """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 20, 20}; Rectangle(2) = {10, 10, 0, 10, 10};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
"""
QUARTER_TUBE = """SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 20}; Disk(2) = {0, 0, 0, 10};
Rectangle(3) = {0, 0, 0, 30, 30}; BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2}; Delete;};
BooleanIntersection(5) = {Surface{4}; Delete;}{Surface{3}; Delete;};
Physical Surface("wall") = {5}; Physical Curve("bore") = Curve In BoundingBox{-1, -1, -1, 11, 11, 1};
"""


@dataclass(frozen=True)
class Nothing:
    pass


def case_of(names, references=None, **more):
    models = [Model("reference", lambda _: references)] if references else []
    return Case(
        name="own", design=Nothing, quantities=[Quantity(name) for name in names], models=models, **more
    )


def assert_twins(one, other):
    columns = ["quantity", "model", "value", "fem", "fem_uncertainty", "error", "verdict", "convergence"]
    pd.testing.assert_frame_equal(one[columns], other[columns], check_exact=True)
    assert one.attrs["warnings"] == other.attrs["warnings"]


def test_the_examples_twins_give_the_same_rows():
    assert_twins(run_case(EXAMPLES / "thick_cylinder.toml"), run_case(str(EXAMPLES / "thick_cylinder.py")))


def test_twins_give_the_same_warnings_singularities_and_scale_of_a_zero(tmp_path):
    (tmp_path / "angle.geo").write_text(ANGLE)
    (tmp_path / "angle.toml").write_text("""
        mesh = { file = "angle.geo", size = 4 }
        model.kind = "plane-stress"
        material = [{ youngs_modulus = 2e5, poisson = 0.3 }, { where = "x > 17.3", youngs_modulus = 1e5, poisson = 0.3 }]
        support = [{ where = "y == 20", fix = "y" }, { where = "y == 20 and x == 0", fix = "x" }]
        load = [{ where = "x == 20 and y > 3.3", force = [1, -10] }]
        quantity = [
            { name = "corner", field = "sxx", at = [10, 10] },
            { name = "free", field = "syy", at = [3.1, 0], reference = 0 },
        ]
    """)  # noqa: E501

    def problem(_):
        return Problem(
            Geometry(tmp_path / "angle.geo", size=4),
            kind="plane-stress",
            materials=[STEEL, Material(1e5, 0.3, on="x > 17.3")],
            supports=[Support("y == 20", "y"), Support("y == 20 and x == 0", "x")],
            loads=[Force(Place(where="x == 20 and y > 3.3"), [1, -10])],
            readings={"corner": Reading("sxx", at=(10, 10)), "free": Reading("syy", at=(3.1, 0))},
        )

    table = run_case(case_of(["corner", "free"], {"free": 0}, problem=problem), fidelity="quick")
    assert_twins(run_case(tmp_path / "angle.toml", fidelity="quick"), table)
    assert list(table.convergence == "not converging") == [True, False]
    assert len(table.attrs["warnings"]) == 2  # the thickness and the corner


@pytest.mark.parametrize("size", [6, 4.3, 3])
def test_an_own_model_on_free_meshes_gets_a_band_that_holds_lames_solution(tmp_path, size):
    (tmp_path / "tube.geo").write_text(QUARTER_TUBE)
    radii = (10, 13, 16.5, 20)

    def fem(_, resolution):
        mesh = Geometry(str(tmp_path / "tube.geo"), size).mesh(resolution)
        body = Body(mesh, STEEL, "plane-strain")
        rollers = [Fixed(mesh.select(axis, 1, at(i, 0)), axis) for i, axis in enumerate("xy")]
        solution = LinearModel(body, rollers).solve(pressure(body, "bore", 3.0))
        return FemResult({f"hoop {r}": solution.stress_at([r, 0])[1] for r in radii}, solution)

    exact = {f"hoop {r}": 1 + 400 / r**2 for r in radii}
    table = run_case(case_of(exact, exact, fem=fem, resolutions={"standard": (1, 2, 4)}))
    assert ((table.value - table.fem).abs() <= table.fem_uncertainty).all()


def test_an_own_models_singular_values_are_recognised_however_they_are_scaled(tmp_path):
    (tmp_path / "angle.geo").write_text(ANGLE)

    def fem(_, resolution):
        mesh = Geometry(tmp_path / "angle.geo", 5).mesh(resolution)
        body = Body(mesh, STEEL, "plane-stress")
        tip = mesh.select("tip", 0, lambda p: at(0, 20)(p) & at(1, 10)(p))
        model = LinearModel(body, [Fixed(mesh.select("top", 1, at(1, 20)))])
        solution = model.solve(total_force(body, tip, [0, -1]))
        values = {
            "corner": solution.stress_at([10, 10])[0] / 0.37,
            "peak": solution.stress[:, 1].max(),
            "under the force": 1e3 * solution.displacement_at([20, 10])[1],
            "smooth": solution.stress_at([0, 10])[1],
            "aside": solution.displacement_at([20, 0])[1],
        }
        return FemResult(values, solution)

    table = run_case(case_of(["corner", "peak", "under the force", "smooth", "aside"], fem=fem))
    assert list(table.fem_uncertainty == np.inf) == [True, True, True, False, False]
    assert "corner has no finite value: it is read at a sharp re-entrant corner" in table.attrs["warnings"][0]


def heat(_, refinements):
    basis = skfem.Basis(skfem.MeshTri.init_symmetric().refined(refinements), skfem.ElementTriP1())
    load = unit_load.assemble(basis)
    u = skfem.solve(*skfem.condense(laplace.assemble(basis), load, D=basis.get_dofs()))
    return FemResult.from_skfem(basis, u, {"mean": load @ u})


def test_a_scikit_fem_model_is_extrapolated_with_its_true_cell_size():
    odd = np.arange(1, 400, 2)[:, None]
    exact = (64 / np.pi**6 / (odd * odd.T) ** 2 / (odd**2 + odd.T**2)).sum()  # Fourier series on a square
    row = run_case(case_of(["mean"], {"mean": exact}, fem=heat, resolutions={"standard": (3, 4, 5)})).iloc[0]
    assert abs(row.error) < 3e-4 and abs(row.value - row.fem) < row.fem_uncertainty


def rod(_, refinements):
    basis = skfem.Basis(skfem.MeshLine().refined(refinements), skfem.ElementLineP1())
    load = unit_load.assemble(basis)
    u = skfem.solve(*skfem.condense(laplace.assemble(basis), load, D=basis.get_dofs()))
    return FemResult.from_skfem(basis, u, {"mean": load @ u})


def test_a_model_on_a_line_runs_and_a_formula_that_it_leaves_unchecked_is_named():
    table = run_case(case_of(["mean", "forgotten"], {"mean": 1 / 12, "forgotten": 5}, fem=rod))
    assert table.fem[0] == pytest.approx(1 / 12)
    assert any("no value for forgotten" in warning for warning in table.attrs["warnings"])


@pytest.mark.parametrize(
    ("mesh", "element"),
    [
        (skfem.MeshLine().refined(2), skfem.ElementLineP2()),
        (skfem.MeshTri().refined(2), skfem.ElementTriP3()),
        (skfem.MeshTri2.init_circle(2), skfem.ElementTriP2()),
        (skfem.MeshQuad().refined(1), skfem.ElementVector(skfem.ElementQuad1())),
        (skfem.MeshTet().refined(1), skfem.ElementVector(skfem.ElementTetP1())),
        (skfem.MeshHex().refined(1), skfem.ElementHex1()),
    ],
)
def test_a_linear_field_of_any_basis_is_shown_where_it_is(mesh, element):
    basis, is_vector = skfem.Basis(mesh, element), isinstance(element, skfem.ElementVector)
    result = FemResult.from_skfem(basis, basis.project(lambda x: x if is_vector else x[0]), {})
    (field,), points = result.fields, result.mesh.points
    assert field.values == pytest.approx(points if is_vector else points[:, 0], abs=1e-9)
    if mesh.dim() > 1:
        skin = surface_of(result)
        assert unpack(skin.fields[0].values)[:, 0] == pytest.approx(unpack(skin.points)[:, 0], abs=1e-4)


def test_the_plain_scikit_fem_example_reaches_the_report_and_the_vtu_file(tmp_path, monkeypatch):
    arguments = ["run", EXAMPLES / "clamped_plate.py", "--out", tmp_path, "--fidelity", "quick"]
    monkeypatch.setattr(sys, "argv", ["gearproof", *map(str, arguments)])
    with pytest.raises(SystemExit, match="0"):
        main()
    (case,) = json.loads((tmp_path / "results.json").read_text("utf-8"))["cases"]
    assert [field["name"] for field in case["surface"]["fields"]] == ["deflection"]
    deflection = meshio.read(tmp_path / "clamped-plate.vtu").point_data["deflection"]
    assert deflection.max() == pytest.approx(case["rows"][0]["value"], rel=0.02)


@pytest.mark.parametrize("family", [{}, {"simplices": True}, {"serendipity": True}])
@pytest.mark.parametrize("dim", [2, 3])
def test_a_solutions_basis_and_vector_give_its_energy(family, dim):
    mesh = grid(*[np.linspace(0, 2, 3)] * dim, **family)
    mesh = mesh.with_groups(mesh.select("tip", dim - 1, at(0, 2)))
    body = Body(mesh, STEEL, "solid" if dim == 3 else "plane-strain")
    model = LinearModel(body, [Fixed(mesh.select("root", dim - 1, at(0, 0)))])
    solution = model.solve(total_force(body, "tip", [1, 2, 3][:dim]))
    lam, mu = STEEL.lame()
    energy = skfem.Functional(
        lambda w: mu * ddot(sym_grad(w.u), sym_grad(w.u)) + lam * trace(sym_grad(w.u)) ** 2 / 2
    )
    assert energy.assemble(solution.basis, u=solution.vector) == pytest.approx(solution.strain_energy)
    reactions = linear_elasticity(lam, mu).assemble(solution.basis) @ solution.vector
    assert np.abs(reactions).sum() == pytest.approx(np.abs(solution.loads + solution.reactions).sum())
    assert "tip" in solution.basis.mesh.boundaries


def test_assert_verified_fails_with_the_table_where_the_command_would():
    def case(reference):
        return case_of(["x"], {"x": reference}, fem=lambda _, n: {"x": 1 + 1e-3 / n**2})

    assert_verified(case(1.0), fidelity="quick")
    with pytest.raises(AssertionError, match=r"(?s)own is not as expected in x .*reference +1\.1 .*differs"):
        assert_verified(case(1.1))
    assert_verified(case(1.1), tolerance=0.2)
    with pytest.raises(AssertionError):
        assert_verified(case(float("nan")), analytic_only=True)


def test_a_model_without_a_value_leaves_an_empty_row_with_its_reason():
    table = run_case(case_of(["x"], {"x": NoValue("it diverged.")}, fem=lambda _, n: {"x": 1.0}))
    assert table.value.isna().all() and table.note[0] == "it diverged." and table.fem[0] == 1


def test_an_error_is_a_share_of_its_own_value_down_to_a_tenth_of_its_group():
    fem = {"large": 100.0, "middling": 20.0, "small": 1.0}
    case = Case(
        name="grouped",
        design=Nothing,
        quantities=[Quantity(name, group=tuple(fem)) for name in fem],
        models=[Model("paper", lambda _: {name: value + 1 for name, value in fem.items()})],
        fem=lambda *_: fem,
    )
    assert list(run_case(case).error) == pytest.approx([0.01, 0.05, 0.1])
