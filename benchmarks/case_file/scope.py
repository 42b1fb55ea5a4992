"""The parameters of one design, and the evaluation of a case file's numbers, units and formulas."""

import ast
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from benchmarks.case_file.conversions import check_bare_weight
from benchmarks.case_file.dimensions import analysed
from benchmarks.case_file.measures import DEGREE, RADIAN, TURN, Measure, dimension_of
from benchmarks.case_file.schema import ParameterTable
from benchmarks.units import check_bare, consistent_unit, conversion, split_value
from meshes.places.formulas import OPERATOR_WORDS, Formula, identifier
from meshes.places.place import AXES, Place
from meshes.places.spatial import SpatialFormula
from meshes.text.names import half_width, naming

# In "2 m" or "9.81 m/s^2", the first set of words is read as units even if a parameter has the same name,
# with a warning, unless the product would be a length too.
# The second set is read as units only together with the first, or with a negative power.
_SURE_UNITS, _BESIDE_SURE_UNITS = {"N", "m", "mm"}, {"s", "min", "t", "g", "kg", "K"}
_UNITS_AFTER_A_SLASH = ("K", "s", "min", "m", "mm", "degC", "degF")  # "12e-6/K" has a unit, but not "1/h"
_TURNS, _RADIANS = "1/s", "rad/s"  # Hz and 1/min are converted to the first, and rpm to the second
_PER_SECOND = re.compile(r"1?\s*/\s*s(ec)?|s(ec)?\W+[1¹]\)?")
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
    # The keys of `_names` are the parameters' names as `identifier` spells them in formulas.
    _names: dict[str, str] = field(default_factory=dict)
    _given: Mapping[str, Any] = field(default_factory=dict)  # each parameter's value, not yet evaluated
    # The numbers that formulas use. Unlike `values`, they keep the degrees in a product like "R*angle".
    _numbers: dict[str, float] = field(default_factory=dict)
    # The units that each parameter depends on, as the file writes them. `degrees(...)` counts as `DEGREE`.
    _sources: dict[str, frozenset[str]] = field(default_factory=dict)
    # A measure needs pint, so it is made only when a formula asks for it. Until then, `_recipes` holds the
    # parameters that the measure depends on, and the function that makes the measure.
    _recipes: dict[str, tuple[list[str], Callable[[], Measure]]] = field(default_factory=dict)
    _measures: dict[str, Measure] = field(default_factory=dict)

    @classmethod
    def of(cls, tables: Mapping[str, ParameterTable], settings: Mapping[str, Any]) -> "Scope":
        """Evaluate the parameters of a design. A parameter may be a formula of others, in any order.

        Args:
            tables: The entries of the `[parameters]` table, by name.
            settings: Values that replace the file's values, by name.
        """
        scope = cls(dict.fromkeys(tables, math.nan), dict.fromkeys(tables, ""))
        given = scope._given = {name: settings.get(name, table.value) for name, table in tables.items()}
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
        """Parse a formula, and check its names and units. A `spatial` formula may also use x, y and z.

        The returned formula has the conversions that its units need. Evaluate it with `function`.
        """
        formula = self._checked(text, spatial)
        if self._sources_of(formula) == {"mm"} or not self._needs_analysis(formula, ""):
            return formula  # lengths alone need no conversion
        with naming(f"in '{formula.text}'"):
            return self._analysed(formula)[0]

    def function(self, formula: Formula) -> Callable[[Array], Array]:
        """Return a formula of x, y and z as a function of positions (..., dim)."""
        return SpatialFormula(formula, self._numbers)

    def place(self, groups: Sequence[str], where: str) -> Place:
        """Return the part of the named `groups` that meets the condition `where`. Either may be empty."""
        if where and (converted := self.formula(where, spatial=True)) is not _parsed(where):
            where = ast.unparse(converted.tree)
        return Place(groups, where, self._numbers)

    def has_unit(self, value: Any) -> bool:
        """Return whether a unit is written in a value, or in any parameter that the value depends on."""
        literal = self._literal(value)
        return bool(literal[1] if literal else self._sources_of(self._checked(value, spatial=False)))

    def number(self, value: Any, unit: str) -> float:
        """Evaluate a value of the case file that does not vary with position.

        Args:
            value: A number, or text that is a formula or a number with a unit.
            unit: The consistent unit of the result, or "rad" for an angle in radians.
        """
        if literal := self._literal(value):
            number, written = literal
            return _finite(number * conversion(written, unit) if written else number, value)
        return _finite(self._value(self._in_unit(self._checked(value), unit)), value)

    def distribution(self, value: Any, unit: str) -> float | Callable[[Array], Array]:
        """Evaluate a value in `unit`. If it uses x, y or z, return a function of positions (..., dim)."""
        if self._literal(value) or not self._checked(value, spatial=True).names & set(AXES):
            return self.number(value, unit)
        return self.function(self._in_unit(self._checked(value, spatial=True), unit))

    def angular_speed(self, value: Any) -> float:
        """Evaluate a speed of rotation, in rad/s. Hz and 1/min count turns, as rpm does."""
        literal = self._literal(value)
        written = {literal[1]} if literal else self._sources_of(self._checked(value))
        if any(map(_PER_SECOND.fullmatch, written)) and (
            literal or self._analysed(self._checked(value))[1].power(TURN)
        ):
            raise InputError(
                f"in '{_quoted(value)}': 1/s may count radians or turns. For radians, write rad/s. For "
                "turns, write Hz."
            )
        if literal and consistent_unit(literal[1]) == _TURNS:
            return math.tau * self.number(value, _TURNS)
        return self.number(value, _RADIANS)

    def frequency(self, value: Any) -> float:
        """Evaluate a frequency, in Hz. A speed in rpm or rad/s is converted."""
        literal = self._literal(value)
        if literal and consistent_unit(literal[1]) == _RADIANS:
            return self.number(value, _RADIANS) / math.tau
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
        return float(formula({name: self._numbers[name] for name in self._parameters_in(formula)}))

    def _in_unit(self, formula: Formula, unit: str) -> Formula:
        """Return the formula with the conversions that give its value in `unit`."""
        own = self._unit_of(formula.text)
        if own and own == unit:
            return formula
        is_angle = own == "deg" and unit != "rad"
        if own and (is_angle or Measure(dimension_of(own)).physical != Measure(dimension_of(unit)).physical):
            wanted = f"in {unit}" if unit else "a pure number"
            raise InputError(
                f"'{formula.text}' is in {own}, but this value is {wanted}. Check the parameter's unit."
            )
        with naming(f"in '{formula.text}'"):
            if unit == "N/mm^3" and not self._sources_of(formula):
                check_bare_weight(self._bare_numbers(formula))
            if not self._needs_analysis(formula, unit):
                return formula
            return self._analysed(formula, unit)[0]

    def _analysed(self, formula: Formula, unit: str | None = None) -> tuple[Formula, Measure]:
        return analysed(formula, tuple((name, self._measure(name)) for name in formula.names), unit)

    def _needs_analysis(self, formula: Formula, unit: str) -> bool:
        """Return whether units can change or refuse a formula whose value is in `unit`. pint loads slowly."""
        sources = self._sources_of(formula)
        if unit == "deg" or (
            DEGREE in sources and (unit == "rad" or formula.functions & {"sin", "cos", "tan"})
        ):
            return True
        if sources <= {"mm", "N", "MPa"} and formula.is_product and self._bare_numbers(formula):
            return False  # these units need no conversion, and the bare number may stand for any dimension
        return bool(sources - {DEGREE})

    def _sources_of(self, formula: Formula) -> frozenset[str]:
        used = (self._sources[name] for name in self._parameters_in(formula))
        return frozenset({DEGREE} if "degrees" in formula.functions else ()).union(*used)

    def _bare_numbers(self, formula: Formula) -> list[float]:
        """Return the magnitudes of the numbers in a formula, and of its parameters that have no unit."""
        used = self._parameters_in(formula)
        return [*formula.numbers, *(abs(self._numbers[name]) for name in used if not self._sources[name])]

    def _measure(self, name: str) -> Measure:
        """Return the measure of a parameter, a coordinate or π, by its name in a formula."""
        if name not in self._names:
            return (
                Measure(dimension_of(""), pi=1) if name == "pi" else Measure(dimension_of("mm"), varies=True)
            )
        waiting = [self._names[name]]  # a loop, because a chain of parameters may be too long for recursion
        while waiting:
            needs, make = self._recipes[waiting[-1]]
            if missing := [other for other in needs if other not in self._measures]:
                waiting += missing
            elif (ready := waiting.pop()) not in self._measures:
                self._measures[ready] = make()
        return self._measures[self._names[name]]

    def _parameters_in(self, formula: Formula) -> list[str]:
        return [self._names[name] for name in formula.names if name in self._names]

    def _warn(self, value: Any, text: str) -> None:
        warning = f"'{_quoted(value)}': {text}"
        if text and warning not in self.warnings:
            self.warnings.append(warning)

    def _define(self, name: str, table: ParameterTable, value: Any, changed: bool) -> None:
        """Evaluate and store one parameter. `changed` says that `value` is a setting and not the file's."""
        in_file = (self._literal(table.value) or (0, ""))[1] or table.unit
        written = table.unit or self._unit_of(table.value) or self._unit_of(value)
        unit = self.units[name] = consistent_unit(written)
        literal = self._literal(value)
        if changed and unit == "deg" and not in_file and self._is_in_radians(table.value):
            raise InputError(
                f"the case file gives this angle as a number of radians, '{table.value}', and a geometry "
                f"would get degrees. Write radians, such as radians({self.number(value, unit):g})."
            )
        if not literal and in_file and not self._checked(value).names - {"pi"} and not self.has_unit(value):
            literal = self._value(self._checked(value)), ""  # such as "1/2" beside unit = "in"
        if literal:
            number, given_in = _finite(literal[0], value), literal[1]
            if changed and not given_in and isinstance(value, str):
                check_bare(number, in_file, unit)
            if not changed and not given_in and table.unit:
                value, given_in = f"{number:.15g} {table.unit}", table.unit
            self._define_number(
                name, _finite(number * conversion(given_in or unit, unit), value), in_file, given_in
            )
            if given_in not in ("", unit):
                self.written[name] = half_width(value).strip()
        elif in_file:
            self._define_in_unit(name, self._checked(value), in_file)
        else:
            self._define_formula(name, self._checked(value))
        _check_limits(self.values[name], unit, table, converted=written != unit)

    def _is_in_radians(self, value: Any) -> bool:
        """Return whether a value is a formula of π or of `radians`, as an angle in radians is written."""
        if self._literal(value):
            return False
        formula = self._checked(value)
        return formula.names <= {"pi"} and bool(formula.names or "radians" in formula.functions)

    def _define_number(self, name: str, number: float, in_file: str, given_in: str) -> None:
        """Store a converted `number`. The file writes the unit `in_file`, and this value had `given_in`."""
        self.values[name] = self._numbers[name] = number
        self._sources[name] = frozenset({in_file or given_in} - {""})
        if self._sources[name]:
            measure = partial(
                Measure.of_parameter, number, self.units[name], in_file or given_in, given_in or in_file
            )
        else:
            measure = partial(Measure.of_number, number, is_named=True)
        self._recipes[name] = [], measure

    def _define_in_unit(self, name: str, formula: Formula, in_file: str) -> None:
        """Store a parameter that is a formula, and that the file gives the unit `in_file`."""
        unit, sources = self.units[name], self._sources_of(formula)
        if not sources and in_file != "rad" and conversion(in_file, unit) != 1:
            raise InputError(
                f"'{formula.text}' has no unit, so its value may be in {in_file} or in {unit or 'no unit'}. "
                "Give the parameters in the formula their units."
            )
        wanted = "rad" if in_file == "rad" else "Hz" if unit == _TURNS else unit
        number = _finite(self._value(self._in_unit(formula, wanted)), formula.text)
        if unit != "deg" and (size := conversion(in_file, unit)) != 1:
            self.written[name] = f"{number / size:.15g} {in_file}"
        if sources and (unit == "K" or _PER_SECOND.fullmatch(in_file)):
            self._define_formula(name, formula)  # only the formula tells the scale, or what 1/s counts
        else:
            self._define_number(name, math.degrees(number) if wanted == "rad" else number, in_file, in_file)

    def _define_formula(self, name: str, formula: Formula) -> None:
        """Store a parameter that takes its unit from its formula."""
        sources = self._sources_of(formula)
        number = _finite(self._value(self.formula(formula.text_in_full)), formula.text)
        self.values[name] = self._numbers[name] = number
        self._sources[name] = sources
        self._recipes[name] = self._parameters_in(formula), partial(self._derived, formula, number)
        if sources - {DEGREE, "mm", "N", "MPa"}:
            measure = self._measure(identifier(name))
            if measure.power(DEGREE) and measure.physical and not measure.free_factors and not measure.stated:
                self.values[name] *= math.radians(1) ** measure.power(DEGREE)

    def _derived(self, formula: Formula, number: float) -> Measure:
        """Return the measure of a parameter whose `formula` has the value `number`."""
        measure = self._analysed(formula)[1]
        is_bare = (
            not measure.written and not measure.dimension and not measure.pi and measure.stated != RADIAN
        )
        return Measure.of_number(number, is_named=True) if is_bare else measure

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
        """Refuse "2 L" or "0.785 d^2" where L and d are parameters, and not litres or days: * is missing.

        `value` is the text that the user wrote, and `number` and `unit` are the two parts of that text.
        """
        words = set(re.findall(r"[^\W\d]\w*", re.sub("[¹²³⁴]", " ", unit)))
        if not words or not all(map(self._is_name, words)) or unit.startswith("1") or "°" in unit:
            return
        meant = f"{number:g}*" + re.sub(r"(?<=\w)\s+(?=\w)", "*", unit)
        is_usual = words <= _SURE_UNITS | _BESIDE_SURE_UNITS and (
            words & _SURE_UNITS or re.search(r"[-⁻][\d¹²³⁴]", unit)
        )
        if not is_usual:
            raise InputError(f"'{value}' lacks an operator. Write {meant}.")
        if unit == "m" and self._may_be_length("m"):
            raise InputError(f"'{value}' may be a length or a product. Write {number:g} meter, or {meant}.")
        self._warn(value, f"{unit} was read as a unit. If you mean the parameter, write {meant}.")

    def _may_be_length(self, name: str) -> bool:
        """Return whether a parameter may be a length, as a gear's module m is, and a mass m is not."""
        parts = split_value(str(self._given[self._names[name]]))
        return parts is None or consistent_unit(parts[1]) in ("", "mm")


@lru_cache(maxsize=1024)
def _parsed(text: str) -> Formula | None:
    """Parse a formula, or return None. The result is cached, as a sweep repeats it for every design."""
    try:
        return Formula(text)
    except InputError:
        return None


def _check_limits(number: float, unit: str, table: ParameterTable, converted: bool) -> None:
    """Refuse a parameter's value unless it lies strictly between the bounds that its table gives.

    `number` and the bounds are in `unit`. `converted` says that the user wrote the value in another unit.
    """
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
