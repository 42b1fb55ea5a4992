"""A formula along a path: where it differs most from the FEM, and the plot of both."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from benchmarks.case import Case, NoValue
from benchmarks.fem_result import FemResult
from benchmarks.results.format import Curve, Series, Study
from benchmarks.study.convergence import study
from fem.loads.functions import evaluate
from fem.readings.readers import Profile
from meshes.text.names import naming

_PLOTTED = 200  # points, about
_WIDEST_JUMP = 1e-3  # of the path's length
_JUMP_REACH = 10  # times its width: so far it may lie elsewhere on another mesh


@dataclass(frozen=True)
class WorstPoint:
    """The model's `value` there, the finest mesh's, and where it is in `words`."""

    value: float
    fem: float
    words: str


def worst_point(model: str, quantity: str, formula: Any, finest: Profile) -> WorstPoint:
    """The point at which a number, or a function of positions, is furthest off."""
    given = values_along(model, quantity, formula, finest)
    worst = int(np.abs(given - finest.values).argmax())  # or the first that is not a number
    words = f"Along the path of {quantity}, it differs most at ({_place(finest.positions[worst])})."
    return WorstPoint(float(given[worst]), float(finest.values[worst]), words)


def path_study(
    quantity: str, sizes: Sequence[float], profiles: Sequence[Profile], scale: float, bounded: bool = False
) -> Study:
    """Of the largest value, with a band that holds along the whole path.

    A formula is judged where it is furthest off, and that is often where the mesh is worst. So the band is
    that of a value which moves from mesh to mesh as far as any point of the path does.
    """
    peaks = [profile.largest for profile in profiles]
    changes = [_largest_change(coarse, fine) for coarse, fine in pairwise(profiles)]
    moving = [abs(peaks[-1]) - sum(changes[level:]) for level in range(len(profiles))]
    found = study(quantity, sizes, moving, scale, bounded=bounded)
    band = found.uncertainty and max(found.uncertainty, changes[-1])
    return replace(found, values=peaks, value=peaks[-1], uncertainty=band)


def _largest_change(coarse: Profile, fine: Profile) -> float:
    before = [
        _value_at(coarse, point, value) for point, value in zip(fine.positions, fine.values, strict=True)
    ]
    return float(np.abs(fine.values - before).max())


def path_curves(case: Case, values: Mapping[str, Mapping[str, Any]], finest: FemResult) -> Iterator[Curve]:
    """For each quantity along a path, the finest mesh's curve and each model's."""
    for quantity in (q for q in case.quantities if q.name in finest.profiles):
        name, profile = quantity.name, finest.profiles[quantity.name]
        curves = {"fem": profile.values}
        for model, own in values.items():
            if name in own and not isinstance(own[name], NoValue):
                curves[model] = values_along(model, name, own[name], profile)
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
    with naming(f"model '{model}', {quantity}"):
        return evaluate(formula, profile.positions)


def _place(point: Array) -> str:
    return ", ".join(f"{x:.5g}" for x in point.round(9) + 0.0)


def _value_at(profile: Profile, point: Array, expected: float) -> float:
    """A path's value at a point, between the two samples around it. At a jump, the side nearer `expected`."""
    starts, steps = profile.positions[:-1], np.diff(profile.positions, axis=0)
    lengths, total = np.linalg.norm(steps, axis=1), profile.distances[-1]
    is_jump = np.diff(profile.distances) == 0  # or the step from one curve's end to the next one's start
    shares = np.clip(((point - starts) * steps).sum(axis=1) / np.where(is_jump, np.inf, lengths**2), 0, 1)
    misses = np.linalg.norm(starts + shares[:, None] * steps - point, axis=1)
    step = int(np.where(is_jump, np.inf, misses).argmin())
    between = profile.values[step] + shares[step] * (profile.values[step + 1] - profile.values[step])
    is_near = is_jump & (lengths < _WIDEST_JUMP * total) & (misses <= _JUMP_REACH * lengths + 1e-9 * total)
    choices = np.array([between, *profile.values[:-1][is_near], *profile.values[1:][is_near]])
    return float(choices[np.abs(choices - expected).argmin()])
