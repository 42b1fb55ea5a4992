"""A case's plots as Plotly's JSON. The settings that all plots share are in html/templates/report.js."""

import html
import math
import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any

from benchmarks.reports.common.numbers import rounded
from benchmarks.results.format import CaseResult, Curve, Row, Series

INK = "#1c2530"
# The colours and dashes of lines, by the role of their model. The FEM counts as a role here.
_ROLE_COLOURS = {"fem": INK, "paper": "#d55e00", "refined": "#0072b2", "reference": "#009e73"}
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#b5539c", "#c99400", "#56a4d9", "#6f4e9c", "#7a5c3a", "#66727f")
_DASHES = {"fem": "solid", "refined": "solid", "paper": "dash", "reference": "dashdot"}
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x")
_SPARE_COLOURS = _COLOURS[3:]  # the colours that belong to no role
# In per cent of the error bar's length: the position of zero, and the length of one tolerance or one decade.
_GAUGE_MIDDLE, _GAUGE_STEP = 50, 16
_GAUGE_DECADES = 2


@dataclass(frozen=True)
class Key:
    """An entry of a legend. Legends are HTML, which wraps on a narrow page.

    Attributes:
        label: The entry's text.
        colour: The colour of its sample line, in CSS notation.
        style: A class of report.css: solid, dash, dot, dashdot, wide, area, or a marker's symbol.
        trace: The index in the figure's `data` of the trace that a click on the entry hides.
    """

    label: str
    colour: str
    style: str
    trace: int | None = None


@dataclass(frozen=True)
class Figure:
    """A plot: Plotly's `data` and `layout`, with the title, legend and caption that the page adds."""

    title: str
    data: list[dict[str, Any]]
    layout: dict[str, Any]
    keys: list[Key] = field(default_factory=list)
    caption: str = ""


def label(text: str, width: int = 42) -> str:
    """Escape a text, because Plotly reads HTML tags, and wrap it to lines of `width` characters."""
    wrapped = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    return "<br>".join(html.escape(line, quote=False) for line in wrapped)


def axis(title: str, **more: Any) -> dict[str, Any]:
    """Return Plotly's settings for an axis with this title, with the settings in `more` added."""
    return {"title": {"text": label(title)}, **more}


def with_unit(name: str, unit: str) -> str:
    """Return an axis label, such as "length (mm)"."""
    return f"{name} ({unit})" if unit else name


def plottable(values: Iterable[float], factor: float = 1.0) -> list[float | None]:
    """Multiply by `factor` and round to seven digits. NaN and infinity, which JSON lacks, become None."""
    return [rounded(value * factor, 7) if math.isfinite(value) else None for value in values]


def line_roles(case: CaseResult) -> dict[str, str]:
    """Return, by the name of a model, the role that sets the colour and dashes of the model's lines.

    Only the first model of each role is listed, so that two models never get the same colour from their role.
    A curve may also be labelled with a role, such as "paper", that no model of the case has.
    """
    first_models: dict[str, str] = {}
    for row in case.rows:
        if row.model:
            first_models.setdefault(row.role, row.model)
    models = {row.model for row in case.rows}
    labels = {role: role for role in _ROLE_COLOURS if role not in first_models and role not in models}
    return {model: role for role, model in first_models.items()} | labels | {"fem": "fem"}


def model_colours(models: Iterable[str], roles: Mapping[str, str]) -> dict[str, str]:
    """Return a colour for each model. A role in `roles`, from `line_roles`, has one colour in all plots."""
    spare = cycle(_SPARE_COLOURS)
    return {name: _ROLE_COLOURS.get(roles.get(name, "")) or next(spare) for name in dict.fromkeys(models)}


def _curve_figure(curve: Curve, roles: Mapping[str, str]) -> Figure:
    """Plot a curve. The FEM is drawn as a wide pale line under the other lines."""
    models = list(dict.fromkeys(series.model for series in curve.series))
    coloured = zip(curve.series, _series_colours(curve, roles), strict=True)
    data: list[dict[str, Any]] = []
    keys = []
    for series, colour in sorted(coloured, key=lambda pair: pair[0].model != "fem"):
        trace, style = _trace(series, colour, roles.get(series.model, ""), models)
        keys.append(Key(series.label, colour, style, len(data)))
        data.append(trace)
    return Figure(curve.title, data, {"xaxis": axis(curve.x_label), "yaxis": axis(curve.y_label)}, keys)


def _series_colours(curve: Curve, roles: Mapping[str, str]) -> list[str]:
    """Give each model a colour. If a model has several lines, give a colour to each subject instead.

    The subject of a line is its label without the model's name: "u2" for "u2, paper" and "u2, refined".
    """
    models = [series.model for series in curve.series]
    if len(set(models)) == len(models):
        return list(model_colours(models, roles).values())
    subjects = [_without(series.model, series.label) for series in curve.series]
    colours = dict(zip(dict.fromkeys(subjects), cycle(_COLOURS), strict=False))
    return [colours[subject] for subject in subjects]


def _trace(series: Series, colour: str, role: str, models: list[str]) -> tuple[dict[str, Any], str]:
    """Return Plotly's trace of a series, and the style of its legend entry.

    `role` is the role of the series' model, and `models` names every model in the plot.
    """
    is_fem = series.model == "fem"
    as_points = series.markers or len(series.x) == 1
    wide = is_fem and not as_points and len(models) > 1
    dash = _DASHES.get(role, "dot") if len(models) > 1 else "solid"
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
    """Plot the curves of a case. The curves that compare a formula with the FEM come first."""
    curves = sorted(case.curves, key=lambda curve: all(series.model != "fem" for series in curve.series))
    roles = line_roles(case)
    return [_curve_figure(curve, roles) for curve in curves if curve.series]


def gauge(row: Row) -> dict[str, float] | None:
    """Return where a row's error and the ends of its uncertainty band lie on the error bar, in per cent.

    The bar is linear within the tolerance, which takes its middle third, and logarithmic out to 100 times the
    tolerance. A row without an error gives None.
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
    """Return the words of a label without the model's name, such as "u2" for "u2, paper"."""
    return " ".join(re.findall(r"[\w.+−-]+", text.casefold().replace(model.casefold(), "")))
