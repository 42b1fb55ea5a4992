"""The unit of length that a mesh file states, and its agreement with the unit that the user gives."""

import math
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError

# The lengths in mm of the units that mesh files name. The first name of each length is used in messages.
_LENGTHS = {
    "mm": 1.0, "cm": 10.0, "m": 1000.0, "km": 1e6, "um": 1e-3, "in": 25.4, "ft": 304.8,
    "millimeter": 1.0, "millimetre": 1.0, "centimeter": 10.0, "centimetre": 10.0, "meter": 1000.0,
    "metre": 1000.0, "micron": 1e-3, "inch": 25.4, "foot": 304.8,
}  # fmt: skip
_SAME_WITHIN = 1e-5  # files round their conversion factors
_SMALLEST_PART = 2.0  # mm; a narrower part is more probably drawn in metres


@dataclass(frozen=True)
class StatedUnit:
    """The unit of length that a file states.

    Attributes:
        length: The length of the unit in mm.
        is_boilerplate: Whether the program writes this unit into every file, whatever the user drew in.
            Salome always writes metres.
    """

    length: float
    is_boilerplate: bool = False


def named_unit(name: str) -> StatedUnit | None:
    """Return the unit with this name, such as "mm" or "METER", or None if the name is no unit of length."""
    length = _LENGTHS.get(name.strip().lower())
    return None if length is None else StatedUnit(length)


def length_of_unit(stated: StatedUnit | None) -> float:
    """Return the length in mm of the unit that is taken if the user gives none."""
    return 1.0 if stated is None or stated.is_boilerplate else stated.length


def agreed_scale(stated: StatedUnit | None, given: float | None, points: Array) -> float:
    """Return the length of the file's unit in mm, from the file's statement and the user's `given` length.

    Raises `InputError` if the two conflict, or if the size of the file's `points` leaves the unit in doubt.
    """
    if given is None:
        if stated and stated.is_boilerplate and (width := np.ptp(points, axis=0).max()) < _SMALLEST_PART:
            raise InputError(
                f"the mesh is {width:.4g} wide, and the file says metres, but Salome writes that into every "
                'file. Write unit = "m" or unit = "mm" in [mesh]; in Python, scale=1000 or scale=1.'
            )
        return length_of_unit(stated)
    if stated and not stated.is_boilerplate and not math.isclose(given, stated.length, rel_tol=_SAME_WITHIN):
        raise InputError(
            f"the file states that its unit is {_name(stated.length)}, but the unit is given as "
            f"{_name(given)}. Remove 'unit' from [mesh] (in Python, 'scale'), or correct the file."
        )
    return given


def _name(length: float) -> str:
    names = (name for name, known in _LENGTHS.items() if math.isclose(length, known, rel_tol=_SAME_WITHIN))
    return next(names, f"{length:g} mm")
