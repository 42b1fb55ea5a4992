"""What a problem may tell the study: a `Value`, the place of a function, a pilot solve and a start."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from analytic import InputError
from benchmarks import Case, Findings, Model, Quantity, run_case
from benchmarks.reports.picture.surface import surface_of
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate
from fem import Force, Material, PilotSolve, Problem, Reading, Support, Value
from fem.analysis.nonlinear import NonlinearAnalysis
from meshes.grid import grid


@dataclass(frozen=True)
class Nothing:
    pass


def strip(cells):
    return grid(np.linspace(0, 4, 4 * cells + 1), np.linspace(0, 1, cells + 1))


def cantilever(readings, mesh=strip, **more):
    return Problem(
        mesh,
        kind="plane-stress",
        thickness=1,
        materials=Material(1000, 0.3),
        supports=[Support("x == 0")],
        loads=[Force("x == 4", [0, -0.1])],
        readings=readings,
        **more,
    )


def case_of(problem, names, **more):
    quantities = [Quantity(name) for name in names]
    return Case(name="own", design=Nothing, quantities=quantities, problem=lambda _: problem, **more)


def sag(solution):
    return solution.displacement[:, 1].min()


def test_all_that_a_function_says_in_a_value_reaches_the_rows():
    readings = {
        "plain": sag,
        "noisy": lambda solution: Value(sag(solution), least_band=0.5),
        "scaled": lambda solution: Value(sag(solution), scale=10, warning=f"{solution.body.mesh.cell_count}"),
        "endless": lambda solution: Value(sag(solution), singular="the function says so."),
        "scattered": lambda solution: Value(sag(solution), scatters=True),
    }
    models = [Model("paper", lambda _: {"scaled": 1.0})]
    table = run_case(case_of(cantilever(readings), readings, models=models), fidelity="quick")
    rows = table.set_index("quantity")
    assert rows.fem_uncertainty["noisy"] == 0.5
    assert rows.error["scaled"] == pytest.approx((1 - rows.fem["scaled"]) / 10)
    assert rows.fem_uncertainty["endless"] == np.inf
    assert rows.fem_uncertainty["scattered"] > rows.fem_uncertainty["plain"]
    assert table.attrs["warnings"] == ["36", "endless has no finite value: the function says so."]


def test_the_place_of_a_function_is_checked_for_singularities_and_does_not_stop_the_picture():
    def mixed(solution):  # no multiple of any one stress, so only its place gives it away
        return 1 + np.abs(solution.stress).max() ** 0.1

    readings = {
        "corner": Reading(mixed, at=[0, 1]),
        "root": Reading(mixed, max="x < 1"),
        "middle": Reading(lambda solution: solution.stress_at([2, 1])[0], at=[2, 1]),
        "outer": Reading(lambda solution: solution.stress_at([2, 1])[0], max="x > 1.9"),
    }
    evaluation = evaluate(case_of(cantilever(readings), readings, models=[]), {}, Options("quick"))
    endless = [study.quantity for study in evaluation.result.studies if study.uncertainty == np.inf]
    assert endless == ["corner", "root"]
    assert surface_of(evaluation.finest).marks


def test_pilot_solves_restate_the_problem_and_each_solution_starts_the_next_solve(monkeypatch):
    solved, solve = [], NonlinearAnalysis.solve

    def recording(self, loads, forces, thermal, start=None):
        solution = solve(self, loads, forces, thermal, start)
        solved.append((solution.body.mesh.cell_count, start and start.body.mesh.cell_count))
        return solution

    monkeypatch.setattr(NonlinearAnalysis, "solve", recording)
    studied = cantilever({"sag": sag}, large_displacement=True)
    first = replace(studied, readings={"sag": lambda _: 1 / 0}, pilot=PilotSolve(5, lambda _: studied))
    run_case(case_of(first, ["sag"], models=[]), analytic_only=True)
    assert not solved
    run_case(case_of(first, ["sag"], models=[]), fidelity="quick")
    assert solved == [(100, None), (4, 100), (16, 4), (36, 16)]


def test_pilot_solves_that_never_end_are_refused():
    def endless(_=None):
        return cantilever({"sag": sag}, pilot=PilotSolve(1, endless))

    with pytest.raises(InputError, match="still asks for a pilot solve after 8"):
        run_case(case_of(endless(), ["sag"], models=[]))


def test_findings_get_the_solutions_of_every_problem():
    cells = []

    def findings(_, result):
        cells.extend(solution().body.mesh.cell_count for solution in result.details["solutions"])
        return Findings()

    problems = [cantilever({"a": sag}), cantilever({"b": sag}, lambda count: strip(2 * count))]
    run_case(case_of(problems, "ab", models=[], findings=findings), fidelity="quick")
    assert cells == [36, 144]
