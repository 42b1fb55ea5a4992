"""Describes the designs that agree with the FEM: by ranges of one parameter, or by bounds on several."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, permutations

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.common.numbers import rounded, setting
from benchmarks.reports.sweep.columns import floats, is_numeric
from benchmarks.results.format import Varied

_MOST_RANGES = 3  # with more ranges, a count of the designs is easier to read
_STEPS_BETWEEN_DESIGNS = 10  # an interpolated end is rounded to at most a tenth of the gap between designs
# These limit the search for two bounds, whose time grows with the square of the number of conditions.
_MOST_PARAMETERS, _MOST_CHOICES, _MOST_LEVELS = 6, 20, 30


@dataclass(frozen=True)
class Errors:
    """One model's errors over a sweep. Each array has an entry for every design.

    Attributes:
        judged: Whether the design has a verdict.
        agrees: Whether the verdict is "agrees".
        signed: The error with its sign, or NaN.
        error_bound: |error| plus the FEM's uncertainty band. A design agrees if this is within the tolerance.
        tolerance: The allowed error.
    """

    judged: Array
    agrees: Array
    signed: Array
    error_bound: Array
    tolerance: float


def ranges_along(along: Varied, errors: Errors) -> tuple[str, str] | None:
    """Describe the ranges of one parameter in which the designs agree.

    Returns:
        The ranges in words, and a text that names the designs between which their ends were interpolated.
        None if there are too many ranges, or if a design with a verdict has no number for the parameter.
    """
    x = floats(along.values, len(errors.judged))
    order = [int(design) for design in np.argsort(x, kind="stable") if not math.isnan(x[design])]
    groups = groupby(range(len(order)), lambda place: errors.agrees[order[place]])
    runs = [list(places) for agree, places in groups if agree]
    if not 0 < len(runs) <= _MOST_RANGES or np.isnan(x[errors.judged]).any():
        return None
    whole = all(isinstance(along.values[design], int) for design in order)
    unit = f" {along.unit}".rstrip()
    phrases, brackets = [], []

    def end(inside: int, outside: int) -> str | None:
        """Format the end of a range between two neighbours in `order`. At the sweep's end, return None."""
        if not 0 <= outside < len(order):
            return None
        pair = [order[inside], order[outside]]
        last_inside = x[order[inside]]
        if whole:
            return setting(last_inside)
        outwards = outside - inside
        beside = [
            order[place] for place in (inside - outwards, outside + outwards) if 0 <= place < len(order)
        ]
        near = pair + [design for design in beside if math.isfinite(errors.error_bound[design])]
        edge = _crossing(x[near], errors.error_bound[near], errors.signed[near], errors.tolerance)
        if edge != last_inside:
            brackets.append(f"between {setting(x[pair].min())} and {setting(x[pair].max())}")
        return setting(edge)

    for run in runs:
        low, high = end(run[0], run[0] - 1), end(run[-1], run[-1] + 1)
        phrases.append(_range(low, high, whole) + unit)
    basis = f"interpolated {', '.join(brackets)}{unit}" if brackets else ""
    return f"for {along.name} {' or '.join(phrases)}", basis


def _range(low: str | None, high: str | None, whole: bool) -> str:
    if low and high:
        return f"= {low}" if low == high else f"from {low} to {high}"
    if low:
        return f"≥ {low}" if whole else f"above {low}"
    return f"≤ {high}" if whole else f"below {high}"


def _crossing(x: Array, error_bound: Array, signed: Array, tolerance: float) -> float:
    """Interpolate the parameter `x` at which the error bound reaches the tolerance.

    The arrays hold an agreeing design, the next design, which does not agree, and then up to two neighbours.
    Errors mostly follow a power of a dimension, but not near a zero of the error. So a power law is used only
    if it predicts the neighbours better than a straight line, or if it gives the smaller range of validity.
    The result is rounded towards the agreeing design.
    """
    inside, outside = x[:2]
    if (
        not np.isfinite(error_bound[:2]).all()
        or inside == outside
        or not error_bound[0] <= tolerance < error_bound[1]
    ):
        return float(inside)
    beyond_zero = signed * signed[1] < 0
    # Beyond a zero of the error, use band − |error| in place of band + |error|, so that y has no kink.
    y = np.where(beyond_zero, error_bound - 2 * np.abs(signed), error_bound)
    slope = (y[1] - y[0]) / (outside - inside)
    edge = inside + (tolerance - y[0]) / slope
    if y[0] > 0 and x.min() > 0:
        power = math.log(y[1] / y[0]) / math.log(outside / inside)
        power_edge = inside * (tolerance / y[0]) ** (1 / power)
        with np.errstate(all="ignore"):
            power_misses = np.abs(y[0] * (x / inside) ** power - y)
            line_misses = np.abs(y[0] + slope * (x - inside) - y)
        fits_better = len(x) > 2 and (power_misses < line_misses)[2:].all() and y.min() > 0
        claims_less = abs(power_edge - inside) < abs(edge - inside)
        if fits_better or claims_less:
            edge = power_edge
    step = 10.0 ** math.floor(math.log10(abs(outside - inside) / _STEPS_BETWEEN_DESIGNS))
    inwards = math.ceil if inside > outside else math.floor
    edge = rounded(inwards(edge / step) * step, 12)
    return float(np.clip(edge, min(inside, outside), max(inside, outside)))


def region(varied: list[Varied], errors: Errors) -> str:
    """Return a phrase that counts the designs that agree with the FEM, and says which designs they are.

    The phrase names the one or two conditions, such as "length ≥ 20 mm", that select the most agreeing
    designs and no other design.
    """
    axes = [_Axis(parameter, errors.judged) for parameter in varied]
    agrees = errors.agrees[errors.judged]
    everything = np.ones_like(agrees)
    rules = [rule for axis in axes for rule in axis.safe_conditions(everything, agrees)]
    for first, second in permutations(axes[:_MOST_PARAMETERS], 2):
        for condition, chosen in first.conditions():
            for count, further in second.safe_conditions(chosen, agrees):
                rules.append((count, f"{condition} and {further}"))
    count, condition = max(rules, key=lambda rule: rule[0], default=(0, ""))
    share = f"{agrees.sum():,} of {len(agrees):,} designs"
    if count == agrees.sum():
        return f"for {condition} ({share})"
    if count > 1:
        return f"in {share}, among them all {count:,} with {condition}"
    return f"in {share}"


class _Axis:
    """The values of one parameter in the designs that have a verdict."""

    def __init__(self, varied: Varied, judged: Array) -> None:
        self._name, self._unit, self._numeric = varied.name, varied.unit, is_numeric(varied)
        self._numbers = floats(varied.values, len(judged))[judged]
        self._values = np.array(varied.values, object)[judged]

    def conditions(self) -> Iterator[tuple[str, Array]]:
        """Yield conditions such as "x ≥ 20 mm", each with the mask of the designs that meet it."""
        if not self._numeric:
            for value in list(dict.fromkeys(self._values))[:_MOST_CHOICES]:
                yield f"{self._name} = {setting(value)}", self._values == value
            return
        levels = np.unique(self._numbers[~np.isnan(self._numbers)])
        stride = len(levels) // _MOST_LEVELS + 1
        for level in levels[::stride]:
            yield self._bound("≥", level), self._numbers >= level
            yield self._bound("≤", level), self._numbers <= level

    def safe_conditions(self, among: Array, agrees: Array) -> Iterator[tuple[int, str]]:
        """Yield (count, text) of the widest conditions that select only agreeing designs from `among`."""
        if not self._numeric:
            for condition, chosen in self.conditions():
                left = chosen & among
                if left.any() and agrees[left].all():
                    yield int(left.sum()), condition
            return
        x = self._numbers
        failing = x[among & ~agrees & ~np.isnan(x)]
        if not len(failing):
            return
        above, below = x[among & (x > failing.max())], x[among & (x < failing.min())]
        if len(above):
            yield len(above), self._bound("≥", above.min())
        if len(below):
            yield len(below), self._bound("≤", below.max())

    def _bound(self, relation: str, level: float) -> str:
        return f"{self._name} {relation} {setting(level, self._unit)}"
