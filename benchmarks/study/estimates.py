"""From the values on all levels to each quantity's limit and uncertainty band."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from benchmarks.case import Case, Quantity
from benchmarks.results.format import Study
from benchmarks.study.convergence import ROUND_OFF, study
from benchmarks.study.faceting import Faceting
from benchmarks.study.level import SolvedLevel
from benchmarks.study.paths import path_study, values_along
from benchmarks.study.returned import ModelValues
from benchmarks.study.trends import cell_sizes, finest_value, is_smooth
from benchmarks.study.verdicts import scale_of
from fem import Value

_MOSTLY_FACETS = 2 / 3  # of an uncertainty band
_SINGLE_MESH = "A single mesh was solved, which gives no uncertainty band and no verdict: "
_ONE_RESOLUTION = "the case lists one resolution. List three, from coarse to fine, to get a verdict."


@dataclass(frozen=True)
class Estimate:
    """What a convergence study knows after its latest level.

    Attributes:
        levels: All solved levels, coarsest first. Only the finest level still has its solution.
        sizes: The cell size of each level, on a scale that the levels share.
        values: Each quantity's value on the finest level, completed by what all levels show together.
        studies: Each quantity's status of convergence, limit and uncertainty band.
        warnings: The warnings of the finest level and of the study.
    """

    levels: Sequence[SolvedLevel]
    sizes: Sequence[float]
    values: Mapping[str, Value]
    studies: Mapping[str, Study]
    warnings: Sequence[str]

    def is_limited_by_facets(self, name: str) -> bool:
        """Return whether a quantity's band comes mostly from facets, so that subdividing gains little."""
        band = self.studies[name].uncertainty
        return band is not None and _faceting(name, self.levels).band > _MOSTLY_FACETS * band


def estimate_errors(
    case: Case, design: Any, model_values: ModelValues, levels: Sequence[SolvedLevel]
) -> Estimate:
    """Estimate each quantity's value at zero cell size, and the uncertainty band of that value.

    `levels` holds the results of each mesh, coarsest first. The models' values only show which quantities are
    expected to be zero, and so need another scale for their errors.
    """
    finest = levels[-1]
    quantities = [quantity for quantity in case.quantities if quantity.name in finest.values]
    sizes, size_warnings = cell_sizes(levels)
    values = {
        quantity.name: _scaled_if_zero(quantity, _finest_value(quantity.name, levels, sizes), model_values)
        for quantity in quantities
    }
    warnings = [*finest.output.warnings, *(value.warning for value in values.values() if value.warning)]
    warnings += size_warnings
    if len(levels) == 1:
        values, single_warnings = _on_single_mesh(finest, values)
        warnings += single_warnings
    studies = {
        quantity.name: _study(quantity.name, values, scale_among(quantity, design, values), levels, sizes)
        for quantity in quantities
    }
    return Estimate(levels, sizes, values, studies, warnings)


def scale_among(quantity: Quantity, design: Any, values: Mapping[str, Value]) -> float:
    """Return the number that the quantity's errors are divided by, given the FEM's `values`."""
    stated = values[quantity.name].scale
    numbers = {name: value.number for name, value in values.items()}
    return scale_of(quantity, design, numbers, {} if stated is None else {quantity.name: stated})


def _faceting(name: str, levels: Sequence[SolvedLevel]) -> Faceting:
    return next((level.faceting[name] for level in levels if name in level.faceting), Faceting())


def _finest_value(name: str, levels: Sequence[SolvedLevel], sizes: Sequence[float]) -> Value:
    value = finest_value(name, levels, sizes)
    return replace(value, singular=value.singular or _faceting(name, levels).singular)


def _study(
    name: str,
    values: Mapping[str, Value],
    scale: float,
    levels: Sequence[SolvedLevel],
    sizes: Sequence[float],
) -> Study:
    value = values[name]
    history = [level.values.get(name, Value(math.nan)) for level in levels]
    scale = max(scale, value.magnitude)
    if value.profile:
        profiles = [earlier.profile for earlier in history if earlier.profile]
        found = path_study(name, sizes, profiles, scale, value.has_limit)
    else:
        numbers, smooth = [earlier.number for earlier in history], is_smooth(name, levels, sizes)
        found = study(name, sizes, numbers, scale, value.scatters, value.has_limit, smooth, value.least_band)
    if found.uncertainty is not None:
        band = max(found.uncertainty, value.least_band, value.local_error) + _faceting(name, levels).band
        found = replace(found, uncertainty=band)
    if value.singular and found.status not in ("not a number", "converged"):
        found = replace(found, status="not converging", value=found.values[-1], uncertainty=math.inf)
    return found


def _on_single_mesh(level: SolvedLevel, values: Mapping[str, Value]) -> tuple[dict[str, Value], list[str]]:
    """Return the values and the warnings of a study with one level.

    One mesh shows no trend, so a singular place only causes a warning. A value stays singular only if the
    user's model states that it is.
    """
    found = [name for name, value in values.items() if value.singular and name not in level.output.singular]
    warnings = [
        f"{name} depends on the mesh and has no finite limit: {values[name].singular}" for name in found
    ]
    warnings.append(_SINGLE_MESH + (level.end_reason or _ONE_RESOLUTION))
    return {**values, **{name: replace(values[name], singular="") for name in found}}, warnings


def _scaled_if_zero(quantity: Quantity, value: Value, model_values: ModelValues) -> Value:
    """If every model gives zero and nothing states a scale, take the field's largest value as the scale."""
    name = quantity.name
    zeros = [
        _is_zero(model, name, given[name], value) for model, given in model_values.items() if name in given
    ]
    has_scale = value.scale is not None or quantity.scale is not None or bool(quantity.group)
    if zeros and all(zeros) and not has_scale and value.magnitude:
        return replace(value, scale=value.magnitude)
    return value


def _is_zero(model: str, quantity: str, given: Any, fem: Value) -> bool:
    """Return whether a model's number, or its function along the whole path, is zero but for round-off.

    `given` is that number or function, and `fem` is the FEM's value, whose field sets the size of round-off.
    `model` and `quantity` are names for error messages.
    """
    if callable(given) and fem.profile:
        return bool(abs(values_along(model, quantity, given, fem.profile)).max() <= ROUND_OFF * fem.magnitude)
    return isinstance(given, Real) and abs(float(given)) <= ROUND_OFF * fem.magnitude
