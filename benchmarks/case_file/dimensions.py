"""Dimensional analysis of a formula: its units are checked, and the conversions that it needs are inserted.

The result is a formula of plain numbers, so evaluating it on a mesh costs no more than without units.
"""

import ast
import copy
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from analytic.common.errors import InputError
from benchmarks.case_file import conversions
from benchmarks.case_file.measures import (
    DEGREE,
    LOW_KELVIN,
    RADIAN,
    TIME,
    TURN,
    UNKNOWN_FACTOR,
    Factor,
    Measure,
    dimension_of,
)
from benchmarks.units import consistent_unit, counts_radians, scale_zero
from meshes.places.formulas import Formula


@lru_cache(maxsize=1024)  # a sweep repeats each formula for every design
def analysed(
    formula: Formula, measures: tuple[tuple[str, Measure], ...], unit: str | None = None
) -> tuple[Formula, Measure]:
    """Check the units of a formula.

    Args:
        formula: The formula as the user wrote it.
        measures: Each name in the formula, with its measure.
        unit: The consistent unit that the value is to have, or None if any unit will do.

    Returns:
        The formula with the conversions that it needs, and the measure of its value before that value is
        converted to `unit`.

    Raises:
        InputError: If the units of the formula contradict each other, or may be meant in two ways.
    """
    analysis = _Analysis(formula, dict(measures))
    factor = 1.0 if unit is None else _factor_to(analysis.measure, Measure(dimension_of(unit)))
    return analysis.converted(factor), analysis.measure


class _Analysis:
    """Finds the measure of each node of a formula's syntax tree, and notes the conversions of the nodes."""

    def __init__(self, formula: Formula, measures: Mapping[str, Measure]) -> None:
        self._formula, self._measures = formula, measures
        self._factors: dict[ast.AST, float] = {}  # the conversion factor of each node that needs one
        self._offsets: dict[ast.AST, float] = {}  # the zero of its scale, for each temperature that needs it
        self.measure = self._of(formula.tree)

    def converted(self, factor: float) -> Formula:
        """Return the formula with all its conversions, and multiplied by `factor`."""
        if factor == 1 and not self._factors and not self._offsets:
            return self._formula
        return Formula(ast.unparse(_times(self._rewritten(self._formula.tree), factor)))

    def _rewritten(self, node: ast.expr) -> ast.expr:
        new = copy.copy(node)
        for name, child in ast.iter_fields(node):
            if isinstance(child, ast.expr):
                setattr(new, name, self._rewritten(child))
            elif name in ("args", "comparators", "values"):
                setattr(new, name, [self._rewritten(item) for item in child])
        if node in self._offsets:
            new = ast.BinOp(new, ast.Add(), ast.Constant(self._offsets[node]))
        return _times(new, self._factors.get(node, 1.0))

    def _scale(self, node: ast.expr, factor: float) -> None:
        if factor != 1:
            self._factors[node] = factor * self._factors.get(node, 1.0)

    def _of(self, node: ast.expr) -> Measure:
        match node:
            case ast.Constant(value=value):
                return Measure.of_number(float(str(value)))  # through `str`, a huge integer becomes inf
            case ast.Name(id=name):
                return self._measures[name]
            case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=operand):
                return replace(self._of(operand), is_temperature=False)
            case ast.BinOp(left=left, op=ast.Mult(), right=right):
                return self._product(node, self._of(left) * self._of(right))
            case ast.BinOp(left=left, op=ast.Div(), right=right):
                return self._product(node, self._of(left) * self._of(right) ** -1)
            case ast.BinOp(left=left, op=ast.FloorDiv(), right=right):
                return self._of(left) * self._of(right) ** -1 * _pure(UNKNOWN_FACTOR)
            case ast.BinOp(left=base, op=ast.Pow(), right=exponent):
                return self._power(base, exponent)
            case ast.BinOp(left=ast.UnaryOp(op=ast.USub(), operand=left), op=ast.Add(), right=right):
                return self._common([right, left], subtracts=True)
            case ast.BinOp(left=left, op=operator, right=right):
                return self._common([left, right], subtracts=isinstance(operator, ast.Sub))
            case ast.IfExp(test=test, body=left, orelse=right):
                self._of(test)
                return self._choice([left, right])
            case ast.Compare(left=left, comparators=others):
                self._common([left, *others], subtracts=True)
            case ast.BoolOp(values=operands):
                for operand in operands:
                    self._of(operand)
            case ast.UnaryOp(operand=operand):
                self._of(operand)
            case ast.Call(func=ast.Name(id=function), args=arguments):
                return self._call(node, function, arguments)
        return _pure()

    def _product(self, node: ast.expr, product: Measure) -> Measure:
        product, factor = conversions.with_angle_converted(product)
        self._scale(node, factor)
        return conversions.with_speed_converted(product)

    def _power(self, base: ast.expr, exponent: ast.expr) -> Measure:
        measure = self._of(base)
        self._scale(exponent, _factor_to(self._of(exponent), _pure()))
        if not any(isinstance(part, ast.Name) for part in ast.walk(exponent)):
            value = float(Formula(ast.unparse(exponent))({}))
            if math.isfinite(value):
                return measure**value
        self._scale(base, _without_angles(measure, measure))
        return replace(_pure(UNKNOWN_FACTOR), written=measure.written)

    def _call(self, node: ast.expr, function: str, arguments: list[ast.expr]) -> Measure:
        match function:
            case "min" | "max" | "hypot":
                return self._choice(arguments)
            case "pow":
                return self._power(*arguments)
            case "atan2":
                self._common(arguments)
                return replace(_pure(), stated=RADIAN)
        argument = self._of(arguments[0])
        match function:
            case "abs" | "floor" | "ceil":
                return argument
            case "sqrt":
                return argument**0.5
            case "radians":
                if argument.power(RADIAN) == 1 and not argument.power(DEGREE):
                    self._scale(node, math.degrees(1))  # the argument is in radians already
                return argument.relabelled(DEGREE, stated=RADIAN)
            case "degrees":
                self._scale(node, math.radians(1) ** argument.power(DEGREE))
                pure = argument.relabelled(DEGREE).relabelled(RADIAN, pi=0, stated=DEGREE)
                return replace(pure, dimension=pure.dimension * dimension_of("deg"))
            case "sin" | "cos" | "tan":
                self._scale(arguments[0], _factor_to(argument, Measure(dimension_of("rad"))))
            case "log" | "ln" | "log10" | "sign":
                pass  # log(b) - log(a) is right for lengths too
            case _:
                self._scale(arguments[0], _factor_to(argument, _pure()))
        return replace(_pure(), stated=RADIAN if function in ("asin", "acos", "atan") else "")

    def _choice(self, terms: list[ast.expr]) -> Measure:
        """Return the measure of one value that is chosen among `terms`, as by `max`."""
        measure = self._common(terms)
        if len(measure.scales) > 1:
            raise _mixed_scales(measure.scales)
        return measure

    def _common(self, nodes: list[ast.expr], subtracts: bool = False) -> Measure:
        """Convert terms that are added or compared to one unit, and return the measure of the result."""
        terms = {node: self._of(node) for node in nodes}
        scales = self._temperature_scales(terms, subtracts)
        terms = {node: term for node, term in terms.items() if not _is_zero(node)} or terms
        lead = max(
            terms.values(), key=lambda term: (term.is_certain, bool(term.physical), len(term.dimension))
        )
        angles = [term for term in terms.values() if term.dimension == dimension_of("deg")]
        if angles and not (lead.physical and not lead.free_factors):
            factors = [factor for angle in angles for factor in angle.factors]
            total = replace(angles[0], factors=tuple(factors))
            for node, term in terms.items():
                self._scale(node, _to_degrees(term, total))
        else:
            total = self._sum(terms, lead)
        written = frozenset().union(*(term.written for term in terms.values()))
        return replace(total, written=written, scales=scales, is_temperature=False)

    def _sum(self, terms: dict[ast.expr, Measure], lead: Measure) -> Measure:
        """Convert terms that are not angles to the unit of the term `lead`, whose unit is known best."""
        if len({(term.power(DEGREE), term.power(TURN), term.power(RADIAN)) for term in terms.values()}) > 1:
            lead = lead.relabelled(DEGREE)
            if lead.physical != dimension_of("1/s") ** -lead.power(TIME):
                lead = lead.relabelled(TURN).relabelled(RADIAN)
        for node, term in terms.items():
            if term.is_certain and lead.is_certain and term.physical != lead.physical:
                raise InputError(
                    f"the formula adds or compares one value that is {lead} and one that is {term}. Check "
                    "the formula and the units of its parameters."
                )
            if term.dimension != lead.dimension:
                self._scale(node, _to_lead(term, lead))
        if lead.is_certain or len(terms) == 1:
            return lead
        # The bare factors of a sum are not known. Those of its leading term still show a weight or a speed.
        # A sum with 1, such as 1 + nu, is a pure number.
        has_one = any(term.factors == (Factor(1),) and not term.dimension for term in terms.values())
        factors = lead.factors if lead.dimension else (Factor(1) if has_one else UNKNOWN_FACTOR,)
        stated = next((term.stated for term in terms.values() if term.stated), "")
        if not lead.dimension and any(term.pi > 0 for term in terms.values()):
            stated = RADIAN
        return replace(lead, factors=factors, pi=lead.pi if lead.dimension else 0, stated=stated)

    def _temperature_scales(self, terms: dict[ast.expr, Measure], subtracts: bool) -> frozenset[str]:
        """Return the temperature scales, such as "degC", whose zero does not cancel among the `terms`.

        If the formula `subtracts` temperatures on different scales, note each term's offset from absolute
        zero.
        """
        on_scale = [term for term in terms.values() if term.scales]
        scales = frozenset().union(*(term.scales for term in on_scale))
        has_bare = any(not term.written and not _is_zero(node) for node, term in terms.items())
        is_temperature = any(term.dimension == dimension_of("K") for term in on_scale)
        if has_bare and is_temperature and scales - {"K", LOW_KELVIN, "degC"}:
            raise InputError(
                "a number without a unit is added to a temperature that is not in K or degC. Write that "
                'number as a parameter with its unit, as in T0 = "68 degF".'
            )
        if not subtracts or len(on_scale) < 2:
            return scales - {LOW_KELVIN} or scales  # a few kelvins that are added are a rise
        if len(scales) == 1 or scales == {"K", LOW_KELVIN}:
            return frozenset()
        for node, term in terms.items():
            if not term.is_temperature or LOW_KELVIN in term.scales:
                raise _mixed_scales(scales)
            self._offsets[node] = scale_zero(*term.scales)
        return frozenset()


def _factor_to(value: Measure, wanted: Measure) -> float:
    """Return the factor that converts a `value` to the `wanted` unit. Refuse a value of another dimension."""
    is_speed = wanted.physical == dimension_of("1/s")
    wants_angle = wanted.dimension in (dimension_of("deg"), dimension_of("rad"))
    if value.is_certain and value.physical != wanted.physical:
        raise InputError(
            f"the formula's value is {value}, but it must be {wanted}. Check the formula and the units of "
            "its parameters."
        )
    conversions.check_bare_factors(value, wanted)
    if is_speed:
        if wanted.power(TURN) and value.power(RADIAN) == 1:
            return _without_angles(value, wanted) / math.tau
        turns = value.power(TURN) if wanted.power(RADIAN) else 0
        return _without_angles(value.relabelled(TURN), wanted) * math.tau**turns
    if not wants_angle:
        return _without_angles(value, wanted)
    if wanted.power(DEGREE):
        return _to_degrees(value, wanted)
    conversions.check_turns(value)
    return conversions.degrees_to_radians(value)


def _without_angles(value: Measure, wanted: Measure) -> float:
    """Return the factor that makes pure numbers of the angles in a `value`."""
    conversions.check_turns(value)
    return conversions.degrees_to_number(value, wanted) if value.power(DEGREE) else 1.0


def _to_degrees(term: Measure, angle: Measure) -> float:
    """Return the factor that converts a `term` to degrees, where it is added to or used as an `angle`."""
    if term.dimension == dimension_of("deg"):
        return 1.0
    if term.is_certain and term.physical:
        raise InputError(f"the formula adds or compares an angle and a value that is {term}.")
    conversions.check_turns(term)
    if term.power(DEGREE):
        return math.radians(1) ** (term.power(DEGREE) - 1)
    if term.is_certain or term.pi > 0 or term.stated == RADIAN or term.power(RADIAN):
        return math.degrees(1)
    is_geometric = all(consistent_unit(unit) == "mm" for unit in term.written)
    if not (is_geometric or term.physical or term.free_factors):
        return math.degrees(1)  # the units of a formula of mechanics have cancelled, as in T*L/(G*J)
    if is_geometric and (angle.stated or not any(map(counts_radians, angle.written))):
        return 1.0  # bare numbers are degrees
    raise InputError(
        "a value without a unit of angle is added to an angle, and may be in degrees or in radians. Write "
        "degrees(value) if it is in radians, or degrees(radians(value)) if it is in degrees."
    )


def _to_lead(term: Measure, lead: Measure) -> float:
    """Return the factor that converts a `term` of a sum to the unit of the sum's leading term."""
    speeds = lead.power(TURN) + lead.power(RADIAN)
    if not (speeds and lead.power(TIME)):
        if term.written and lead.is_certain:
            conversions.check_bare_factors(term, lead)
        return _without_angles(term, lead)
    if not term.written:
        conversions.check_bare_speed(lead)
    is_counted = term.power(TURN) + term.power(RADIAN) == speeds
    return math.tau ** (term.power(TURN) - lead.power(TURN)) if is_counted else 1.0


def _mixed_scales(scales: frozenset[str]) -> InputError:
    names = " and ".join(sorted({"K" if scale == LOW_KELVIN else scale for scale in scales}))
    return InputError(
        f"the formula mixes {names}, and each value may be a temperature or a difference of temperatures. "
        "Write all temperatures on one scale, and each difference in delta_degC or delta_degF."
    )


def _pure(*factors: Factor) -> Measure:
    return Measure(dimension_of(""), factors)


def _is_zero(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and node.value == 0


def _times(node: ast.expr, factor: float) -> ast.expr:
    return node if factor == 1 else ast.BinOp(node, ast.Mult(), ast.Constant(factor))
