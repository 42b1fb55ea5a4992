"""Evaluation of a user's function of position, with checks on its arguments and its result."""

import inspect
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError

# A number or a vector, or a function that returns numbers or vectors for positions (..., dim).
Distribution = Any


def evaluate(value: Distribution, positions: Array, value_shape: tuple[int, ...] = ()) -> Array:
    """Evaluate a constant or a user's function at `positions` (..., dim), and return (..., *value_shape).

    The function is called with a two-dimensional array (points, dim), so that `p[:, 0]` and `p[..., 0]` both
    give x. Raises `InputError` if the function has the wrong arguments or returns the wrong shape.
    """
    points = positions.reshape(-1, positions.shape[-1])
    shape = (*positions.shape[:-1], *value_shape)
    if not callable(value):
        return np.broadcast_to(np.asarray(value, float), shape)
    wanted = f"{value_shape[0]} components" if value_shape else "one number"
    advice = (
        f"a function of position must take one array p of the shape (points, {points.shape[1]}), and return "
        f"{wanted} for each point. Its x is p[:, 0]."
    )
    if not _takes_one_argument(value):
        raise InputError(advice)
    try:
        given = value(points)
    except IndexError:  # as from p[1] for y
        raise InputError(advice) from None
    try:
        values = np.asarray(given, float)
    except (TypeError, ValueError):
        raise InputError(advice) from None
    if values.shape == value_shape:  # one value for all points
        return np.broadcast_to(values, shape)
    if values.shape != (len(points), *value_shape):
        raise InputError(
            f"{advice} The given function returned the shape {values.shape} for {len(points)} points."
        )
    return values.reshape(shape)


def _takes_one_argument(function: Any) -> bool:
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return False
    except ValueError:  # a compiled function may have no signature
        pass
    return True
