"""Evaluating one design of one case: its models, its convergence study, its rows and its findings."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Case, Findings, Model, NoValue
from benchmarks.fem_result import FemResult
from benchmarks.results.format import CaseResult, Level, Options, Setting
from benchmarks.study.cross_check import check_request, cross_check
from benchmarks.study.estimates import Estimate
from benchmarks.study.loop import run_study
from benchmarks.study.paths import path_curves
from benchmarks.study.returned import ModelValues, kind_of, numbers_of, with_values
from benchmarks.study.rows import rows_of
from meshes.arguments import check_type
from meshes.sequence.request import FIDELITIES


@dataclass(frozen=True)
class Evaluation:
    """The outcome of one design.

    Attributes:
        result: What goes into results.json.
        finest: The values and fields of the finest mesh, or None if the FEM was not run.
    """

    result: CaseResult
    finest: FemResult | None


def check_options(options: Options) -> None:
    """Raise `InputError` for options that make no sense, before anything is solved."""
    if options.fidelity not in FIDELITIES:
        raise InputError(unknown_name("fidelity", options.fidelity, FIDELITIES))
    if options.cross_check is not None:
        check_request(options)
    if options.band is not None and not 0 < options.band < 1:
        raise InputError(
            f"the band must be a fraction between 0 and 1, such as 0.005 for 0.5 %, not {options.band}."
        )
    if options.band is not None and options.analytic_only:
        raise InputError("--band needs the FEM, which --analytic-only leaves out. Drop one of them.")
    if options.tolerance is not None and not 0 < options.tolerance < math.inf:
        raise InputError(
            f"the tolerance must be a positive fraction, such as 0.02 for 2 %, not {options.tolerance}."
        )


def evaluate(case: Case, settings: Mapping[str, Any], options: Options, builtin: bool = False) -> Evaluation:
    """Run the models and the convergence study of one design, and compare them.

    Args:
        case: The case.
        settings: The parameters that differ from the case's defaults, by name.
        options: The fidelity and the other options of the run.
        builtin: Whether the case is one of gearproof's, and not a user's.
    """
    check_options(options)
    design = case.design_for(settings)
    at_defaults = not settings or all(getattr(design, p.name) == p.default for p in case.parameters.values())
    # A built-in case expects its verdicts at its defaults only. A user's case expects them for every design.
    binding = not builtin or (at_defaults and options.tolerance is None and not options.sweep)
    with nullcontext() if builtin else case.running():
        evaluation = _compare(case, design, options, at_defaults, binding)
    result, units = evaluation.result, case.units_read(design, settings)
    parameters = (
        [replace(used, written=units.written.get(used.name, "")) for used in result.parameters]
        if units.written
        else result.parameters
    )
    warnings = units.warnings + result.warnings
    if evaluation.finest and not builtin:
        warnings += _unchecked_warnings(result)
    result = replace(result, builtin=builtin, parameters=parameters, warnings=warnings)
    return replace(evaluation, result=result)


def _compare(case: Case, design: Any, options: Options, at_defaults: bool, binding: bool) -> Evaluation:
    timings: dict[str, float] = {}
    with _timed(timings, "analytic"):
        values = {model.name: _model_values(case, model, design, at_defaults) for model in case.models}
        warnings = _analytic_warnings(case, design, values)

    estimate, finest = None, None
    with _timed(timings, "fem"):
        if not options.analytic_only:
            estimate = run_study(case, design, options, values)
            finest = with_values(estimate.levels[-1].output, estimate.values, estimate.warnings)
            warnings += [*estimate.warnings, *_singular_warnings(estimate)]
    rows = rows_of(case, design, values, estimate, options, binding)

    with _timed(timings, "findings"):
        findings = Findings() if options.sweep else _findings(case, design, finest)

    if options.cross_check and estimate:
        with _timed(timings, "cross-check"):
            checked, remarks = cross_check(case, design, estimate, options)
        order = [quantity.name for quantity in case.quantities]
        rows = sorted(rows + checked, key=lambda row: order.index(row.quantity))
        warnings += remarks

    result = CaseResult(
        name=case.name,
        title=case.title,
        description=case.description,
        source=case.source,
        parameters=[
            Setting(p.name, getattr(design, p.name), p.default, p.unit, p.description, p.assumed)
            for p in case.parameters.values()
        ],
        quantities={quantity.name: quantity.description for quantity in case.quantities},
        rows=rows,
        levels=_levels(estimate) if estimate else [],
        studies=list(estimate.studies.values()) if estimate else [],
        curves=[
            *findings.curves,
            *(path_curves(case, values, estimate.values) if estimate and not options.sweep else ()),
        ],
        claims=list(findings.claims),
        misprints=[] if options.sweep else list(case.misprints),
        warnings=list(dict.fromkeys(warnings)),
        timings=timings,
    )
    return Evaluation(result, finest)


@contextmanager
def _timed(timings: dict[str, float], step: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    timings[step] = round(time.perf_counter() - started, 4)


def _model_values(case: Case, model: Model, design: Any, at_defaults: bool) -> dict[str, Any]:
    """Return a model's checked values. Fixed numbers, as printed in a paper, hold at the defaults only."""
    if not callable(model.values) and not at_defaults:
        return {}
    given = model.values(design) if callable(model.values) else model.values
    return numbers_of(case, given, f"model '{model.name}'")


def _analytic_warnings(case: Case, design: Any, values: ModelValues) -> list[str]:
    of_design = getattr(design, "warnings", None)
    warnings = _as_warnings(of_design(), "the design") if callable(of_design) else []
    for model in case.models:
        if model.warnings:
            warnings += _as_warnings(model.warnings(design), f"model '{model.name}'")
        missing = [value for value in values[model.name].values() if isinstance(value, NoValue)]
        warnings += [f"The model '{model.name}' gives no value: {value.reason}" for value in missing]
    return warnings


def _as_warnings(given: Any, owner: str) -> list[str]:
    warnings = list(given) if isinstance(given, Iterator) else given
    check_type(f"the warnings of {owner}", warnings, Sequence[str], "Return [] if there is no warning.")
    return list(warnings)


def _singular_warnings(estimate: Estimate) -> list[str]:
    return [
        f"{name} has no finite value: {value.singular}"
        for name, value in estimate.values.items()
        if value.singular and estimate.studies[name].status == "not converging"
    ]


def _levels(estimate: Estimate) -> list[Level]:
    pairs = zip(estimate.sizes, estimate.levels, strict=True)
    return [Level(size, level.cells, level.unknowns, level.seconds) for size, level in pairs]


def _unchecked_warnings(result: CaseResult) -> list[str]:
    """Warn of formulas without a FEM value, so that the user does not take them for verified."""
    names = dict.fromkeys(row.quantity for row in result.rows if row.value is not None and row.fem is None)
    return (
        [f"The FEM gives no value for {', '.join(names)}, so no formula was checked there."] if names else []
    )


def _findings(case: Case, design: Any, finest: FemResult | None) -> Findings:
    findings = case.findings(design, finest) if case.findings else Findings()
    if not isinstance(findings, Findings):
        raise InputError(f"its findings function gives {kind_of(findings)}. Return Findings(curves, claims).")
    return findings
