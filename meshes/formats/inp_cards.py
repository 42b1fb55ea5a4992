"""An Abaqus or CalculiX input deck as a list of keyword cards, with its included files in place."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analytic.common.arrays import Array
from meshes.formats.listing import damaged, included_file, parse_numbers
from meshes.text.files import read_text

_COMMENT = re.compile(r"\n[ \t]*\*\*[^\n]*")
# A keyword line goes on after a final comma if the next line starts with an option, and not with data.
_OPTION = r"[ \t]*(?:[A-Za-z][\w ]*=|(?:GENERATE|INTERNAL|UNSORTED)[ \t]*(?:,|\n|\Z))"
_REST_OF_LINE = rf"(?:[^\n]*,[ \t]*\n(?={_OPTION}))*[^\n]*"
_INCLUDE = re.compile(rf"\n[ \t]*\*INCLUDE\b({_REST_OF_LINE})", re.I)
_KEYWORD = re.compile(rf"\n[ \t]*\*({_REST_OF_LINE})", re.I)
_COMMA_OUTSIDE_QUOTES = re.compile(r',(?=(?:[^"]*"[^"]*")*[^"]*$)')


@dataclass(frozen=True)
class Card:
    """A keyword, in capitals and without blanks, with its options and its data lines."""

    keyword: str
    options: dict[str, str]
    data: str

    @property
    def ends_its_line(self) -> bool:
        """Whether its data end with a line break, as those of a file that is cut short seldom do."""
        return self.data.rstrip(" \t").endswith("\n")

    def option(self, name: str) -> str:
        """The value of an option that the card must have."""
        if not self.options.get(name):
            raise damaged(f"a *{self.keyword} line has no {name}=")
        return self.options[name]

    def rows(self) -> list[list[str]]:
        """The fields of each data line."""
        return [_fields(line.rstrip(", \t")) for line in self.data.split("\n") if line.strip(", \t")]

    def integers(self) -> Array | None:
        """All data as whole numbers, if that is what they are."""
        return parse_numbers(self.data.replace(",", " "), int)

    def reals(self, width: int) -> Array:
        """A row of numbers for each line, (lines, width); those left blank or left out are zero."""
        lines = self.data.strip().count("\n") + 1
        values = parse_numbers(self.data.replace(",", " "), float)
        has_all_commas = self.data.count(",") == lines * (width - 1)
        if values is not None and len(values) == lines * width and has_all_commas:
            return values.reshape(lines, width)
        try:
            rows = [[_fortran_real(field) for field in row] for row in self.rows()]
        except ValueError as error:
            raise damaged(f"*{self.keyword} holds something that is not a number ({error})") from None
        return np.array([(row + [0.0] * width)[:width] for row in rows]).reshape(-1, width)


def read_cards(path: Path) -> list[Card]:
    """The cards in order. The last one's data end as the file does."""
    chain = (path.parent.resolve() / path.name,)
    pieces = _KEYWORD.split(_expanded(path, chain))
    cards = []
    for line, data in zip(pieces[1::2], pieces[2::2], strict=True):
        keyword, options = _squeezed(line.partition(",")[0]), _options(line)
        if "INPUT" in options and keyword in ("NODE", "ELEMENT", "NSET", "ELSET"):
            data = _expanded(*included_file(options["INPUT"], chain)) + data
        cards.append(Card(keyword, options, data))
    return cards


def _expanded(path: Path, chain: tuple[Path, ...]) -> str:
    """A file's text without comments, and with its includes. `chain` leads from the main deck to it."""

    def included(line: re.Match[str]) -> str:
        return _expanded(*included_file(_options(line[1]).get("INPUT", ""), chain))

    return _INCLUDE.sub(included, _COMMENT.sub("", "\n" + read_text(path)))


def _options(line: str) -> dict[str, str]:
    pairs = (field.partition("=") for field in _fields(line)[1:])
    return {_squeezed(key): value.strip() for key, _, value in pairs}


def _fields(line: str) -> list[str]:
    fields = _COMMA_OUTSIDE_QUOTES.split(line) if '"' in line else line.split(",")
    return [field.replace('"', "").strip() for field in fields]


def _fortran_real(field: str) -> float:
    """A blank is zero, and the exponent may be written with D."""
    return float(field.upper().replace("D", "E") or 0)


def _squeezed(word: str) -> str:
    return "".join(word.split()).upper()
