"""Comparing a model's value with the FEM's."""

import math
from collections.abc import Mapping
from dataclasses import replace

from benchmarks.case import Model, Quantity
from benchmarks.results.format import Options, Row, Study

TOLERANCE = 0.05
REFERENCE_TOLERANCE = 0.01
_GROUP_FLOOR = 0.1  # of a group's largest value: the least that an error is divided by


def verdict(error: float, uncertainty: float, tolerance: float) -> str:
    """All three are fractions of one scale. NaN, or an endless band, is inconclusive."""
    if abs(error) + uncertainty <= tolerance:
        return "agrees"
    if abs(error) - uncertainty > tolerance:
        return "differs"
    return "inconclusive"


def scale_of(
    quantity: Quantity, design: object, fem: Mapping[str, float], scales: Mapping[str, float]
) -> float:
    """What the quantity's errors are divided by."""
    if quantity.name in scales:
        return abs(scales[quantity.name])
    if callable(quantity.scale):
        return abs(float(quantity.scale(design)))
    if isinstance(quantity.scale, int | float):
        return abs(float(quantity.scale))
    if quantity.scale:
        return max(abs(fem[name]) for name in quantity.scale)
    floors = (_GROUP_FLOOR * abs(fem[name]) for name in quantity.group if name in fem)
    return max([abs(fem[quantity.name]), *floors])


def tolerance_of(quantity: Quantity, model: Model, options: Options) -> float:
    """The error that a model's row is allowed, as a fraction."""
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
    """One model's row. An unexpected verdict fails it only where expectations are `binding`."""
    tolerance = tolerance_of(quantity, model, options)
    error = _share(value - study.value, scale) if math.isfinite(value) else math.nan
    found = verdict(error, _share(study.uncertainty or 0.0, scale), tolerance)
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
    return replace(row, failed=binding and found != expect.verdict and not excused)


def _share(part: float, whole: float) -> float:
    if whole == 0:
        return 0.0 if part == 0 else part * math.inf
    return part / whole
