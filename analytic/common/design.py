"""A design is a frozen dataclass whose fields state their unit, their range and whether they are assumed."""

import math
import numbers
import operator
import sys
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any

from analytic.common.errors import InputError, unknown_name

_RELATIONS = {">": operator.gt, "≥": operator.ge, "<": operator.lt, "≤": operator.le}


@dataclass(frozen=True)
class Parameter:
    """The declaration of one field of a design.

    Attributes:
        name: The name of the field.
        default: The value that is used unless the user sets another. None means that the field may stay
            unset.
        unit: The unit, or "" for a dimensionless number.
        description: What the parameter means.
        assumed: Whether we chose the default, because the source gives no value.
        limits: Pairs of a relation and a limit, such as (">", 0). A value must meet all of them.
        choices: The allowed words, if the value is a word and not a number.
        whole: Whether only whole numbers are allowed.
        written: The default as it is written in a case file, if the file uses another unit.
    """

    name: str
    default: float | int | str | None
    unit: str
    description: str
    assumed: bool
    limits: tuple[tuple[str, float], ...]
    choices: tuple[str, ...]
    whole: bool = False
    written: str = ""

    @property
    def is_text(self) -> bool:
        """Whether the values of this parameter are words, not numbers."""
        return bool(self.choices) or isinstance(self.default, str)

    @property
    def range(self) -> str:
        """The allowed values as text, such as "> 0, < 0.5" or "clamped or pinned"."""
        if self.choices:
            return " or ".join(self.choices)
        return ", ".join(f"{relation} {limit:g}" for relation, limit in self.limits) or "any"

    def validate(self, value: Any) -> Any:
        """Return `value` converted to the type of the field. Raise `InputError` if it is not allowed."""
        if value is None and self.default is None:
            return None
        if self.choices:
            if value not in self.choices:
                raise InputError(f"{self.name}: " + unknown_name("value", str(value), self.choices))
            return value
        if isinstance(value, int) and abs(value) > sys.float_info.max:
            raise InputError(f"{self.name} is too large a number. Check its digits.")
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise InputError(f"{self.name} must be a finite number, not {value}.")
        number = float(value)
        if self.whole and not number.is_integer():
            raise InputError(f"{self.name} must be a whole number, not {number:g}.")
        if not all(_RELATIONS[relation](number, limit) for relation, limit in self.limits):
            unit = f" {self.unit}" if self.unit else ""
            raise InputError(f"{self.name} = {number:g}{unit} is out of range: it must be {self.range}.")
        return int(number) if self.whole else number


def parameter(
    default: float | str | None,
    unit: str = "",
    description: str = "",
    *,
    assumed: bool = False,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
    choices: tuple[str, ...] = (),
) -> Any:
    """Declare a field of a `Design`.

    Args:
        default: The value that is used unless the user sets another. With None, the field may stay unset.
        unit: "mm", "N", "MPa", "deg", "N·m", a product of these units, or "" for a dimensionless number. A
            value that the user gives in another unit is converted to this unit.
        description: What the parameter means. `gearproof list` and the report show this text.
        assumed: Whether we chose the default, because the source gives no value.
        above: The value must be greater than this limit.
        at_least: The value must be greater than or equal to this limit.
        below: The value must be less than this limit.
        at_most: The value must be less than or equal to this limit.
        choices: The allowed words, for a field whose value is a word and not a number.

    Returns:
        A dataclass field. A field that is annotated `int` accepts only whole numbers.
    """
    given = zip(_RELATIONS, (above, at_least, below, at_most), strict=True)
    limits = tuple((relation, limit) for relation, limit in given if limit is not None)
    declared = Parameter("", default, unit, description, assumed, limits, choices)
    return field(default=default, metadata={"parameter": declared})


@cache
def parameters_of(design: type) -> dict[str, Parameter]:
    """Return the parameters of a design class, by name.

    A field that was not declared with `parameter` counts as a dimensionless number without limits.
    """
    found = {}
    for entry in fields(design):
        declared = entry.metadata.get("parameter")
        if declared is None:
            default: Any = entry.default
            declared = Parameter("", default, unit="", description="", assumed=False, limits=(), choices=())
        found[entry.name] = replace(declared, name=entry.name, whole=entry.type in (int, "int"))
    return found


@dataclass(frozen=True)
class Design:
    """The base class of every design. It refuses values that are out of range or contradict each other.

    Derive a frozen dataclass from this class, and declare the fields with `parameter`. Override `check` to
    refuse combinations of values that describe an impossible part. Override `warnings` to report values for
    which a model is unreliable.

    >>> @dataclass(frozen=True)
    ... class Tube(Design):
    ...     radius: float = parameter(20, "mm", "of the bore", above=0)
    >>> Tube(radius=-1)
    Traceback (most recent call last):
    analytic.common.errors.InputError: radius = -1 mm is out of range: it must be > 0.
    """

    def __post_init__(self) -> None:
        design: type = type(self)
        for name, declared in parameters_of(design).items():
            object.__setattr__(self, name, declared.validate(getattr(self, name)))
        self.check()

    def check(self) -> None:
        """Raise `InputError` if the parameters, although each is in range, describe an impossible part."""

    def warnings(self) -> list[str]:
        """Return one sentence for each reason why a model may be unreliable for this design."""
        return []
