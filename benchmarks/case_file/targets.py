"""What the quantities of a case file are compared with."""

from dataclasses import dataclass
from typing import Any

from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Expect
from benchmarks.case_file.schema import QuantityTable
from benchmarks.case_file.scope import Scope
from benchmarks.case_file.tables import positive
from benchmarks.study.verdicts import REFERENCE_TOLERANCE
from fem import Problem
from fem.readings.fields import FIELDS
from meshes.text.names import folded, naming

REFERENCE = "reference"  # the model of a formula that has no name
_TAKEN_NAMES = ("fem", "calculix")


@dataclass(frozen=True)
class Target:
    """What one quantity is compared with.

    Attributes:
        unit: That of its field.
        references: By model, a number, or along a path a function of positions.
        expected: By model, the verdict that its row should get.
        tolerance, scale: None where the file does not give them.
    """

    unit: str
    references: dict[str, Any]
    expected: dict[str, Expect]
    tolerance: float | None
    scale: float | None


def quantity_key(table: QuantityTable) -> str:
    """What messages call the table."""
    return f"[[quantity]] '{table.name}'"


def target_of(table: QuantityTable, problem: Problem, scope: Scope) -> Target:
    key, reading = quantity_key(table), problem.named_readings[table.name]
    unit = FIELDS[str(reading.field)].unit
    is_named = isinstance(table.reference, dict)
    formulas = table.reference if is_named else {REFERENCE: table.reference}
    references = {}
    for model, formula in formulas.items():
        with naming(f"{key}, reference, {model}" if is_named else f"{key}, reference"):
            if folded(model) in _TAKEN_NAMES:
                raise InputError("the reports use that name themselves. Choose another.")
            if formula is not None:
                references[model] = _reference(formula, unit, reading.way, scope)
    with naming(f"{key}, expect"):
        verdicts, reasons = _by_model(table.expect, formulas, "agrees"), _by_model(table.reason, formulas, "")
        if isinstance(table.expect, dict) and isinstance(table.reason, str):
            # One reason for several formulas is meant for those that are not expected to agree.
            reasons = {model: "" if verdicts[model] == "agrees" else reasons[model] for model in formulas}
        expected = {model: Expect(verdicts[model], reasons[model]) for model in formulas}
    with naming(f"{key}, tolerance"):
        tolerance = _tolerance(table.tolerance, scope) or (REFERENCE_TOLERANCE if is_named else None)
    with naming(f"{key}, scale"):
        scale = positive(table.scale, unit, scope)
    return Target(unit, references, {model: expected[model] for model in references}, tolerance, scale)


def _reference(formula: Any, unit: str, way: str, scope: Scope) -> Any:
    if way == "mode":
        return scope.frequency(formula)
    return scope.distribution(formula, unit) if way == "along" else scope.number(formula, unit)


def _by_model(given: str | dict[str, str], models: dict[str, Any], default: str) -> dict[str, str]:
    """One text stands for every model. A table may leave some out."""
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
            f'it is a fraction. For {tolerance:g} %, write {tolerance / 100:g} or "{tolerance:g} %".'
        )
    return tolerance
