"""Numbers as people type them into a table: with decimal commas, grouped digits and units."""

import math
import re
import unicodedata
from collections.abc import Iterable

from analytic.common.errors import InputError
from benchmarks.units import split_value
from meshes.text.names import half_width

_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)"  # a blank only before three digits
    r"(?P<rest>.*)",  # an exponent, a unit or both
    re.DOTALL,
)
# Plain digits, or digits in threes with one kind of separator.
_WHOLE_PART = re.compile(r"\d*|[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*")
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")  # 1,234 may be near one or near a thousand


def clean(text: str) -> str:
    """Without what a spreadsheet does not show: outer blanks, and the kinds of space, minus and digit."""
    if not text.isascii():
        visible = "".join(character for character in text if unicodedata.category(character) != "Cf")
        text = half_width(visible).replace("−", "-").replace("–", "-")
    return " ".join(text.split())


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks of those cells that can be read in one way only."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _NUMBER.fullmatch(cell)) and not _is_ambiguous(match):
            marks.add(_mark(match["digits"]))
    return marks - {""}


def read_number(text: str, marks: set[str]) -> tuple[float, str] | None:
    """The number and the unit in a cell, or None. `marks` are the decimal marks that the table uses."""
    match = _NUMBER.fullmatch(text)
    if match is None:
        return None
    sign, digits, rest = match.groups()
    mark = _mark(digits)
    if _is_ambiguous(match) and marks != {mark}:
        whole, decimal = digits.replace(mark, ""), digits + "0"
        raise InputError(
            f"'{text}' may mean {digits.replace(mark, '.')} or {whole}. Write {decimal} or {whole}."
        )
    whole, _, fraction = digits.rpartition(mark) if mark else (digits, "", "")
    if not _WHOLE_PART.fullmatch(whole):
        return None
    ungrouped = re.sub(r"[^0-9]", "", whole)
    found = split_value(f"{sign}{ungrouped}.{fraction or 0}{rest}")
    return found if found and math.isfinite(found[0]) else None


def _is_ambiguous(match: re.Match[str]) -> bool:
    return bool(_EITHER.fullmatch(match["digits"])) and not re.match(r"[eE][-+]?\d", match["rest"])


def _mark(digits: str) -> str:
    """The last point or comma, unless it is one of several, which group the digits."""
    last = digits.rstrip("0123456789")[-1:]
    return last if last in (".", ",") and digits.count(last) == 1 else ""
