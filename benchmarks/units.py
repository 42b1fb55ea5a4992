"""Numbers that carry a unit. pint is slow to load, so it is imported only when one is written."""

import math
import re
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from analytic.common.design import Parameter
from analytic.common.errors import InputError
from meshes.text.names import half_width

_NUMBER_AND_REST = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# A unit is up to six factors, each a word with a power of one digit: pint itself would evaluate 9**9**9.
_FACTOR = r"[^\W\d]+[²³]?(?:\s*(?:\^|\*\*)\s*-?\d|\d)?|°[CF]?|%"
_UNIT = re.compile(rf"(?:1?\s*/\s*)?(?:{_FACTOR})(?:(?:\s*[*/·.]\s*|\s+)(?:{_FACTOR})){{0,5}}")
_CONSISTENT = ("", "mm", "N", "MPa", "deg")  # the commonest, which need no pint
_LONGEST_UNIT = 40  # characters
_TORQUES = re.compile(r"\b(k?N)(mm|cm|m)\b")  # pint would read Nm as a textile count
_PINT_SPELLINGS = str.maketrans({"·": "*", ".": "*", "°": "deg", "²": "2", "³": "3"})
_REVOLUTIONS = re.compile(r"\b(?:r|rev|U)(?=\s*/\s*(?:min|s)\b)")  # as in r/min
_TEMPERATURE_SCALES = ("degree_Celsius", "degree_Fahrenheit", "degree_Reaumur")
# By pint's names. It knows a thousand more, so that nearly any slip of the pen is some unit.
_USUAL_UNITS = {
    "nanometer", "micrometer", "micron", "millimeter", "centimeter", "decimeter", "meter",
    "inch", "foot", "thou",
    "millinewton", "newton", "decanewton", "kilonewton", "meganewton", "force_pound", "kip", "force_kilogram",
    "pascal", "kilopascal", "megapascal", "gigapascal", "bar", "millibar", "standard_atmosphere",
    "pound_force_per_square_inch", "kip_per_square_inch", "megapound_force_per_square_inch", "foot_pound",
    "milligram", "gram", "kilogram", "metric_ton", "millisecond", "second", "minute", "hour",
    "hertz", "kilohertz", "revolutions_per_minute", "revolutions_per_second", "standard_gravity",
    "milliradian", "radian", "degree", "arcminute", "arcsecond", "turn", "percent", "permille", "ppm",
    "kelvin", "delta_degree_Celsius", "delta_degree_Fahrenheit",
    "millijoule", "joule", "kilojoule", "milliwatt", "watt", "kilowatt", "megawatt",
}  # fmt: skip
_LIKELY_MEANT = {
    "pound": "That is a mass: for a force, write lbf.",
    "ounce": "That is a mass: for a force, write ozf.",
    "ton": "That is a mass of 2000 lb: write t for a tonne, or tf for its weight.",
    "mil": "That is an angle: for a thousandth of an inch, write thou.",
    "grade": "That is 0.9°: for degrees, write deg.",
    "knot": "That is a speed: for a force, write kN.",
    "millipascal": "For megapascals, write MPa.",
    "megameter": "For millimetres, write mm.",
    "horsepower": "That is 745.7 W: for the metric one, write 735.5 W.",
}


class UnitsRead(NamedTuple):
    """How a design's units were read: each converted parameter's text by its name, and what is doubtful."""

    written: Mapping[str, str]
    warnings: list[str]

    @classmethod
    def of(cls, settings: Mapping[str, Any], parameters: Mapping[str, Parameter]) -> "UnitsRead":
        """Of the values that were set for some of these parameters."""
        written, warnings = {}, []
        for name, text in settings.items():
            is_converted = isinstance(text, str) and not parameters[name].is_text
            parts = split_value(text) if is_converted else None
            if parts and parts[1] not in ("", parameters[name].unit):
                written[name] = text.strip()
                if reading := how_read(parts[1]):
                    warnings.append(f"{name} = '{written[name]}': {reading}")
        return cls(written, warnings)


def split_value(text: str) -> tuple[float, str] | None:
    """The number and the unit (perhaps "") of a text like "210 GPa", or None if it has another form."""
    match = _NUMBER_AND_REST.fullmatch(half_width(text).replace("−", "-"))
    if match is None:
        return None
    number, unit = match.groups()
    if unit and not is_unit_text(unit):
        return None
    return float(number), unit


def is_unit_text(text: str) -> bool:
    """Return whether `text` has the form of a unit, such as "kN/mm^2". Its words need not be known units."""
    return len(text) <= _LONGEST_UNIT and _UNIT.fullmatch(text) is not None


def parse_value(name: str, text: str, unit: str) -> float:
    """The value of the parameter `name` in its `unit`, from a bare number or one with any fitting unit."""
    parts = split_value(text)
    if parts is None or not math.isfinite(parts[0]):
        hint = " Write the decimal mark as a point." if re.search(r"\d,\d", text) else ""
        example = f"12.5 or '12.5 {unit}'" if unit else "12.5"
        raise InputError(f"{name} must be a finite number such as {example}, not '{text}'.{hint}")
    number, written = parts
    try:
        if written and _is_temperature_scale(unit) and quantity(written).units != quantity(unit).units:
            raise InputError(
                f"a temperature converts otherwise than a difference of two. Write it in {unit}."
            )
        return number * conversion(written, unit) if written else number
    except InputError as error:
        raise InputError(f"{name} = '{text}': {error}") from None


@cache
def conversion(written: str, unit: str) -> float:
    """The factor from the `written` unit to `unit`. Temperatures are differences: 9 degF are 5 K."""
    if written == unit:
        return 1.0
    given, wanted = quantity(written), quantity(unit)
    # pint takes angles for pure numbers; the root units still tell them apart.
    if given.to_root_units().units != wanted.to_root_units().units:
        fix = how_read(written) or "Use a unit that does."
        raise InputError(f"'{written}' does not convert to {unit or 'a pure number'}. {fix}")
    return float(f"{given.to(wanted.units).magnitude:.15g}")


def quantity(unit: str) -> Any:
    """One of this unit, as a pint quantity. A degree of temperature is a difference."""
    text = _TORQUES.sub(r"\1*\2", half_width(unit)).translate(_PINT_SPELLINGS)
    text = _REVOLUTIONS.sub("turn", re.sub(r"^\s*/", "1/", text))
    text = re.sub(r"(?<=[^\W\d])(\d)", r"**\1", text)  # mm2
    try:
        if len(unit) > _LONGEST_UNIT or re.search(r"\d\)*\s*(\^|\*\*)|\d{3}", text):
            raise ValueError("pint would work out a power of a number, however huge")
        units = _registry().parse_units(text)
        if str(units) in _TEMPERATURE_SCALES:
            units = _registry().parse_units(f"delta_{units}")
        one = _registry().Quantity(1.0, units)
        size, zero = one.to_root_units().magnitude, _registry().Quantity(0.0, units).to_root_units().magnitude
        if zero != 0 or not 0 < size < math.inf:
            raise ValueError("no factor converts it, as with decibels")
    except Exception:  # pint's parser raises many kinds
        raise InputError(
            f"'{unit}' is no known unit. Mind the letter case, as in mm, kN, MPa, GPa, deg."
        ) from None
    return one


def _is_temperature_scale(unit: str) -> bool:
    return bool(re.fullmatch(r"(deg|°)[CF]|celsius|fahrenheit", unit))


@cache
def how_read(written: str) -> str:
    """How a unit is read, if it is ambiguous or foreign to machine design; else ""."""
    if written in _CONSISTENT:
        return ""
    one = quantity(written)
    unusual = [name for name, _ in one.unit_items() if name not in _USUAL_UNITS]
    if not unusual:
        return ""
    hints = [_LIKELY_MEANT[name] for name in unusual if name in _LIKELY_MEANT]
    return " ".join([f"'{written}' was read as {str(one.units).replace(' ** ', '^')}.", *hints])


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def consistent_unit(written: str) -> str:
    """The unit of the same kind among mm, N, MPa and deg. With seconds go tonnes and radians."""
    if written in _CONSISTENT:
        return written
    given = quantity(written)
    root = dict(given.to_root_units().unit_items())
    if root == {"radian": 1}:
        return "deg"
    mass, length, time = (root.pop(name, 0) for name in ("gram", "meter", "second"))
    if (mass, length, time) == (1, -1, -2) and not root:
        return "MPa"
    powers = {"rad": root.pop("radian", 0)}
    if time == -2 * mass:
        powers |= {"N": mass, "mm": length - mass}
    else:
        powers |= {"t": mass, "mm": length, "s": time}
    powers["K"] = root.pop("kelvin", 0)
    whole_powers = all(float(power).is_integer() for power in powers.values())
    if root or not whole_powers:
        raise InputError(f"'{written}' is no unit of mechanics. Write a bare number, in mm, N and MPa.")
    return spelled(powers)


def spelled(powers: dict[str, float]) -> str:
    """A unit from the powers of its factors, such as "N/mm^3"."""
    above, below = [], ""
    for name, power in powers.items():
        factor = name if abs(power) == 1 else f"{name}^{abs(power):g}"
        if power > 0:
            above.append(factor)
        elif power < 0:
            below += f"/{factor}"
    if below and not above:
        return f"1{below}"
    return "·".join(above) + below
