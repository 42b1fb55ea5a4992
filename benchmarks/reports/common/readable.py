"""Formats result rows for people: in convenient units, rounded, and with the error as text."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from benchmarks.reports.common.numbers import (
    difference,
    handy_unit,
    number,
    percent,
    rounded,
    setting,
    short_percent,
    with_band,
)
from benchmarks.results.format import CaseResult, Row, Setting

HEADINGS = ("quantity", "unit", "model", "value", "FEM", "±", "error", "verdict")
NUMBER_HEADINGS = ("value", "FEM", "±", "error")
ASSUMED_MARK = "†"
_FACTOR_FROM = 10  # a value that is off by at least this factor is shown as a factor, not in per cent
_CLEAR_OF_ZERO = 3  # no factor is shown if the FEM's value is within this many uncertainty bands of zero
_OWN_SCALE_WITHIN = 0.01  # a scale that differs from the FEM's value by less than this counts as equal to it


class Cells(NamedTuple):
    """The texts of one table line, in the order of `HEADINGS`."""

    quantity: str
    unit: str
    model: str
    value: str
    fem: str
    band: str
    error: str
    verdict: str


@dataclass(frozen=True)
class Line:
    """A row with its texts. `factor` converts the row's numbers to the unit that the texts use."""

    row: Row
    cells: Cells
    factor: float


def lines(case: CaseResult) -> list[Line]:
    """Format each result row of a case for a table. All lines of one quantity use the same unit."""
    units, found = display_units(case), []
    for row in case.rows:
        unit, factor = units[row.quantity]
        fem, band = "", ""
        if row.fem is not None:
            uncertainty = None if row.fem_uncertainty is None else row.fem_uncertainty * factor
            fem, band = with_band(row.fem * factor, uncertainty)
        value = "none" if lacks_value(row) else number(None if row.value is None else row.value * factor)
        verdict = row.verdict or ""
        if verdict and row.assumed:
            verdict += f" {ASSUMED_MARK}"
        cells = Cells(
            row.quantity, unit, row.model or "", value, fem, band, _error(row, unit, factor), verdict
        )
        found.append(Line(row, cells, factor))
    return found


def display_units(case: CaseResult) -> dict[str, tuple[str, float]]:
    """Return for each quantity the unit to show it in, and the factor that converts to that unit."""
    sizes: dict[str, float] = defaultdict(float)
    for row in case.rows:
        size = abs(row.value or 0.0) if row.fem is None else abs(row.fem)
        if math.isfinite(size):
            sizes[row.quantity] = max(sizes[row.quantity], size)
    return {row.quantity: handy_unit(row.unit, sizes[row.quantity]) for row in case.rows}


def in_display_unit(case: CaseResult, quantity: str, value: float, digits: int = 3) -> str:
    """Format a value of a quantity in the unit of the case's table, such as "12.3 µm"."""
    unit, factor = display_units(case).get(quantity, ("", 1.0))
    return f"{number(value * factor, digits)} {unit}".strip()


def lacks_value(row: Row) -> bool:
    """Return whether the row's model failed to give a value. The row's `note` then says why."""
    return row.model is not None and row.value is None


def is_count(row: Row) -> bool:
    """Return whether the row compares two whole numbers without a unit, such as counts of teeth."""
    numbers = (row.value, row.fem)
    return not row.unit and all(n is not None and float(n).is_integer() for n in numbers)


def has_own_scale(row: Row) -> bool:
    """Return whether the row's error is relative to the FEM's value, and not to some other scale."""
    if row.scale is None or row.fem is None or math.isnan(row.fem):
        return True
    return row.fem != 0 and abs(row.scale - abs(row.fem)) <= _OWN_SCALE_WITHIN * row.scale


def factor_off(row: Row) -> float | None:
    """Return |value / FEM| if the two differ by a factor of ten or more, and otherwise None."""
    if row.verdict != "differs" or not row.value or not row.fem or is_count(row):
        return None
    if not abs(row.fem) > _CLEAR_OF_ZERO * (row.fem_uncertainty or 0):
        return None
    ratio = abs(row.value / row.fem)
    return ratio if 0 < ratio <= 1 / _FACTOR_FROM or _FACTOR_FROM <= ratio < math.inf else None


def _error(row: Row, unit: str, factor: float) -> str:
    """Format the error: in per cent only if relative to the FEM's value, else as a factor or difference."""
    if row.error is None or row.value is None or row.fem is None:
        return ""
    if row.not_a_number:
        return "NaN"
    if is_count(row):
        return "0" if row.value == row.fem else f"{row.value - row.fem:+.0f}"
    if ratio := factor_off(row):
        if ratio > 1:
            return f"{number(rounded(ratio, 2))}× too big"
        return f"{number(rounded(1 / ratio, 2))}× too small"
    if has_own_scale(row):
        return percent(row.error, "+")
    return f"{difference((row.value - row.fem) * factor, (row.scale or 0.0) * factor)} {unit}".strip()


def tolerance_text(line: Line) -> str:
    """Format the tolerance like the line's error: in per cent, or as a difference with a unit."""
    row = line.row
    if has_own_scale(row) and not is_count(row):
        return short_percent(row.tolerance or 0.0)
    allowed = (row.tolerance or 0.0) * (row.scale or 0.0) * line.factor
    return f"{number(allowed, 2)} {line.cells.unit}".strip()


def as_used(used: Setting) -> str:
    """Format a parameter's value. A converted value is shown in both units, as in "0.4 in = 10.16 mm"."""
    value = setting(used.value, used.unit)
    return f"{used.written} = {value}" if used.written else value
