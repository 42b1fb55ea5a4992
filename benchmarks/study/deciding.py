"""Going on to finer meshes until every verdict is decided, or every band as narrow as was asked."""

import math
from dataclasses import replace
from typing import Any

from benchmarks.case import Case
from benchmarks.results.format import Options, Row
from benchmarks.study.levels import Ladder, Levels
from benchmarks.study.rows import ModelValues, rows_of, scales_for_zeros, studies_of
from benchmarks.study.solved import bands_asked
from benchmarks.study.verdicts import REFERENCE_TOLERANCE, tolerance_of
from meshes.sequence.request import NoFinerMeshError

_QUICK_ACCURACY = 4  # times wider a band is aimed at
# Of the tolerance. A row that so narrow a band leaves open lies on the tolerance, where no mesh decides it.
_ON_THE_TOLERANCE = 0.02


def solve_until_decided(case: Case, design: Any, options: Options, values: ModelValues) -> Levels:
    """The usual levels, and as many more as the rows ask for and the budget allows."""
    ladder = Ladder(case, design, options, _accuracies(case, options, values))
    while True:
        levels = _scaled(case, values, ladder.levels())
        names = _open_quantities(case, design, options, values, levels)
        if not names:
            return levels
        try:
            if not ladder.climb():
                return levels
        except NoFinerMeshError as error:
            state = "undecided"
            if bands_asked(case, options).keys() & names:
                state += ", or wider than the band asked for"
            warning = f"The study ended with {', '.join(names)} {state}: {error}"
            return _scaled(case, values, levels, warning)


def _accuracies(case: Case, options: Options, values: ModelValues) -> dict[str, float]:
    """By quantity, the band that local refinement aims at: the least tolerance among its rows."""
    accuracies, asked = {}, bands_asked(case, options)
    for quantity in case.quantities:
        models = [model for model in case.models if quantity.name in values[model.name]]
        tolerances = [tolerance_of(quantity, model, options) for model in models]
        accuracy = min(tolerances, default=quantity.tolerance or REFERENCE_TOLERANCE)
        if options.fidelity == "quick":
            accuracy *= _QUICK_ACCURACY
        accuracies[quantity.name] = min(accuracy, asked.get(quantity.name, math.inf))
    return accuracies


def _scaled(case: Case, values: ModelValues, levels: Levels, *warnings: str) -> Levels:
    """With a scale for each value that is meant to be zero, and these further warnings."""
    *coarser, finest = levels.results
    scales = {**scales_for_zeros(case, values, finest), **finest.scales}
    finest = replace(finest, scales=scales, warnings=[*finest.warnings, *warnings])
    return replace(levels, results=[*coarser, finest])


def _open_quantities(
    case: Case, design: Any, options: Options, values: ModelValues, levels: Levels
) -> list[str]:
    """Those that a finer mesh may still help. A value that is known to have no limit is not among them."""
    if options.fidelity == "quick" and options.band is None:
        return []
    finest, studies = levels.results[-1], studies_of(case, design, levels)
    rows = rows_of(case, design, values, studies, levels, options, binding=True)
    asked, to_decide = bands_asked(case, options), _climbs_to_decide(case, options)
    wanting = []
    for row in rows:
        name = row.quantity
        if name not in studies or name in finest.singular or studies[name].status == "converged":
            continue
        band = studies[name].uncertainty
        if band is None or math.isnan(band) or not row.scale or band <= finest.least_bands.get(name, 0):
            continue
        if band > asked.get(name, math.inf) * row.scale or (to_decide and _is_undecided(row, band)):
            wanting.append(name)
    return list(dict.fromkeys(wanting))


def _climbs_to_decide(case: Case, options: Options) -> bool:
    """What a finer mesh costs a model of the user's own is not known, so that takes `--band`."""
    return options.fidelity != "quick" and (case.problem is not None or options.band is not None)


def _is_undecided(row: Row, band: float) -> bool:
    """Only the band's width counts, and never the side of the tolerance that the error lies on."""
    if row.expected == "inconclusive":
        return False
    if row.verdict is None:
        return math.isinf(band)  # nothing in the model says that it has no limit
    if row.verdict != "inconclusive" or row.not_a_number or row.tolerance is None or row.scale is None:
        return False
    return band > _ON_THE_TOLERANCE * row.tolerance * row.scale
