"""The array type, the Gauss quadrature rule and an even selection of rows."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@cache
def _legendre(count: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(count)


def gauss_rule(start: Any, stop: Any, count: int) -> tuple[Array, Array]:
    """Return the Gauss–Legendre points and weights on one interval, or on an array of intervals.

    Args:
        start: The lower end of each interval, of any shape (...).
        stop: The upper end of each interval. It broadcasts against `start`.
        count: The number of points in each interval.

    Returns:
        The points and the weights, each of shape (..., count).
    """
    points, weights = _legendre(count)
    low, high = np.asarray(start, float)[..., None], np.asarray(stop, float)[..., None]
    half = (high - low) / 2
    return low + half * (1 + points), half * weights


def evenly_thinned(rows: Array, most: int) -> Array:
    """Return at most `most` of the `rows`, evenly spaced from the first row to the last row."""
    if len(rows) <= most:
        return rows
    return rows[np.linspace(0, len(rows) - 1, most).astype(int)]
