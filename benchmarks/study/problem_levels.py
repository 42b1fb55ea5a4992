"""The levels of a case that states its FEM as a `fem.Problem`: `Case(problem=...)`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from analytic.common.arrays import Array
from benchmarks.case import Case
from benchmarks.fem_result import FemResult
from benchmarks.results.format import Options
from benchmarks.study.deciding import requested_bands
from benchmarks.study.faceting import Faceting, faceting_of
from benchmarks.study.level import LevelSolver, MeshSummary, SolvedLevel
from benchmarks.study.problems import check_readings, problems_of, with_paths_resolved
from benchmarks.study.scenes import scene_of_analyses
from benchmarks.units import consistent_unit, conversion
from fem import Problem, Value
from fem.adaptivity.refinement import refine_locally
from fem.analysis.solving import Analysis, request_of
from fem.analysis.successive import SuccessiveAnalyses
from fem.problem import quantity_label
from fem.readings.fields import FIELDS
from fem.singularities.candidates import SingularCandidate, singular_candidates
from meshes.mesh import Mesh
from meshes.sequence.geometry import GeometrySequence
from meshes.sequence.sequence import LevelMesh, MeshSequence
from meshes.sequence.sources import mesh_sequence
from meshes.text.names import naming


class ProblemSolver(LevelSolver):
    """Solves each of the case's problems on its next mesh. Pilot solves and local refinement run at once.

    Args:
        case, design: What is solved.
        options: The fidelity, and any uncertainty band that is asked for.
        accuracies: By quantity, the band that local refinement aims at, as a fraction.
    """

    def __init__(self, case: Case, design: Any, options: Options, accuracies: Mapping[str, float]) -> None:
        super().__init__()
        self._case = case
        self._analyses = [after_pilot_solves(case, problem) for problem in problems_of(case, design)]
        check_readings(case, [analyses.problem for analyses in self._analyses])
        self._sequences: list[MeshSequence] = []
        for analyses in self._analyses:
            request = request_of(analyses.problem, options.fidelity, case.resolutions_by_fidelity)
            request = replace(request, wants_band=bool(requested_bands(case, options)))
            with naming("mesh"):
                sequence = mesh_sequence(analyses.problem.source, request)
            if isinstance(sequence, GeometrySequence):
                refine_locally(sequence, analyses, accuracies)
            self._sequences.append(sequence)
        self.required_levels = min(sequence.required_levels for sequence in self._sequences)

    def _solve_next(self) -> SolvedLevel:
        with naming("mesh"):
            taken = [sequence.next_mesh() for sequence in self._sequences]
        meshes = [level_mesh.mesh for level_mesh in taken]
        analyses = [successive.on(mesh) for successive, mesh in zip(self._analyses, meshes, strict=True)]
        level = _read_level(self._case, analyses, meshes)
        if any(mesh.parent for mesh in meshes):
            # The cells of a finished mesh were not sized for the readings. So its subdivisions refine one
            # pattern, but a stress may converge irregularly on them.
            values = {
                name: replace(v, scatters=v.scatters or not v.has_limit) for name, v in level.values.items()
            }
            level = replace(level, values=values)
        return replace(
            level,
            refinement=taken[0].refinement,
            resolution=taken[0].resolution,
            end_reason=min(self._sequences, key=lambda sequence: sequence.required_levels).end_reason,
            faceting=self._faceting(taken, level),
        )

    def _faceting(self, taken: Sequence[LevelMesh], level: SolvedLevel) -> dict[str, Faceting]:
        """Return by quantity the effect of solving on flat facets instead of the estimated curved faces.

        `taken` has each problem's mesh, and `level` has the values that were solved with the curved faces.
        """
        found: dict[str, Faceting] = {}
        for analyses, level_mesh in zip(self._analyses, taken, strict=True):
            if level_mesh.faceted:
                on_facets = solve_problems(self._case, [analyses.problem], [level_mesh.faceted])
                found |= faceting_of(on_facets.values, level.values)
        return found


def after_pilot_solves(case: Case, problem: Problem) -> SuccessiveAnalyses:
    """Run the problem's pilot solves, if it has any, and return the analyses of the restated problem."""
    analyses = SuccessiveAnalyses(problem)
    if analyses.problem is not problem:
        analyses.problem = with_paths_resolved(case, analyses.problem)
    return analyses


def solve_problems(case: Case, problems: Sequence[Problem], meshes: Sequence[Mesh]) -> SolvedLevel:
    """Solve each problem on its mesh, outside any study."""
    analyses = [Analysis(problem, mesh) for problem, mesh in zip(problems, meshes, strict=True)]
    return _read_level(case, analyses, meshes)


def _read_level(case: Case, analyses: Sequence[Analysis], meshes: Sequence[Mesh]) -> SolvedLevel:
    """Solve each problem on its mesh, and return the quantities' values with the data for the reports.

    `analyses` and `meshes` have one entry for each of the case's problems. The reports show the first load
    case of the first problem.
    """
    for analysis in analyses:
        analysis.find_places()
    results = [analysis.read() for analysis in analyses]
    problems, solutions = [analysis.problem for analysis in analyses], [a.solution for a in analyses]
    values = {
        name: _in_unit(case, analysis.problem, name, replace(value, has_limit=_has_limit(analysis, name)))
        for analysis, result in zip(analyses, results, strict=True)
        for name, value in result.values.items()
    }
    output = FemResult(
        {},
        next((load_case.solution for load_case in analyses[0].load_cases), None),
        details={"solution": solutions[0], "solutions": solutions} if case.findings else {},
        warnings=[warning for result in results for warning in result.warnings],
        mesh=analyses[0].body.mesh,
        fields=results[0].fields,
        scene=scene_of_analyses(analyses, results),
    )
    # With contact, rounded cell counts move the ends of the contact within their cells, so they count as
    # unlike.
    are_built = all(callable(problem.source) and not problem.contacts for problem in problems)
    are_linear_solids = all(problem.kind == "solid" and problem.is_linear for problem in problems)
    return SolvedLevel(
        values=values,
        output=output,
        meshes=[MeshSummary.of(mesh, are_built) for mesh in meshes],
        cells=meshes[0].cell_count,
        unknowns=meshes[0].points.size,
        singular_candidates=dict(_singular_candidates(analyses)),
        solve_again=partial(solve_problems, case, problems, meshes) if are_linear_solids else None,
    )


def _has_limit(analysis: Analysis, name: str) -> bool:
    """Return whether a quantity is known to converge.

    Displacements, means, totals and frequencies converge, unless a force acts on a point or a line.
    """
    reading = analysis.problem.named_readings[name]
    if callable(reading.field) or any(
        load_case.singular_energy_mask.any() for load_case in analysis.load_cases
    ):
        return False
    return reading.way in ("mean", "total", "mode") or reading.source == "displacement"


def _singular_candidates(analyses: Sequence[Analysis]) -> Iterator[tuple[SingularCandidate, Array]]:
    """Yield the values without a limit in each problem that has a function among its readings."""
    for number, analysis in enumerate(analyses):
        if any(callable(reading.field) for reading in analysis.problem.named_readings.values()):
            for load_case, singularities in enumerate(analysis.load_cases):
                for candidate, components in singular_candidates(singularities).items():
                    yield replace(candidate, identity=(number, load_case, *candidate.identity)), components


def _in_unit(case: Case, problem: Problem, name: str, value: Value) -> Value:
    """Convert the `value` of the quantity `name` from the unit of its field to the quantity's unit.

    A value that a user's function computes is in the quantity's unit already.
    """
    field = problem.named_readings[name].field
    unit = next(quantity.unit for quantity in case.quantities if quantity.name == name)
    if callable(field) or not unit:
        return value
    with naming(f"{quantity_label(name)} reads {field}"):
        counts_turns = field == "frequency" and consistent_unit(unit) == "rad/s"
        factor = conversion("turn/s" if counts_turns else FIELDS[field].unit, unit)
    return replace(
        value,
        number=factor * value.number,
        magnitude=factor * value.magnitude,
        local_error=factor * value.local_error,
        profile=value.profile and replace(value.profile, values=factor * value.profile.values),
    )
