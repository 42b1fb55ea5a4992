"""A place on a part, described without reference to a particular mesh."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.arguments import checked_arguments
from meshes.places.formulas import Formula

AXES = ("x", "y", "z")


@checked_arguments("on", "where")
@dataclass(frozen=True, eq=False)
class Place:
    """A place on a part: named groups, the points where a condition is true, or both together.

    With both `on` and `where`, the place is the part of the groups where the condition is true. With neither,
    it is the whole body. Wherever a place is expected, you can also give just a group's name, a list of
    names, or a condition as text.

    Args:
        on: The name of a group in any letter case, the number of a group, or a list of names and numbers.
        where: A condition on the coordinates x, y and z in mm, such as "x == 0" or "hypot(x, y) == R and z >
            0". The operator `==` allows for round-off.
        parameters: The values of any other names that the condition uses.

    >>> Place("bore", where="z > h", parameters={"h": 5}).groups
    ('bore',)
    """

    on: str | int | Sequence[str | int] = ()
    where: str = ""
    parameters: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.where, str):
            raise InputError(
                'a condition must be text, such as "x == 0". To put numbers into it, use an f-string.'
            )
        self.groups, self.condition  # noqa: B018 (computing them checks the input)

    @cached_property
    def groups(self) -> tuple[str, ...]:
        """The names and numbers in `on`, as strings."""
        names: Any = self.on if isinstance(self.on, list | tuple) else [self.on]
        for name in names:
            if not isinstance(name, str | int):
                raise InputError(
                    f'a place is a name or a condition such as "x == 0", not a {type(name).__name__}. To '
                    "use cells that you have selected yourself, add them to the mesh as a group, with "
                    "`with_groups`."
                )
        return tuple(map(str, names))

    @cached_property
    def condition(self) -> Formula | None:
        """The parsed formula of `where`, or None if the place has no condition."""
        if not self.where:
            return None
        formula = Formula(self.where)
        formula.check([*self.parameters, *AXES])
        if not formula.relations:
            raise InputError(f"'{self.where}' is no condition. Write a comparison, such as \"x == 0\".")
        return formula


PlaceLike = Place | str | int | Sequence[str | int] | None


def as_place(given: PlaceLike) -> Place:
    """Convert a group's name, a list of names or a condition to a `Place`. None gives the whole body."""
    if isinstance(given, Place):
        return given
    if isinstance(given, str) and is_condition(given):
        return Place(where=given)
    return Place(() if given is None else given)


def is_condition(text: str) -> bool:
    """Return whether a text is a condition rather than a group's name: whether it has a comparison sign."""
    return re.search("[<>=≤≥]", text) is not None


def coordinates(positions: Array) -> dict[str, Any]:
    """Return the values of x, y and z at `positions` (..., dim), for a formula. In a plane model, z is 0."""
    return {"z": 0.0, **dict(zip(AXES, np.moveaxis(positions, -1, 0), strict=False))}
