"""From every mesh's values to a study of each quantity, and the rows that compare the models with it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from analytic.common.errors import InputError
from benchmarks.case import Case, Model, NoValue, Quantity
from benchmarks.fem_result import FemResult
from benchmarks.results.format import Options, Row, Study
from benchmarks.study.convergence import ROUND_OFF, study
from benchmarks.study.levels import Levels
from benchmarks.study.paths import path_study, values_along, worst_point
from benchmarks.study.verdicts import compare, scale_of

ModelValues = Mapping[str, Mapping[str, Any]]  # by model and quantity: a number, a `NoValue` or a function


def scales_for_zeros(case: Case, values: ModelValues, finest: FemResult) -> dict[str, float]:
    """Where every model says zero, an error is a share of the field's largest value instead."""
    scales = {}
    for quantity in case.quantities:
        name = quantity.name
        zeros = [_is_zero(model, name, own[name], finest) for model, own in values.items() if name in own]
        has_scale = quantity.scale is not None or bool(quantity.group)
        if zeros and all(zeros) and not has_scale and finest.magnitudes.get(name):
            scales[name] = finest.magnitudes[name]
    return scales


def _is_zero(model: str, quantity: str, value: Any, finest: FemResult) -> bool:
    if callable(value) and quantity in finest.profiles:
        along = values_along(model, quantity, value, finest.profiles[quantity])
        return bool(abs(along).max() <= ROUND_OFF * finest.magnitudes.get(quantity, 0.0))
    return bool(value == 0)


def studies_of(case: Case, design: Any, levels: Levels) -> dict[str, Study]:
    """That of each quantity which the FEM gives, by its name."""
    finest = levels.results[-1]
    return {q.name: _study(q, design, levels) for q in case.quantities if q.name in finest.values}


def _study(quantity: Quantity, design: Any, levels: Levels) -> Study:
    name, finest = quantity.name, levels.results[-1]
    scale = max(scale_of(quantity, design, finest.values, finest.scales), finest.magnitudes.get(name, 0.0))
    sizes, bounded = [level.size for level in levels.levels], name in levels.bounded
    least_band = finest.least_bands.get(name, 0.0)
    if name in finest.profiles:
        found = path_study(name, sizes, [result.profiles[name] for result in levels.results], scale, bounded)
    else:
        values = [result.values.get(name, math.nan) for result in levels.results]
        scattered, smooth = name in finest.scattered, name in levels.smooth
        found = study(name, sizes, values, scale, scattered, bounded, smooth, noise=least_band)
    if found.uncertainty is not None:
        floors = least_band, levels.noise.get(name, 0.0)
        found = replace(found, uncertainty=max(found.uncertainty, *floors))
    if name in finest.singular and found.status not in ("not a number", "converged"):
        found = replace(found, status="not converging", value=found.values[-1], uncertainty=math.inf)
    return found


def rows_of(
    case: Case,
    design: Any,
    values: ModelValues,
    studies: Mapping[str, Study],
    levels: Levels | None,
    options: Options,
    binding: bool,
) -> list[Row]:
    """One for each model of each quantity, or one for a quantity that only the FEM gives."""
    rows, limits = [], {name: found.value for name, found in studies.items()}
    for quantity in case.quantities:
        name, found = quantity.name, studies.get(quantity.name)
        bare, scale = Row(name, quantity.unit), math.nan
        if levels and found:
            scale = scale_of(quantity, design, limits, levels.results[-1].scales)
            bare = replace(bare, fem=found.value, fem_uncertainty=found.uncertainty, scale=scale)
        models = [model for model in case.models if name in values[model.name]]
        for model in models:
            value = values[model.name][name]
            if levels is None or found is None or isinstance(value, NoValue):
                rows.append(_uncompared(bare, model, value))
            elif name in levels.results[-1].profiles:
                worst = worst_point(model.name, name, value, levels.results[-1].profiles[name])
                there = replace(found, value=worst.fem)
                row = compare(quantity, model, worst.value, there, scale, options, binding)
                rows.append(replace(row, note=f"{model.note} {worst.words}".strip()))
            elif callable(value):
                raise InputError(
                    f"model '{model.name}' gives a function for '{name}', which has no path. Give a number."
                )
            else:
                rows.append(compare(quantity, model, value, found, scale, options, binding))
        if found is not None and not models:
            rows.append(bare)
    return [replace(row, failed=True) if row.not_a_number else row for row in rows]


def _uncompared(bare: Row, model: Model, value: Any) -> Row:
    bare = replace(bare, role=model.role)
    if callable(value):
        return replace(bare, model=model.name, note="It varies along a path, which only the FEM has.")
    if isinstance(value, NoValue):
        return replace(bare, model=model.name, note=value.reason)
    return replace(bare, model=model.name, value=value, note=model.note, assumed=model.assumed)
