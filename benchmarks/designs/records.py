"""The result of one design of a sweep, and the columns that collect the results of all designs."""

import sys
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from benchmarks.case import Case
from benchmarks.designs.bundle import CaseBundle
from benchmarks.designs.designs import Designs
from benchmarks.execution.jobs import Job, perform
from benchmarks.reports.common.sentences import missing_values
from benchmarks.results.format import TRACK_COLUMNS, TRACK_KEY, Remark, Row, Sweep, Track

_KEY_FIELDS = (*TRACK_KEY, "role")  # the fields of a `Track` that are the same in all designs


class DesignRecord(NamedTuple):
    """One design's result, as plain lists that are cheap to send and to save.

    Attributes:
        status: "ok", "invalid" or "crashed", as in a `CaseResult`.
        remarks: For a failed design, the reason. Otherwise the warnings, and the reason for each value that
            a model did not give.
        rows: One list for each row of the error table, with the fields _KEY_FIELDS and then TRACK_COLUMNS.
            Fields at the end that are None are left out.
    """

    status: str
    remarks: list[str]
    rows: list[list[Any]]


@dataclass(frozen=True)
class DesignEvaluator:
    """The function that a worker calls with the varied parameters of each design.

    Attributes:
        job: The case, the flags and the settings that all designs share.
        bundle: The case's files for a worker on another machine. None if the worker can read the originals.
    """

    job: Job
    bundle: CaseBundle | None = None

    def __call__(self, settings: Mapping[str, Any]) -> DesignRecord:
        source = self.bundle.unpack() if self.bundle else self.job.source
        job = replace(self.job, source=source, settings={**self.job.settings, **settings})
        result = perform(job).result
        # Messages name the case file without its folder, so that they are the same on every machine.
        texts = [text for text in (result.message, *result.warnings, *missing_values(result)) if text]
        remarks = [text.replace(str(source.path), source.path.name) for text in texts]
        convergence = {study.quantity: study.status for study in result.studies}
        rows = [_cells(row, convergence.get(row.quantity)) for row in result.rows]
        return DesignRecord(result.status, remarks, rows)


def _cells(row: Row, convergence: str | None) -> list[Any]:
    by_name = vars(row) | {
        "convergence": convergence,
        "failed": row.failed or None,
        "assumed": row.assumed or None,
    }
    cells = [by_name[name] for name in (*_KEY_FIELDS, *TRACK_COLUMNS)]
    while cells[-1] is None:
        cells.pop()
    return cells


class Columns:
    """Collects the records of a sweep, which may arrive in any order, into one list for each field.

    Attributes:
        solved: For each design, 1 if the design has a result and 0 otherwise.
    """

    def __init__(self, designs: Designs) -> None:
        self._designs, self._size = designs, len(designs)
        self._tracks: dict[tuple[Any, ...], dict[str, list[Any]]] = defaultdict(dict)
        self._remarks: dict[tuple[Any, str], list[int]] = defaultdict(list)
        self.solved = bytearray(self._size)

    def add(self, design: int, record: DesignRecord) -> None:
        """Store the `record` of the design with the number `design`, counted from 0."""
        self.solved[design] = record.status == "ok"
        kind = "warning" if record.status == "ok" else record.status
        for text in dict.fromkeys(record.remarks):
            self._remarks[kind, text].append(design)
        for row in record.rows:
            key, cells = row[: len(_KEY_FIELDS)], row[len(_KEY_FIELDS) :]
            columns = self._tracks[tuple(key)]
            for name, cell in zip(TRACK_COLUMNS, cells, strict=False):
                if cell is not None:
                    if name not in columns:
                        columns[name] = [None] * self._size
                    columns[name][design] = sys.intern(cell) if isinstance(cell, str) else cell

    def sweep(self, case: Case) -> Sweep:
        """Return the collected results, sorted in the order of the case's quantities and models."""
        quantities = [quantity.name for quantity in case.quantities]
        models = [model.name for model in case.models]

        def order(track: Track) -> tuple[int, int, str]:
            rank = models.index(track.model) if track.model in models else len(models)
            return quantities.index(track.quantity), rank, track.model or ""

        tracks = [
            Track(quantity, unit, model, role=role, **columns)
            for (quantity, unit, model, role), columns in self._tracks.items()
        ]
        tracks.sort(key=order)
        remarks = [Remark(kind, text, sorted(designs)) for (kind, text), designs in self._remarks.items()]
        remarks.sort(key=lambda remark: (remark.designs[0], remark.text))
        notes = {model.name: model.note for model in case.models if model.note}
        return Sweep(list(self._designs.varied), tracks, remarks, notes)
