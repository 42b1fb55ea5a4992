"""The designs of a sweep, and the grid of designs that --vary gives."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from analytic.common.design import Parameter
from analytic.common.errors import InputError, unknown_name
from benchmarks.results.format import Varied
from benchmarks.units import check_bare, consistent_unit, conversion, split_value, temperature_scale
from meshes.text.names import half_width, naming

MOST_DESIGNS = 200_000
_LONGEST_COUNT = 18  # digits; Python refuses to convert a few thousand
_STEP_DIGITS = 13  # the values of a range are rounded to this many digits: 0.3, not 0.30000000000000004


@dataclass(frozen=True)
class Designs:
    """The designs of a sweep, stored by parameter.

    Attributes:
        varied: Each varied parameter, with its value in every design.
        parameters: All of the case's parameters, by name.
        faults: Why a design has no usable values and cannot be run, by the index of the design from 0.
        notices: Remarks for the user on how the designs were read, such as a skipped row.
        scales: The scale on which each varied temperature was written, such as "degF", by name.
    """

    varied: Sequence[Varied]
    parameters: Mapping[str, Parameter]
    faults: Mapping[int, str] = field(default_factory=dict)
    notices: Sequence[str] = ()
    scales: Mapping[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.varied[0].values)

    def settings(self, design: int) -> dict[str, Any]:
        """Return the values of the varied parameters in the design with this index, by name.

        If a parameter declares no unit but its values have one, the value is text with that unit, so that
        the case can check the unit. A temperature is text too, so that the case knows its scale.
        """
        found: dict[str, Any] = {}
        for varied in self.varied:
            value = varied.values[design]
            if isinstance(value, float) and (scale := self.scales.get(varied.name)):
                found[varied.name] = f"{value / conversion(scale, 'K'):.14g} {scale}"
            elif value is None or varied.unit == self.parameters[varied.name].unit:
                found[varied.name] = value
            else:
                found[varied.name] = f"{value!r} {varied.unit}"
        return found


class Column:
    """Collects the values of one parameter for all designs, converted to the parameter's unit."""

    def __init__(self, parameter: Parameter) -> None:
        self.parameter, self.unit = parameter, parameter.unit
        self.values: list[Any] = []
        self.scale = ""  # the unit in which a temperature is written
        self._in_file = (split_value(parameter.written) or (0, ""))[1]  # the unit that the case file writes
        self.is_text = parameter.is_text

    def convert(self, number: float, written: str) -> float | int:
        """Convert `number` from the `written` unit to the column's unit. "" means that the number is bare.

        If the parameter declares no unit, the first unit that is written decides the column's unit.
        """
        if not written:
            check_bare(number, self._in_file, self.unit)
        if written:
            self.unit = self.unit or consistent_unit(written)
            if (factor := conversion(written, self.unit)) != 1:
                number = float(f"{number * factor:.15g}")
            if self.unit == "K":
                self.scale = self.scale or written
                if temperature_scale(written) != temperature_scale(self.scale):
                    raise InputError(f"the values mix {self.scale} and {written}. Write all on one scale.")
        return self.typed(number)

    def typed(self, number: float) -> float | int:
        """Return `number` as an integer if the parameter takes whole numbers and `number` is one."""
        return int(number) if self.parameter.whole and number.is_integer() else number

    def choice(self, text: str) -> str:
        """Return the parameter's choice that equals `text` in any letter case, or else `text` itself."""
        return next((known for known in self.parameter.choices if known.casefold() == text.casefold()), text)

    def varied(self) -> Varied:
        """Return the collected values in the form that the results store."""
        return Varied(self.parameter.name, self.unit, self.values)


def check_size(count: int) -> None:
    """Refuse a sweep of `count` designs if that is more than `MOST_DESIGNS`."""
    if count > MOST_DESIGNS:
        raise InputError(
            f"{count:,} designs are too many: a sweep takes at most {MOST_DESIGNS:,}. Run several sweeps."
        )


def grid(ranges: Mapping[str, str], parameters: Mapping[str, Parameter]) -> Designs:
    """Return a design for every combination of the values that --vary gives.

    Args:
        ranges: The text of each range, START:STOP:COUNT or a list A,B,C, by the name of the parameter. The
            last parameter varies fastest.
        parameters: All of the case's parameters, by name.
    """
    columns = []
    for name, text in ranges.items():
        if name not in parameters:
            raise InputError(unknown_name("parameter", name, parameters))
        column = Column(parameters[name])
        with naming(f"--vary {name}={text}"):
            column.values = _values(column, half_width(text))
        columns.append(column)
    check_size(math.prod(len(column.values) for column in columns))
    designs = list(product(*(column.values for column in columns)))
    for place, column in enumerate(columns):
        column.values = [design[place] for design in designs]
    return Designs([column.varied() for column in columns], parameters, scales=scales_of(columns))


def scales_of(columns: Iterable[Column]) -> dict[str, str]:
    """Return the scale of each column that holds temperatures, by the name of its parameter."""
    return {column.parameter.name: column.scale for column in columns if column.scale}


def _values(column: Column, text: str) -> list[Any]:
    if column.is_text:
        return _words(column, text)
    if ":" not in text and "," in text:
        return _numbers(column, text.split(","))
    return _even_steps(column, text)


def _words(column: Column, text: str) -> list[str]:
    choices = column.parameter.choices
    if ":" in text:
        raise InputError(
            f"this parameter takes words, so it has no range. List its values, as in {','.join(choices)}"
        )
    words = [part.strip() for part in text.split(",")]
    if not choices:
        return words
    return [column.parameter.validate(column.choice(word)) for word in words]


def _even_steps(column: Column, text: str) -> list[float | int]:
    *ends, written_count = text.split(":")
    if len(ends) != 2:
        raise InputError("write START:STOP:COUNT, such as 20:160:8, or a list, such as 20,40,80.")
    if not written_count.strip().isdecimal() or len(written_count) > _LONGEST_COUNT or int(written_count) < 1:
        raise InputError(f"COUNT is the number of values, a whole number from 1 up, not '{written_count}'.")
    count = int(written_count)
    check_size(count)
    start, stop = _numbers(column, ends)
    if count == 1:
        if start != stop:
            raise InputError(
                "one value cannot be both START and STOP. Give a COUNT of 2 or more, or use --set."
            )
        return [start]
    if start == stop:
        raise InputError(
            "START equals STOP, so the designs would all be the same. Give a range, or use --set."
        )
    decimals = _STEP_DIGITS - math.ceil(math.log10(max(abs(start), abs(stop))))
    values = [start]
    for step in range(1, count - 1):
        value = round(start + (stop - start) * step / (count - 1), decimals)
        values.append(column.typed(value + 0.0))  # the sum turns −0.0 into 0.0
    return [*values, stop]


def _numbers(column: Column, texts: Sequence[str]) -> list[float | int]:
    parts = []
    for text in texts:
        part = split_value(text)
        if part is None or not math.isfinite(part[0]):
            hint = " Write the decimal mark as a point." if "," in text else ""
            raise InputError(f"'{text}' is not a finite number.{hint}")
        parts.append(part)
    numbers = [column.convert(*part) for part in parts]
    some_bare = any(number != 0 and not unit for number, unit in parts)
    some_foreign = any(unit not in ("", column.unit) for _, unit in parts)
    if some_bare and some_foreign:
        raise InputError(
            f"some values have a unit and some have none, which means {column.unit or 'a pure number'}. "
            "Write the unit after every value, or after none."
        )
    return numbers
