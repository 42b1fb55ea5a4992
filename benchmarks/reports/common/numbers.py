"""Formats numbers for people: in convenient units, and with few digits."""

import math
from decimal import ROUND_CEILING, Decimal

from benchmarks.results.format import Sweep

_SMALLER = {"mm": ("µm", 1e3), "mm/N": ("µm/N", 1e3), "mm/mm": ("µε", 1e6)}
_SMALLER_BELOW = 0.1  # values below this, in the larger unit, are shown in the smaller unit
_EXPONENT_FROM = 1e7  # larger numbers get an exponent, because many digits are hard to read
_SMALLEST_PLAIN = 1e-4  # smaller numbers get an exponent, as in Python
_PERCENT_EXPONENT_FROM = 1e3  # as a fraction, so 100,000 %
_MOST_DIGITS = 5
_DIGITS_WITHOUT_LIMIT = 3
_TWO_DIGIT_BANDS_BELOW = 3  # rounding a band of 1.1 up to 2 would nearly double it
_FINEST_DIFFERENCE = 1e-5  # a difference below this fraction of the scale is shown as zero


def handy_unit(unit: str, size: float) -> tuple[str, float]:
    """Return the unit in which to show values of this size, and the factor that converts to that unit."""
    if unit in _SMALLER and size < _SMALLER_BELOW:
        return _SMALLER[unit]
    return unit, 1.0


def rounded(value: float, digits: int) -> float:
    """Round to this many significant digits."""
    return float(f"{value:.{digits}g}")


def rounded_up(size: float, digits: int) -> float:
    """Round an uncertainty or a bound up to this many significant digits."""
    exact = Decimal(f"{size:.12g}")
    return float(exact.quantize(Decimal(1).scaleb(exact.adjusted() - digits + 1), ROUND_CEILING))


def number(value: float | None, digits: int = _MOST_DIGITS) -> str:
    """Format with this many significant digits. Below 10⁷, all digits before the point are kept.

    >>> number(1 / 3), number(123456.7), number(2.5e-7), number(None)
    ('0.33333', '123457', '2.5e-7', '')
    """
    if value is None:
        return ""
    if math.isnan(value):
        return "NaN"
    if 10**digits <= abs(value) < _EXPONENT_FROM:
        return f"{value:.0f}"
    return _short_exponent(f"{value + 0.0:.{digits}g}")  # the sum turns −0.0 into 0.0


def with_band(value: float, band: float | None) -> tuple[str, str]:
    """Format a value and the half-width of its uncertainty band.

    The band is rounded up to one or two digits, and the value is rounded to the band's last digit.

    >>> with_band(376.45, 8.5), with_band(204.18, 1.17), with_band(12345, 620), with_band(200, 2.8e-8)
    (('376', '9'), ('204.2', '1.2'), ('12300', '700'), ('200.00', '3e-8'))
    """
    if band is None:
        return number(value), ""
    if math.isinf(band):
        return number(value, _DIGITS_WITHOUT_LIMIT), "no limit"
    if not (math.isfinite(value) and band > 0):
        return number(value), number(band)
    place = _decade(band)
    finest_place = _decade(value) - _MOST_DIGITS + 1 if value else -math.inf
    if place < finest_place:
        return _to_place(value, int(finest_place)), number(rounded_up(band, 1))
    digits = 2 if band / 10.0**place < _TWO_DIGIT_BANDS_BELOW and place > finest_place else 1
    place -= digits - 1
    value_text, band = _to_place(value, place), rounded_up(band, digits)
    if "e" in value_text:
        return value_text, _to_place(band, place)
    return value_text, f"{band:.{max(0, -place)}f}" if value_text != "0" else number(band)


def difference(value: float, scale: float) -> str:
    """Format a difference with its sign and two digits. A negligible fraction of `scale` is shown as "0".

    >>> difference(6.0056, 100), difference(-191.3, 282), difference(1e-17, 1)
    ('+6.0', '-191', '0')
    """
    if not abs(value) > _FINEST_DIFFERENCE * scale:
        return "0"
    place = _decade(rounded(value, 2)) - 1
    text = _to_place(value, min(place, 0) if abs(value) < _EXPONENT_FROM else place)
    return f"+{text}" if value > 0 else text


def _decade(value: float) -> int:
    """Return the power of ten of the value's first digit."""
    return Decimal(f"{value:.12g}").adjusted()


def _to_place(value: float, place: int) -> str:
    """Format the value rounded to a multiple of 10 ** place, and keep the trailing zeros."""
    value = round(value, -place) + 0.0
    if value == 0:
        return f"{0:.{-place}f}" if _SMALLEST_PLAIN <= 10.0**place < 1 else "0"
    if _SMALLEST_PLAIN <= abs(value) < _EXPONENT_FROM:
        return f"{value:.{max(0, -place)}f}"
    return _short_exponent(f"{value:.{max(0, _decade(value) - place)}e}")


def _short_exponent(text: str) -> str:
    return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def percent(fraction: float, sign: str = "") -> str:
    """Format a fraction in per cent, to about three digits. `sign="+"` puts a plus before positive values."""
    if not math.isfinite(fraction):
        return number(fraction)
    if abs(fraction) >= _PERCENT_EXPONENT_FROM:
        return f"{number(100 * fraction, 2)} %"
    if abs(fraction) < 0.1:
        return f"{100 * fraction:{sign}z.2f} %"
    if abs(fraction) < 1:
        return f"{100 * fraction:{sign}.1f} %"
    return f"{100 * fraction:{sign}.0f} %"


def short_percent(fraction: float) -> str:
    """Format a fraction in per cent without trailing zeros, for round figures such as tolerances."""
    return f"{100 * fraction:.4g} %"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 design" or "1,200 designs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def setting(value: float | str | None, unit: str = "", digits: int = 7) -> str:
    """Format a parameter's value with its unit."""
    if value is None:
        return "unset"
    if isinstance(value, str):
        return value
    return f"{value:.{digits}g} {unit}".strip()


def design_name(sweep: Sweep, design: int) -> str:
    """Name a design by its varied parameters. They are sorted, so the order of the flags does not matter."""
    settings = [
        f"{varied.name} = {setting(varied.values[design], varied.unit, 12)}" for varied in sweep.varied
    ]
    return ", ".join(sorted(settings))
