"""Rows as people read them: handy units, few digits, and the remarks that belong under a table."""

import math
from collections import defaultdict
from dataclasses import dataclass

from benchmarks.results import CaseResult, Row

HEADINGS = ("quantity", "unit", "model", "value", "FEM", "±", "error", "verdict")
_SMALLER = {"mm": "µm", "mm/N": "µm/N"}
_STATUS_WORDS = {
    "oscillating": "the meshes oscillate, so the finest value is shown with a wider band",
    "implausible order": "the meshes show no plausible order, so the finest value is shown with a wider band",
    "not converging": "not converging: the value grows as the mesh is refined, as at a sharp corner or point load",
    "not a number": "the FEM gave no number",
}


@dataclass(frozen=True)
class Line:
    """A row's texts under `HEADINGS`."""

    row: Row
    cells: tuple[str, ...]


def display_units(case: CaseResult) -> dict[str, tuple[str, float]]:
    """For each quantity, the unit to show it in and the factor that takes it there."""
    sizes: dict[str, float] = defaultdict(float)
    for row in case.rows:
        size = abs(next((n for n in (row.fem, row.value) if n is not None), 0.0))
        sizes[row.quantity] = max(sizes[row.quantity], size if math.isfinite(size) else 0.0)
    return {
        row.quantity: (_SMALLER[row.unit], 1e3)
        if row.unit in _SMALLER and sizes[row.quantity] < 0.1
        else (row.unit, 1.0)
        for row in case.rows
    }


def lines(case: CaseResult) -> list[Line]:
    units, result = display_units(case), []
    for row in case.rows:
        unit, factor = units[row.quantity]
        value, fem = (number(None if n is None else n * factor) for n in (row.value, row.fem))
        texts = (
            row.quantity,
            unit,
            row.model or "",
            value,
            fem,
            _band(row, factor),
            error_text(row),
            row.verdict or "",
        )
        result.append(Line(row, texts))
    return result


def number(value: float | None, digits: int = 5) -> str:
    if value is None:
        return ""
    if 10**digits <= abs(value) < 1e7:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("nan", "NaN")


def percent(share: float, sign: str = "") -> str:
    if not math.isfinite(share):
        return number(share)
    digits = 2 if abs(share) < 0.1 else 1 if abs(share) < 1 else 0
    return f"{100 * share:{sign}.{digits}f} %" if abs(share) < 1e3 else f"{number(100 * share, 2)} %"


def error_text(row: Row) -> str:
    """The error in percent; or as a factor where a value is off by an order of magnitude, which says more."""
    if row.error is None:
        return ""
    if row.verdict == "differs" and row.value and row.fem and abs(row.fem) > 3 * (row.fem_uncertainty or 0):
        ratio = abs(row.value / row.fem)
        if ratio >= 10 or ratio <= 0.1:
            return f"{number(float(f'{max(ratio, 1 / ratio):.2g}'))}× too {'big' if ratio > 1 else 'small'}"
    return percent(row.error, "+")


def remarks(case: CaseResult) -> list[str]:
    """Each model's reasons and notes once, then whatever was irregular in the convergence study."""
    said: dict[tuple[str, str], list[str]] = defaultdict(list)
    for row in case.rows:
        for text in filter(None, (row.note, row.reason)):
            said[row.model or "FEM", text].append(row.quantity)
    result = []
    for model in dict.fromkeys(model for model, _ in said):
        count = sum((row.model or "FEM") == model for row in case.rows)
        texts = [(text, names) for (owner, text), names in said.items() if owner == model]
        if general := [text for text, names in texts if len(names) == count]:
            result.append(f"{model}: {' '.join(general)}")
        result += [f"{model} ({', '.join(names)}): {text}" for text, names in texts if len(names) < count]
    for status, words in _STATUS_WORDS.items():
        if names := [study.quantity for study in case.studies if study.status == status]:
            result.append(f"FEM ({', '.join(names)}): {words}.")
    return result


def unexpected(row: Row) -> str:
    """Why a failed row failed."""
    name = f"{row.quantity} ({row.model or 'FEM'})"
    if row.not_a_number or row.error is None:
        return f"{name} is not a finite number"
    return f"{name}: {row.verdict}, expected {row.expected}; error {percent(row.error, '+')}, tolerance {percent(row.tolerance or 0)}"


def _band(row: Row, factor: float) -> str:
    if row.fem_uncertainty is not None and math.isinf(row.fem_uncertainty):
        return "no limit"
    return number(None if row.fem_uncertainty is None else float(f"{row.fem_uncertainty * factor:.2g}"))
