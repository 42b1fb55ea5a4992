"""Fits the overview into a given number of lines of the terminal."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rich.cells import cell_len
from rich.text import Text

from benchmarks.reports.common.numbers import counted
from benchmarks.reports.common.overview import Entry, Overview, Statement
from benchmarks.reports.common.standings import common_prefix
from benchmarks.reports.text.console import COLOURS, GAP, padded, wrapped

_LINES_FOR_OTHER_CASES = 6  # the papers are shortened to leave this many lines for the other cases
_LEAST_LABEL_WIDTH = 5  # so that the statements of all papers line up
_ROOM_STEP = 10  # a statement is shortened in steps of this many characters until it fits
_MOST_NAMED_CASES = 3  # a paper's heading counts its cases if it has more than this, and does not name them


def overview_lines(overview: Overview, width: int, most: int) -> list[Text]:
    """Return the overview in at most `most` lines of `width` characters.

    The papers' statements are shortened until a few other cases fit too. The other cases share the rest.
    """
    checks = [line for entry in overview.checks for line in _statement_lines(entry, width, 1)]
    room = most - len(checks) - len(overview.sections()) - 1
    others = sum(len(entry.statements) for entry in (*overview.failed, *overview.user_cases))
    essentials = [_without_asides(entry) for entry in overview.papers]
    for entries, height in ((overview.papers, 2), (overview.papers, 1), (essentials, 1)):
        papers = [line for entry in entries for line in _paper_lines(entry, width, height)]
        if len(papers) + min(others, _LINES_FOR_OTHER_CASES) <= room:
            break
    room -= len(papers)
    failed = _case_lines(overview.failed, width, room // 2 if overview.user_cases else room)
    user_cases = _case_lines(overview.user_cases, width, room - len(failed))
    lines = [Text(overview.headline, "bold reverse")]
    bodies = [body for body in (failed, papers, user_cases, checks) if body]
    for (heading, _), body in zip(overview.sections(), bodies, strict=True):
        if len(bodies) > 1:
            lines.append(Text(heading, "bold underline"))
        lines += body
    for line in lines:
        line.truncate(width, overflow="ellipsis")
    return lines


def _without_asides(entry: Entry) -> Entry:
    """Return the entry without the statement that is labelled "also", unless it has no other statement."""
    kept = [statement for statement in entry.statements if statement.label != "also"]
    return replace(entry, statements=kept or entry.statements)


def _paper_lines(entry: Entry, width: int, height: int) -> Iterator[Text]:
    names = [case.name for case in entry.cases]
    prefix = common_prefix(names)
    cases = f"{len(names)} {prefix}* cases" if prefix and len(names) > _MOST_NAMED_CASES else ", ".join(names)
    heading = Text.assemble((cases, "bold"), f" ({entry.authors})" if entry.authors else "")
    if entry.is_unexpected:
        heading.append("  NOT AS EXPECTED", "bold red")
    yield heading
    yield from _statement_lines(entry, width, height)


def _statement_lines(entry: Entry, width: int, height: int, before: str = "  ") -> Iterator[Text]:
    """Yield at most `height` lines for each statement. The very first line starts with `before`."""
    label_width = max(_LEAST_LABEL_WIDTH, *(cell_len(statement.label) for statement in entry.statements))
    indent = cell_len(before) + label_width + len(GAP)
    for statement in entry.statements:
        label = padded(Text(statement.label, COLOURS.get(statement.tone, "")), label_width, False)
        first, *further = _fitted(statement, width - indent, height)
        yield Text.assemble((before, "bold"), label, GAP, first)
        yield from (Text(" " * indent + line) for line in further)
        before = " " * cell_len(before)


def _fitted(statement: Statement, width: int, height: int) -> list[str]:
    """Return as much of a statement as fits into `height` lines. A lead that is too long is cut short."""
    for room in (*range(width * height, width, -_ROOM_STEP), width):
        lines = wrapped(statement.text(room), width) or [""]
        if len(lines) <= height:
            return lines
    return [
        *lines[: height - 1],
        textwrap.shorten(" ".join(lines[height - 1 :]), max(width, 2), placeholder=" …"),
    ]


def _case_lines(entries: Sequence[Entry], width: int, most: int) -> list[Text]:
    """Return the entries in at most `most` lines.

    If not all fit, the entries with unexpected results come first, and a last line counts the rest.
    """
    name_width = min(width // 3, max((cell_len(entry.cases[0].name) for entry in entries), default=0))
    if sum(len(entry.statements) for entry in entries) > most:
        entries = sorted(entries, key=lambda entry: not entry.is_unexpected)
        most -= 1
    lines: list[Text] = []
    for place, entry in enumerate(entries):
        if len(lines) + len(entry.statements) > most:
            rest = entries[place:]
            unexpected = sum(entry.is_unexpected for entry in rest)
            return [*lines, Text(f"and {counted(len(rest), 'more case')}, {unexpected} not as expected")]
        name = padded(Text(entry.cases[0].name), name_width, False).plain
        lines += _statement_lines(entry, width, 1, name + GAP)
    return lines
