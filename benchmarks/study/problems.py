"""Getting the `fem.Problem`s that a case states for a design."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from analytic.common.errors import InputError
from benchmarks.case import Case
from benchmarks.study.returned import check_names, kind_of
from fem.problem import Problem
from meshes.geometry.includes import with_includes
from meshes.sequence.sources import counted_from, paths_of


def problems_of(case: Case, design: Any) -> list[Problem]:
    """Call the case's problem function, and return its checked problems. No pilot solve is run."""
    assert case.problem is not None
    given = case.problem(design)
    problems: list[Any] = list(given) if isinstance(given, list | tuple) and given else [given]
    for problem in problems:
        if not isinstance(problem, Problem):
            raise InputError(
                f"its problem function gives {kind_of(problem)}. Return a fem.Problem, or pass a function "
                "that solves by itself as fem=."
            )
    check_readings(case, problems)
    return [with_paths_resolved(case, problem) for problem in problems]


def check_readings(case: Case, problems: Sequence[Problem]) -> None:
    """Raise `InputError` unless each reading is named after a different quantity of the case."""
    names = [name for problem in problems for name in problem.readings]
    check_names(case, names, "its problem")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"several problems of the case read '{repeated[0]}'. Keep one of those readings.")


def with_paths_resolved(case: Case, problem: Problem) -> Problem:
    """Return the problem with its relative paths joined to the folder of the case's file."""
    if case.path is None:
        return problem
    folder = case.path.parent
    contacts = [contact.counted_from(folder) for contact in problem.labelled_contacts.values()]
    return replace(problem, mesh=counted_from(problem.source, folder), contacts=contacts)


def mesh_files(case: Case, settings: Mapping[str, Any]) -> list[Path]:
    """Return the geometry, mesh and outline files of the case's problems with these parameter `settings`.

    The list is empty if the case has no problem, or if its problem cannot be stated.
    """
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
