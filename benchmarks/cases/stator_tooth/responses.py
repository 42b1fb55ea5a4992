"""Variations of a stator tooth in one parameter. The curves and the claims of Fig. 7 both use them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from analytic.stator_tooth import Deflection, StatorTooth, paper_ritz, timoshenko_rod

COMPONENTS = ("u2", "v2", "w2")
U, V, W = range(3)
FORCE_X, FORCE_Y = -10.0, 10.0  # N, in all of the paper's figures
MICROMETRES = 1e3  # per mm
ROUND_OFF = 1e-6  # a value below this fraction of the largest displacement counts as zero

_FACTORS = np.linspace(0.75, 2, 6)  # multiples of the design's value of the varied parameter
_FEWEST_DESIGNS = 3  # a trend with fewer valid designs is left out


@dataclass(frozen=True)
class Trend:
    """One plot of Fig. 7: the signed extremes of u2, v2 and w2 along the tooth, as one parameter grows.

    Attributes:
        name: What is varied, in words.
        label: The label of the horizontal axis.
        x: The values of the varied parameter, shape (designs,).
        rod: The extremes by the Timoshenko rod, shape (designs, 3), in µm.
        paper: The extremes by the paper's Ritz method, shape (designs, 3), in µm.
    """

    name: str
    label: str
    x: Array
    rod: Array
    paper: Array


def listed(values: Iterable[float]) -> str:
    """Return the numbers with three digits each, separated by commas."""
    return ", ".join(f"{value:.3g}" for value in values)


def inner_angles(tooth: StatorTooth, count: int) -> Array:
    """Return `count` evenly spaced planet angles, without the ends. An odd count includes mid-span."""
    return np.linspace(tooth.start_angle, tooth.end_angle, count + 2)[1:-1]


def as_in_figure_7(tooth: StatorTooth) -> StatorTooth:
    """Return a copy of the tooth that carries the paper's two forces at mid-span."""
    mid_span = (tooth.start_angle + tooth.end_angle) / 2
    return replace(tooth, load_angle=mid_span, force_x=FORCE_X, force_y=FORCE_Y)


def trends(tooth: StatorTooth) -> dict[str, Trend]:
    """Return the plots of Fig. 7, by name.

    Designs that cannot be built are left out. A trend with fewer than three valid designs is left out too.
    """
    centred = as_in_figure_7(tooth)
    found = {}
    for name, label, changes in _variations(tooth):
        designs = {}
        for x, change in changes.items():
            with suppress(InputError):
                designs[x] = replace(centred, **change)
        if len(designs) >= _FEWEST_DESIGNS:
            rod, paper = extremes(timoshenko_rod, designs.values()), extremes(paper_ritz, designs.values())
            found[name] = Trend(name, label, np.array(list(designs)), rod, paper)
    return found


def _variations(tooth: StatorTooth) -> list[tuple[str, str, dict[float, dict[str, Any]]]]:
    """Return the name and axis label of each trend, and the changed parameters for each axis value."""
    distances = {a: {"center_distance": a} for a in _FACTORS * tooth.center_distance}
    stator_teeth = {z: {"stator_teeth": z} for z in np.ceil(_FACTORS * tooth.stator_teeth)}
    planet_teeth = {z: {"planet_teeth": z} for z in np.ceil(_FACTORS * tooth.planet_teeth)}
    area, ratios = tooth.width * tooth.thickness, _FACTORS * tooth.width / tooth.thickness
    same_area = {i: {"width": (area * i) ** 0.5, "thickness": (area / i) ** 0.5} for i in ratios}
    same_thickness = {i: {"width": i * tooth.thickness} for i in ratios}
    return [
        ("centre distance", "center_distance (mm)", distances),
        ("stator teeth", "stator_teeth", stator_teeth),
        ("planet teeth", "planet_teeth", planet_teeth),
        ("l/d at constant area", "width / thickness", same_area),
        ("l/d at constant thickness", "width / thickness", same_thickness),
    ]


def extremes(model: Callable[[StatorTooth], Deflection], designs: Iterable[StatorTooth]) -> Array:
    """Return the signed extremes of u2, v2 and w2 along each tooth by `model`, shape (designs, 3), in µm.

    If two extremes have the same magnitude, the first along the tooth is taken, so that round-off cannot
    change the sign.
    """
    found = []
    for tooth in designs:
        shape = model(tooth).in_section_axes(inner_angles(tooth, 119))
        is_extreme = np.abs(shape) >= (1 - ROUND_OFF) * np.abs(shape).max(axis=0)
        found.append(shape[is_extreme.argmax(axis=0), [U, V, W]])
    return MICROMETRES * np.array(found)
