"""Quantities along a path: their convergence, the point where a formula differs most, and their plots."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from benchmarks.case import Case, NoValue
from benchmarks.results.format import Curve, Series, Study
from benchmarks.study.convergence import study
from benchmarks.study.returned import ModelValues
from fem.loads.functions import evaluate
from fem.readings.value import Profile, Value
from meshes.text.names import naming

_PLOTTED = 200  # the approximate number of points in a plotted curve
_WIDEST_JUMP = 1e-3  # the largest distance between the two samples at a jump, as a fraction of the path
_JUMP_REACH = 10  # on another mesh, a jump may lie elsewhere by this multiple of that distance


@dataclass(frozen=True)
class WorstPoint:
    """The point where a model differs most: the model's `value`, the `fem` value, and `words` on where."""

    value: float
    fem: float
    words: str


def worst_point(model: str, quantity: str, formula: Any, finest: Profile) -> WorstPoint:
    """Return the point of a path where a model differs most from the FEM's values on the `finest` mesh.

    `formula` is the model's value: a number, or a function of positions. `model` and `quantity` are names.
    """
    given = values_along(model, quantity, formula, finest)
    worst = int(np.abs(given - finest.values).argmax())  # a NaN counts as the worst value
    words = f"Along the path of {quantity}, the model differs most at ({_place(finest.positions[worst])})."
    return WorstPoint(float(given[worst]), float(finest.values[worst]), words)


def path_study(
    quantity: str, sizes: Sequence[float], profiles: Sequence[Profile], scale: float, bounded: bool = False
) -> Study:
    """Return the study of a path's largest value, with an uncertainty band that holds along the whole path.

    A formula is judged where it differs most, which is often where the mesh is worst. So the band is computed
    for a value that changes from mesh to mesh as much as any point of the path does. `profiles` has one
    profile for each level. The other arguments are as for `study`.
    """
    peaks = [profile.largest for profile in profiles]
    changes = [largest_change(coarse, fine) for coarse, fine in pairwise(profiles)]
    moving = [abs(peaks[-1]) - sum(changes[level:]) for level in range(len(profiles))]
    found = study(quantity, sizes, moving, scale, bounded=bounded)
    band = found.uncertainty and max(found.uncertainty, changes[-1])
    return replace(found, values=peaks, value=peaks[-1], uncertainty=band)


def largest_change(coarse: Profile, fine: Profile) -> float:
    """Return the largest difference between two profiles of one path, at the points of the `fine` one."""
    before = [
        _value_at(coarse, point, value) for point, value in zip(fine.positions, fine.values, strict=True)
    ]
    return float(np.abs(fine.values - before).max())


def path_curves(case: Case, model_values: ModelValues, fem: Mapping[str, Value]) -> Iterator[Curve]:
    """Yield a plot for each quantity along a path, with the finest mesh's curve and each model's curve.

    `fem` has the value of each quantity on the finest mesh, by the quantity's name.
    """
    for quantity in case.quantities:
        name = quantity.name
        profile = fem[name].profile if name in fem else None
        if profile is None:
            continue
        curves = {"fem": profile.values}
        for model, given in model_values.items():
            if name in given and not isinstance(given[name], NoValue):
                curves[model] = values_along(model, name, given[name], profile)
        evenly = np.linspace(0, len(profile.values) - 1, _PLOTTED).round().astype(int)
        shown = np.unique([*evenly, profile.values.argmin(), profile.values.argmax()])
        series = [
            Series.of("FEM" if model == "fem" else model, profile.distances[shown], curve[shown], model)
            for model, curve in curves.items()
        ]
        label = f"{name} ({quantity.unit})" if quantity.unit else name
        yield Curve(
            f"{name} along its path", f"distance from ({_place(profile.positions[0])}) (mm)", label, series
        )


def values_along(model: str, quantity: str, formula: Any, profile: Profile) -> Array:
    """Return a model's `formula`, a number or a function of positions, at the points of a path."""
    with naming(f"model '{model}', {quantity}"):
        return evaluate(formula, profile.positions)


def _place(point: Array) -> str:
    return ", ".join(f"{x:.5g}" for x in point.round(9) + 0.0)


def _value_at(profile: Profile, point: Array, expected: float) -> float:
    """Interpolate a profile at a point. Of the two values at a jump, return the one nearer to `expected`."""
    starts, steps = profile.positions[:-1], np.diff(profile.positions, axis=0)
    lengths, total = np.linalg.norm(steps, axis=1), profile.distances[-1]
    is_jump = np.diff(profile.distances) == 0  # or the step from one curve's end to the next one's start
    fractions = np.clip(((point - starts) * steps).sum(axis=1) / np.where(is_jump, np.inf, lengths**2), 0, 1)
    misses = np.linalg.norm(starts + fractions[:, None] * steps - point, axis=1)
    step = int(np.where(is_jump, np.inf, misses).argmin())
    between = profile.values[step] + fractions[step] * (profile.values[step + 1] - profile.values[step])
    is_near = is_jump & (lengths < _WIDEST_JUMP * total) & (misses <= _JUMP_REACH * lengths + 1e-9 * total)
    choices = np.array([between, *profile.values[:-1][is_near], *profile.values[1:][is_near]])
    return float(choices[np.abs(choices - expected).argmin()])
