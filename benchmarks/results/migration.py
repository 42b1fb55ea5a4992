"""Fills in the fields that earlier versions did not write into results.json."""

from dataclasses import replace
from typing import Any, TypeVar

from benchmarks.results.format import CaseResult, Row, Run, Track

_RowOrTrack = TypeVar("_RowOrTrack", Row, Track)


def migrated(run: Run, content: dict[str, Any]) -> Run:
    """Return the run as this version would have written it. `content` is the JSON that it was read from."""
    solver = run.options.cross_check
    cases = [replace(case, rows=[_with_role(row, solver) for row in case.rows]) for case in run.cases]
    sweep = run.sweep and replace(run.sweep, tracks=[_with_role(track, solver) for track in run.sweep.tracks])
    return replace(run, cases=list(map(_with_assumed_rows, cases, content["cases"])), sweep=sweep)


def _with_role(row: _RowOrTrack, solver: str | None) -> _RowOrTrack:
    """Add a missing role. Before version 0.2.0, the role of a model followed from its name."""
    if row.role or not row.model:
        return row
    if row.model == solver:
        return replace(row, role="solver")
    if row.model.startswith("published"):
        return replace(row, role="published")
    return replace(row, role=row.model if row.model in ("paper", "refined", "reference") else "formula")


def _with_assumed_rows(case: CaseResult, saved: dict[str, Any]) -> CaseResult:
    """Add `Row.assumed` if the file lacks it.

    In the first files of format 1, an assumed parameter affected every printed number of its case.
    """
    is_marked = any("assumed" in row for row in saved.get("rows", ()))
    if is_marked or not any(parameter.assumed for parameter in case.parameters):
        return case
    return replace(case, rows=[replace(row, assumed=row.role == "published") for row in case.rows])
