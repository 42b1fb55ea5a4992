"""Bare numbers that convert a unit by hand, as the π/180 of an angle or the 9810 of a weight does.

gearproof converts every parameter that has a unit. A formula that converts the parameter once more must not
come out wrong, so the conversion is either counted or refused.
"""

import math
from collections.abc import Collection
from dataclasses import replace

from analytic.common.errors import InputError
from benchmarks.case_file.measures import DEGREE, RADIAN, TIME, TURN, Factor, Measure, dimension_of
from benchmarks.units import consistent_unit, conversion, counts_radians
from fem.loads.gravity import STANDARD_GRAVITY
from fem.model.materials import DENSEST

DEGREES_IN_A_RADIAN = math.degrees(1)
_PARTS_OF_A_TURN = (90, 180, 360, 720)  # degrees
_PER_MINUTE = (30, 60, 30 / math.pi, 30_000 / math.pi)  # the last is the 9550 of a torque from kW and rpm
_LIGHTEST = 1e-13  # t/mm³, less than the density of air
_ROUNDED_GRAVITY = 0.025  # people also write 10,000 mm/s²
_WEIGHT = (
    'Write the acceleration with its unit, as in g = "9.81 m/s^2". For the weight of the part itself, use '
    'the load gravity = [0, 0, "-9.81 m/s^2"].'
)
ANGLE_MEANINGS = "Write radians(angle) for the angle in radians, or degrees(angle) for its number of degrees."


def with_angle_converted(product: Measure) -> tuple[Measure, float]:
    """Treat a factor of π/180 or of 180/π in a product as a conversion between degrees and radians.

    Returns:
        The measure of the product, and the factor that the product's number needs for that measure.
    """
    degrees = product.power(DEGREE)
    if degrees and (rest := _without_ratio(product, -degrees)):
        if any(map(counts_radians, product.written)) and not product.stated:
            raise InputError(
                f"the angle is written in radians, but is converted from degrees. {ANGLE_MEANINGS}"
            )
        return rest.relabelled(DEGREE, stated=RADIAN), 1.0
    if degrees not in (0, 1) or product.power(TIME) or not (rest := _without_ratio(product, 1)):
        return product, 1.0
    is_ratio = product.written and not product.physical and not rest.free_factors
    if degrees or product.stated == RADIAN or is_ratio:
        pure = rest.relabelled(DEGREE).relabelled(RADIAN)
        in_degrees = replace(pure, dimension=pure.dimension * dimension_of("deg"), stated=DEGREE)
        return in_degrees, math.radians(1) ** degrees
    return product, 1.0


def _without_ratio(product: Measure, power: float) -> Measure | None:
    """Return the product without its factor of 180/π to this `power`, or None if it has no such factor."""
    for factor in product.factors:
        if factor.is_near(DEGREES_IN_A_RADIAN, power):
            return replace(product, factors=product.without(factor))
        if product.pi * power < 0 and _is_part_of_a_turn(factor, power):
            return replace(product, factors=product.without(factor), pi=product.pi + power)
    return None


def _is_part_of_a_turn(factor: Factor, power: float) -> bool:
    return not factor.is_named and any(factor.is_near(angle, power, 1e-9) for angle in _PARTS_OF_A_TURN)


def degrees_to_number(value: Measure, wanted: Measure) -> float:
    """Return the factor that converts the degrees in a `value` to a pure number, as the `wanted` unit needs.

    An angle counts in radians. But a bare number may be in degrees too, as the 360 of "F*angle/360" is.
    """
    degrees, is_complete = value.power(DEGREE), value.physical == wanted.physical
    if value.stated == DEGREE:
        return 1.0
    in_radians = any(map(counts_radians, value.written))
    if any(_is_part_of_a_turn(factor, -degrees) for factor in value.factors):
        if is_complete and not in_radians:
            return 1.0
    elif in_radians or value.is_certain or (is_complete and not value.free_factors):
        return math.radians(1) ** degrees
    raise InputError(
        f"a number without a unit multiplies or divides an angle, and may be in degrees. {ANGLE_MEANINGS}"
    )


def degrees_to_radians(angle: Measure) -> float:
    """Return the factor for an `angle` in degrees where radians are wanted, as inside a sine."""
    degrees = angle.power(DEGREE)
    may_convert = angle.pi or any(
        factor.is_near(DEGREES_IN_A_RADIAN, -degrees, 0.04) or _is_part_of_a_turn(factor, -degrees)
        for factor in angle.factors
    )
    if may_convert and degrees:
        raise InputError(f"a factor of the angle may be meant to convert it to radians. {ANGLE_MEANINGS}")
    return math.radians(1) ** degrees


def with_speed_converted(product: Measure) -> Measure:
    """Treat a factor of 2π in a product as a conversion between turns and radians. Refuse a second one."""
    turns, radians = product.power(TURN), product.power(RADIAN)
    speeds = turns + radians
    if not speeds or not product.power(TIME):
        return product
    is_speed = product.physical == dimension_of("1/s") ** speeds
    has_cancelled = product.time_beside_forces == 0  # as the speed has in a torque from a power
    numbers = [factor for factor in product.factors if not factor.is_named]
    is_per_minute = any(factor.is_near(size, -speeds) for factor in numbers for size in _PER_MINUTE)
    is_rim_speed = product.physical == dimension_of("mm/s")  # π times a diameter and turns a second
    has_pi = radians and product.pi == radians and not has_cancelled
    if is_per_minute or (
        has_pi and (abs(radians) == 2 or ((is_speed or is_rim_speed) and not product.free_factors))
    ):
        raise InputError(
            f"the speed is in {'turns a second' if turns else 'rad/s'} already, whatever unit it was written "
            "in. Do not convert it again: leave out the factor, or write the speed as a bare number. Give a "
            "gear ratio a parameter of its own."
        )
    if turns and product.pi == turns:
        twos = math.prod(factor.size**factor.power for factor in numbers if factor.is_coefficient)
        if is_speed or is_rim_speed or math.isclose(twos, 2**turns):
            product = product.relabelled(TURN, RADIAN, pi=0)
    elif radians and product.pi == -radians and is_speed:
        return product.relabelled(RADIAN, TURN, pi=0)
    return product.relabelled(RADIAN) if has_cancelled else product


def check_turns(value: Measure) -> None:
    """Refuse a `value` that is no speed but still counts turns."""
    if value.power(TURN):
        raise InputError(
            "a speed in Hz, 1/min or 1/s counts turns, but this formula may need radians. For an angular "
            "speed, write the parameter in rpm or rad/s, or write (2*pi*n) in place of the speed n. If "
            "you mean turns, write the parameter in rpm and use (n/(2*pi))."
        )


def check_bare_speed(speed: Measure) -> None:
    """Refuse a bare number that is set against a `speed`, if the speed was written per minute."""
    per_second = (unit for unit in speed.written if consistent_unit(unit) in ("1/s", "rad/s"))
    if any(conversion(unit, consistent_unit(unit)) != 1 for unit in per_second):
        raise InputError(
            "a number without a unit stands for a speed, and may be per minute or per second. Write that "
            'number as a parameter with its unit, as in n0 = "3000 rpm".'
        )


def check_bare_factors(value: Measure, wanted: Measure) -> None:
    """Refuse bare factors that stand for an acceleration or a mass, or that convert a parameter again."""
    missing, free = wanted * value**-1, value.free_factors
    if not missing.physical and len(free) == 1 and not free[0].is_named:
        for unit in value.written:
            factor = conversion(unit, consistent_unit(unit))
            if factor > 1 and free[0].is_near(factor, 1, 1e-3):
                raise InputError(
                    f"a parameter in {unit} is converted to {consistent_unit(unit)} already, so the factor "
                    f"{factor:g} converts it twice. Leave the factor out, or make the factor a parameter."
                )
    speeds = value.power(TURN) + value.power(RADIAN)
    if speeds and missing.physical == dimension_of("s") ** speeds:
        check_bare_speed(value)
    if not value.time_beside_forces or abs(missing.time_beside_forces) != 2:
        return
    sign = -missing.time_beside_forces / 2  # 1 if an acceleration is missing, and -1 if a mass is missing
    is_acceleration = missing.physical == dimension_of("mm/s^2")
    is_explained = any(
        factor.is_near(STANDARD_GRAVITY, sign, _ROUNDED_GRAVITY)
        or (factor.power == -sign and _is_density(factor.size))
        for factor in free
    )
    if is_acceleration and math.prod(factor.size**factor.power for factor in free) > 0.97 * STANDARD_GRAVITY:
        is_explained = True
    is_in_metres = any(_is_gravity_in_metres(factor.size) for factor in free if factor.size != 10)
    if is_explained or (_has_square(free, 2 * sign) and not is_in_metres):
        return
    if sign > 0:
        raise InputError(
            f"the value is {value}, and no factor with a unit turns its mass into a force. {_WEIGHT} For a "
            "force in pounds or kilograms, write lbf or kgf."
        )
    raise InputError(
        "a number without a unit stands for a mass, a density or a speed. Write that number as a parameter "
        'with its unit, as in m = "50 kg".'
    )


def _has_square(factors: list[Factor], power: float) -> bool:
    """Return whether some number has this `power`, as a bare angular speed has in a centrifugal force."""
    sizes = {factor.size for factor in factors}
    return any(sum(factor.power for factor in factors if factor.size == size) == power for size in sizes)


def check_bare_weight(numbers: Collection[float]) -> None:
    """Refuse a body force whose bare `numbers` are a density in t/mm³ or kg/m³, and gravity in m/s²."""
    has_gravity = any(_is_gravity_in_metres(number) for number in numbers if number != 10)
    if has_gravity and any(map(_is_density, numbers)) and 1000 not in numbers:
        raise InputError(f"with a density in t/mm³, gravity must be in mm/s², not in m/s². {_WEIGHT}")
    if has_gravity and min(numbers) >= 1 and any(1000 < number < 25_000 for number in numbers):
        raise InputError(f"this weight seems to be in N/m³, but a body force is in N/mm³. {_WEIGHT}")


def _is_density(number: float) -> bool:
    return _LIGHTEST < number <= DENSEST


def _is_gravity_in_metres(number: float) -> bool:
    return math.isclose(1000 * number, STANDARD_GRAVITY, rel_tol=0.003)
