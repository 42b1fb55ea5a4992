"""errors.tex: a table for each case, for \\input. It needs no package, and fits the standard classes' page.

A float cannot break across pages, and a run has more and longer tables than LaTeX can place. So the tables
are set in the text, with numbered captions, and a long table is split into pieces.
All widths are measured in digits: the width of one digit is half an em.
"""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from benchmarks.reports.common.readable import HEADINGS, NUMBER_HEADINGS, lines
from benchmarks.reports.common.sentences import footnotes, heading
from benchmarks.reports.text.latex_text import DEFINITIONS, escaped, unbreakable_pieces, width
from benchmarks.results.format import CaseResult, Run

# By font size, the digits that fit on a line of the article class: 345 pt, less 42 pt between the columns.
_ROOM_BY_SIZE = {r"\small": 65.0, r"\footnotesize": 71.0, r"\scriptsize": 75.0, r"\tiny": 88.0}
_MOST_LINES = 30  # in one piece of a table, so that the piece and its caption fit on a page
_WIDEST_WORD = 26  # digits; in a caption or a note, a wider word may break anywhere
_NARROWEST_COLUMN = 10  # digits; this is wide enough for one code point such as [U+67D4]
_TALLEST_CELL = 20  # lines
_LONGEST_CAPTION, _LONGEST_NOTE = 400, 5000  # digits


def latex(run: Run) -> str:
    """Return the text of errors.tex."""
    return "\n".join([DEFINITIONS, "", *(line for case in run.cases for line in _case(case))])


def _case(case: CaseResult) -> Iterator[str]:
    title = escaped(_shortened(heading(case), _LONGEST_CAPTION), _WIDEST_WORD)
    # The list of tables may be read before `DEFINITIONS`, so it gets no character that needs them.
    listed = re.sub(r"\\gearproofchar\{.\}\{\w+\}", r"?\\hspace{0pt}", title)
    listed = listed.replace("{0pt}", "{0pt plus 3em}")  # the list of tables is justified, and needs stretch
    first, *further = _pieces([line.cells for line in lines(case)]) if case.rows else [""]
    yield r"\par\bigskip\begingroup\small\setlength{\tabcolsep}{3pt}\setlength{\parindent}{0pt}"
    yield r"\begin{minipage}{\linewidth}\expandafter\def\csname @captype\endcsname{table}"
    yield rf"\caption[{{{listed}}}]{{\raggedright {title}}}\smallskip"
    yield first + r"\end{minipage}\par\smallskip"
    yield from (piece + r"\par\smallskip" for piece in further)
    for text in footnotes(case):
        note = escaped(_shortened(text, _LONGEST_NOTE), _WIDEST_WORD)
        yield rf"{{\raggedright\footnotesize {note}\par}}"
    yield from (r"\endgroup", "")


def _pieces(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return the table as one or more tabular environments, each as wide as the line."""
    size, room, widths = _layout([HEADINGS, *rows])
    columns = ""
    for column, name in enumerate(HEADINGS):
        if column in widths:
            columns += rf"p{{{widths[column] / room:.3f}\dimexpr\linewidth-14\tabcolsep\relax}}"
        else:
            columns += "r" if name in NUMBER_HEADINGS else "l"
    bodies: list[list[str]] = [[]]
    used = 0
    for row in rows:
        text, height = _row(row, widths)
        if bodies[-1] and used + height > _MOST_LINES:
            bodies.append([])
            used = 0
        bodies[-1].append(text)
        used += height
    start = rf"{{{size}\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{columns}@{{}}}}"
    head = [start, r"\hline", _row(HEADINGS, widths)[0], r"\hline"]
    return ["\n".join([*head, *body, r"\hline", r"\end{tabular*}}"]) for body in bodies]


def _layout(rows: Sequence[Sequence[str]]) -> tuple[str, float, dict[int, float]]:
    """Return the font size, the width of the line, and by index the widths of the columns that must wrap.

    To make a table fit, first use a smaller font, then break names at _ and -, and only then inside a word.
    """
    columns = list(zip(*rows, strict=True))
    whole = [max(map(width, cells)) for cells in columns]
    *readable_sizes, smallest = _ROOM_BY_SIZE
    for size in readable_sizes:
        if sum(whole) <= _ROOM_BY_SIZE[size]:
            return size, _ROOM_BY_SIZE[size], {}
    least = [max(width(piece) for cell in cells for piece in unbreakable_pieces(cell)) for cells in columns]
    size = readable_sizes[-1] if sum(least) <= _ROOM_BY_SIZE[readable_sizes[-1]] else smallest
    room, widths = _ROOM_BY_SIZE[size], list(whole)
    for floors in (least, [min(needed, _NARROWEST_COLUMN) for needed in least]):
        while sum(widths) > room:
            spare = [column for column, floor in enumerate(floors) if widths[column] > floor]
            if not spare:
                break
            widest = max(spare, key=widths.__getitem__)
            widths[widest] = max(floors[widest], min(widths[widest] - 1, room))
    return size, room, {column: given for column, given in enumerate(widths) if given < whole[column]}


def _row(cells: Sequence[str], widths: dict[int, float]) -> tuple[str, int]:
    """Return a row as LaTeX, and the most lines that it can take. `widths` are those of wrapped columns."""
    texts, height = [], 1
    for column, cell in enumerate(cells):
        if column not in widths:
            texts.append(escaped(cell, math.inf))
            continue
        # A line of a wrapped cell is at least half full.
        cell = _shortened(cell, _TALLEST_CELL * widths[column] / 2)
        needed = math.ceil(2 * width(cell) / widths[column]) if width(cell) > widths[column] else 1
        alignment = r"\raggedleft" if HEADINGS[column] in NUMBER_HEADINGS else r"\raggedright"
        texts.append(f"{alignment} {escaped(cell, widths[column])}")
        height = max(height, needed)
    return " & ".join(texts) + r" \tabularnewline", height


def _shortened(text: str, most: float) -> str:
    """Cut a text to a width of `most` digits. A text that was cut ends in an ellipsis."""
    for count, total in enumerate(accumulate(map(width, text.replace(" ", "-")))):
        if total > most:
            return text[:count] + "…"
    return text
