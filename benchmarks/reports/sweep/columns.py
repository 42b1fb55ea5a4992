"""A sweep's columns as arrays, each with an entry for every design."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.common.numbers import handy_unit
from benchmarks.results.format import Sweep, Track, Varied


def floats(column: Sequence[Any], size: int) -> Array:
    """Return a column as an array, with NaN for anything but a number. An empty column gives `size` NaNs."""
    if not column:
        return np.full(size, math.nan)
    return np.array([value if isinstance(value, int | float) else math.nan for value in column], float)


def bands(track: Track, size: int) -> Array:
    """Return for each of the `size` designs the FEM's uncertainty, as a fraction of the quantity's scale.

    It is zero for a single mesh.
    """
    with np.errstate(all="ignore"):
        return np.nan_to_num(floats(track.fem_uncertainty, size) / floats(track.scale, size), posinf=math.inf)


def track_values(track: Track) -> list[float | None]:
    """Return the model's values, or the FEM's values if the track has no model."""
    return track.value if track.model else track.fem


def shown_values(track: Track, size: int) -> tuple[Array, str]:
    """Return the track's value in each of the `size` designs in a convenient unit, and that unit."""
    values = floats(track_values(track), size)
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    unit, factor = handy_unit(track.unit, float(largest))
    return values * factor, unit


def tolerance_of(track: Track) -> float:
    """Return the track's largest tolerance, or zero if nothing was compared."""
    return max(filter(None, track.tolerance), default=0.0)


def is_numeric(varied: Varied) -> bool:
    """Return whether a varied parameter has numbers as values, and not only choices."""
    return any(isinstance(value, int | float) for value in varied.values)


def changing(sweep: Sweep) -> list[Varied]:
    """Return the parameters whose value changes between designs, or the first parameter if none does."""
    return [varied for varied in sweep.varied if len(set(varied.values)) > 1] or sweep.varied[:1]
