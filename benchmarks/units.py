"""Numbers that carry a unit. pint is slow to load, so it is imported only when a unit needs converting."""

import math
import re
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from analytic.common.design import Parameter
from analytic.common.errors import InputError
from meshes.text.names import half_width

_NUMBER_AND_REST = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# A unit has up to six factors, each a word with a one-digit power. Unchecked, pint would evaluate 9**9**9.
_FACTOR = r"[^\W\d]+[²³]?(?:\s*(?:\^|\*\*)\s*-?\d|\d)?|°[CF]?|%"
_UNIT = re.compile(rf"(?:1?\s*/\s*)?(?:{_FACTOR})(?:(?:\s*[*/·.]\s*|\s+)(?:{_FACTOR})){{0,5}}")
_CONSISTENT = ("", "mm", "N", "MPa", "deg")  # the most common units, which are handled without pint
_LONGEST_UNIT = 40  # characters
_TORQUES = re.compile(r"\b(k?N)(mm|cm|m)\b")  # pint would read Nm as a textile count
_PINT_SPELLINGS = str.maketrans({"·": "*", ".": "*", "°": "deg", "²": "2", "³": "3"})
_REVOLUTIONS = re.compile(r"\b(?:r|rev|U)(?=\s*/\s*(?:min|s)\b)")  # as in r/min
_TEMPERATURE_SCALES = ("degree_Celsius", "degree_Fahrenheit", "degree_Reaumur")
# The units of machine design, by pint's names. Any other unit gets a warning, because pint knows so many
# units that almost any typing error is one of them.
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
    "pound": "A pound is a mass: for a force, write lbf.",
    "ounce": "An ounce is a mass: for a force, write ozf.",
    "ton": "A ton is a mass of 2000 lb: write t for a tonne, or tf for its weight.",
    "mil": "A mil is an angle: for a thousandth of an inch, write thou.",
    "grade": "A grade is 0.9°: for degrees, write deg.",
    "knot": "A knot is a speed: for a force, write kN.",
    "millipascal": "For megapascals, write MPa.",
    "megameter": "For millimetres, write mm.",
    "horsepower": "A horsepower is 745.7 W: for the metric horsepower, write 735.5 W.",
}


class UnitsRead(NamedTuple):
    """How the units of a design's parameters were read.

    Attributes:
        written: The text that the user wrote, for each parameter whose unit was converted, by name.
        warnings: A message for each unit that may not be what the user meant.
    """

    written: Mapping[str, str]
    warnings: list[str]

    @classmethod
    def of(cls, settings: Mapping[str, Any], parameters: Mapping[str, Parameter]) -> "UnitsRead":
        """Return how the units in `settings` are read. `settings` has values for some of the `parameters`."""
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
    """Split a text such as "210 GPa" into number and unit (perhaps ""). Return None for any other form."""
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
    """Return the value of a parameter in the parameter's unit.

    Args:
        name: The name of the parameter, for error messages.
        text: A bare number, which is taken to be in `unit`, or a number with a unit of the same dimension.
        unit: The unit of the parameter, or "" for a pure number.
    """
    parts = split_value(text)
    if parts is None or not math.isfinite(parts[0]):
        hint = " Write the decimal mark as a point." if re.search(r"\d,\d", text) else ""
        example = f"12.5 or '12.5 {unit}'" if unit else "12.5"
        raise InputError(f"{name} must be a finite number such as {example}, not '{text}'.{hint}")
    number, written = parts
    try:
        if written and _is_temperature_scale(unit) and quantity(written).units != quantity(unit).units:
            raise InputError(
                "the value is not converted, because a temperature and a temperature difference convert "
                f"differently. Write it in {unit}."
            )
        return number * conversion(written, unit) if written else number
    except InputError as error:
        raise InputError(f"{name} = '{text}': {error}") from None


@cache
def conversion(written: str, unit: str) -> float:
    """Return the factor from the `written` unit to `unit`. Temperatures are differences: 9 degF are 5 K."""
    if written == unit:
        return 1.0
    given, wanted = quantity(written), quantity(unit)
    # pint takes angles for pure numbers; the root units still tell them apart.
    if given.to_root_units().units != wanted.to_root_units().units:
        fix = how_read(written) or "Use a unit of the same physical dimension."
        raise InputError(f"'{written}' does not convert to {unit or 'a pure number'}. {fix}")
    return float(f"{given.to(wanted.units).magnitude:.15g}")


def quantity(unit: str) -> Any:
    """Return 1 `unit` as a pint quantity. A degree Celsius or Fahrenheit is a temperature difference."""
    text = _TORQUES.sub(r"\1*\2", half_width(unit)).translate(_PINT_SPELLINGS)
    text = _REVOLUTIONS.sub("turn", re.sub(r"^\s*/", "1/", text))
    text = re.sub(r"(?<=[^\W\d])(\d)", r"**\1", text)  # mm2
    try:
        if len(unit) > _LONGEST_UNIT or re.search(r"\d\)*\s*(\^|\*\*)|\d{3}", text):
            raise ValueError("pint would evaluate a power of a number, however large")
        units = _registry().parse_units(text)
        if str(units) in _TEMPERATURE_SCALES:
            units = _registry().parse_units(f"delta_{units}")
        one = _registry().Quantity(1.0, units)
        size, zero = one.to_root_units().magnitude, _registry().Quantity(0.0, units).to_root_units().magnitude
        if zero != 0 or not 0 < size < math.inf:
            raise ValueError("the unit is not converted by a factor, as decibels are not")
    except Exception:  # pint's parser raises many types of exception
        raise InputError(
            f"'{unit}' is no known unit. Check the spelling and the letter case, as in mm, kN, MPa, GPa, deg."
        ) from None
    return one


def _is_temperature_scale(unit: str) -> bool:
    return bool(re.fullmatch(r"(deg|°)[CF]|celsius|fahrenheit", unit))


@cache
def how_read(written: str) -> str:
    """Return a sentence on how an ambiguous or unusual unit is read, or "" for a usual unit."""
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
    """Return the unit that gearproof uses for values of the same dimension as the `written` unit.

    The result is made of mm, N, MPa, deg and K. Where time is involved, it uses seconds, tonnes and radians.
    """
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
        raise InputError(f"'{written}' is not a unit of mechanics. Write a bare number, in mm, N and MPa.")
    return spelled(powers)


def spelled(powers: dict[str, float]) -> str:
    """Return the text of a unit from the exponent of each factor: {"N": 1, "mm": -3} gives "N/mm^3"."""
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
