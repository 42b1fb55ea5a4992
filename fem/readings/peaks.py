"""Finding the peak of a stress on a mesh that is fine in a few places only.

A peak that runs around a shaft is resolved at one point of its ridge. Elsewhere on the ridge the noise of the
coarse cells could win a plain maximum. So each value is discounted by its error indicator, the jump of the
stress between neighbouring cells. The functions take `values` and `jumps` at the same points, and return
indices into them. A value of NaN is ignored.
"""

import numpy as np
import scipy

from analytic.common.arrays import Array

# How far a stress may be too low, and too high, as multiples of its jump. A coarse mesh mostly reads too low.
_NOISE, _USUAL_EXCESS = 1.0, 0.25
_WORST_NOISE = 1.5  # how far the worst value among hundreds may be too high, as a multiple of its jump
_AS_SURE = 1.5  # values whose jump is at most this multiple of the surest peak's jump are not discounted
# The largest of many values has the noise of the cells on its side, so the true peak exceeds it by no more
# than this multiple of its jump.
_RIDGE_MARGIN = 0.25
CRUDE = 0.15  # cells whose jump is above this fraction of the peak are too coarse to follow the stress
_NEIGHBOURS = 8  # the mean over this many candidates tells a peak from noise


def surest_peak(values: Array, jumps: Array) -> int:
    """Return the index of the largest value among the values that are about as accurate as the peak."""
    surest = np.nanargmax(values - _WORST_NOISE * jumps)
    return int(np.nanargmax(np.where(jumps <= _AS_SURE * jumps[surest], values, np.nan)))


def peak_range(values: Array, jumps: Array) -> tuple[float, float]:
    """Return the least and the largest value that the true peak can have, wherever on the ridge it lies."""
    margins = np.where(jumps > CRUDE * abs(np.nanmax(values)), _NOISE, _RIDGE_MARGIN)
    return float(np.nanmax(values - _WORST_NOISE * jumps)), float(np.nanmax(values + margins * jumps))


def peak_candidates(values: Array, jumps: Array) -> Array:
    """Return the indices of all values that could turn out to be the peak on a finer mesh."""
    return np.flatnonzero(values + _NOISE * jumps >= np.nanmax(values - _USUAL_EXCESS * jumps))


def likeliest_peak(positions: Array, values: Array, jumps: Array) -> int:
    """Return the index of the candidate at which the peak most likely lies. `positions` are (points, dim)."""
    neighbours = scipy.spatial.KDTree(positions).query(
        positions, range(1, min(_NEIGHBOURS, len(values)) + 1)
    )[1]
    return int((values - _USUAL_EXCESS * jumps)[neighbours].mean(axis=1).argmax())
