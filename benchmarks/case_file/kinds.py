"""Dimensional analysis of formulas. A "kind" is a physical dimension, such as force or angle.

A bare number is a number without a unit, and may stand for any dimension: in "F/2/10" the 10 is an area. So
the whole dimension is checked only in a formula without bare numbers. A formula with bare numbers is still
checked for two mistakes: a mass that is used as a force without a factor of gravity, and an angle in degrees
that is used without a factor of π/180.
"""

import ast
import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from analytic.common.errors import InputError
from benchmarks.units import spelled
from meshes.places.formulas import Formula

_IN_BASE_UNITS = {
    "mm": {"mm": 1}, "t": {"t": 1}, "s": {"s": 1}, "K": {"K": 1}, "deg": {"deg": 1}, "rad": {"rad": 1},
    "N": {"t": 1, "mm": 1, "s": -2}, "MPa": {"t": 1, "mm": -1, "s": -2}, "Hz": {"s": -1},
}  # fmt: skip
_FACTOR = re.compile(r"(/?)([A-Za-z]+)\^?(\d?)")
_KEEP_THEIR_KIND = ("abs", "floor", "ceil", "min", "max", "hypot")
_TRIGONOMETRIC = ("sin", "cos", "tan")
# These factors convert an angle, its half or its double from degrees to radians. π may be a separate factor.
_TO_RADIANS = (1 / 90, 1 / 180, 1 / 360, 1 / 720, math.pi / 90, math.pi / 180, math.pi / 360)
_GRAVITY = 9810  # mm/s²
_ROUNDED_WITHIN = 0.025  # people write 57.3 for 180/π, and 10,000 for gravity
_LARGEST_RATIO = 12  # an angle multiplied or divided by a whole number up to this is still in degrees


@dataclass(frozen=True)
class Kind:
    """What is known of the physical dimension of a value.

    Attributes:
        powers: The exponents of t, mm, s, K and deg, from the units that the user wrote. Exponents of zero
            are left out.
        bare: The factors of the value that have no unit, and so may stand for any dimension. NaN stands for
            such a factor whose size is unknown.
    """

    powers: Mapping[str, float] = field(default_factory=dict)
    bare: tuple[float, ...] = ()

    @classmethod
    def of_unit(cls, unit: str) -> "Kind":
        """Return the dimension of a consistent unit. Radians count as a pure number."""
        return cls({name: power for name, power in base_powers(unit).items() if name != "rad"})

    @property
    def is_degrees(self) -> bool:
        return self.powers == {"deg": 1}

    def times(self, other: "Kind") -> "Kind":
        """Return the dimension of a product. A bare factor near π/180 or 9810 counts as a conversion."""
        powers = Counter(self.powers)
        powers.update(other.powers)
        bare = tuple(dict.fromkeys(self.bare + other.bare))
        if powers["deg"] == 1 and any(_is_near(factor, known) for factor in bare for known in _TO_RADIANS):
            powers["deg"], bare = 0, (math.nan,)
        if (
            powers["t"] == 1
            and powers["s"] == 0
            and any(_is_near(size, _GRAVITY) for size in (*bare, math.prod(bare)))
        ):
            powers.update({"mm": 1, "s": -2})
            bare = (math.nan,)
        return Kind({name: power for name, power in powers.items() if round(power, 9)}, bare)

    def to_the(self, exponent: float) -> "Kind":
        """Return the dimension of this value raised to the power `exponent`."""
        powers = {name: round(power * exponent, 9) for name, power in self.powers.items() if exponent}
        if exponent == -1:
            return Kind(powers, tuple(1 / factor if factor else math.nan for factor in self.bare))
        return Kind(powers, (math.nan,) if self.bare else ())

    def may_be(self, wanted: "Kind") -> bool:
        """Return whether a value of this dimension can be right where the dimension `wanted` is needed."""
        if not self.bare:
            return self.powers == wanted.powers
        surplus = Kind(self.powers).times(wanted.to_the(-1)).powers
        keeps_degrees = "deg" in self.powers and "deg" in surplus
        # A density times a bare number is often a correct load, in which the number is a speed squared.
        is_mass = self.powers.get("t") == 1 and "s" not in self.powers and self.powers.get("mm", 0) >= 0
        return not keeps_degrees and not (is_mass and "s" in wanted.powers)

    def __str__(self) -> str:
        powers = dict(self.powers)
        if "t" in powers and powers.get("s") == -2 * powers["t"]:
            newtons = powers.pop("t")
            del powers["s"]
            powers = {"N": newtons, **powers, "mm": powers.get("mm", 0) - newtons}
        unit = spelled(powers).replace("N/mm^2", "MPa")
        if unit == "t":
            return "a mass"
        return f"in {unit}" if unit else "a pure number"


UNKNOWN = Kind(bare=(math.nan,))
COORDINATE = Kind({"mm": 1}, bare=(math.nan,))  # a pressure of "y" has an unwritten factor of 1 MPa/mm


def base_powers(unit: str) -> dict[str, float]:
    """Return the exponents of t, mm, s, K, deg and rad in a consistent unit, such as "N/mm²"."""
    powers: Counter[str] = Counter()
    for below, name, exponent in _FACTOR.findall(unit.replace("²", "2").replace("³", "3")):
        for base, power in _IN_BASE_UNITS.get(name, {name: 1}).items():
            powers[base] += power * int(exponent or 1) * (-1 if below else 1)
    return {name: power for name, power in powers.items() if power}


def _is_near(factor: float, known: float) -> bool:
    return math.isclose(abs(factor), known, rel_tol=_ROUNDED_WITHIN)


class KindFinder:
    """Finds the physical dimension of one formula from its syntax tree.

    Args:
        formula: The formula to analyse.
        kinds: The dimension of each parameter, by name.
        in_degrees: The names of the parameters that the user wrote with a unit of angle.

    Attributes:
        kind: The dimension of the formula's value.
        warnings: A message for each doubtful use of units in the formula.

    Raises:
        InputError: If the argument of sin, cos or tan is surely in degrees.
    """

    def __init__(self, formula: Formula, kinds: Mapping[str, Kind], in_degrees: set[str]) -> None:
        self._text, self._kinds, self._in_degrees = formula.text, kinds, in_degrees
        self.warnings: list[str] = []
        self.kind = self._of(formula.tree)

    def _of(self, node: ast.expr) -> Kind:
        match node:
            case ast.Constant(value=int(value) | float(value)):
                return Kind(bare=(float(str(value)),))  # through `str`, a huge integer becomes inf
            case ast.Name(id=name):
                return self._kinds.get(name, Kind() if name == "pi" else UNKNOWN)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=operand):
                return self._of(operand)
            case ast.BinOp(left=left, op=ast.Mult(), right=right):
                return self._of(left).times(self._of(right))
            case ast.BinOp(left=left, op=ast.Div() | ast.FloorDiv(), right=right):
                return self._of(left).times(self._of(right).to_the(-1))
            case ast.BinOp(left=base, op=ast.Pow(), right=exponent):
                return self._power(base, exponent)
            case ast.BinOp(left=left, right=right) | ast.IfExp(body=left, orelse=right):
                if isinstance(node, ast.IfExp):
                    self._of(node.test)
                return self._common([left, right])
            case ast.Compare(left=left, comparators=others):
                self._common([left, *others])
            case ast.BoolOp(values=operands):
                for operand in operands:
                    self._of(operand)
            case ast.UnaryOp(operand=operand):
                self._of(operand)
            case ast.Call(func=ast.Name(id=function), args=arguments):
                return self._call(function, arguments)
        return Kind()

    def _power(self, base: ast.expr, exponent: ast.expr) -> Kind:
        kind = self._of(base)
        self._of(exponent)
        value = _constant(exponent)
        if value is None:
            return UNKNOWN if kind.powers or kind.bare else kind
        return kind.to_the(value)

    def _common(self, terms: list[ast.expr]) -> Kind:
        """Return the dimension of terms that are added or compared. Warn if their dimensions differ."""
        kinds = [self._of(term) for term in terms]
        certain = [kind for kind in kinds if not kind.bare]
        if not certain:
            return next((kind for kind in kinds if kind.powers), UNKNOWN)
        for kind in kinds:
            if not kind.may_be(certain[0]):
                self.warnings.append(
                    f"'{self._text}' adds or compares one value that is {certain[0]} and one that is "
                    f"{kind}. Check the formula and the units of its parameters."
                )
                return UNKNOWN
        return certain[0]

    def _call(self, function: str, arguments: list[ast.expr]) -> Kind:
        if function in _KEEP_THEIR_KIND:
            return self._common(arguments)
        if function == "pow":
            return self._power(*arguments)
        first, *_ = (self._of(argument) for argument in arguments)
        if function == "sqrt":
            return first.to_the(0.5)
        if function == "degrees":
            return Kind({"deg": 1})
        if function == "radians":
            without_degrees = {name: power for name, power in first.powers.items() if name != "deg"}
            return replace(first, powers=without_degrees, bare=(math.nan,) if first.bare else ())
        if function in _TRIGONOMETRIC and first.powers.get("deg") == 1:
            self._degrees_for_radians(arguments[0], first)
        return Kind()

    def _degrees_for_radians(self, angle: ast.expr, kind: Kind) -> None:
        """Refuse an angle in degrees inside sin, cos or tan. Only warn if a factor may have converted it."""
        names = [node.id for node in ast.walk(angle) if isinstance(node, ast.Name)]
        angles = [name for name in names if "deg" in self._kinds.get(name, UNKNOWN).powers]
        name = angles[0] if angles else ast.unparse(angle)
        message = (
            f"in '{self._text}': {name} is in degrees, but sin, cos and tan take radians. "
            f"Write radians({name})."
        )
        partly_converted = re.search(r"radians|\b(180|360)\b", ast.unparse(angle))
        is_sure = all(map(_is_small_ratio, kind.bare)) or self._in_degrees.intersection(angles)
        if is_sure and not partly_converted:
            raise InputError(message)
        self.warnings.append(message)


def _is_small_ratio(factor: float) -> bool:
    """Return whether `factor` is a small whole number or the reciprocal of one."""
    size = abs(factor)
    return any(math.isclose(size, n) or math.isclose(size * n, 1) for n in range(1, _LARGEST_RATIO + 1))


def _constant(node: ast.expr) -> float | None:
    """Return the value of an exponent such as 2, -1 or 1/3, or None if the exponent uses a parameter."""
    if any(isinstance(part, ast.Name) for part in ast.walk(node)):
        return None
    text = ast.unparse(node)
    value = float(text) if isinstance(node, ast.Constant) else float(Formula(text)({}))
    return value if math.isfinite(value) else None
