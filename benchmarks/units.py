"""Numbers that carry a unit. pint is slow to load, so it is imported only when a unit needs converting."""

import math
import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from analytic.common.design import Parameter
from analytic.common.errors import InputError
from meshes.text.names import half_width

_NUMBER_AND_REST = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_POWER_OF_TEN = re.compile(r"\s*([-+]?[\d.]+)\s*[×x*·⋅]\s*10(?:(?:\^|\*\*)([-+]?\d+)|([⁺⁻]?[⁰¹²³⁴-⁹]+))")
_INCH_FRACTION = re.compile(r"\s*([-+]?)(?:(\d{1,4})[ -])?(\d{1,3})/([1-9]\d{0,2})\s+(in|inch)\s*")
# A factor of a unit is a word with a one-digit power. Unchecked, pint would evaluate 9**9**9.
_POWER = r"(?:⁻?[¹²³⁴]|\s*(?:\^|\*\*)\s*(?:-?\d|\(-?\d\))|-?\d)?"
_FACTOR = rf"(?:[^\W\d¹²³⁴]++|°[CF]?|[%‰]){_POWER}"
_JOIN = r"(?:\s*[*/·⋅.]\s*|-|\s+)"
_TERM = rf"(?:{_FACTOR}|\(\s*{_FACTOR}(?:{_JOIN}{_FACTOR}){{0,3}}\s*\){_POWER})"
_UNIT = re.compile(rf"(?:1?\s*/\s*)?{_TERM}(?:{_JOIN}{_TERM}){{0,5}}")
_CONSISTENT = ("", "mm", "N", "MPa", "deg")  # the most common units, which are handled without pint
_LONGEST_UNIT = 40  # characters
_PINT_SPELLINGS = str.maketrans(
    {"·": "*", "⋅": "*", ".": "*", "‰": "permille", "⁻": "-", "¹": "1", "²": "2", "³": "3", "⁴": "4"}
)
# Engineers' spellings that pint lacks or reads otherwise, as patterns with their replacements.
_RESPELLINGS = (
    (r"°", "deg"),
    (r"^\s*/", "1/"),
    (r"(?<=[^\W\d])-(?=[^\W\d])", "*"),  # N-m
    (r"(?<=[^\W\d]|\))(-\d|[1-9])", r"**\1"),  # mm2, min-1
    (r"\b((?:[mckMµμu]|da)?N)(mm|cm|m)\b", r"(\1*\2)"),  # pint would read Nm as a textile count
    (r"\b(?:r|rev|U)(?=\s*/\s*(?:min|s)\b)", "turn"),  # r/min
    (r"\blbm\b", "avoirdupois_pound"),
    (r"/\s*(\w+[\s*]+(?:K|degC|degF))\s*$", r"/(\1)"),  # µm/m·K, as data sheets print it
)
_TEMPERATURE_SCALES = {
    "kelvin": "K", "degree_Celsius": "degC", "degree_Fahrenheit": "degF", "degree_Rankine": "degR",
    "degree_Reaumur": "degRe",
}  # fmt: skip
# The units of machine design, by pint's names. Any other unit must be written with its full name, because
# pint knows so many symbols that almost any typing error is one of them.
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
    "kilometer", "yard", "microinch", "micronewton", "centinewton", "force_ounce", "force_gram", "dyne",
    "kiloforce_pound", "force_metric_ton", "hectopascal", "kilobar", "torr", "technical_atmosphere", "slug",
    "slinch", "megagram", "microsecond", "microradian", "megahertz", "delta_degree_Reaumur", "degree_Rankine",
}  # fmt: skip
# For each ambiguous unit, by pint's name: the spelling of each meaning.
_MEANINGS = {
    "pound": "For a force, write lbf. For a mass, write lbm.",
    "ounce": "For a force, write ozf. For a mass, write avoirdupois_ounce.",
    "ton": "For 1000 kg, write t, and for its weight tf. For 2000 lb, write short_ton or short_ton_force.",
    "mil": "For a thousandth of an inch, write thou. For an angle, write mrad or deg.",
    "grade": "For degrees, write deg. For a 400th of a turn, write gon.",
    "knot": "For a force, write kN. For the speed, write knot.",
    "millipascal": "For megapascals, write MPa. For a thousandth of a pascal, write millipascal.",
    "megameter": "For millimetres, write mm. For 1000 km, write megameter.",
    "horsepower": "For 745.7 W, write horsepower. For 735.5 W, write metric_horsepower.",
    "petasiemens": "For 735.5 W, write metric_horsepower.",
    "coulomb": "For a temperature, write degC.",
    "farad": "For a temperature, write degF.",
}
_AMBIGUOUS_NAMES = ("pound", "ounce", "ton", "mil", "grade")  # even these full names have two meanings
_CLEAR_WORDS = ("gon", "avoirdupois_pound", "avoirdupois_ounce", "short_ton", "short_ton_force")


class UnitsRead(NamedTuple):
    """How the units of a design's parameters were read.

    Attributes:
        written: The text that the user wrote, for each parameter whose unit was converted, by name.
        warnings: A message for each value that is right but may surprise the user.
    """

    written: Mapping[str, str]
    warnings: list[str]

    @classmethod
    def of(cls, settings: Mapping[str, Any], parameters: Mapping[str, Parameter]) -> "UnitsRead":
        """Return how the units in `settings` are read. `settings` has values for some of the `parameters`."""
        written = {}
        for name, text in settings.items():
            is_converted = isinstance(text, str) and not parameters[name].is_text
            parts = split_value(text) if is_converted else None
            if parts and parts[1] not in ("", parameters[name].unit):
                written[name] = text.strip()
        return cls(written, [])


def split_value(text: str) -> tuple[float, str] | None:
    """Split a text such as "210 GPa" into number and unit (perhaps ""). Return None for any other form."""
    text = half_width(text).replace("−", "-")
    if fraction := _INCH_FRACTION.fullmatch(text):
        sign, whole, above, below, unit = fraction.groups("0")
        return float(f"{sign}1") * (int(whole) + int(above) / int(below)), unit
    if power := _POWER_OF_TEN.match(text):
        exponent = unicodedata.normalize("NFKC", power[2] or power[3]).replace("−", "-")
        text = f"{power[1]}e{exponent}{text[power.end() :]}"
    match = _NUMBER_AND_REST.fullmatch(text)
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
        fix = "Use a unit of the same physical dimension."
        if dict(given.unit_items()) == {"gram": 1}:
            fix = "A g is a gram. For the earth's gravity, write standard_gravity or 9.81 m/s^2."
        raise InputError(f"'{written}' does not convert to {unit or 'a pure number'}. {fix}")
    return float(f"{given.to(wanted.units).magnitude:.15g}")


def check_bare(number: float, written: str, unit: str) -> None:
    """Refuse a `number` without a unit as a parameter's new value, if the unit that is meant is in doubt.

    `written` is the unit that the case file gives the parameter, and `unit` is the unit used in computing.
    """
    if number and written and conversion(written, unit) != 1:
        other = f", or '{number:g} {unit}' if you mean {unit}" if unit else ""
        raise InputError(
            f"{number:g} has no unit, but the case file gives this parameter in {written}. "
            f"Write '{number:g} {written}'{other}."
        )


def quantity(unit: str) -> Any:
    """Return 1 `unit` as a pint quantity. A degree Celsius or Fahrenheit is a temperature difference.

    Raises:
        InputError: If the unit is unknown, or if it may mean two things.
    """
    units = _parsed(unit)
    if str(units) in _TEMPERATURE_SCALES and str(units) not in _USUAL_UNITS:
        units = _registry().parse_units(f"delta_{units}")
    return _registry().Quantity(1.0, units)


@cache
def _parsed(unit: str) -> Any:
    text = half_width(unit).translate(_PINT_SPELLINGS)
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    try:
        if len(unit) > _LONGEST_UNIT or re.search(r"\d\)*\s*(\^|\*\*)|\d{3}", text):
            raise ValueError("pint would evaluate a power of a number, however large")
        units = _registry().parse_units(text)
        size, zero = (_registry().Quantity(number, units).to_root_units().magnitude for number in (1.0, 0.0))
        if (zero != 0 and str(units) not in _TEMPERATURE_SCALES) or not 0 < size < math.inf:
            raise ValueError("the unit is not converted by a factor, as decibels are not")
        names = {word: _registry().get_name(word) for word in re.findall(r"[^\W\d]\w*", text)}
    except Exception:  # pint's parser raises many types of exception
        raise InputError(
            f"'{unit}' is no known unit. Check the spelling and the letter case, as in mm, kN, MPa, GPa, deg."
        ) from None
    is_density = units.dimensionality == _registry().get_dimensionality("[density]")
    for word, name in names.items():
        is_clear = word in _CLEAR_WORDS or (word == name and name not in _AMBIGUOUS_NAMES)
        is_usual = name in _USUAL_UNITS or name in _TEMPERATURE_SCALES
        if not (is_clear or is_usual or (is_density and name in ("pound", "ounce"))):
            meanings = _MEANINGS.get(name, f"It would be read as {name}. If you mean that, write {name}.")
            raise InputError(f"'{word}' is an ambiguous or unusual unit. {meanings}")
    return units


def _is_temperature_scale(unit: str) -> bool:
    return bool(re.fullmatch(r"(deg|°)[CF]|celsius|fahrenheit", unit))


def temperature_scale(written: str) -> str:
    """Return the scale of a unit of temperature, such as "degC", or "" for a unit of differences."""
    return _TEMPERATURE_SCALES.get(str(_parsed(written)), "")


def scale_zero(scale: str) -> float:
    """Return the temperature of the zero of a `scale`, such as "degC", in K."""
    return float(_registry().Quantity(0.0, scale).to("K").magnitude)


def counts_radians(written: str) -> bool:
    """Return whether a unit is an angle in radians, or in a multiple such as mrad."""
    return written not in _CONSISTENT and str(_parsed(written)).endswith("radian") and "/" not in written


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
