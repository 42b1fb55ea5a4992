"""The road of a case that solves a model of its own: `Case(fem=...)`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from analytic.common.errors import InputError
from benchmarks.case import Case
from benchmarks.fem_result import FemResult
from benchmarks.study.given import kind_of, numbers_of
from benchmarks.study.solved import Solved, Step
from fem.analysis.warnings import body_warnings, drift_warnings
from fem.post.solution import Solution
from fem.singularities.candidates import singular_candidates, singularities_of


def own_steps(case: Case, design: Any, resolutions: Sequence[Any]) -> Iterator[Step]:
    """For each resolution, the step that calls the case's `fem` with it."""
    for resolution in resolutions:
        yield partial(_solve, case, design, resolution)


def as_result(case: Case, given: Any) -> FemResult:
    """What a function returned, checked. A dict stands for the values."""
    if isinstance(given, Mapping):
        given = FemResult(given)
    if not isinstance(given, FemResult):
        raise InputError(
            f"its fem function gives {kind_of(given)}. Return a dict of the quantities' values or a "
            "FemResult. A function that gives a fem.Problem goes in as problem=."
        )
    if given.solution is not None and not isinstance(given.solution, Solution):
        raise InputError(
            f"its FemResult has {kind_of(given.solution)} as its solution. Give a fem.Solution, or for a "
            "scikit-fem model return FemResult.from_skfem(basis, vector, values)."
        )
    values = numbers_of(case, given.values, "the FEM")
    for name, value in values.items():
        if not isinstance(value, float):
            raise InputError(f"the FEM gives {kind_of(value)} for '{name}'. Give one real number.")
    return replace(given, values=values)


def _solve(case: Case, design: Any, resolution: Any) -> Solved:
    assert case.fem is not None
    result = as_result(case, case.fem(design, resolution))
    mesh, solution = result.shown_mesh, result.solution
    is_only_a_picture = mesh is not None and result.counts is not None and result.counts[0] != mesh.cell_count
    if mesh is None or is_only_a_picture:
        return Solved.of(result, [], built=True, resolution=resolution)
    if solution and any(hit.between_nodes for hit in solution.probes.values()):
        result = replace(result, scattered=list(result.values))
    if solution is None or solution.constraints is None:
        return Solved.of(result, [mesh], built=True, resolution=resolution)
    singularities = singularities_of(solution)
    found = [*solution.warnings, *drift_warnings(singularities), *body_warnings(solution.body)]
    result = replace(result, warnings=[*result.warnings, *found])
    return Solved.of(
        result, [mesh], built=True, resolution=resolution, suspects=singular_candidates(singularities)
    )
