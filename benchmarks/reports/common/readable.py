"""Rows as people read them."""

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
_FACTOR_FROM = 10  # a value that is off by this factor says more as a factor than in per cent
_CLEAR_OF_ZERO = 3  # bands; a factor means nothing against a FEM value that is nearer to zero
_OWN_SCALE_WITHIN = 0.01  # a scale this near to the FEM's value counts as that value


class Cells(NamedTuple):
    """A row's texts under `HEADINGS`."""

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
    """A row with its texts, and the `factor` from the row's unit to theirs."""

    row: Row
    cells: Cells
    factor: float


def lines(case: CaseResult) -> list[Line]:
    """A line for each row. A quantity has one unit in all of its lines."""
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
    """For each quantity, the unit to show it in and the factor that takes it there."""
    sizes: dict[str, float] = defaultdict(float)
    for row in case.rows:
        size = abs(row.value or 0.0) if row.fem is None else abs(row.fem)
        if math.isfinite(size):
            sizes[row.quantity] = max(sizes[row.quantity], size)
    return {row.quantity: handy_unit(row.unit, sizes[row.quantity]) for row in case.rows}


def in_display_unit(case: CaseResult, quantity: str, value: float, digits: int = 3) -> str:
    unit, factor = display_units(case).get(quantity, ("", 1.0))
    return f"{number(value * factor, digits)} {unit}".strip()


def lacks_value(row: Row) -> bool:
    """Whether a model was to give this quantity and could not. Its `note` says why."""
    return row.model is not None and row.value is None


def is_printed(model: str) -> bool:
    """Whether a model's values are numbers printed in the source."""
    return model.startswith("published")


def is_count(row: Row) -> bool:
    """Whether both values are whole numbers without a unit, as of the teeth in mesh."""
    numbers = (row.value, row.fem)
    return not row.unit and all(n is not None and float(n).is_integer() for n in numbers)


def has_own_scale(row: Row) -> bool:
    """Whether the error is a share of the row's own FEM value."""
    if row.scale is None or row.fem is None or math.isnan(row.fem):
        return True
    return row.fem != 0 and abs(row.scale - abs(row.fem)) <= _OWN_SCALE_WITHIN * row.scale


def factor_off(row: Row) -> float | None:
    """|value / FEM|, if the value differs by an order of magnitude or more."""
    if row.verdict != "differs" or not row.value or not row.fem or is_count(row):
        return None
    if not abs(row.fem) > _CLEAR_OF_ZERO * (row.fem_uncertainty or 0):
        return None
    ratio = abs(row.value / row.fem)
    return ratio if 0 < ratio <= 1 / _FACTOR_FROM or _FACTOR_FROM <= ratio < math.inf else None


def _error(row: Row, unit: str, factor: float) -> str:
    """A per cent is always one of the row's own FEM value. Any other error is a factor or a difference."""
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
    """The allowed error, in the same terms as the error."""
    row = line.row
    if has_own_scale(row) and not is_count(row):
        return short_percent(row.tolerance or 0.0)
    allowed = (row.tolerance or 0.0) * (row.scale or 0.0) * line.factor
    return f"{number(allowed, 2)} {line.cells.unit}".strip()


def as_used(used: Setting) -> str:
    """A parameter's value. One that was converted is shown both ways, as in "0.4 in = 10.16 mm"."""
    value = setting(used.value, used.unit)
    return f"{used.written} = {value}" if used.written else value
