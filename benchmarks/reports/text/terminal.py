"""Prints a run, a sweep or a comparison of two runs in the terminal."""

import io
import math
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from benchmarks.reports.common import readable, sentences
from benchmarks.reports.common.diff import Difference, Move
from benchmarks.reports.common.numbers import number
from benchmarks.reports.common.overview import overview_of
from benchmarks.reports.common.readable import HEADINGS, NUMBER_HEADINGS
from benchmarks.reports.text.console import COLOURS, GAP, console, print_table, print_wrapped, wrapped
from benchmarks.reports.text.overview_lines import overview_lines
from benchmarks.results.format import VARIES, CaseResult, Run

_OVERVIEW_LINES = 40  # at most, including the summary
_MOST_LINES = 40  # in each list that `gearproof diff` prints
_MOST_REMARKS = 8  # under a sweep


def print_run(terminal: Console, run: Run, out: Path) -> None:
    """Print each case's table, and then the overview. Long notes are printed only if there is one case.

    `out` is the folder of the results, which the last line names.
    """
    for case in run.cases:
        if case.status == "ok":
            print_case(terminal, case, with_notes=len(run.cases) == 1)
    summary, place = sentences.summary(run), f"Results are in {out}"
    if len(summary) + len(place) < terminal.width:
        ending = [f"{summary} {place}"]
    else:
        ending = [*wrapped(summary, terminal.width), place]
    if not run.options.analytic_only:
        for line in overview_lines(overview_of(run), terminal.width, _OVERVIEW_LINES - len(ending)):
            terminal.print(line)
    terminal.print(*ending, sep="\n")


def print_case(terminal: Console, case: CaseResult, with_notes: bool = True) -> None:
    """Print a case's table with its warnings and failures. `with_notes` adds the notes on the models."""
    _print_heading(terminal, case)
    _print_rows(terminal, case)
    if with_notes:
        terminal.print()
        notes = [Text(text) for text in (*sentences.remarks(case), *sentences.method(case))]
    else:
        notes = [Text(text) for text in (*sentences.peak_places(case), *sentences.missing_values(case))]
        if any(row.assumed and row.verdict for row in case.rows):
            notes.append(Text(sentences.ASSUMED_NOTE))
    notes += [Text(f"Warning: {text}", "yellow") for text in case.warnings]
    notes += [Text(f"UNEXPECTED: {text}.", "bold red") for text in sentences.failures(case)]
    _print_notes(terminal, notes)
    terminal.print()


def case_text(case: CaseResult) -> str:
    """Return the text that `print_case` prints, without colours."""
    text = io.StringIO()
    print_case(console(file=text), case)
    return text.getvalue()


def _print_rows(terminal: Console, case: CaseResult) -> None:
    """Print a case's rows, without empty columns, and without repeating the quantity of the row above."""
    rows, previous = [], None
    for line in readable.lines(case):
        row, cells = line.row, line.cells
        if (row.quantity, row.fem) == previous:
            cells = cells._replace(quantity="", unit="", fem="", band="")
        verdict = Text(cells.verdict, "dim" if row.assumed else COLOURS.get(row.verdict or "", ""))
        if row.failed:
            verdict.append(" !", "bold")
        rows.append([*map(Text, cells[:-1]), verdict])
        previous = row.quantity, row.fem
    shown = [column for column in range(len(HEADINGS)) if any(row[column] for row in rows)]
    if shown:
        table = [[row[column] for column in shown] for row in rows]
        print_table(terminal, [HEADINGS[column] for column in shown], table, NUMBER_HEADINGS)


def print_sweep(terminal: Console, run: Run, out: Path) -> None:
    """Print where each model of a sweep is within its tolerance, and the remarks on single designs.

    `out` is the folder of the results, which the last line names.
    """
    from benchmarks.reports.sweep.words import extent, remark_lines, tally, validities, without_values

    sweep = run.sweep
    assert sweep is not None
    _print_heading(terminal, run.cases[0])
    print_wrapped(terminal, f"over {extent(sweep)}")
    terminal.print()
    for validity in (*validities(sweep), *without_values(sweep)):
        name = f"{validity.track.quantity} ({validity.track.model or 'FEM'}): "
        terminal.print(Text.assemble(name, (validity.words, COLOURS.get(validity.tone, ""))))
        _print_notes(terminal, [Text(validity.detail, "dim")])
    terminal.print()
    for kind, text in remark_lines(sweep, _MOST_REMARKS):
        _print_notes(terminal, [Text(text, "yellow" if kind == "warning" else "red")])
    reused = f" {run.reused:,} reused." if run.reused else ""
    terminal.print(f"{tally(sweep)}{reused} Results are in {out}")


def print_difference(terminal: Console, found: Difference) -> None:
    """Print the values that moved between two runs, the lost results and the other changes."""
    headings = ("quantity", "unit", "model", "old", "new", "change", "allowed")
    for where, moves in groupby(found.moves[:_MOST_LINES], lambda move: move.where):
        print_wrapped(terminal, Text(where, "bold"))
        print_table(terminal, headings, map(_cells_of_move, moves), right=headings[3:])
        terminal.print()
    for texts, style in ((found.lost, "red"), (found.notes, "")):
        shown = texts[:_MOST_LINES]
        if len(texts) > _MOST_LINES:
            shown.append(f"and {len(texts) - _MOST_LINES:,} more")
        _print_notes(terminal, [Text(text, style) for text in shown])
    count = f"{len(found.moves):,}" if found.moves else "None"
    sentences = [f"{count} of {found.compared:,} values moved by more than their uncertainty."]
    if len(found.moves) > _MOST_LINES:
        sentences.append(f"The first {_MOST_LINES} are shown.")
    if found.lost:
        sentences.append(f"Results lost: {len(found.lost):,}.")
    print_wrapped(terminal, " ".join(sentences))


def _cells_of_move(move: Move) -> list[str]:
    old, new = move.old, move.new
    unit = old.unit if old.unit == new.unit else f"{old.unit} → {new.unit}"
    values = []
    for value in (old, new):
        text = number(value.number, 7)
        values.append(f"{text} (no limit)" if math.isinf(value.uncertainty) else text)
    change = f"{100 * (new.number - old.number) / abs(old.number):+.3g} %" if old.number else ""
    return [move.quantity, unit, move.model or "FEM", *values, change, f"±{number(move.allowed, 2)}"]


def _print_heading(terminal: Console, case: CaseResult) -> None:
    first, *further = wrapped(case.title, terminal.width - cell_len(case.name) - len(GAP)) or [""]
    terminal.print(Text.assemble((case.name, "bold"), f"{GAP}{first}".rstrip()), *further, sep="\n")
    shown = [used for used in case.parameters if used.written or used.value != used.default]
    shown = [used for used in shown if used.value != VARIES]
    if shown:
        print_wrapped(
            terminal, "with " + ", ".join(f"{used.name} = {readable.as_used(used)}" for used in shown)
        )


def _print_notes(terminal: Console, notes: Iterable[Text]) -> None:
    for note in notes:
        print_wrapped(terminal, note, indent="  ")
