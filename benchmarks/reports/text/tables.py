"""The error table at full precision: as a DataFrame, and as CSV."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from benchmarks.reports.common.sentences import peak_place
from benchmarks.results.format import TRACK_KEY, CaseResult, Run

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = (
    "case", "quantity", "unit", "model", "value", "fem", "fem_uncertainty", "error", "tolerance", "verdict",
    "expected", "convergence", "note",
)  # fmt: skip
_NUMBERS = ("value", "fem", "fem_uncertainty", "error", "tolerance")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")  # a spreadsheet runs a cell that starts so as a formula


def error_table(cases: Sequence[CaseResult]) -> "pd.DataFrame":
    """Return the table of errors.csv as a DataFrame, with a row for each case, quantity and model."""
    import pandas as pd

    return pd.DataFrame(_records(cases), columns=list(COLUMNS)).astype(dict.fromkeys(_NUMBERS, float))


def errors_csv(run: Run) -> str:
    """Return the text of errors.csv."""
    return _csv([COLUMNS, *_records(run.cases)])


def sweep_csv(run: Run) -> Iterator[str]:
    """Yield the text of sweep.csv, design by design. A design without a result gets one row that says why."""
    sweep, case = run.sweep, run.cases[0].name
    assert sweep is not None
    notes: dict[int, list[str]] = defaultdict(list)
    for remark in sweep.remarks:
        for design in remark.designs:
            notes[design].append(f"{remark.kind}: {remark.text}")
    blank = [None] * sweep.size
    names = COLUMNS[COLUMNS.index("value") : COLUMNS.index("note")]
    # For each track, an iterator that yields the track's cells in one design after another.
    cells = [zip(*(getattr(track, name) or blank for name in names), strict=True) for track in sweep.tracks]
    headings = [f"{v.name} (parameter)" if v.name in COLUMNS else v.name for v in sweep.varied]
    yield _csv([(*COLUMNS, *headings)])
    for design, settings in enumerate(zip(*(varied.values for varied in sweep.varied), strict=True)):
        rows: list[tuple[Any, ...]] = []
        note = " ".join(notes.get(design, ()))
        for track, (value, fem, *others) in zip(sweep.tracks, map(next, cells), strict=True):
            if value is not None or fem is not None:
                own_note = f"{note} {peak_place(track.peak_at[design])}".strip() if track.peak_at else note
                rows.append((track.quantity, track.unit, track.model, value, fem, *others, own_note))
        if not rows:
            rows.append((*(None,) * (len(TRACK_KEY) + len(names)), note))
        yield _csv((case, *row, *settings) for row in rows)


def _records(cases: Sequence[CaseResult]) -> list[tuple[Any, ...]]:
    records = []
    for case in cases:
        convergence = {study.quantity: study.status for study in case.studies}
        for row in case.rows:
            cells = vars(row) | {
                "case": case.name,
                "convergence": convergence.get(row.quantity),
                "note": " ".join(filter(None, (row.note, row.reason, peak_place(row.peak_at)))),
            }
            records.append(tuple(cells[name] for name in COLUMNS))
    return records


def _csv(rows: Iterable[Sequence[Any]]) -> str:
    """Return rows as CSV at full precision. Text that a spreadsheet would run gets an apostrophe in front.

    This does not use `DataFrame.to_csv`, because importing pandas makes a small case take 8 % longer.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow(
            [
                f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
                for cell in row
            ]
        )
    return text.getvalue()
