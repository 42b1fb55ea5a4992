"""How a quantity is read from a solution, stated without a mesh."""

import numbers
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.loads.load import check_number, check_vector
from fem.model.body import dimension_of
from fem.post.solution import Solution
from fem.readings.fields import FIELDS, field_name
from fem.readings.value import Value
from meshes.arguments import checked_arguments
from meshes.places.place import Place, PlaceLike, as_place
from meshes.text.names import naming

WAYS = ("at", "mean", "max", "min", "total", "along", "mode")
_WAYS_OF_FUNCTIONS = ("at", "mean", "max", "min")
MOST_MODES = 200
_PLACE_ADVICE = 'A place is the name of a group, or a condition such as "x == 0".'


@checked_arguments(
    at="Write a point as [x, y] or [x, y, z].",
    along="Give the two end points of the path, or the name of its curves.",
    **dict.fromkeys(("mean", "max", "min", "total", "within"), _PLACE_ADVICE),
)
@dataclass(frozen=True, eq=False)
class Reading:
    """A field, and one way to read a quantity from it: at a point, as a mean, as an extreme, and so on.

    Args:
        field: A name such as "uy", "sxx", "von_mises", "reaction_y" or "strain_energy", as in a case file.
            Or a function of your own from the `Solution` to a number or a `Value`. A function that reads a
            stress may say where, with `at`, `mean`, `max` or `min`. That place is then checked for
            singularities and marked in the report's picture. It does not change what the function gets.
        at: The point at which to read the field, in mm.
        mean: The place over which to average the field.
        max: The place in which to find the largest signed value.
        min: The place in which to find the smallest signed value.
        total: The place over which to sum a reaction or an energy. By default it is the whole body.
        along: The path along which to read the field: two points, or a place that consists of curves. A model
            may then give a function of positions (..., dim). Its row shows the point where it differs most.
        mode: For the field "frequency", the number of the mode, counted from 1 without the rigid motions.
        within: Where materials meet, the cells whose stress or strain is meant.
        load_case: The name of the load case to read. It is needed if the loads form several load cases.

    >>> Reading("von_mises", max="x > 50").way
    'max'
    """

    field: str | Callable[[Solution], float | Value]
    _: KW_ONLY
    at: Sequence[float] | Array | None = None
    mean: PlaceLike = None
    max: PlaceLike = None
    min: PlaceLike = None
    total: PlaceLike = None
    along: PlaceLike | Sequence[Sequence[float]] | Array = None
    mode: float | None = None
    within: PlaceLike = None
    load_case: str = ""

    @cached_property
    def way(self) -> str:
        """The name of the argument that says how to read the field, such as "at" or "max".

        If no such argument was given, the reading is a "total" over the whole body.
        """
        return next(iter(self._given_ways), "total")

    @property
    def points(self) -> Sequence[Any]:
        """The point that is read, or the two ends of a straight path. A reading with a place has none."""
        if self.at is not None:
            return [self.at]
        along: Any = self.along
        has_points = isinstance(along, list | tuple | np.ndarray) and any(np.ndim(item) for item in along)
        return along if has_points else []

    @cached_property
    def place(self) -> Place:
        """The part of the body in which the field is read.

        For a reading at a point, along a straight path or of a natural mode, it is the whole body.
        """
        return Place() if len(self.points) or self.way == "mode" else as_place(getattr(self, self.way))

    @property
    def source(self) -> str:
        """What the field is computed from, such as "stress", or "function" for a user's function.

        The field's name must be spelt as in `FIELDS`.
        """
        return "function" if callable(self.field) else FIELDS[self.field].source

    def check(self, kind: str) -> None:
        """Raise `InputError` for every fault that shows without a mesh, in a model of this `kind`."""
        given = self._given_ways
        if callable(self.field):
            if len(given) > 1 or not set(given) <= set(_WAYS_OF_FUNCTIONS) or self.within is not None:
                raise InputError(
                    "a function reads the solution by itself. Besides a load_case, it takes at most one of "
                    f"{_listed(_WAYS_OF_FUNCTIONS)}, which says where the function reads."
                )
            with naming(self.way):
                self._check_way(dimension_of(kind))
            return
        with naming("field"):
            name = field_name(str(self.field), kind)
        ways = FIELDS[name].ways
        if len(given) > 1:
            raise InputError(f"the reading has both '{given[0]}' and '{given[1]}'. Keep one of them.")
        if not given and self.way not in ways:
            raise InputError(
                f"the reading does not say where to read {name}. It needs one of: {', '.join(ways)}."
            )
        if self.way not in ways:
            raise InputError(f"{name} takes {_listed(ways)}, not {self.way}.")
        if self.within is not None and FIELDS[name].source not in ("stress", "strain"):
            raise InputError("'within' chooses the material of a stress or a strain. Remove it.")
        with naming(self.way):
            self._check_way(dimension_of(kind))

    def _check_way(self, dim: int) -> None:
        if self.way == "mode":
            if not (
                isinstance(self.mode, numbers.Real) and 1 <= self.mode <= MOST_MODES and self.mode % 1 == 0
            ):
                raise InputError(f"it is a whole number from 1 to {MOST_MODES}, not {self.mode!r}.")
            if self.load_case:
                raise InputError("frequencies are computed for the unloaded body. Remove the load_case.")
        elif not len(self.points):
            as_place(getattr(self, self.way))
        for point in self.points:
            check_vector(point, dim)
            for coordinate in point:
                check_number(coordinate)
        is_line = self.way == "along" and len(self.points)
        if is_line and (len(self.points) != 2 or np.array_equal(*self.points)):
            raise InputError("a straight path needs exactly two different points, its start and its end.")

    @property
    def _given_ways(self) -> list[str]:
        return [way for way in WAYS if getattr(self, way) is not None]


def _listed(words: Sequence[str]) -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} or {words[-1]}"
