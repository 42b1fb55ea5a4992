"""Prints tables and paragraphs in the terminal, within 100 columns and without breaking words."""

import textwrap
from collections.abc import Collection, Iterable, Sequence
from typing import IO

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

WIDTH = 100
COLOURS = {"agrees": "green", "differs": "red", "inconclusive": "yellow", "partly": "cyan"}
GAP = "  "  # between columns
_NARROWEST_TEXT = 20  # columns


def console(file: IO[str] | None = None, stderr: bool = False) -> Console:
    """Return a console that prints text unchanged: it reads no markup and wraps no lines."""
    terminal = Console(file=file, stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)
    terminal.width = min(terminal.width, WIDTH) if terminal.is_terminal else WIDTH
    return terminal


def print_table(
    terminal: Console,
    headings: Sequence[str],
    rows: Iterable[Sequence[str | Text]],
    right: Collection[str] = (),
) -> None:
    """Print a table with a line under its headings. The columns named in `right` are aligned right.

    No word is broken. The last column wraps between words. If the other columns are too wide for the
    terminal, a long cell of the first column is printed on a separate line.
    """
    table = [[Text(heading, "bold") for heading in headings]]
    table += [[Text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    widths = [max(row[column].cell_len for row in table) for column in range(len(headings))]
    words = [word for row in table for word in row[-1].plain.split()]
    needed = max(min(widths[-1], _NARROWEST_TEXT), *map(cell_len, words))
    excess = sum(widths[:-1]) + len(GAP) * (len(widths) - 1) + needed - terminal.width
    if excess > 0:
        widths[0] = max(widths[0] - excess, len(headings[0]))
    indent = sum(widths[:-1]) + len(GAP) * (len(widths) - 1)
    widths[-1] = min(widths[-1], max(needed, terminal.width - indent))
    for row in table:
        if row[0].cell_len > widths[0]:
            terminal.print(row[0])
            row[0] = Text()
        further: list[str] = []
        if row[-1].cell_len > widths[-1]:
            first, *further = wrapped(row[-1].plain, widths[-1]) or [""]
            row[-1] = Text(first)
        line = Text(GAP).join(
            padded(cell, width, heading in right)
            for cell, width, heading in zip(row, widths, headings, strict=True)
        )
        line.rstrip()
        terminal.print(line, *(" " * indent + text for text in further), sep="\n")
        if row is table[0]:
            terminal.print("─" * min(indent + widths[-1], terminal.width))


def padded(cell: Text, width: int, on_the_left: bool) -> Text:
    """Fill a cell up to `width` with spaces, which go on its left or on its right."""
    blanks = " " * (width - cell.cell_len)
    return Text.assemble(blanks, cell) if on_the_left else Text.assemble(cell, blanks)


def print_wrapped(terminal: Console, text: str | Text, indent: str = "") -> None:
    """Print a paragraph, with line breaks only between words."""
    text = Text(text) if isinstance(text, str) else text
    for line in wrapped(text.plain, terminal.width - len(indent)):
        terminal.print(Text(indent + line, text.style))


def wrapped(text: str, width: int) -> list[str]:
    """Split a text into lines of at most `width` characters. A longer word is not broken."""
    return textwrap.wrap(text, max(_NARROWEST_TEXT, width), break_long_words=False, break_on_hyphens=False)
