"""The error table in the terminal, within 100 columns."""

from collections import Counter

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from benchmarks.reports.readable import HEADINGS, lines, percent, remarks, unexpected
from benchmarks.results import CaseResult, Run

WIDTH = 100
_COLOURS = {"agrees": "green", "differs": "red", "inconclusive": "yellow"}


def console(stderr: bool = False) -> Console:
    """A console that prints users' text as it is."""
    terminal = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    terminal.width = min(terminal.width, WIDTH) if terminal.is_terminal else WIDTH
    return terminal


def plain_table() -> Table:
    return Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))


def print_case(terminal: Console, case: CaseResult) -> None:
    terminal.print(Text.assemble((case.name, "bold"), f"  {case.title}".rstrip()))
    if changed := [f"{p.name} = {p.value} {p.unit}".strip() for p in case.parameters if p.value != p.default]:
        terminal.print("with " + ", ".join(changed))
    terminal.print(_table(case))
    notes = [(text, "") for text in (*remarks(case), *_method(case))]
    notes += [(f"Warning: {text}", "yellow") for text in case.warnings]
    notes += [(f"UNEXPECTED: {unexpected(row)}.", "bold red") for row in case.rows if row.failed]
    terminal.print()
    for text, style in notes:
        terminal.print(Padding(Text(text, style), (0, 0, 0, 2), expand=False))
    terminal.print()


def summary(run: Run) -> str:
    rows = [row for case in run.cases for row in case.rows]
    counts, failed = Counter(row.verdict for row in rows), sum(row.failed for row in rows)
    if not any(counts[verdict] for verdict in _COLOURS):
        text = f"{len(rows)} values, none compared with a FEM."
    else:
        text = f"{counts['agrees']} agree, {counts['differs']} differ, {counts['inconclusive']} inconclusive."
    if failed:
        text += f" {failed} not as expected."
    elif any(row.expected for row in rows):
        excused = sum(row.expected not in (None, row.verdict) for row in rows)
        text += f" {excused} need a higher --fidelity to decide." if excused else " All as expected."
    if broken := sum(case.status != "ok" for case in run.cases):
        text += f" {broken} of {len(run.cases)} cases gave no result."
    return text


def _table(case: CaseResult) -> Table:
    found = lines(case)
    shown = [i for i in range(len(HEADINGS)) if any(line.cells[i] for line in found)]
    table, previous = plain_table(), None
    for i in shown:
        table.add_column(
            HEADINGS[i], justify="right" if 3 <= i <= 6 else "left", overflow="fold", no_wrap=i not in (0, 2)
        )
    for line in found:
        cells = [Text(cell) for cell in line.cells]
        if previous is not None and (line.row.quantity, line.row.fem) == (previous.quantity, previous.fem):
            cells[0] = cells[1] = cells[4] = cells[5] = Text()
        cells[7].stylize(_COLOURS.get(line.row.verdict or "", ""))
        if line.row.failed:
            cells[7].append(" !", "bold")
        table.add_row(*(cells[i] for i in shown))
        previous = line.row
    return table


def _method(case: CaseResult) -> list[str]:
    facts = []
    if case.levels and all(level.unknowns for level in case.levels):
        facts.append(f"FEM on {' / '.join(f'{level.unknowns:,}' for level in case.levels)} unknowns.")
    if tolerances := sorted({row.tolerance for row in case.rows if row.tolerance is not None}):
        facts.append(f"Tolerance {', '.join(percent(t).replace('.00', '') for t in tolerances)}.")
    if case.claims:
        facts.append(f"{sum(claim.holds for claim in case.claims)} of {len(case.claims)} claims hold.")
    return [" ".join(facts)] if facts else []
