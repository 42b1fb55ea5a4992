"""From a quantity's values on ever finer meshes to its limit and its uncertainty band."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.results.format import Study
from meshes.sequence.sizes import check_sizes

SAFETY = 1.25  # the safety factor of the grid convergence index (Celik et al. 2008)
ROUND_OFF = 1e-8  # a change below this fraction of the quantity's scale is round-off
PLAUSIBLE_ORDERS = (0.5, 6.0)
BAND_ORDER = 2.0  # the band never assumes a higher order of convergence than this
DIVERGING_ORDER = 0.2  # a growing value with a lower observed order is taken to diverge
DIVERGING_CHANGE = 0.005  # a change below this fraction of the scale cannot be told from scatter
WIDE_BAND = 3  # if the order means nothing, the band is this multiple of the last change
_FULL_SCATTER_RATIO = 1.5  # above this ratio of cell sizes, scatter is a smaller part of each change
_ORDER_RANGE, _BISECTIONS = 30.0, 60


@dataclass(frozen=True)
class GridConvergence:
    """The observed order, the Richardson extrapolation, and the grid convergence index as a fraction."""

    order: float
    limit: float
    index: float


def grid_convergence(sizes: Sequence[float], values: Sequence[float]) -> GridConvergence:
    """Return the observed order, the limit and the grid convergence index, after Celik et al. (2008).

    `sizes` and `values` are the cell sizes and a quantity's values on three meshes, coarsest first. The
    values must differ.
    """
    order = abs(_order(sizes, values))
    correction = (values[2] - values[1]) / ((sizes[1] / sizes[2]) ** order - 1)
    index = SAFETY * abs(correction / values[2]) if values[2] else math.inf
    return GridConvergence(order, values[2] + correction, index)


def study(
    quantity: str,
    sizes: Sequence[float],
    values: Sequence[float],
    scale: float = 0.0,
    scattered: bool = False,
    bounded: bool = False,
    smooth: bool = False,
    noise: float = 0.0,
) -> Study:
    """Return the status of convergence, the limit and the uncertainty band of one quantity.

    The last three levels decide. docs/method.md lists the rules.

    Args:
        quantity: The quantity's name.
        sizes: The cell size of each level, coarsest first.
        values: The quantity's value on each level.
        scale: A typical size of such values, against which changes of a value near zero are judged.
        scattered: Whether the error jumps from mesh to mesh, which widens the band.
        bounded: Whether the value is known to have a limit, however its changes grow.
        smooth: Whether the value is known to converge fast, so that changes that fail to shrink are scatter.
        noise: The known noise of the values. Changes within the noise show no order of convergence.
    """
    values = [float(value) for value in values]
    finest = values[-1]

    def outcome(status: str, band: float | None, value: float = finest, order: float | None = None) -> Study:
        return Study(quantity, values, status, value, band, order)

    if not all(map(math.isfinite, values)):
        return outcome("not a number", math.nan, math.nan)
    if len(values) == 1:
        return outcome("single mesh", None)
    check_sizes(sizes)
    scale = max(scale, abs(finest))
    earlier, last = values[-2] - values[-3], finest - values[-2]
    wide = max(WIDE_BAND * abs(last), abs(earlier))
    if max(abs(earlier), abs(last)) <= ROUND_OFF * scale:
        return outcome("converged", wide)
    if earlier == 0 or last == 0:
        return outcome("implausible order", wide)
    if (earlier > 0) != (last > 0):
        return outcome("oscillating", wide)

    order, ratio = _order(sizes[-3:], values[-3:]), sizes[-2] / sizes[-1]
    if smooth and scattered and order < DIVERGING_ORDER:
        return outcome("implausible order", wide, order=order)
    if max(abs(earlier), abs(last)) <= noise and order < PLAUSIBLE_ORDERS[0]:
        return outcome("implausible order", wide, order=order)
    is_slight = abs(last) <= DIVERGING_CHANGE * scale
    grows = abs(finest) > abs(values[-2])
    if order < DIVERGING_ORDER and grows and not is_slight and not bounded:
        return outcome("not converging", math.inf, order=order)

    least_order = PLAUSIBLE_ORDERS[0] if is_slight and scattered else DIVERGING_ORDER
    trusted_order = min(max(order, least_order), BAND_ORDER)
    band = SAFETY * abs(last) / (ratio**trusted_order - 1)
    if not PLAUSIBLE_ORDERS[0] <= order <= PLAUSIBLE_ORDERS[1]:
        return outcome("implausible order", max(band, wide), order=order)
    if scattered:
        band = max(band, wide * min(1.0, (_FULL_SCATTER_RATIO - 1) / (ratio - 1)))
    return outcome("converging", band, grid_convergence(sizes[-3:], values[-3:]).limit, order)


def _order(sizes: Sequence[float], values: Sequence[float]) -> float:
    """Return the order p for which errors ±C·h^p give the changes between three values.

    The order is negative if the changes grow. This is the equation for the order in Celik et al. (2008). We
    solve it by bisection, since their fixed-point iteration fails for unequal ratios of cell sizes.
    """
    coarse, fine = math.log(sizes[0] / sizes[1]), math.log(sizes[1] / sizes[2])
    ratio = (values[1] - values[0]) / (values[2] - values[1])

    def predicted(p: float) -> float:
        if ratio < 0:
            return (math.exp(p * coarse) + 1) / (1 + math.exp(-p * fine))
        return -math.expm1(p * coarse) / math.expm1(-p * fine) if p else coarse / fine

    low, high = -_ORDER_RANGE, _ORDER_RANGE
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if predicted(middle) < abs(ratio) else (low, middle)
    return (low + high) / 2
