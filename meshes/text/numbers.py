"""Reading the number in a table's cell, which may have a decimal comma, grouped digits and a unit.

pandas must be told the decimal mark and the thousands separator. Told wrongly, it reads 20,5 as 205.
"""

import math
import re
from collections.abc import Iterable, Set

from analytic.common.errors import InputError

_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)"  # a space is allowed only before three digits
    r"(?P<exponent>(?:[eE][-+]?\d+)?)"
    r" ?(?P<unit>.*)",
    re.ASCII,
)
# Plain digits, or digits in groups of three with one kind of separator.
_WHOLE_PART = re.compile(r"\d*|[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")  # 1,234 may be near one or near a thousand


def starts_with_number(cell: float | str) -> bool:
    """Return whether a cell is a number, or is text that starts with a number."""
    return not isinstance(cell, str) or _NUMBER.match(cell) is not None


def is_bare_number(cell: float | str) -> bool:
    """Return whether a cell looks like a number with no unit or other text after the number."""
    if not isinstance(cell, str):
        return True
    match = _NUMBER.fullmatch(cell)
    return match is not None and not match["unit"] and not cell.endswith(",")


def decimal_marks(cells: Iterable[float | str]) -> set[str]:
    """Return the decimal marks ("." and ",") of the cells whose number can be read in only one way."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _NUMBER.fullmatch(cell)) and not _is_ambiguous(match):
            marks.add(_decimal_mark(match["digits"]))
    return marks - {""}


def read_number(cell: float | str, marks: Set[str]) -> tuple[float, str] | None:
    """Return the number in a cell and the text after the number, or None if there is no finite number.

    Args:
        cell: The text of a cell, or the number that a workbook stores.
        marks: The decimal marks that the table uses. They decide what 1,234 and 1.234 mean.

    Raises:
        InputError: If the number can be read in two ways and `marks` does not decide between them.

    >>> read_number("1.234,5 kN", {","})
    (1234.5, 'kN')
    """
    if not isinstance(cell, str):
        return (float(cell), "") if math.isfinite(cell) else None
    match = _NUMBER.fullmatch(cell)
    if match is None:
        return None
    sign, digits, exponent, unit = match.groups()
    mark = _decimal_mark(digits)
    if _is_ambiguous(match) and marks != {mark}:
        large = digits.replace(mark, "")
        raise InputError(
            f"'{cell}' may mean {digits.replace(mark, '.')} or {large}, because '{mark}' may be the decimal "
            f"mark or a thousands separator. Write {digits}0 or {large}."
        )
    whole, _, fraction = digits.rpartition(mark) if mark else (digits, "", "")
    if not _WHOLE_PART.fullmatch(whole) or not (fraction or "0").isdecimal():
        return None
    number = float(f"{sign}{re.sub('[^0-9]', '', whole)}.{fraction or 0}{exponent}")
    return (number, unit) if math.isfinite(number) else None


def _is_ambiguous(match: re.Match[str]) -> bool:
    return bool(_AMBIGUOUS.fullmatch(match["digits"])) and not match["exponent"]


def _decimal_mark(digits: str) -> str:
    """Return the last point or comma, or "" if that character is repeated and so separates thousands."""
    last = digits.rstrip("0123456789")[-1:]
    return last if last in (".", ",") and digits.count(last) == 1 else ""
