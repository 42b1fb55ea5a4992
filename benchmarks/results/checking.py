"""Validates parsed JSON against the dataclasses of format.py. Invalid content raises a `ValueError`."""

import math
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from benchmarks.results.format import TRACK_COLUMNS, Run, Sweep


def from_plain(kind: type, content: Any) -> Any:
    """Build the dataclass `kind` from parsed JSON. Fields that a later version has added are ignored."""
    return _adapter(kind).validate_python(content)


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def first_fault(error: ValidationError) -> str:
    """Describe the first invalid field, such as "cases.0.rows.2.fem: Input should be a valid number"."""
    first = error.errors()[0]
    return ": ".join(filter(None, (".".join(map(str, first["loc"])), first["msg"])))


def require(condition: object, fault: str) -> None:
    """Raise a `ValueError` with the text `fault` unless the condition is true."""
    if not condition:
        raise ValueError(fault)


def check_consistency(run: Run) -> None:
    """Check that the fields of a run fit each other. Pydantic has already checked each field alone."""
    for case in run.cases:
        for study in case.studies:
            require(
                len(study.values) == len(case.levels),
                f"quantity '{study.quantity}' of case '{case.name}' does not have one value for each mesh",
            )
    if run.sweep:
        _check_sweep(run.sweep)


def _check_sweep(sweep: Sweep) -> None:
    columns = [getattr(track, name) for track in sweep.tracks for name in TRACK_COLUMNS]
    lengths = {len(column) for column in columns if column} | {len(varied.values) for varied in sweep.varied}
    require(lengths == {sweep.size}, "the columns of the sweep differ in length")
    for tolerance in {tolerance for track in sweep.tracks for tolerance in track.tolerance}:
        require(tolerance is None or 0 < tolerance < math.inf, f"the sweep has a tolerance of {tolerance}")
    for remark in sweep.remarks:
        are_known = all(0 <= design < sweep.size for design in remark.designs)
        require(are_known, "a remark refers to a design that is not in the sweep")
