"""What is known about the unit of a value in a formula. pint multiplies and compares the dimensions.

A bare number is a number without a unit, and may stand for any dimension: in "F/2/10" the 10 is an area. So a
`Measure` lists the bare factors of its value beside the dimension of the units that were written.
"""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from benchmarks.units import spelled, temperature_scale

Dimension = Any  # a `pint.util.UnitsContainer`; pint is imported only when a formula needs it

# The units of the numbers in a formula. pint's own registry takes every angle for a pure number. Here
# degrees, radians and turns are dimensions, so that a formula's dimension shows which of them it counts.
DEGREE, RADIAN, TURN = "[deg]", "[rad]", "[turn]"
MASS, LENGTH, TIME, TEMPERATURE = "[t]", "[mm]", "[s]", "[K]"
_DEFINITIONS = (
    *(f"{base[1:-1]} = {base}" for base in (DEGREE, RADIAN, TURN, MASS, LENGTH, TIME, TEMPERATURE)),
    "N = t * mm / s ** 2",
    "MPa = N / mm ** 2",
    "Hz = turn / s",
)
# The scale of a value below `COLDEST` K, which may be a rise in temperature as well as a temperature.
LOW_KELVIN, COLDEST = "low K", 200
# The whole numbers in the formulas of mechanics, as in b*h^3/12. Nobody means these numbers as degrees.
_COEFFICIENTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
_MOST_FACTORS = 100  # a chain of parameters could double their number with every link


class Factor(NamedTuple):
    """A bare number that multiplies a value.

    Attributes:
        size: The magnitude of the number, or NaN if the number is not known.
        power: The exponent of the number: -1 for a divisor.
        is_named: Whether the number is a parameter, which may change from one design to the next.
    """

    size: float
    power: float = 1
    is_named: bool = False

    def is_near(self, size: float, power: float, within: float = 0.004) -> bool:
        """Return whether this factor is `size` to this `power`, to the relative tolerance `within`.

        The reciprocal counts too: dividing by 0.5 is the same as multiplying by 2.
        """
        if self.power == -power:
            return math.isclose(self.size * size, 1, rel_tol=within)
        return self.power == power and math.isclose(self.size, size, rel_tol=within)

    @property
    def is_coefficient(self) -> bool:
        """Whether this factor is surely a pure number, as the 2 or the 0.5 of a half is."""
        return not self.is_named and any(n in (self.size, self.size * n * n) for n in _COEFFICIENTS)


UNKNOWN_FACTOR = Factor(math.nan, is_named=True)


@dataclass(frozen=True)
class Measure:
    """The unit of one value, as far as the units in the case file tell it.

    Attributes:
        dimension: The product of the dimensions of the units that were written.
        factors: The bare numbers that multiply the value, without π.
        pi: The exponent of π among the factors of the value.
        written: The units in which the case file gives the parameters that the value depends on.
        scales: The temperature scales, such as "degC", of those temperatures whose zero has not cancelled.
        is_temperature: Whether the value is a single temperature on its scale.
        stated: `RADIAN` or `DEGREE` if the formula itself makes the value a number of that unit, as `atan`
            and `degrees` do, or else "".
        varies: Whether a coordinate is a factor. A pressure of "y" has an unwritten factor of 1 MPa/mm.
    """

    dimension: Dimension
    factors: tuple[Factor, ...] = ()
    pi: float = 0
    written: frozenset[str] = frozenset()
    scales: frozenset[str] = frozenset()
    is_temperature: bool = False
    stated: str = ""
    varies: bool = False

    @classmethod
    def of_number(cls, number: float, is_named: bool = False) -> "Measure":
        """Return the measure of a bare number. 3.14 and 6.283 count as π and 2π."""
        factor = Factor(abs(number), is_named=is_named)
        for multiple in (1, 2):
            if math.isclose(factor.size, multiple * math.pi, rel_tol=6e-4):
                return cls(dimension_of(""), (Factor(multiple),), pi=1)
        return cls(dimension_of(""), (factor,))

    @classmethod
    def of_parameter(cls, number: float, unit: str, in_file: str, given_in: str) -> "Measure":
        """Return the measure of a parameter that has a unit.

        Args:
            number: The parameter's value in `unit`.
            unit: The parameter's consistent unit. "1/s" counts turns, because Hz and 1/min do.
            in_file: The unit in which the case file gives the parameter.
            given_in: The unit in which this value was given, which differs after --set.
        """
        measure = cls(dimension_of("Hz" if unit == "1/s" else unit), written=frozenset({in_file}))
        scale = temperature_scale(given_in) if unit == "K" else ""
        if scale == "K" and number < COLDEST:
            scale = LOW_KELVIN
        return replace(measure, scales=frozenset({scale}), is_temperature=True) if scale else measure

    def __mul__(self, other: "Measure") -> "Measure":
        factors = self.factors + other.factors
        return Measure(
            self.dimension * other.dimension,
            factors if len(factors) <= _MOST_FACTORS else (UNKNOWN_FACTOR,),
            self.pi + other.pi,
            self.written | other.written,
            self.scales | other.scales,
            stated=self.stated or other.stated,
            varies=self.varies or other.varies,
        )

    def __pow__(self, exponent: float) -> "Measure":
        powers = {base: _rounded(power * exponent) for base, power in self.dimension.items() if exponent}
        factors = tuple(factor._replace(power=_rounded(factor.power * exponent)) for factor in self.factors)
        dimension = type(self.dimension)(powers)
        return replace(
            self, dimension=dimension, factors=factors, pi=self.pi * exponent, is_temperature=False
        )

    def __str__(self) -> str:
        powers = {base[1:-1]: _rounded(power) for base, power in self.dimension.items()}
        if "t" in powers and self.time_beside_forces == 0:
            newtons = powers.pop("t")
            powers = {"N": newtons, **powers, "s": 0, "mm": powers.get("mm", 0) - newtons}
        unit = spelled(powers).replace("N/mm^2", "MPa")
        return {"t": "a mass", "": "a pure number"}.get(unit, f"in {unit}")

    @property
    def is_certain(self) -> bool:
        """Whether the dimension is complete: no bare number or coordinate may hide a further unit."""
        return not self.factors and not self.varies

    @property
    def free_factors(self) -> list[Factor]:
        """The bare factors that are not just coefficients."""
        return [factor for factor in self.factors if not factor.is_coefficient]

    @property
    def physical(self) -> Dimension:
        """The dimension as physics has it, in which angles are pure numbers."""
        kept = {base: _rounded(power) for base, power in self.dimension.items()}
        angles = (DEGREE, RADIAN, TURN)
        return type(self.dimension)({base: kept[base] for base in kept if kept[base] and base not in angles})

    @property
    def time_beside_forces(self) -> float:
        """The exponent of time that is left when the mass is written in N·s²/mm. It is 0 for a stress."""
        return _rounded(self.power(TIME) + 2 * self.power(MASS))

    def power(self, base: str) -> float:
        """Return the exponent of one base of the dimension, such as `DEGREE`."""
        return _rounded(self.dimension[base])

    def relabelled(self, old: str, new: str = "", **changes: Any) -> "Measure":
        """Return the measure with the base `new`, or with no base, in place of the base `old`."""
        dimension, power = self.dimension, self.dimension[old]
        if power:
            dimension = dimension.remove([old]).add(new, power) if new else dimension.remove([old])
        return replace(self, dimension=dimension, **changes)

    def without(self, factor: Factor) -> tuple[Factor, ...]:
        """Return the bare factors with one of them left out."""
        index = self.factors.index(factor)
        return self.factors[:index] + self.factors[index + 1 :]


@cache
def dimension_of(unit: str) -> Dimension:
    """Return the dimension of a consistent unit, such as "N/mm²"."""
    return _registry().get_dimensionality(_registry().parse_units(unit))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(_DEFINITIONS)


def _rounded(exponent: float) -> float:
    """Round an exponent, so that three thirds make a whole."""
    return round(exponent) if abs(exponent - round(exponent)) < 1e-6 else exponent
