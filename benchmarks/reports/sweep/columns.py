"""A sweep's columns as arrays, each with an entry for every design."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.common.numbers import handy_unit
from benchmarks.results.format import Sweep, Track, Varied


def floats(column: Sequence[Any], size: int) -> Array:
    """With NaN for whatever is no number. An empty column stands for `size` of those."""
    if not column:
        return np.full(size, math.nan)
    return np.array([value if isinstance(value, int | float) else math.nan for value in column], float)


def bands(track: Track, size: int) -> Array:
    """The FEM's uncertainty on the errors' scale; zero where a single mesh gives none."""
    with np.errstate(all="ignore"):
        return np.nan_to_num(floats(track.fem_uncertainty, size) / floats(track.scale, size), posinf=math.inf)


def own_values(track: Track) -> list[float | None]:
    """The model's values; of a track without a model, the FEM's."""
    return track.value if track.model else track.fem


def shown_values(track: Track, size: int) -> tuple[Array, str]:
    """Its own values in a handy unit."""
    values = floats(own_values(track), size)
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    unit, factor = handy_unit(track.unit, float(largest))
    return values * factor, unit


def tolerance_of(track: Track) -> float:
    """Zero if nothing was compared."""
    return max(filter(None, track.tolerance), default=0.0)


def is_numeric(varied: Varied) -> bool:
    return any(isinstance(value, int | float) for value in varied.values)


def changing(sweep: Sweep) -> list[Varied]:
    """The parameters that do vary, or else the first. A table's column may be the same in every row."""
    return [varied for varied in sweep.varied if len(set(varied.values)) > 1] or sweep.varied[:1]
