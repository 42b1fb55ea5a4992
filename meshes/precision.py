"""Estimating the precision of a mesh file's coordinates from the number of digits that they have."""

import numpy as np

from analytic.common.arrays import Array

_SAMPLE = 30_000  # so many coordinates are enough to show every number of digits that a file uses
_NOISE = 1e-9  # a coordinate below this fraction of the mesh's width is zero with round-off
# For each floating-point type: the most digits to look for, and the relative error of a stored number.
_DOUBLE, _SINGLE = (10, 1e-14), (6, 1.2e-7)
# Round coordinates such as 2.5 are exact, and not rounded. So the last digit counts as rounded only if its
# unit is below the first fraction of the mesh's width, or if its unit is below the second fraction and the
# digit takes at least `_VARIED_DIGITS` different values.
_SURELY_ROUNDED, _PERHAPS_ROUNDED, _VARIED_DIGITS = 1e-4, 1e-3, 7


def written_precision(points: Array) -> float:
    """Return the rounding error of the largest coordinates: half a unit of their last digit.

    The result has the unit of `points`, and is 0 if the coordinates do not appear to be rounded.
    """
    if not points.size or not np.isfinite(points).all():
        return 0.0
    width = np.ptp(points, axis=0).max()
    values = points[:: 1 + points.size // _SAMPLE].ravel()
    values = values[np.abs(values) > _NOISE * width]
    if not len(values):
        return 0.0
    exponents = np.floor(np.log10(np.abs(values)))
    digits = _significant_digits(values, exponents)
    if digits is None:
        return 0.0
    units = [0.0]
    for has_sign in (values > 0, values < 0):  # in a field of fixed width, a minus sign costs a digit
        most_digits = digits[has_sign].max(initial=0)
        if most_digits > 0 and most_digits >= digits.max() - 1:
            longest = has_sign & (digits == most_digits)
            unit = 10.0 ** (exponents[longest].max() + 1 - most_digits)
            last_digits = np.unique(np.round(np.abs(values[longest]) / unit) % 10)
            limit = _PERHAPS_ROUNDED if len(last_digits) >= _VARIED_DIGITS else _SURELY_ROUNDED
            if unit <= limit * width:
                units.append(unit)
    return float(max(units) / 2)


def _significant_digits(values: Array, exponents: Array) -> Array | None:
    """Return the number of significant digits of each value, or None if any value has full precision."""
    with np.errstate(over="ignore"):
        is_single = np.array_equal(values.astype(np.float32), values)
    most, tolerance = _SINGLE if is_single else _DOUBLE
    digits = np.zeros(len(values), int)
    for count in range(most, 0, -1):
        scaled = values / 10.0**exponents * 10.0 ** (count - 1)
        digits[np.abs(scaled - np.round(scaled)) <= tolerance * np.abs(scaled)] = count
    return digits if digits.all() else None
