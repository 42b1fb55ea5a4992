"""errors.md: the overview, and each case's table with its remarks."""

import re
from collections.abc import Iterator, Sequence

from benchmarks.reports.common.overview import overview_of
from benchmarks.reports.common.readable import HEADINGS, NUMBER_HEADINGS, lines
from benchmarks.reports.common.sentences import footnotes, heading, summary
from benchmarks.results.format import Run

_STATEMENT_ROOM = 240  # characters
_MARKUP = re.compile(r"[\\`*\[\]|~#]|(?<![^\W_])_|_(?![^\W_])")  # _ inside a word is not markup


def markdown(run: Run) -> str:
    """Return the text of errors.md."""
    parts = [] if run.options.analytic_only else list(_overview(run))
    for case in run.cases:
        parts += [f"## {_plain(heading(case))}", ""]
        if case.rows:
            alignments = "|".join("--:" if name in NUMBER_HEADINGS else "---" for name in HEADINGS)
            parts += [_row(HEADINGS), f"|{alignments}|", *(_row(line.cells) for line in lines(case)), ""]
        parts += [*(f"- {_plain(text)}" for text in footnotes(case)), ""]
    return "\n".join(parts)


def _overview(run: Run) -> Iterator[str]:
    overview = overview_of(run)
    yield from (f"# {overview.headline}", "")
    for title, entries in overview.sections():
        yield from (f"**{title}**", "")
        for entry in entries:
            names = ", ".join(case.name for case in entry.cases) or "in the cases above"
            name = f"{names} ({entry.authors})" if entry.authors else names
            yield f"- {_plain(name)}: **not as expected**" if entry.is_unexpected else f"- {_plain(name)}"
            for statement in entry.statements:
                label = f"**{_plain(statement.label)}** " if statement.label else ""
                yield f"  - {label}{_plain(statement.text(_STATEMENT_ROOM))}"
        yield ""
    yield from (summary(run), "")


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(map(_plain, cells))} |"


def _plain(text: str) -> str:
    """Put a text on one line, and escape everything that Markdown would read as markup."""
    escaped = _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
