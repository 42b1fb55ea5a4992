"""Numbers as people read them: in handy units, with few digits."""

import math
from decimal import ROUND_CEILING, Decimal

from benchmarks.results.format import Sweep

_SMALLER = {"mm": ("µm", 1e3), "mm/N": ("µm/N", 1e3), "mm/mm": ("µε", 1e6)}
_SMALLER_BELOW = 0.1  # of the larger unit
_EXPONENT_FROM = 1e7  # a longer row of digits is not read at a glance
_SMALLEST_PLAIN = 1e-4  # smaller numbers get an exponent, as in Python
_PERCENT_EXPONENT_FROM = 1e3  # as a share
_MOST_DIGITS = 5
_DIGITS_WITHOUT_LIMIT = 3
_TWO_DIGIT_BANDS_BELOW = 3  # rounding a band of 1.1 up to 2 would nearly double it
_FINEST_DIFFERENCE = 1e-5  # of the scale


def handy_unit(unit: str, size: float) -> tuple[str, float]:
    """The unit in which to show values of this size, and the factor that takes them there."""
    if unit in _SMALLER and size < _SMALLER_BELOW:
        return _SMALLER[unit]
    return unit, 1.0


def rounded(value: float, digits: int) -> float:
    """To this many significant digits."""
    return float(f"{value:.{digits}g}")


def rounded_up(size: float, digits: int) -> float:
    """A band or a bound to this many significant digits, and never smaller."""
    exact = Decimal(f"{size:.12g}")
    return float(exact.quantize(Decimal(1).scaleb(exact.adjusted() - digits + 1), ROUND_CEILING))


def number(value: float | None, digits: int = _MOST_DIGITS) -> str:
    """To this many significant digits, but with all those before the point.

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
    """The value to the last digit of its band, and the band rounded up to one digit or two.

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
    """With its sign, to two digits; but a mere trace of the scale is zero.

    >>> difference(6.0056, 100), difference(-191.3, 282), difference(1e-17, 1)
    ('+6.0', '-191', '0')
    """
    if not abs(value) > _FINEST_DIFFERENCE * scale:
        return "0"
    place = _decade(rounded(value, 2)) - 1
    text = _to_place(value, min(place, 0) if abs(value) < _EXPONENT_FROM else place)
    return f"+{text}" if value > 0 else text


def _decade(value: float) -> int:
    """The power of ten of its first digit."""
    return Decimal(f"{value:.12g}").adjusted()


def _to_place(value: float, place: int) -> str:
    """Rounded to a multiple of 10 ** place, with the zeros that this leaves at its end."""
    value = round(value, -place) + 0.0
    if value == 0:
        return f"{0:.{-place}f}" if _SMALLEST_PLAIN <= 10.0**place < 1 else "0"
    if _SMALLEST_PLAIN <= abs(value) < _EXPONENT_FROM:
        return f"{value:.{max(0, -place)}f}"
    return _short_exponent(f"{value:.{max(0, _decade(value) - place)}e}")


def _short_exponent(text: str) -> str:
    return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def percent(share: float, sign: str = "") -> str:
    """About three digits. With `sign` = "+", a positive share gets its sign too."""
    if not math.isfinite(share):
        return number(share)
    if abs(share) >= _PERCENT_EXPONENT_FROM:
        return f"{number(100 * share, 2)} %"
    if abs(share) < 0.1:
        return f"{100 * share:{sign}z.2f} %"
    if abs(share) < 1:
        return f"{100 * share:{sign}.1f} %"
    return f"{100 * share:{sign}.0f} %"


def short_percent(share: float) -> str:
    """For round figures such as tolerances."""
    return f"{100 * share:.4g} %"


def counted(count: int, noun: str) -> str:
    """Such as "1 design" or "1,200 designs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def setting(value: float | str | None, unit: str = "", digits: int = 7) -> str:
    """A parameter's value."""
    if value is None:
        return "unset"
    if isinstance(value, str):
        return value
    return f"{value:.{digits}g} {unit}".strip()


def design_name(sweep: Sweep, design: int) -> str:
    """A design by its varied parameters, whatever the order in which those were given."""
    settings = [
        f"{varied.name} = {setting(varied.values[design], varied.unit, 12)}" for varied in sweep.varied
    ]
    return ", ".join(sorted(settings))
