"""The loop of a convergence study: solve on a mesh, estimate the error, judge, and go on or stop."""

from dataclasses import replace
from typing import Any

from analytic.common.errors import InputError
from benchmarks.case import Case
from benchmarks.results.format import Options
from benchmarks.study.deciding import end_warning, open_quantities, target_accuracies
from benchmarks.study.estimates import Estimate, estimate_errors
from benchmarks.study.faceting import faceting_warning
from benchmarks.study.level import LevelSolver, SolvedLevel
from benchmarks.study.own_models import OwnModelSolver
from benchmarks.study.problem_levels import ProblemSolver
from benchmarks.study.returned import ModelValues
from benchmarks.study.trends import presumed_bounded
from fem import SolveError
from meshes.sequence.request import NoFinerMeshError


def run_study(case: Case, design: Any, options: Options, model_values: ModelValues) -> Estimate:
    """Solve ever finer meshes, and return each quantity's estimated limit and uncertainty band.

    The meshes that the fidelity lists are always solved. Finer meshes follow until the bands are narrow
    enough to judge every model, or until no mesh is left. `model_values` holds each model's values, by the
    name of the model and then of the quantity.
    """
    solver = _level_solver(case, design, options, model_values)
    levels: list[SolvedLevel] = []
    for _ in range(solver.required_levels):
        levels = [level.without_fields() for level in levels]
        levels.append(solver.next_level())
    if options.fidelity == "quick":
        levels[-1] = presumed_bounded(levels[-1])
    estimate = estimate_errors(case, design, model_values, levels)

    while names := open_quantities(case, design, options, model_values, estimate):
        if all(map(estimate.is_limited_by_facets, names)):
            return replace(estimate, warnings=[*estimate.warnings, faceting_warning(names)])
        try:
            levels = [*(level.without_fields() for level in levels), solver.next_level()]
            estimate = estimate_errors(case, design, model_values, levels)
        except (NoFinerMeshError, InputError, SolveError) as error:  # the levels so far remain valid
            return replace(estimate, warnings=[*estimate.warnings, end_warning(case, options, names, error)])
    return estimate


def _level_solver(case: Case, design: Any, options: Options, model_values: ModelValues) -> LevelSolver:
    solver: LevelSolver
    if case.problem is None:
        solver = OwnModelSolver(case, design, options)
    else:
        solver = ProblemSolver(case, design, options, target_accuracies(case, options, model_values))
    if not solver.required_levels:
        raise InputError(
            f"the case's resolutions have no '{options.fidelity}'. List three resolutions for that fidelity, "
            "from coarse to fine."
        )
    return solver
