"""The reference formulas, expected verdicts and tolerances of a case file's quantities."""

from dataclasses import dataclass
from typing import Any

from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Expect
from benchmarks.case_file.schema import QuantityTable
from benchmarks.case_file.scope import Scope
from benchmarks.case_file.tables import positive
from fem import Problem
from fem.readings.fields import FIELDS
from meshes.text.names import folded, naming

REFERENCE = "reference"  # the name of the model if the file gives its formula no name
_TAKEN_NAMES = ("fem", "calculix")


@dataclass(frozen=True)
class Target:
    """What one quantity is compared with.

    Attributes:
        unit: The unit of the field that the quantity reads.
        references: The value of each formula, by the formula's name. For a quantity along a path, the value
            may be a function of positions (..., dim).
        expected: The verdict that each formula should get, by the formula's name.
        tolerance: The error that is allowed, as a fraction, or None if the file does not give it.
        scale: The value that errors are divided by, in `unit`, or None if the file does not give it.
    """

    unit: str
    references: dict[str, Any]
    expected: dict[str, Expect]
    tolerance: float | None
    scale: float | None


def quantity_key(table: QuantityTable) -> str:
    """Return the label of a `[[quantity]]` table in error messages."""
    return f"[[quantity]] '{table.name}'"


def target_of(table: QuantityTable, problem: Problem, scope: Scope) -> Target:
    """Return the values that one quantity's FEM result is compared with.

    They are the `reference` formulas of a `[[quantity]]` table, evaluated with the parameters in `scope`.
    """
    key, reading = quantity_key(table), problem.named_readings[table.name]
    unit = FIELDS[str(reading.field)].unit
    is_named = isinstance(table.reference, dict)
    formulas = table.reference if is_named else {REFERENCE: table.reference}
    references = {}
    for model, formula in formulas.items():
        with naming(f"{key}, reference, {model}" if is_named else f"{key}, reference"):
            if folded(model) in _TAKEN_NAMES:
                raise InputError(
                    f"the reports use the name '{model}' for a solver's results. Rename the formula in this "
                    "quantity's 'reference'."
                )
            if formula is not None:
                references[model] = _reference(formula, unit, reading.way, scope)
    with naming(f"{key}, expect"):
        verdicts, reasons = _by_model(table.expect, formulas, "agrees"), _by_model(table.reason, formulas, "")
        if isinstance(table.expect, dict) and isinstance(table.reason, str):
            # One reason for several formulas applies only to the formulas that are not expected to agree.
            reasons = {model: "" if verdicts[model] == "agrees" else reasons[model] for model in formulas}
        expected = {model: Expect(verdicts[model], reasons[model]) for model in formulas}
    with naming(f"{key}, tolerance"):
        tolerance = _tolerance(table.tolerance, scope)
    with naming(f"{key}, scale"):
        scale = positive(table.scale, unit, scope)
    return Target(unit, references, {model: expected[model] for model in references}, tolerance, scale)


def _reference(formula: Any, unit: str, way: str, scope: Scope) -> Any:
    if way == "mode":
        return scope.frequency(formula)
    return scope.distribution(formula, unit) if way == "along" else scope.number(formula, unit)


def _by_model(given: str | dict[str, str], models: dict[str, Any], default: str) -> dict[str, str]:
    """Return a text for each model. A single text applies to all, and a table is filled with `default`."""
    if isinstance(given, str):
        return dict.fromkeys(models, given)
    for name in given:
        if name not in models:
            raise InputError(unknown_name("formula", name, models))
    return {model: given.get(model, default) for model in models}


def _tolerance(value: Any, scope: Scope) -> float | None:
    tolerance = positive(value, "", scope)
    if tolerance is not None and tolerance > 1:
        raise InputError(
            f"a tolerance is a fraction of at most 1. For {tolerance:g} %, write {tolerance / 100:g} or "
            f'"{tolerance:g} %".'
        )
    return tolerance
