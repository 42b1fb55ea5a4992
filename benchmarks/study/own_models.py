"""The levels of a case that solves its FEM with the user's own function: `Case(fem=...)`."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from benchmarks.case import Case
from benchmarks.results.format import Options
from benchmarks.study.deciding import requested_bands
from benchmarks.study.level import LevelSolver, MeshSummary, SolvedLevel
from benchmarks.study.returned import as_fem_result, values_of
from fem import Solution
from fem.analysis.warnings import body_warnings, drift_warnings
from fem.singularities.candidates import singular_candidates, singularities_of
from meshes.sequence.request import Request
from meshes.sequence.resolutions import Resolutions, is_positive_number
from meshes.sequence.sizes import extrapolated_unknowns


class OwnModelSolver(LevelSolver):
    """Calls the case's `fem` function with one resolution after another.

    An added level must fit the fidelity's budget of unknowns, as estimated from the levels before it. That
    check is skipped if the function does not show its unknowns, or if an uncertainty band is asked for.
    """

    def __init__(self, case: Case, design: Any, options: Options) -> None:
        super().__init__()
        assert case.fem is not None
        self._case, self._solve = case, partial(case.fem, design)
        wants_band = bool(requested_bands(case, options))
        self._request = Request(options.fidelity, case.resolutions_by_fidelity, math.inf, wants_band)
        self._resolutions = Resolutions(self._request)
        self.required_levels = self._resolutions.required_levels
        self._counted: list[tuple[Any, int]] = []  # the resolution and the unknowns of each level

    def _solve_next(self) -> SolvedLevel:
        resolution = self._resolutions.take()
        if not self._resolutions.last_was_required and len(self._counted) > 1:
            self._request.check_budget(self._estimated_unknowns(resolution))
        level = own_level(self._case, partial(self._solve, resolution))
        if level.unknowns:
            self._counted.append((resolution, level.unknowns))
        return replace(level, resolution=resolution)

    def _estimated_unknowns(self, resolution: Any) -> float:
        """Estimate the number of unknowns at a `resolution`, from the last two meshes.

        Use a power law if the resolutions are numbers. Otherwise assume the same growth as last time.
        """
        (earlier_resolution, earlier), (last_resolution, last) = self._counted[-2:]
        are_numbers = all(map(is_positive_number, (earlier_resolution, last_resolution, resolution)))
        if are_numbers and earlier_resolution != last_resolution:
            return extrapolated_unknowns(self._counted, resolution)
        return last * last / earlier


def own_level(case: Case, solve: Callable[[], Any]) -> SolvedLevel:
    """Call a user's function, and convert the dict or `FemResult` that it returns to a level."""
    result = as_fem_result(case, solve())
    mesh, solution = result.shown_mesh, result.solution
    cells, unknowns = (mesh.cell_count, mesh.points.size) if mesh else (None, None)
    if result.counts is not None:
        cells, unknowns = map(int, result.counts)
    is_linear_solid = type(solution) is Solution and solution.body.kind == "solid"
    level = SolvedLevel(
        values=values_of(result),
        output=result,
        cells=cells,
        unknowns=unknowns,
        stated_size=result.size,
        solve_again=partial(own_level, case, solve) if is_linear_solid else None,
    )
    if mesh is None or cells != mesh.cell_count:  # a mesh with other counts serves the picture only
        return level
    level = replace(level, meshes=[MeshSummary.of(mesh, is_built=True)])
    return _with_checks_of(solution, level) if solution else level


def _with_checks_of(solution: Solution, level: SolvedLevel) -> SolvedLevel:
    """Add to the level what its solution shows: scatter, singular candidates and warnings."""
    if any(hit.between_nodes for hit in solution.probes.values()):
        scattered = {name: replace(value, scatters=True) for name, value in level.values.items()}
        level = replace(level, values=scattered)
    if solution.constraints is None:
        return level
    singularities = singularities_of(solution)
    warnings = [*level.output.warnings, *solution.warnings, *drift_warnings(singularities)]
    if type(solution) is Solution:  # a nonlinear model may join its parts by contacts that are not seen here
        warnings += body_warnings(solution.body)
    return replace(
        level,
        output=replace(level.output, warnings=warnings),
        singular_candidates=singular_candidates(singularities),
    )
