"""The parameters of one design, and the evaluation of a case file's numbers, units and formulas."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from benchmarks.case_file.kinds import COORDINATE, Kind, KindFinder, base_powers
from benchmarks.case_file.schema import ParameterTable
from benchmarks.case_file.speeds import RADIANS, TURNS, Speeds
from benchmarks.units import consistent_unit, conversion, how_read, split_value
from meshes.places.formulas import OPERATOR_WORDS, Formula, identifier
from meshes.places.place import AXES, coordinates
from meshes.text.names import half_width, naming

# In "2 m" or "9.81 m/s^2", the first set of words is read as units even if a parameter has the same name,
# with a warning. The second set is read as units only together with the first, or with a negative power.
_SURE_UNITS, _BESIDE_SURE_UNITS = {"N", "m", "mm"}, {"s", "min", "t", "g", "kg", "K"}
_UNITS_AFTER_A_SLASH = (
    "K",
    "s",
    "min",
    "m",
    "mm",
    "degC",
    "degF",
)  # "12e-6/K" has a unit, but "1/h" does not
_LONGEST_QUOTE = 100  # characters of a value in a message


@dataclass
class Scope:
    """The parameters of one design, with which the values of a case file are evaluated.

    All values are in consistent units: mm, N, MPa, degrees, tonnes and seconds. Temperatures are
    differences, in K. A value in a case file is a bare number, a number with a unit, or a formula.

    Attributes:
        values: The value of each parameter, by name.
        units: The consistent unit of each parameter, or "" if the user wrote no unit.
        written: The text that the user wrote, for each parameter whose unit was converted.
        warnings: The warnings about units, from all the values that have been evaluated so far.
    """

    values: dict[str, float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The keys of `_names` and `_kinds` are the parameters' names as `identifier` spells them in formulas.
    _names: dict[str, str] = field(default_factory=dict)
    _kinds: dict[str, Kind] = field(default_factory=lambda: dict.fromkeys(AXES, COORDINATE))
    _speeds: Speeds = field(default_factory=Speeds)

    @classmethod
    def of(cls, tables: Mapping[str, ParameterTable], settings: Mapping[str, Any]) -> "Scope":
        """Evaluate the parameters of a design. A parameter may be a formula of others, in any order.

        Args:
            tables: The entries of the `[parameters]` table, by name.
            settings: Values that replace the file's values, by name.
        """
        scope = cls(dict.fromkeys(tables, math.nan), dict.fromkeys(tables, ""))
        given = {name: settings.get(name, table.value) for name, table in tables.items()}
        for name in tables:
            with naming(f"[parameters], {name}"):
                if not identifier(name).isidentifier() or name in OPERATOR_WORDS:
                    raise InputError(
                        "a parameter's name must consist of letters, digits and _, and start with a letter. "
                        f"It must not be one of: {', '.join(OPERATOR_WORDS)}."
                    )
                if (twin := scope._names.setdefault(identifier(name), name)) != name:
                    raise InputError(
                        f"in a formula, this name is the same as '{twin}'. Rename one of the two parameters."
                    )
        needs = {}
        for name, value in given.items():
            with naming(f"[parameters], {name}"):
                used = set() if scope._literal(value) else scope._checked(value).names
                needs[name] = [scope._names[other] for other in sorted(used) if other in scope._names]
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            circle = ", ".join(dict.fromkeys(error.args[1]))
            raise InputError(
                f"[parameters]: the definition of {circle} is circular: a parameter depends on itself. "
                "Replace one of the formulas by a number."
            ) from None
        for name in order:
            with naming(f"[parameters], {name}"):
                scope._define(name, tables[name], given[name], name in settings)
        return scope

    def formula(self, text: str, spatial: bool = False) -> Formula:
        """Parse a formula, and check its names and units. A `spatial` formula may also use x, y and z."""
        formula = self._checked(text, spatial)
        self._kind(formula)
        return formula

    def number(self, value: Any, unit: str) -> float:
        """Evaluate a value of the case file that does not vary with position.

        Args:
            value: A number, or text that is a formula or a number with a unit.
            unit: The consistent unit of the result. If it is "rad", an angle in degrees is converted.
        """
        if literal := self._literal(value):
            number, written = literal
            if written:
                number *= conversion(written, unit)
                self._warn(value, how_read(written))
            return _finite(number, value)
        formula = self._checked(value)
        factor = self._factor_to(unit, formula)
        return _finite(factor * self._value(formula), value)

    def distribution(self, value: Any, unit: str) -> float | Callable[[Array], Array]:
        """Evaluate a value in `unit`. If it uses x, y or z, return a function of positions (..., dim)."""
        if self._literal(value) or not self._checked(value, spatial=True).names & set(AXES):
            return self.number(value, unit)
        formula = self._checked(value, spatial=True)
        factor = self._factor_to(unit, formula)

        def at(positions: Array) -> Array:
            values = factor * formula({**self.values, **coordinates(positions)})
            return np.broadcast_to(values, positions.shape[:-1])

        return at

    def angular_speed(self, value: Any) -> float:
        """Evaluate a speed of rotation, in rad/s.

        Hz and 1/min count turns, as rpm does, if the value is a number with that unit or a single parameter.
        That parameter may also be a formula of such speeds, if the formula has no π. Any other value is
        taken to be in rad/s already.
        """
        if literal := self._literal(value):
            if re.fullmatch(r"1?/s|s\W+1", literal[1]):
                self._warn(value, "this speed was read as turns a second. For radians, write rad/s.")
            in_turns = consistent_unit(literal[1]) == TURNS
            return math.tau * self.number(value, TURNS) if in_turns else self.number(value, RADIANS)
        formula = self._checked(value)
        if self._lone_name(value) not in self.values:
            self._warn_of_turns(formula)
        elif self._speeds.in_turns(formula):
            return math.tau * self.number(value, TURNS)
        return self.number(value, TURNS if self._unit_of(value) == TURNS else RADIANS)

    def frequency(self, value: Any) -> float:
        """Evaluate a frequency, in Hz. A number or a single parameter in rpm or rad/s is converted."""
        if consistent_unit(self._unit_of(value)) == RADIANS:
            return self.number(value, RADIANS) / math.tau
        return self.number(value, "Hz")

    def _checked(self, text: str, spatial: bool = False) -> Formula:
        """Parse a formula and check its names, but not its units."""
        formula = _parsed(text) or Formula(text)  # `Formula` raises the error that `_parsed` has hidden
        if spatial and (twins := formula.names & set(AXES) & self.values.keys()):
            raise InputError(
                f"'{min(twins)}' is both a coordinate and a parameter here. Rename the parameter."
            )
        if not spatial and (axes := formula.names & set(AXES) - self.values.keys()):
            raise InputError(
                f"'{formula.text}' uses {min(axes)}, but this value must be the same everywhere. Only a "
                "traction, a pressure, a body force, a temperature, a displacement, the reference along a "
                "path and 'where' may vary with position."
            )
        if not all(map(self._is_name, formula.names)):
            formula.check([*self.values, *(AXES if spatial else ())])
        return formula

    def _value(self, formula: Formula) -> float:
        used = [self._names[name] for name in formula.names if name in self._names]
        return float(formula({name: self.values[name] for name in used}))

    def _kind(self, formula: Formula) -> Kind:
        """Return the physical dimension of a formula, and record any warnings about its units."""
        in_degrees = {name for name in formula.names if self.units.get(self._names.get(name, "")) == "deg"}
        found = KindFinder(formula, self._kinds, in_degrees)
        self.warnings += [warning for warning in found.warnings if warning not in self.warnings]
        is_speed = found.kind.may_be(Kind.of_unit(TURNS)) if self._speeds.are_in(formula) else False
        self._warn(formula.text, self._speeds.converted_twice(formula, is_speed))
        return found.kind

    def _factor_to(self, unit: str, formula: Formula) -> float:
        """Return the factor that converts a formula's value to `unit`: π/180 for degrees to rad, else 1.

        A single parameter of the wrong dimension is refused. A longer formula gets only a warning.
        """
        kind, own = self._kind(formula), self._unit_of(formula.text)
        if unit == "rad" and kind.is_degrees:
            return math.radians(1)
        wanted = f"in {unit}" if unit else "a pure number"
        if own and base_powers(own) != base_powers(unit):
            raise InputError(
                f"'{formula.text}' is in {own}, but this value is {wanted}. Check the parameter's unit."
            )
        if "t" in base_powers(unit):  # the value may be a load that is computed from the square of a speed
            self._warn_of_turns(formula)
        has_units = any(self._kinds[name].powers for name in formula.names if name in self._names)
        if has_units and not kind.may_be(Kind.of_unit(unit)):
            unless = (
                ", unless a number without a unit in the formula makes up the difference" if kind.bare else ""
            )
            self._warn(formula.text, f"it is {kind}, but this value is {wanted}{unless}.")
        return 1.0

    def _warn_of_turns(self, formula: Formula) -> None:
        if counts := self._speeds.in_turns(formula):
            self._warn(
                formula.text, f"{counts[0]} counts turns, not radians. For rad/s, multiply it by 2*pi."
            )

    def _warn(self, value: Any, text: str) -> None:
        warning = f"'{_quoted(value)}': {text}"
        if text and warning not in self.warnings:
            self.warnings.append(warning)

    def _define(self, name: str, table: ParameterTable, value: Any, changed: bool) -> None:
        """Evaluate and store one parameter. `changed` says that `value` is a setting and not the file's."""
        written = table.unit or self._unit_of(table.value) or self._unit_of(value)
        unit = self.units[name] = consistent_unit(written)
        literal = self._literal(value)
        if table.unit and literal and not literal[1] and not changed:
            literal = literal[0], table.unit
            value = f"{_finite(literal[0], value):.15g} {table.unit}"
            number = _finite(literal[0] * conversion(table.unit, unit), value)
            self._warn(value, how_read(table.unit))
        elif literal or unit:
            number = self.number(value, unit)
        else:
            number = _finite(self._value(self._checked(value)), value)
        self.values[name] = number
        if literal and literal[1] not in ("", unit):
            self.written[name] = half_width(value).strip()
        if unit:
            kind = Kind.of_unit(unit)
        else:
            kind = Kind(bare=(number,)) if literal else self._kind(self._checked(value))
        self._kinds[identifier(name)] = kind
        if not literal and self._speeds.are_in(self._checked(value)):
            self._speeds.add_derived(identifier(name), self._checked(value))
        else:
            self._speeds.add_given(identifier(name), unit)
        _check_limits(number, unit, table, converted=written != unit)

    def _unit_of(self, value: Any) -> str:
        """Return the unit written in a value, or the unit of the single parameter that it names, or ""."""
        literal = self._literal(value)
        return literal[1] if literal else self.units.get(self._lone_name(value), "")

    @staticmethod
    def _lone_name(text: str) -> str:
        """Return the text without its sign, which is a name if the text is a single parameter."""
        return half_width(text).strip().lstrip("+-− ")

    def _literal(self, value: Any) -> tuple[float, str] | None:
        """Return the number and the unit (perhaps "") of a value, or None if the value is a formula."""
        if not isinstance(value, str):
            return _as_float(value), ""
        parts = split_value(value)
        if parts is None or not parts[1]:
            return parts
        number, unit = parts
        formula = _parsed(value)
        if formula is None:
            self._check_for_operator(value, number, unit)
            return parts
        is_unit = unit.lstrip("/ ") in _UNITS_AFTER_A_SLASH and not all(map(self._is_name, formula.names))
        return parts if is_unit else None

    def _is_name(self, word: str) -> bool:
        return identifier(word) in self._names or word in (*AXES, "pi")

    def _check_for_operator(self, value: str, number: float, unit: str) -> None:
        """Refuse "2 L" or "0.785 d^2" where L and d are parameters, and not litres or days: * is missing."""
        words = set(re.findall(r"[^\W\d]\w*", re.sub("[²³]", " ", unit)))
        if not words or not all(map(self._is_name, words)) or unit.startswith("1") or "°" in unit:
            return
        meant = f"{number:g}*" + re.sub(r"(?<=\w)\s+(?=\w)", "*", unit)
        is_usual = words <= _SURE_UNITS | _BESIDE_SURE_UNITS and (words & _SURE_UNITS or "-" in unit)
        if not is_usual:
            raise InputError(f"'{value}' lacks an operator. Write {meant}.")
        self._warn(value, f"{unit} was read as a unit. If you mean the parameter, write {meant}.")


@lru_cache(maxsize=1024)
def _parsed(text: str) -> Formula | None:
    """Parse a formula, or return None. The result is cached, as a sweep repeats it for every design."""
    try:
        return Formula(text)
    except InputError:
        return None


def _check_limits(number: float, unit: str, table: ParameterTable, converted: bool) -> None:
    """Refuse a parameter's value if it violates the limits `above` and `below` of its table."""
    unit = f" {unit}".rstrip()
    hint = f" Limits are in{unit}, whatever the unit of the value." if converted and unit else ""
    if table.above is not None and number <= table.above:
        raise InputError(f"{number:g}{unit} is out of range: it must be > {table.above:g}{unit}.{hint}")
    if table.below is not None and number >= table.below:
        raise InputError(f"{number:g}{unit} is out of range: it must be < {table.below:g}{unit}.{hint}")


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        raise InputError("the number is too large. Check its digits.") from None
    except (TypeError, ValueError):
        raise InputError(
            f"the value must be a number, or text such as '12.5 mm', not {_quoted(value)}."
        ) from None


def _finite(number: float, value: Any) -> float:
    if not math.isfinite(number):
        raise InputError(
            f"'{_quoted(value)}' gives {number}, not a finite number. Look for a huge power, a division by "
            "zero or the root of a negative number."
        )
    return number


def _quoted(value: Any) -> str:
    return str(value)[:_LONGEST_QUOTE]
