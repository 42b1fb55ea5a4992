"""A case's plots as Plotly's JSON. What all plots have in common is set in page/report.js."""

import html
import math
import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any

from benchmarks.reports.common.numbers import rounded
from benchmarks.results.format import CaseResult, Curve, Row, Series

INK = "#1c2530"
_MODEL_COLOURS = {"fem": INK, "paper": "#d55e00", "refined": "#0072b2", "reference": "#009e73"}
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#b5539c", "#c99400", "#56a4d9", "#6f4e9c", "#7a5c3a", "#66727f")
_DASHES = {"fem": "solid", "refined": "solid", "paper": "dash", "reference": "dashdot"}
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x")
_SPARE_COLOURS = _COLOURS[3:]  # those that no named model has
_GAUGE_MIDDLE, _GAUGE_STEP = 50, 16  # per cent of the bar: zero; and the tolerance, or a decade beyond it
_GAUGE_DECADES = 2


@dataclass(frozen=True)
class Key:
    """An entry of a legend. Legends are HTML, which wraps on a narrow page.

    Attributes:
        label: Its text.
        colour: Of its sample, in CSS.
        style: A class of report.css: solid, dash, dot, dashdot, wide, area, or a marker's symbol.
        trace: The place in the figure's `data` of what a click hides.
    """

    label: str
    colour: str
    style: str
    trace: int | None = None


@dataclass(frozen=True)
class Figure:
    """A plot: Plotly's `data` and `layout`, and what the page sets around it."""

    title: str
    data: list[dict[str, Any]]
    layout: dict[str, Any]
    keys: list[Key] = field(default_factory=list)
    caption: str = ""


def label(text: str, width: int = 42) -> str:
    """Text as Plotly must get it to show it unchanged, since it reads tags and entities."""
    wrapped = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    return "<br>".join(html.escape(line, quote=False) for line in wrapped)


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": label(title)}, **more}


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def plottable(values: Iterable[float], factor: float = 1.0) -> list[float | None]:
    """Short, and with None for what JSON has no number for."""
    return [rounded(value * factor, 7) if math.isfinite(value) else None for value in values]


def model_colours(models: Iterable[str]) -> dict[str, str]:
    """The usual models have the same colour in every plot."""
    spare = cycle(_SPARE_COLOURS)
    return {name: _MODEL_COLOURS.get(name) or next(spare) for name in dict.fromkeys(models)}


def curve_figure(curve: Curve) -> Figure:
    """The FEM is a wide pale line under the others."""
    models = list(dict.fromkeys(series.model for series in curve.series))
    coloured = zip(curve.series, _series_colours(curve), strict=True)
    data: list[dict[str, Any]] = []
    keys = []
    for series, colour in sorted(coloured, key=lambda pair: pair[0].model != "fem"):
        trace, style = _trace(series, colour, models)
        keys.append(Key(series.label, colour, style, len(data)))
        data.append(trace)
    return Figure(curve.title, data, {"xaxis": axis(curve.x_label), "yaxis": axis(curve.y_label)}, keys)


def _series_colours(curve: Curve) -> list[str]:
    """A colour is one model; or, where a model has several lines, one thing across the models."""
    models = [series.model for series in curve.series]
    if len(set(models)) == len(models):
        return list(model_colours(models).values())
    things = [_without(series.model, series.label) for series in curve.series]
    colours = dict(zip(dict.fromkeys(things), cycle(_COLOURS), strict=False))
    return [colours[thing] for thing in things]


def _trace(series: Series, colour: str, models: list[str]) -> tuple[dict[str, Any], str]:
    """The series among a plot of these models, and the style of its key."""
    is_fem = series.model == "fem"
    as_points = series.markers or len(series.x) == 1
    wide = is_fem and not as_points and len(models) > 1
    dash = _DASHES.get(series.model, "dot") if len(models) > 1 else "solid"
    symbol = "circle-open" if is_fem else _SYMBOLS[models.index(series.model) % len(_SYMBOLS)]
    trace = {
        "name": label(series.label),
        "x": plottable(series.x),
        "y": plottable(series.y),
        "mode": "markers" if as_points else "lines",
        "line": {"color": colour, "width": 6 if wide else 1.8, "dash": dash},
        "marker": {"color": colour, "size": 7, "symbol": symbol, "line": {"width": 1.5 if is_fem else 0.0}},
        "opacity": 0.3 if wide else 1,
    }
    if as_points:
        return trace, symbol
    return trace, "wide" if wide else dash


def curve_figures(case: CaseResult) -> list[Figure]:
    """Those that set a formula against the FEM come first."""
    curves = sorted(case.curves, key=lambda curve: all(series.model != "fem" for series in curve.series))
    return [curve_figure(curve) for curve in curves if curve.series]


def gauge(row: Row) -> dict[str, float] | None:
    """Places in percent along a bar that shows the error with its band against the tolerance.

    It is linear within the tolerance, which takes its middle third, and logarithmic out to 100 tolerances.
    """
    if row.error is None or math.isnan(row.error) or not row.tolerance:
        return None
    tolerance = row.tolerance
    band = (row.fem_uncertainty or 0.0) / row.scale if row.scale else 0.0

    def place(error: float) -> float:
        tolerances = abs(error) / tolerance
        steps = tolerances if tolerances <= 1 else 1 + min(math.log10(tolerances), _GAUGE_DECADES)
        return round(_GAUGE_MIDDLE + math.copysign(_GAUGE_STEP * steps, error), 1)

    if not math.isfinite(band):
        return {"at": place(row.error), "low": place(-math.inf), "high": place(math.inf)}
    return {"at": place(row.error), "low": place(row.error - band), "high": place(row.error + band)}


def _without(model: str, text: str) -> str:
    """What is left of a label like "u2, paper" without its model."""
    return " ".join(re.findall(r"[\w.+−-]+", text.casefold().replace(model.casefold(), "")))
