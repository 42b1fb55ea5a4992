"""The ranges of one parameter for which a cam exists, for the message that refuses another value."""

import math
from collections.abc import Callable

import numpy as np


def working_ranges(works: Callable[[float], object], low: float, high: float) -> list[tuple[float, float]]:
    """Return the intervals of [low, high] in which `works` is true, found by a scan and then bisection.

    `works` takes a value of one design parameter, and returns something true if a cam exists for that value.
    """
    grid = np.linspace(low, high, 121)

    def edge(inner: int, outer: int) -> float:
        """Return the last valid value between the valid grid point `inner` and its neighbour `outer`."""
        if not 0 <= outer < len(grid):
            return float(grid[inner])
        inside, outside = float(grid[inner]), float(grid[outer])
        for _ in range(20):
            middle = (inside + outside) / 2
            if works(middle):
                inside = middle
            else:
                outside = middle
        return inside

    # With False added at both ends, the changes come in pairs: the first index of an interval, and the index
    # after its last.
    good = np.array([False, *(bool(works(value)) for value in grid), False])
    changes = np.flatnonzero(good[1:] != good[:-1]).reshape(-1, 2)
    return [(edge(first, first - 1), edge(after - 1, after)) for first, after in changes]


def in_words(name: str, ranges: list[tuple[float, float]], unit: str) -> str:
    """Return the `ranges` of the parameter `name` as text, or "" if there are no ranges.

    The ends are rounded inward, so that the printed values are valid too.
    """
    phrases = []
    for low, high in ranges:
        digits = max(0, 3 - math.floor(math.log10(max(high - low, 1e-9))))
        scale = 10**digits
        start, stop = math.ceil(low * scale) / scale, math.floor(high * scale) / scale
        phrases.append(f"from {start:.{digits}f} to {stop:.{digits}f}")
    return f"{name} {' or '.join(phrases)} {unit}" if phrases else ""
