"""An Abaqus or CalculiX input deck as a list of keyword cards, with its included files in place."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.formats.listing import IncludeChain, damaged, parse_numbers
from meshes.text.files import read_text

# The keywords that define the mesh, each with the options that are understood or known to be harmless.
MESH_OPTIONS = {
    "NODE": ("NSET", "INPUT", "SYSTEM"),
    "ELEMENT": ("TYPE", "ELSET", "INPUT"),
    "NSET": ("NSET", "ELSET", "GENERATE", "INSTANCE", "INPUT", "INTERNAL", "UNSORTED"),
    "ELSET": ("ELSET", "GENERATE", "INSTANCE", "INPUT", "INTERNAL", "UNSORTED"),
    "SURFACE": ("NAME", "TYPE", "COMBINE", "INTERNAL", "TRIM", "FILLETRADIUS", "PROPERTY"),
    "PART": ("NAME",),
    "ASSEMBLY": ("NAME",),
    "INSTANCE": ("NAME", "PART"),
    "INCLUDE": ("INPUT",),
}
_COMMENT = re.compile(r"\n[ \t]*\*\*[^\n]*")
# A keyword line goes on after a final comma if the next line starts with an option, and not with data.
_OPTION = r"[ \t]*(?:[A-Za-z][\w ]*=|(?:GEN|INT|UNS)[A-Z]*[ \t]*(?:,|\n|\Z))"
_REST_OF_LINE = rf"(?:[^\n]*,[ \t]*\n(?={_OPTION}))*[^\n]*"
_INCLUDE = re.compile(rf"\n[ \t]*\*[ \t]*INCL(?:UDE|UD|U)?\b({_REST_OF_LINE})", re.I)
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
        """Whether the card's data end with a line break. The data of a truncated file seldom do."""
        return self.data.rstrip(" \t").endswith("\n")

    def option(self, name: str) -> str:
        """Return the value of an option that the card must have."""
        if not self.options.get(name):
            raise damaged(f"a *{self.keyword} line has no {name}=")
        return self.options[name]

    def rows(self) -> list[list[str]]:
        """Return the fields of each data line."""
        return [_fields(line.rstrip(", \t")) for line in self.data.split("\n") if line.strip(", \t")]

    def integers(self) -> Array | None:
        """Return all data as one array of integers, or None if the data hold anything else."""
        return parse_numbers(self.data.replace(",", " "), int)

    def reals(self, width: int) -> Array:
        """Return a row of numbers for each line, (lines, width). Blank or missing fields are zero."""
        lines = self.data.strip().count("\n") + 1
        values = parse_numbers(self.data.replace(",", " "), float)
        has_all_commas = self.data.count(",") == lines * (width - 1)
        if values is not None and len(values) == lines * width and has_all_commas:
            return values.reshape(lines, width)
        try:
            rows = [[_fortran_real(field) for field in row] for row in self.rows()]
        except ValueError as error:
            if "<" in self.data:
                raise InputError(
                    f"*{self.keyword} uses a <parameter>, which is not supported. Write its value instead."
                ) from None
            raise damaged(f"*{self.keyword} holds something that is not a number ({error})") from None
        return np.array([(row + [0.0] * width)[:width] for row in rows]).reshape(-1, width)


def read_cards(path: Path, includes: list[Path] | None = None) -> list[Card]:
    """Return the deck's cards in order. Each included file is appended to `includes`, if that is given."""
    chain = IncludeChain((path.parent.resolve() / path.name,), [] if includes is None else includes)
    pieces = _KEYWORD.split(_expanded(chain))
    cards = []
    for line, data in zip(pieces[1::2], pieces[2::2], strict=True):
        keyword = _in_full(_squeezed(line.partition(",")[0]), MESH_OPTIONS)
        options = _options(keyword, line)
        if "INPUT" in options and keyword in ("NODE", "ELEMENT", "NSET", "ELSET"):
            data = _expanded(chain.including(options["INPUT"])) + data
        cards.append(Card(keyword, options, data))
    return cards


def find_includes(path: Path, includes: list[Path]) -> None:
    """Append every file that the deck includes to `includes`."""
    read_cards(path, includes)


def _expanded(chain: IncludeChain) -> str:
    """Return the text of the chain's last file, without comments and with the included text in place."""

    def included(line: re.Match[str]) -> str:
        return _expanded(chain.including(_options("INCLUDE", line[1]).get("INPUT", "")))

    return _INCLUDE.sub(included, _COMMENT.sub("", "\n" + read_text(chain.files[-1])))


def _options(keyword: str, line: str) -> dict[str, str]:
    """Return a keyword's options by their full names. An unknown option of the mesh is refused."""
    known = MESH_OPTIONS.get(keyword, ("ELSET", "REFNODE"))  # only these two are read from other keywords
    pairs = (field.partition("=") for field in _fields(line)[1:] if field)
    options = {_in_full(_squeezed(key), known): value.strip() for key, _, value in pairs}
    if keyword in MESH_OPTIONS and (unknown := [name for name in options if name not in known]):
        raise InputError(
            f"the option {unknown[0]} of *{keyword} is not supported. Use only {', '.join(known)}."
        )
    return options


def _in_full(word: str, known: Collection[str]) -> str:
    """Return the only known word that starts with `word`, or else `word`. Abaqus allows abbreviations."""
    matches = [name for name in known if name.startswith(word)]
    return matches[0] if len(matches) == 1 else word


def _fields(line: str) -> list[str]:
    fields = _COMMA_OUTSIDE_QUOTES.split(line) if '"' in line else line.split(",")
    return [field.replace('"', "").strip() for field in fields]


def _fortran_real(field: str) -> float:
    """Return the number in a field. A blank field is zero, and the exponent may be written with D."""
    return float(field.upper().replace("D", "E") or 0)


def _squeezed(word: str) -> str:
    return "".join(word.split()).upper()
