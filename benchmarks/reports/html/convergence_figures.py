"""Convergence plots: a quantity on each mesh, with its limit, its uncertainty band and the models' values."""

import math
from typing import Any

from benchmarks.reports.common.figures import (
    INK,
    Figure,
    Key,
    axis,
    label,
    line_roles,
    model_colours,
    plottable,
    with_unit,
)
from benchmarks.reports.common.numbers import number, with_band
from benchmarks.reports.common.readable import display_units, lines
from benchmarks.results.format import CaseResult, Row, Study

_BAND_COLOUR = "#c9d1da"
_SIZE_AXIS = [1.08, -0.08]  # the range of relative cell sizes: a little more than from 1 down to 0
# The axis includes a model's value if its distance from the limit is within this many times the spread of the
# FEM's values, or within this many tolerances.
_NEAR_SPREADS, _NEAR_TOLERANCES = 3, 2
_MARGIN = 0.12  # above and below the values, as a fraction of their range
_LEAST_MARGIN = 1e-5  # as a fraction of the quantity's scale, so that round-off does not fill a plot
_LINE_OF_TEXT = 0.11  # the height of a line of text, as a fraction of the plot's height


def convergence_figures(case: CaseResult) -> list[Figure]:
    """Return a convergence plot for each quantity of the case whose FEM values are finite."""
    units = display_units(case)
    colours = model_colours((row.model for row in case.rows if row.model), line_roles(case))
    return [
        _convergence(case, study, *units.get(study.quantity, ("", 1.0)), colours)
        for study in case.studies
        if all(map(math.isfinite, (*study.values, study.value)))
    ]


def _convergence(case: CaseResult, study: Study, unit: str, factor: float, colours: dict[str, str]) -> Figure:
    """Plot one quantity against the cell size. A model's value beyond the axis is written at the edge.

    `factor` converts the values to the `unit` that is shown. `colours` has a colour for each model's name.
    """
    sizes = [level.size / case.levels[0].size for level in case.levels]
    compared = [line for line in lines(case) if line.row.quantity == study.quantity and line.row.model]
    # Along a path, a row may compare the values at another point than the one that the study follows.
    compared = [line for line in compared if line.row.fem == study.value]
    band = study.uncertainty if study.uncertainty is not None and math.isfinite(study.uncertainty) else None
    low, high = _window(study, band or 0.0, [line.row for line in compared])
    data: list[dict[str, Any]] = []
    keys = []

    def add(name: str, colour: str, style: str, x: list[float], y: list[float], **more: Any) -> None:
        keys.append(Key(name, colour, style, len(data)))
        width, dash = (0.0, "solid") if style == "area" else (1.8, style)
        line = {"color": colour, "width": width, "dash": dash}
        data.append(
            {"name": label(name), "x": x, "y": plottable(y, factor), "mode": "lines", "line": line} | more
        )

    if band is not None:
        bottom, top = study.value - band, study.value + band
        around = _SIZE_AXIS + _SIZE_AXIS[::-1]
        add("band", _BAND_COLOUR, "area", around, [bottom, bottom, top, top], fill="toself", hoverinfo="skip")
    add("FEM", INK, "solid", sizes, study.values, mode="lines+markers")
    if study.status == "converging":
        at_limit = {
            "mode": "lines+markers",
            "marker": {"symbol": "circle-open", "size": [0, 8], "color": INK},
        }
        add("limit", INK, "dot", [sizes[-1], 0], [study.values[-1], study.value], **at_limit)
    above, below = [], []
    for line in compared:
        row = line.row
        if row.model and row.value is not None and math.isfinite(row.value):
            add(row.model, colours[row.model], "dash", _SIZE_AXIS, [row.value, row.value])
            text = f"{row.model}: {number(row.value * factor, 4)} ({line.cells.error})"
            if row.value > high:
                above.append(_coloured(f"▲ {text}", colours[row.model]))
            elif row.value < low:
                below.append(_coloured(f"▼ {text}", colours[row.model]))
    room = _LINE_OF_TEXT * (high - low)
    ends = plottable((low - room * len(below), high + room * len(above)), factor)
    ticks = {"tickvals": [*sizes, 0], "ticktext": [*(f"{size:.2g}" for size in sizes), "0"]}
    layout = {
        "xaxis": axis("cell size, relative to the coarsest mesh", range=_SIZE_AXIS, zeroline=False, **ticks),
        "yaxis": axis(with_unit(study.quantity, unit), range=ends),
        "annotations": [
            _edge_note(texts, edge) for edge, texts in (("top", above), ("bottom", below)) if texts
        ],
    }
    return Figure(study.quantity, data, layout, keys, _caption(study, unit, factor))


def _caption(study: Study, unit: str, factor: float) -> str:
    """Return the plot's caption, such as "376 ± 9 N · converging, order 2.1".

    `factor` converts the study's values to the `unit` that is shown.
    """
    uncertainty = None if study.uncertainty is None else study.uncertainty * factor
    value, band = with_band(study.value * factor, uncertainty)
    if uncertainty is not None and math.isfinite(uncertainty):
        value += f" ± {band}"
    status = study.status
    if study.order is not None:
        status += f" {study.order:.1f}" if status.endswith("order") else f", order {study.order:.1f}"
    return f"{value} {unit}".strip() + f" · {status}"


def _window(study: Study, band: float, rows: list[Row]) -> tuple[float, float]:
    """Return a range for the vertical axis that shows the changes between meshes and the nearby models.

    `band` is the half-width of the uncertainty band, and `rows` are the models' results for the quantity.
    """
    shown = [*study.values, study.value - band, study.value + band]
    spread = max(shown) - min(shown)
    for row in rows:
        near = max(_NEAR_SPREADS * spread, _NEAR_TOLERANCES * (row.tolerance or 0.0) * (row.scale or 0.0))
        if row.value is not None and abs(row.value - study.value) <= near:
            shown.append(row.value)
    scale = max([abs(study.value), *(row.scale or 0.0 for row in rows)])
    margin = max(_MARGIN * (max(shown) - min(shown)), _LEAST_MARGIN * scale) or 1.0
    return min(shown) - margin, max(shown) + margin


def _coloured(text: str, colour: str) -> str:
    return f'<span style="color:{colour}">{label(text, 80)}</span>'


def _edge_note(texts: list[str], edge: str) -> dict[str, Any]:
    """Return Plotly's annotation with lines of text at the plot's left, at the `edge` "top" or "bottom"."""
    place = {"xref": "paper", "yref": "paper", "x": 0, "xanchor": "left"}
    place |= {"y": 1 if edge == "top" else 0, "yanchor": edge}
    return {"text": "<br>".join(texts), "showarrow": False, "align": "left", "font": {"size": 11}, **place}
