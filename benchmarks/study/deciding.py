"""The accuracy that each quantity needs, and the decision whether a study goes on to a finer mesh."""

import math
from collections.abc import Sequence
from typing import Any

from benchmarks.case import Case
from benchmarks.results.format import Options, Row
from benchmarks.study.estimates import Estimate
from benchmarks.study.returned import ModelValues
from benchmarks.study.rows import rows_of
from benchmarks.study.verdicts import REFERENCE_TOLERANCE, tolerance_of
from meshes.sequence.request import NoFinerMeshError

_QUICK_ACCURACY = 4  # a quick study aims at an uncertainty band that is this many times wider
# If a band below this fraction of the tolerance leaves a row undecided, the row's error lies on the
# tolerance, where no mesh can decide it.
_ON_THE_TOLERANCE = 0.02


def requested_bands(case: Case, options: Options) -> dict[str, float]:
    """Return the widest acceptable band, as a fraction, of each quantity for which a band is asked.

    The run's `--band` holds for all quantities. A quantity's own `band` holds except at quick fidelity.
    """
    requested = {}
    for quantity in case.quantities:
        of_quantity = None if options.fidelity == "quick" else quantity.band
        if bands := [band for band in (options.band, of_quantity) if band is not None]:
            requested[quantity.name] = min(bands)
    return requested


def target_accuracies(case: Case, options: Options, model_values: ModelValues) -> dict[str, float]:
    """Return the band that local refinement aims at for each quantity, as a fraction.

    It is the smallest tolerance among the quantity's rows, or the requested band if that is narrower.
    """
    accuracies, requested = {}, requested_bands(case, options)
    for quantity in case.quantities:
        models = [model for model in case.models if quantity.name in model_values[model.name]]
        tolerances = [tolerance_of(quantity, model, options) for model in models]
        accuracy = min(tolerances, default=quantity.tolerance or REFERENCE_TOLERANCE)
        if options.fidelity == "quick":
            accuracy *= _QUICK_ACCURACY
        accuracies[quantity.name] = min(accuracy, requested.get(quantity.name, math.inf))
    return accuracies


def open_quantities(
    case: Case, design: Any, options: Options, model_values: ModelValues, estimate: Estimate
) -> list[str]:
    """Return the names of the quantities that need a finer mesh.

    A quantity needs one if its uncertainty band is wider than the user asked for, or too wide to tell whether
    a model agrees. `model_values` holds each model's values, by the name of the model and then of the
    quantity.
    """
    is_quick, requested = options.fidelity == "quick", requested_bands(case, options)
    if is_quick and not requested:
        return []
    names = []
    for row in rows_of(case, design, model_values, estimate, options, binding=True):
        band = _reducible_band(row.quantity, estimate)
        if band is None or not row.scale:
            continue
        is_too_wide = band > requested.get(row.quantity, math.inf) * row.scale
        if is_too_wide or (not is_quick and _is_undecided(row, band)):
            names.append(row.quantity)
    return list(dict.fromkeys(names))


def end_warning(case: Case, options: Options, names: Sequence[str], cause: Exception) -> str:
    """Return the warning for a study that ended while the quantities `names` still needed a finer mesh.

    `cause` is the error that prevented the finer mesh.
    """
    state = "undecided"
    if requested_bands(case, options).keys() & names:
        state += ", or wider than the band asked for"
    why = cause if isinstance(cause, NoFinerMeshError) else f"a finer mesh could not be used: {cause}"
    return f"The study ended with {', '.join(names)} {state}: {why}"


def _reducible_band(name: str, estimate: Estimate) -> float | None:
    """Return a quantity's uncertainty band, or None if a finer mesh would not make it narrower."""
    if name not in estimate.studies:
        return None
    value, study = estimate.values[name], estimate.studies[name]
    if value.singular or study.status == "converged" or study.uncertainty is None:
        return None
    return study.uncertainty if study.uncertainty > value.least_band else None  # also None for NaN


def _is_undecided(row: Row, band: float) -> bool:
    """Return whether a narrower band could decide the row.

    Only the band's width counts, and never the side of the tolerance on which the error lies. So the rule
    favours neither "agrees" nor "differs".
    """
    if row.expected == "inconclusive":
        return False
    if row.verdict is None:
        return math.isinf(band)  # the value seems to diverge, though the model shows no singular place
    if row.verdict != "inconclusive" or row.not_a_number or row.tolerance is None or row.scale is None:
        return False
    return band > _ON_THE_TOLERANCE * row.tolerance * row.scale
