"""One design of one case, from its parameters to its result."""

import math
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Case, Findings, Model, NoValue
from benchmarks.fem_result import FemResult
from benchmarks.results.format import CaseResult, Options, Setting, Study
from benchmarks.study.cross_check import check_request, cross_check
from benchmarks.study.deciding import solve_until_decided
from benchmarks.study.given import kind_of, numbers_of
from benchmarks.study.paths import path_curves
from benchmarks.study.rows import ModelValues, rows_of, studies_of
from meshes.sequence.request import FIDELITIES


@dataclass(frozen=True)
class Evaluation:
    """What goes into results.json, and what the finest mesh gave; None without the FEM."""

    result: CaseResult
    finest: FemResult | None


def check_options(options: Options) -> None:
    """Refuse flags that make no sense, before anything is solved."""
    if options.fidelity not in FIDELITIES:
        raise InputError(unknown_name("fidelity", options.fidelity, FIDELITIES))
    if options.cross_check is not None:
        check_request(options)
    if options.band is not None and not 0 < options.band < 1:
        raise InputError(
            f"the band is a fraction between 0 and 1, such as 0.005 for 0.5 %, not {options.band}."
        )
    if options.band is not None and options.analytic_only:
        raise InputError("--band needs the FEM, which --analytic-only leaves out. Drop one of them.")
    if options.tolerance is not None and not 0 < options.tolerance < math.inf:
        raise InputError(
            f"the tolerance is a positive fraction, such as 0.02 for 2 %, not {options.tolerance}."
        )


def evaluate(case: Case, settings: Mapping[str, Any], options: Options, builtin: bool = False) -> Evaluation:
    """Run the models and the convergence study of the design with these `settings`, and compare them."""
    check_options(options)
    design = case.design_for(settings)
    at_defaults = not settings or all(getattr(design, p.name) == p.default for p in case.parameters.values())
    # A built-in case knows its verdicts at its defaults only. A user's expects them everywhere.
    binding = not builtin or (at_defaults and options.tolerance is None and not options.sweep)
    with nullcontext() if builtin else case.naming_its_file():
        evaluation = _compare(case, design, options, at_defaults, binding)
    result, units = evaluation.result, case.units_read(design, settings)
    parameters = (
        [replace(used, written=units.written.get(used.name, "")) for used in result.parameters]
        if units.written
        else result.parameters
    )
    warnings = units.warnings + result.warnings
    if evaluation.finest and not builtin:
        warnings += _unread(result)
    result = replace(result, builtin=builtin, parameters=parameters, warnings=warnings)
    return replace(evaluation, result=result)


def _compare(case: Case, design: Any, options: Options, at_defaults: bool, binding: bool) -> Evaluation:
    timings: dict[str, float] = {}
    with _timed(timings, "analytic"):
        values = {model.name: _model_values(case, model, design, at_defaults) for model in case.models}
        warnings = _analytic_warnings(case, design, values)

    levels, finest = None, None
    studies: dict[str, Study] = {}
    with _timed(timings, "fem"):
        if not options.analytic_only:
            levels = solve_until_decided(case, design, options, values)
            finest, studies = levels.results[-1], studies_of(case, design, levels)
            warnings += _fem_warnings(finest, studies)
    rows = rows_of(case, design, values, studies, levels, options, binding)

    with _timed(timings, "findings"):
        findings = Findings() if options.sweep else _findings(case, design, finest)

    if options.cross_check and levels:
        with _timed(timings, "cross-check"):
            checked, remarks = cross_check(case, design, levels, options)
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
        levels=levels.levels if levels else [],
        studies=list(studies.values()),
        curves=[
            *findings.curves,
            *(path_curves(case, values, finest) if finest and not options.sweep else ()),
        ],
        claims=list(findings.claims),
        misprints=[] if options.sweep else list(case.misprints),
        warnings=list(dict.fromkeys(warnings)),
        timings=timings,
    )
    return Evaluation(result, finest)


@contextmanager
def _timed(timings: dict[str, float], stage: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    timings[stage] = round(time.perf_counter() - started, 4)


def _model_values(case: Case, model: Model, design: Any, at_defaults: bool) -> dict[str, Any]:
    """Printed numbers belong to the defaults."""
    if not callable(model.values) and not at_defaults:
        return {}
    given = model.values(design) if callable(model.values) else model.values
    return numbers_of(case, given, f"model '{model.name}'")


def _analytic_warnings(case: Case, design: Any, values: ModelValues) -> list[str]:
    of_design = getattr(design, "warnings", None)
    warnings = list(of_design()) if callable(of_design) else []
    for model in case.models:
        if model.warnings:
            warnings += model.warnings(design)
        missing = [value for value in values[model.name].values() if isinstance(value, NoValue)]
        warnings += [f"The model '{model.name}' gives no value: {value.reason}" for value in missing]
    return warnings


def _fem_warnings(finest: FemResult, studies: Mapping[str, Study]) -> list[str]:
    endless = [name for name, found in studies.items() if found.status == "not converging"]
    reasons = [
        f"{name} has no finite value: {finest.singular[name]}" for name in endless if name in finest.singular
    ]
    return [*finest.warnings, *reasons]


def _unread(result: CaseResult) -> list[str]:
    """A formula that is compared with nothing must not pass for verified."""
    names = dict.fromkeys(row.quantity for row in result.rows if row.value is not None and row.fem is None)
    return (
        [f"The FEM gives no value for {', '.join(names)}, so no formula was checked there."] if names else []
    )


def _findings(case: Case, design: Any, finest: FemResult | None) -> Findings:
    findings = case.findings(design, finest) if case.findings else Findings()
    if not isinstance(findings, Findings):
        raise InputError(f"its findings function gives {kind_of(findings)}. Return Findings(curves, claims).")
    return findings
