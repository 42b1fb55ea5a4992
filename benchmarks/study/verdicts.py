"""Comparing a model's value with the FEM's."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

from analytic.common.errors import InputError
from benchmarks.case import Model, Quantity
from benchmarks.results.format import Options, Row, Study
from meshes.arguments import check_type

TOLERANCE = 0.05
REFERENCE_TOLERANCE = 0.01
_GROUP_FLOOR = 0.1  # an error is divided by at least this fraction of the largest value in its group


def verdict(error: float, uncertainty: float, tolerance: float) -> str:
    """Return "agrees", "differs" or "inconclusive". All three arguments are fractions of the same scale.

    A NaN or an infinite uncertainty gives "inconclusive".
    """
    if abs(error) + uncertainty <= tolerance:
        return "agrees"
    if abs(error) - uncertainty > tolerance:
        return "differs"
    return "inconclusive"


def scale_of(
    quantity: Quantity, design: object, fem: Mapping[str, float], scales: Mapping[str, float]
) -> float:
    """Return the number that the quantity's errors are divided by.

    `fem` has the FEM's value of each quantity. An entry in `scales` replaces the quantity's usual scale.
    """
    if quantity.name in scales:
        return abs(scales[quantity.name])
    if callable(quantity.scale):
        scale = quantity.scale(design)
        check_type(f"the result of the scale function of '{quantity.name}'", scale, float)
        return abs(float(scale))
    if not isinstance(quantity.scale, Collection | None):
        return abs(float(quantity.scale))
    if quantity.scale:
        if missing := [name for name in quantity.scale if name not in fem]:
            raise InputError(
                f"the scale of '{quantity.name}' names '{missing[0]}', for which the FEM gives no value. "
                f"Choose from: {', '.join(fem)}."
            )
        return max(abs(fem[name]) for name in quantity.scale)
    floors = (_GROUP_FLOOR * abs(fem[name]) for name in quantity.group if name in fem)
    return max([abs(fem[quantity.name]), *floors])


def tolerance_of(quantity: Quantity, model: Model, options: Options) -> float:
    """Return the error that is allowed in a model's row, as a fraction."""
    default = REFERENCE_TOLERANCE if model.role == "reference" else TOLERANCE
    return next(t for t in (options.tolerance, quantity.tolerance, default) if t is not None)


def compare(
    quantity: Quantity,
    model: Model,
    value: float,
    study: Study,
    scale: float,
    options: Options,
    binding: bool,
) -> Row:
    """Return the row that compares a model's `value` with the FEM's `study` of the quantity.

    Errors are divided by `scale`. An unexpected verdict fails the row only if expectations are `binding`.
    A study without an uncertainty band gives "inconclusive", which does not fail the row.
    """
    tolerance = tolerance_of(quantity, model, options)
    error = _fraction(value - study.value, scale) if math.isfinite(value) else math.nan
    band = math.inf if study.uncertainty is None else _fraction(study.uncertainty, scale)
    found = verdict(error, band, tolerance)
    expect = model.expectation(quantity.name)
    row = Row(
        quantity.name,
        quantity.unit,
        model.name,
        value,
        study.value,
        study.uncertainty,
        error,
        tolerance,
        found,
        expected=expect.verdict if binding else None,
        reason=expect.reason if binding or found == expect.verdict else "",
        note=model.note,
        scale=scale,
        assumed=model.assumed,
        role=model.role,
    )
    # A quick study's band may be too wide to decide, which is no fault of the model.
    excused = options.fidelity == "quick" and found == "inconclusive" and study.status != "not converging"
    excused = excused or study.uncertainty is None
    return replace(row, failed=binding and found != expect.verdict and not excused)


def _fraction(part: float, whole: float) -> float:
    if whole == 0:
        return 0.0 if part == 0 else part * math.inf
    return part / whole
