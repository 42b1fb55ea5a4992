"""The rows of the results, each of which compares one model with the FEM on one quantity."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from analytic.common.errors import InputError
from benchmarks.case import Case, Model, NoValue, Quantity
from benchmarks.results.format import Options, Row
from benchmarks.study.estimates import Estimate, scale_among
from benchmarks.study.paths import worst_point
from benchmarks.study.returned import ModelValues
from benchmarks.study.verdicts import compare
from fem import Value


def rows_of(
    case: Case,
    design: Any,
    model_values: ModelValues,
    estimate: Estimate | None,
    options: Options,
    binding: bool,
) -> list[Row]:
    """Return a row for each model of each quantity, and a row for each quantity that only the FEM gives.

    Args:
        case, design: The case, and the values of its parameters.
        model_values: The values of the case's models.
        estimate: The result of the convergence study, or None if the FEM was not run.
        options: The fidelity and any tolerance of the run.
        binding: Whether a verdict other than the expected verdict fails its row.
    """
    values, studies = (estimate.values, estimate.studies) if estimate else ({}, {})
    limits = {name: replace(value, number=studies[name].value) for name, value in values.items()}
    rows: list[Row] = []
    for quantity in case.quantities:
        name = quantity.name
        given = [(m, model_values[m.name][name]) for m in case.models if name in model_values[m.name]]
        if estimate and name in studies:
            scale = scale_among(quantity, design, limits)
            peak_at = _peak_to_name(values[name])
            compared = _compared(quantity, given, estimate, scale, options, binding)
            rows += [replace(row, peak_at=peak_at) for row in compared]
        else:
            rows += [_uncompared(Row(name, quantity.unit), model, value) for model, value in given]
    return [replace(row, failed=True) if row.not_a_number else row for row in rows]


def _peak_to_name(value: Value) -> list[float] | None:
    """Return the position in mm of a peak whose search left out singular points, and otherwise None."""
    return list(value.peak_at) if value.peak_at and value.passes_over and not value.singular else None


def _compared(
    quantity: Quantity,
    given: list[tuple[Model, Any]],
    estimate: Estimate,
    scale: float,
    options: Options,
    binding: bool,
) -> Iterator[Row]:
    """Yield the result rows that compare each model with the FEM on one quantity.

    `given` has each model with its value, and the errors are divided by `scale`. `rows_of` explains the other
    arguments.
    """
    name = quantity.name
    study, profile = estimate.studies[name], estimate.values[name].profile
    fem_only = Row(name, quantity.unit, fem=study.value, fem_uncertainty=study.uncertainty, scale=scale)
    if not given:
        yield fem_only
    for model, value in given:
        if isinstance(value, NoValue):
            yield _uncompared(fem_only, model, value)
        elif profile:
            worst = worst_point(model.name, name, value, profile)
            row = compare(
                quantity, model, worst.value, replace(study, value=worst.fem), scale, options, binding
            )
            yield replace(row, note=f"{model.note} {worst.words}".strip())
        elif callable(value):
            raise InputError(
                f"model '{model.name}' gives a function for '{name}', but that quantity is not read along a "
                "path. Give a number."
            )
        else:
            yield compare(quantity, model, value, study, scale, options, binding)


def _uncompared(row: Row, model: Model, value: Any) -> Row:
    """Return the `row` with a model's value, but without an error or a verdict."""
    row = replace(row, model=model.name, role=model.role)
    if callable(value):
        return replace(row, note="This formula varies along a path, whose points only the FEM provides.")
    if isinstance(value, NoValue):
        return replace(row, note=value.reason)
    return replace(row, value=value, note=model.note, assumed=model.assumed)
