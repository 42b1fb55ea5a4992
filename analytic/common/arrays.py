"""Array types, the quadrature rule and the small steps on arrays that all packages share."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@cache
def _legendre(count: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(count)


def gauss_rule(start: Any, stop: Any, count: int) -> tuple[Array, Array]:
    """Gauss–Legendre points and weights, along a new last axis, on one interval or an array of them.

    For `start` and `stop` of shape (...), both results have the shape (..., count).
    """
    points, weights = _legendre(count)
    low, high = np.asarray(start, float)[..., None], np.asarray(stop, float)[..., None]
    half = (high - low) / 2
    return low + half * (1 + points), half * weights


def evenly_thinned(rows: Array, most: int) -> Array:
    """All of the rows if they are few, or else `most` of them, evenly spread from the first to the last."""
    if len(rows) <= most:
        return rows
    return rows[np.linspace(0, len(rows) - 1, most).astype(int)]
