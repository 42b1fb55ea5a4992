"""Plots a sweep's errors over two parameters, as a map of coloured cells."""

import math
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.common.figures import INK, Figure, Key, label, plottable
from benchmarks.reports.common.numbers import number, short_percent
from benchmarks.reports.sweep.axes import MOST_LABELLED_COLUMNS, SweepAxis, plotted, title_of
from benchmarks.reports.sweep.columns import floats, tolerance_of
from benchmarks.results.format import Track, Varied

_MOST_CELLS = 50  # along each side of a map
_FEWEST_CELLS = 12
_LEAST_GRID_FILL = 1 / 4  # designs that fill less of the grid of their values count as scattered
_MOST_SPACED_CELLS = 20  # with more cells along a side, gaps between the cells would hide them
_MOST_LABELLED_ROWS = 14  # a map with more rows has no room for a number in each cell
# The grades of a cell: no result, agrees, inconclusive, and differs by up to 2, up to 10 or more tolerances.
_GRADE_COLOURS = ("#b8c0c9", "#8fd3ab", "#f7e08b", "#fac4b4", "#ef8a76", "#d2513f")
_GRADES = {None: 0, "agrees": 1, "inconclusive": 2, "differs": 3}
_FAR_OFF, _VERY_FAR_OFF = 2, 10


def cells_along_a_side(sides: list[Varied], size: int) -> int:
    """Return the most cells along a side of the map. A few scattered designs get large cells, to be seen.

    `sides` are the map's two parameters, and `size` is the number of designs.
    """
    grid_points = math.prod(len(set(varied.values)) for varied in sides)
    if size >= _LEAST_GRID_FILL * grid_points:
        return _MOST_CELLS
    return min(_MOST_CELLS, _FEWEST_CELLS + math.isqrt(size) // 2)


def map_plot(across: SweepAxis, up: SweepAxis, track: Track, size: int) -> Figure:
    """Plot a track's errors over the horizontal axis `across` and the vertical axis `up`.

    A cell with several designs shows the worst one, or the largest value if nothing was compared.
    """
    y, unit = plotted(track, size)
    grades = _grades(track, size) if track.verdict else np.isfinite(y).astype(int)
    placed = np.flatnonzero((across.groups >= 0) & (up.groups >= 0))
    worst_first = placed[np.lexsort((np.nan_to_num(np.abs(y[placed])), grades[placed]))][::-1]
    rows, columns = len(up.centres), len(across.centres)
    cells, first = np.unique(up.groups[worst_first] * columns + across.groups[worst_first], return_index=True)
    cell_values, cell_grades = np.full((rows, columns), math.nan), np.full((rows, columns), math.nan)
    cell_values.flat[cells] = y[worst_first[first]]
    cell_grades.flat[cells] = grades[worst_first[first]]
    trace: dict[str, Any] = {
        "type": "heatmap",
        "x": across.centres,
        "y": up.centres,
        "text": [[_cell_text(value, bool(track.verdict)) for value in row] for row in cell_values],
        "hoverongaps": False,
        "hovertemplate": "%{x}, %{y}: %{text}" + (" %" if track.verdict else "") + "<extra></extra>",
    }
    if max(rows, columns) <= _MOST_SPACED_CELLS:
        trace |= {"xgap": 1, "ygap": 1}
    keys, captions = [], []
    if track.verdict:
        trace |= _coloured_by_grade(cell_grades)
        for grade, name in enumerate(_grade_names(track)):
            if grade in cell_grades:
                keys.append(Key(name, _GRADE_COLOURS[grade], "area"))
        if columns <= MOST_LABELLED_COLUMNS and rows <= _MOST_LABELLED_ROWS:
            trace |= {"texttemplate": "%{text}", "textfont": {"size": 10, "color": INK}}
            captions.append("Errors in %.")
    else:
        bar = {"title": {"text": label(unit)}, "thickness": 10, "outlinewidth": 0, "exponentformat": "e"}
        trace |= {"z": [plottable(row) for row in cell_values], "colorscale": "Viridis", "colorbar": bar}
    if len(cells) < len(placed):
        captions.append(f"A cell shows the {'worst' if track.verdict else 'largest'} of its designs.")
    layout = {"xaxis": across.map_layout(), "yaxis": up.map_layout()}
    return Figure(title_of(track), [trace], layout, keys, " ".join(captions))


def _coloured_by_grade(cell_grades: Array) -> dict[str, Any]:
    """Return Plotly's settings that colour each cell of a map by its grade, an index into `_GRADE_COLOURS`.

    Plotly's colour scales are continuous, so each grade's colour is given at both ends of its step.
    """
    count, steps = len(_GRADE_COLOURS), []
    for grade, colour in enumerate(_GRADE_COLOURS):
        steps += [[grade / count, colour], [(grade + 1) / count, colour]]
    z = [plottable(row) for row in cell_grades]
    return {"z": z, "colorscale": steps, "showscale": False, "zmin": -0.5, "zmax": count - 0.5}


def _grades(track: Track, size: int) -> Array:
    """Return each design's grade, as an index into `_GRADE_COLOURS`."""
    grades = np.array([_GRADES[verdict] for verdict in track.verdict])
    differs = grades == _GRADES["differs"]
    errors, tolerances = np.abs(floats(track.error, size)), floats(track.tolerance, size)
    for factor in (_FAR_OFF, _VERY_FAR_OFF):
        grades[differs & (errors > factor * tolerances)] += 1
    return grades


def _grade_names(track: Track) -> list[str]:
    once, far, very_far = (
        short_percent(factor * tolerance_of(track)) for factor in (1, _FAR_OFF, _VERY_FAR_OFF)
    )
    return [
        "no result",
        f"within {once}",
        "inconclusive",
        f"up to {far} off",
        f"up to {very_far}",
        f"over {very_far}",
    ]


def _cell_text(value: float, is_error: bool) -> str:
    """Format the number in a cell. An error takes at most five characters."""
    if math.isnan(value):
        return ""
    if not is_error:
        return number(value, 4)
    if abs(value) < 10:
        return f"{value:+.1f}"
    return f"{value:+.0f}" if abs(value) < 1e4 else number(value, 2)
