"""Plots a sweep's errors against one parameter."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.common.figures import INK, Figure, Key, axis, plottable, with_unit
from benchmarks.reports.common.numbers import short_percent
from benchmarks.reports.sweep.axes import SweepAxis, plotted, title_of
from benchmarks.reports.sweep.columns import bands, is_numeric, tolerance_of
from benchmarks.results.format import Track

MOST_POINTS = 400  # along a line
_MOST_LARGE_MARKERS = 40
_VERDICT_COLOURS = {"agrees": "#1a9456", "inconclusive": "#e3b21f", "differs": "#cc3a2b"}


def line_plot(side: SweepAxis, track: Track, size: int, joined: bool) -> Figure:
    """Plot each design's error with its uncertainty band. Of many designs, plot only the range of errors.

    Args:
        side: The parameter along the horizontal axis.
        track: The quantity and model to plot.
        size: The number of designs.
        joined: Whether a line may join the points. That makes sense only if no other parameter varies.
    """
    y, unit = plotted(track, size)
    shown = np.flatnonzero((side.groups >= 0) & np.isfinite(y))
    one_in_each_group = np.bincount(side.groups[shown]).max(initial=0) <= 1
    individual = side.exact and len(shown) <= MOST_POINTS
    data: list[dict[str, Any]] = []
    keys: list[Key] = []
    if not individual or (is_numeric(side.varied) and one_in_each_group and joined):
        data, keys = _envelope(side, side.groups[shown], y[shown], one_in_each_group)
    if individual:
        for verdict, colour, trace in _markers(side, track, shown, y):
            if verdict:
                keys.append(Key(verdict, colour, "circle", len(data)))
            data.append(trace)
    layout: dict[str, Any] = {
        "xaxis": side.layout(),
        "yaxis": axis(with_unit("error" if track.verdict else track.quantity, unit)),
    }
    if tolerance := tolerance_of(track):
        strip = {"type": "rect", "layer": "below", "fillcolor": "rgba(26,148,86,0.18)", "line": {"width": 0}}
        place = {"xref": "paper", "x0": 0, "x1": 1, "y0": -100 * tolerance, "y1": 100 * tolerance}
        layout["shapes"] = [strip | place]
        layout["yaxis"]["autorangeoptions"] = {"include": [-150 * tolerance, 150 * tolerance]}
        keys.append(Key(f"tolerance ±{short_percent(tolerance)}", "#c4e6d2", "area"))
    return Figure(title_of(track), data, layout, keys)


def _envelope(
    side: SweepAxis, groups: Array, y: Array, single: bool
) -> tuple[list[dict[str, Any]], list[Key]]:
    """Return traces and legend entries for the smallest and largest `y` in each group of the axis.

    If each group has a `single` design, the two traces are the same, and only one is returned.
    """
    low, high = np.full(len(side.centres), math.nan), np.full(len(side.centres), math.nan)
    np.fmin.at(low, groups, y)
    np.fmax.at(high, groups, y)
    if not is_numeric(side.varied):
        style: dict[str, Any] = {"mode": "markers", "marker": {"color": INK}, "name": ""}
        traces = [{"x": side.centres, "y": plottable(end), **style} for end in (low, high)]
        return traces, [Key("least and greatest", INK, "circle")]
    # A value without a result leaves a gap in the line, but an empty bin does not.
    drawn = np.arange(len(low)) if side.exact else np.flatnonzero(np.isfinite(low))
    line = {
        "x": [side.centres[group] for group in drawn],
        "mode": "lines",
        "line": {"color": INK, "width": 1.3},
    }
    if single:
        return [{**line, "y": plottable(low[drawn]), "name": ""}], []
    filled = {"fill": "tonexty", "fillcolor": "rgba(28,37,48,0.2)"}
    least = {**line, "y": plottable(low[drawn]), "name": "least"}
    greatest = {**line, "y": plottable(high[drawn]), **filled, "name": "greatest"}
    return [least, greatest], [Key("range of the designs", "#c9ccd0", "area")]


def _markers(
    side: SweepAxis, track: Track, shown: Array, y: Array
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Yield the verdict, colour and trace of markers for each verdict. Without verdicts, yield one trace.

    `side` is the horizontal axis, `y` has the plotted value of every design, and `shown` has the indices of
    the designs to draw.
    """
    spread = 100 * bands(track, len(y))
    colours = _VERDICT_COLOURS if track.verdict else {"": INK}
    for verdict, colour in colours.items():
        designs = [design for design in shown if not verdict or track.verdict[design] == verdict]
        if not designs:
            continue
        trace = {
            "name": verdict,
            "x": [side.centres[group] for group in side.groups[designs]],
            "y": plottable(y[designs]),
            "mode": "markers",
            "marker": {"color": colour, "size": 8 if len(shown) <= _MOST_LARGE_MARKERS else 4},
        }
        if verdict and track.fem_uncertainty:
            trace["error_y"] = {
                "array": plottable(spread[designs]),
                "color": colour,
                "thickness": 1.2,
                "width": 0,
            }
        yield verdict, colour, trace
