"""The road of a case that states a `fem.Problem`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from analytic.common.errors import InputError
from benchmarks.case import Case
from benchmarks.fem_result import FemResult
from benchmarks.results.format import Options
from benchmarks.study.given import check_names, kind_of
from benchmarks.study.scenes import scene_of_analyses
from benchmarks.study.solved import Road, Solved, Step, bands_asked, further_resolutions
from benchmarks.units import consistent_unit, conversion
from fem.adaptivity.estimation import SurveyError, Surveyor
from fem.analysis.pilot import run_pilot_solves
from fem.analysis.solving import OUR_SOLVERS, Analysis, Solvers, request_of
from fem.problem import Problem, quantity_label
from fem.readings.fields import FIELDS
from fem.readings.readers import Value
from fem.singularities.candidates import singular_candidates
from meshes.geometry.includes import with_includes
from meshes.mesh import Mesh
from meshes.sequence.request import Request, Stage
from meshes.sequence.sources import counted_from, paths_of, series
from meshes.text.names import naming


def problems_of(case: Case, design: Any) -> list[Problem]:
    """What the case states for a design, with its paths counted from its own file."""
    assert case.problem is not None
    given = case.problem(design)
    problems: list[Any] = list(given) if isinstance(given, list | tuple) and given else [given]
    for problem in problems:
        if not isinstance(problem, Problem):
            raise InputError(
                f"its problem function gives {kind_of(problem)}. Return a fem.Problem, or pass a function "
                "that solves by itself as fem=."
            )
    names = [name for problem in problems for name in problem.readings]
    check_names(case, names, "its problem")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"several of its problems read '{repeated[0]}'. Keep one of those readings.")
    if case.path is None:
        return problems
    return [_counted_from(problem, case.path.parent) for problem in problems]


def _counted_from(problem: Problem, folder: Path) -> Problem:
    contacts = [contact.counted_from(folder) for contact in problem.labelled_contacts.values()]
    return replace(problem, mesh=counted_from(problem.source, folder), contacts=contacts)


def mesh_files(case: Case, settings: Mapping[str, Any]) -> list[Path]:
    """The files that the case's problem is meshed from with these settings, as far as that can be told."""
    if case.problem is None:
        return []
    with suppress(Exception):  # whatever is wrong is reported when the case runs
        paths = [
            path
            for problem in problems_of(case, case.design_for(settings))
            for path in (*paths_of(problem.source), *problem.outline_files)
        ]
        return [file.resolve() for path in paths if path.is_file() for file in with_includes(path)]
    return []


def problem_steps(case: Case, design: Any, fidelity: str) -> Iterator[Step]:
    """For each of the usual meshes, the step that solves the case's problems on it."""
    return problem_road(case, design, Options(fidelity), {}).usual


def problem_road(case: Case, design: Any, options: Options, accuracies: Mapping[str, float]) -> Road:
    """The steps that solve the case's problems. `accuracies` are the bands that the quantities need."""
    problems, surveyors = [], []
    for stated in problems_of(case, design):
        problem, starts = run_pilot_solves(stated)
        if problem is not stated and case.path:
            problem = _counted_from(problem, case.path.parent)
        check_names(case, problem.readings, "its problem")
        problems.append(problem)
        surveyors.append(Surveyor(problem, accuracies, starts))
    every = [
        series(problem.source, _request(case, problem, options, surveyor))
        for problem, surveyor in zip(problems, surveyors, strict=True)
    ]
    has_one_mesh = all(isinstance(problem.source, tuple) and len(problem.source) == 1 for problem in problems)
    could_subdivide = has_one_mesh and options.fidelity != "fine" and not bands_asked(case, options)

    def solve(stages: Sequence[Stage]) -> Solved:
        meshes = [stage.mesh for stage in stages]
        analyses = [surveyor.analysis(mesh) for surveyor, mesh in zip(surveyors, meshes, strict=True)]
        solved = _read(case, analyses, meshes)
        return replace(solved, refinement=stages[0].refinement, could_subdivide=could_subdivide)

    def steps(each: Sequence[Iterator[Stage]]) -> Iterator[Step]:
        for stages in zip(*map(_named, each), strict=False):
            yield partial(solve, stages)

    return Road(steps([own.usual for own in every]), steps([own.further for own in every]))


def _request(case: Case, problem: Problem, options: Options, surveyor: Surveyor) -> Request:
    return replace(
        request_of(problem, options.fidelity, case.resolutions.get(options.fidelity, ())),
        survey=surveyor.survey,
        further_resolutions=further_resolutions(case.resolutions, options.fidelity),
        wants_band=bool(bands_asked(case, options)),
    )


def _named(stages: Iterator[Stage]) -> Iterator[Stage]:
    """Bad input is said to be the mesh's, unless it showed when a survey solved the problem."""
    try:
        with naming("mesh"):
            yield from stages
    except SurveyError as error:
        raise error.cause from None


def solve_problems(
    case: Case, problems: Sequence[Problem], meshes: Sequence[Mesh], solvers: Solvers = OUR_SOLVERS
) -> Solved:
    """Each problem on its mesh."""
    analyses = [Analysis(problem, mesh, solvers) for problem, mesh in zip(problems, meshes, strict=True)]
    return _read(case, analyses, meshes)


def _read(case: Case, analyses: Sequence[Analysis], meshes: Sequence[Mesh]) -> Solved:
    """The first problem's first load case is the field that is shown."""
    values: dict[str, Value] = {}
    warnings: list[str] = []
    found: dict[Any, Any] = {}
    readouts = [analysis.read() for analysis in analyses]
    for number, (analysis, readout) in enumerate(zip(analyses, readouts, strict=True)):
        values |= {name: _in_unit(case, analysis.problem, name, v) for name, v in readout.values.items()}
        warnings += readout.warnings
        found |= _suspects(number, analysis)
    solutions = [analysis.solution for analysis in analyses]
    result = FemResult(
        {name: value.number for name, value in values.items()},
        next((solved.solution for solved in analyses[0].load_cases), None),
        details={"solution": solutions[0], "solutions": solutions} if case.findings else {},
        scales={name: value.scale for name, value in values.items() if value.scale is not None},
        least_bands={name: value.least_band for name, value in values.items()},
        magnitudes={name: value.magnitude for name, value in values.items()},
        scattered=[name for name, value in values.items() if value.scatters],
        warnings=list(dict.fromkeys(warnings)),
        mesh=analyses[0].body.mesh,
        fields=readouts[0].fields,
        scene=scene_of_analyses(analyses, readouts),
        profiles={name: value.profile for name, value in values.items() if value.profile},
    )
    singular = {name: value.singular for name, value in values.items() if value.singular}
    roughness = {name: value.roughness for name, value in values.items() if value.roughness is not None}
    bounded = [name for analysis in analyses for name in _bounded(analysis)]
    built = all(callable(analysis.problem.source) for analysis in analyses)
    return Solved.of(
        result,
        meshes,
        built,
        singular=singular,
        suspects=found,
        roughness=roughness,
        noise={name: value.noise for name, value in values.items()},
        bounded=bounded,
        problems=[analysis.problem for analysis in analyses],
    )


def _bounded(analysis: Analysis) -> list[str]:
    """Unless a force acts on no area, only the stress at a point can lack a limit."""
    if any(solved.of_energy.any() for solved in analysis.load_cases):
        return []
    return [
        name
        for name, reading in analysis.problem.named_readings.items()
        if not callable(reading.field)
        and (reading.way in ("mean", "total", "mode") or reading.source == "displacement")
    ]


def _suspects(number: int, analysis: Analysis) -> dict[Any, Any]:
    """The values without a limit that a function of the user's own may have read, in problem `number`."""
    found = {}
    if any(callable(reading.field) for reading in analysis.problem.named_readings.values()):
        for load_case, singularities in enumerate(analysis.load_cases):
            for suspect, values in singular_candidates(singularities).items():
                found[replace(suspect, identity=(number, load_case, *suspect.identity))] = values
    return found


def _in_unit(case: Case, problem: Problem, name: str, value: Value) -> Value:
    """A field's value in the unit of its quantity."""
    field = problem.named_readings[name].field
    unit = next(quantity.unit for quantity in case.quantities if quantity.name == name)
    if callable(field) or not unit:
        return value
    with naming(f"{quantity_label(name)} reads {field}"):
        counts_turns = field == "frequency" and consistent_unit(unit) == "rad/s"
        factor = conversion("turn/s" if counts_turns else FIELDS[field].unit, unit)
    profile = value.profile and replace(value.profile, values=factor * value.profile.values)
    return replace(
        value,
        number=factor * value.number,
        magnitude=factor * value.magnitude,
        noise=factor * value.noise,
        profile=profile,
    )
