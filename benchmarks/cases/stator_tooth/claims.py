"""Tests of what Xu & Zheng claim for their method, and of the trends that they read from Fig. 7."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from analytic.common.errors import InputError
from analytic.stator_tooth import StatorTooth, paper_ritz, timoshenko_rod
from benchmarks.case import FemResult
from benchmarks.cases.stator_tooth.responses import (
    COMPONENTS,
    MICROMETRES,
    Trend,
    U,
    V,
    W,
    as_in_figure_7,
    extremes,
    listed,
)
from benchmarks.results.format import Claim

_UNIT_TOLERANCE = 0.01  # relative difference allowed between two units of length; a sound method has none
_CLAIMED_ERROR = 0.15  # the error that the paper claims for Table 2
_HALF_SPANS = (30, 60, 75)  # degrees; the pinned tooth of Table 1 is a mechanism at a half-span of 92°
_GROWS, _DROPS = 1, -1
_ALL_GROW = {U: _GROWS, V: _GROWS, W: _GROWS}
_WITH_ASPECT_RATIO = {U: _GROWS, V: _DROPS, W: _GROWS}
_TRENDS = {
    "centre distance": ("Trend 1: u2, v2 and w2 grow with the centre distance.", _ALL_GROW),
    "stator teeth": ("Trend 2: u2 and v2 drop as stator teeth are added.", {U: _DROPS, V: _DROPS}),
    "planet teeth": ("Trend 4: u2, v2 and w2 grow as planet teeth are added.", _ALL_GROW),
}


def method_claims(tooth: StatorTooth, finest: FemResult | None) -> Iterator[Claim]:
    """Yield two claims: that Eq. 19 has a unique result, and that this result is close to a FEM's.

    `finest` is the result on the finest mesh. If it is None, the Timoshenko rod takes the place of the FEM.
    """
    in_metres = paper_ritz(tooth).maxima()
    in_millimetres = paper_ritz(tooth, length_unit=1).maxima()
    yield Claim(
        "Eq. 19 determines the tooth's displacements.",
        np.allclose(in_metres, in_millimetres, rtol=_UNIT_TOLERANCE, atol=0),
        f"The largest displacement is {1e6 * in_metres.max():.3g} nm when Eq. 19 is evaluated in metres, "
        f"and {1e6 * in_millimetres.max():.3g} nm when it is evaluated in millimetres.",
    )
    if finest is None:
        reference, source = timoshenko_rod(tooth).maxima(), "the rod model"
    else:
        reference, source = (
            np.array([finest.values[f"{axis}_max"] for axis in "uvw"]),
            "the finest FEM solution",
        )
    errors = in_metres / reference - 1
    yield Claim(
        "Table 2: the energy method's maxima are within 15 % of ANSYS's.",
        np.abs(errors).max() < _CLAIMED_ERROR,
        "The paper does not give the span, the supports or the position of the load. With our assumed "
        f"values, the maxima of u, v and w differ from {source} by "
        f"{', '.join(f'{error:+.1%}' for error in errors)}. {_range_over_assumptions(tooth)}",
        testable=False,
    )


def _range_over_assumptions(tooth: StatorTooth) -> str:
    """Return a sentence with the range of the rod's largest displacement over spans and supports."""
    largest = []
    for supports, half_span in product(("clamped", "pinned"), _HALF_SPANS):
        with suppress(InputError):
            other = replace(
                tooth, supports=supports, start_angle=-half_span, end_angle=half_span, load_angle=0
            )
            largest.append(MICROMETRES * timoshenko_rod(other).maxima().max())
    if not largest:
        return ""
    return (
        f"Clamped or pinned at ±{_HALF_SPANS[0]}° to ±{_HALF_SPANS[-1]}° and loaded at mid-span, the rod "
        f"moves by {min(largest):.2g} to {max(largest):.3g} µm. Table 2 has 24 to 33 µm."
    )


def trend_claims(tooth: StatorTooth, trends: Mapping[str, Trend]) -> Iterator[Claim]:
    """Yield the paper's five trends of Fig. 7, each tested with the Timoshenko rod."""
    for name, (statement, directions) in _TRENDS.items():
        if name not in trends:
            continue
        yield Claim(statement, *_follows(trends[name], directions))
        if name == "stator teeth":
            yield _reversal_claim(tooth, trends[name])

    # The paper does not say whether the area or the thickness is constant as l/d grows. The claim holds if it
    # holds for either interpretation.
    interpretations = {
        name: _follows(trend, _WITH_ASPECT_RATIO) for name, trend in trends.items() if name not in _TRENDS
    }
    if interpretations:
        yield Claim(
            "Trend 5: u2 and w2 grow and v2 drops with l/d.",
            any(holds for holds, _ in interpretations.values()),
            " ".join(
                f"For {name} the trend {'holds' if holds else 'fails'}. {evidence}"
                for name, (holds, evidence) in interpretations.items()
            ),
        )


def _reversal_claim(tooth: StatorTooth, trend: Trend) -> Claim:
    """Return trend 3, that w2 changes sign as stator teeth are added.

    The claim counts as refuted only if it also fails for a pinned tooth, over a range that starts at as few
    stator teeth as a planet has teeth.
    """
    w2 = trend.rod[:, W]
    holds, testable, evidence = (
        w2[0] * w2[-1] < 0,
        True,
        f"As teeth are added, the extreme of w2 is {listed(w2)} µm.",
    )
    if not holds:
        with suppress(InputError):
            pinned = replace(as_in_figure_7(tooth), supports="pinned")
            counts = tooth.planet_teeth, int(trend.x[-1])
            few, many = extremes(timoshenko_rod, [replace(pinned, stator_teeth=z) for z in counts])[:, W]
            if few * many < 0:
                testable = False
                evidence += (
                    f" With pinned ends, w2 goes from {few:.3g} to {many:.3g} µm between {counts[0]} and "
                    f"{counts[1]} teeth. The paper gives neither the supports nor the range of tooth counts."
                )
    statement = "Trend 3: as stator teeth are added, w2 drops, then grows in the opposite direction."
    return Claim(statement, holds, evidence, testable=testable)


def _follows(trend: Trend, directions: Mapping[int, int]) -> tuple[bool, str]:
    """Return whether the magnitudes follow `directions` at every step of the trend, and the evidence.

    `directions` maps the index of a displacement component to `_GROWS` or `_DROPS`.
    """
    size = np.abs(trend.rod)
    holds = all((direction * np.diff(size[:, i]) > 0).all() for i, direction in directions.items())
    changes = "; ".join(f"{COMPONENTS[i]} {size[0, i]:.3g} to {size[-1, i]:.3g} µm" for i in directions)
    return holds, f"From {trend.x[0]:.3g} to {trend.x[-1]:.3g}: {changes}."
