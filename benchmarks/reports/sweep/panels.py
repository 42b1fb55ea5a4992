"""Validity maps: a sweep's errors against one parameter or over two, of a bounded size."""

from dataclasses import dataclass, replace

from benchmarks.reports.common.figures import Figure
from benchmarks.reports.sweep.axes import SweepAxis
from benchmarks.reports.sweep.columns import changing
from benchmarks.reports.sweep.lines import MOST_POINTS, line_plot
from benchmarks.reports.sweep.maps import cells_along_a_side, map_plot
from benchmarks.reports.sweep.words import Validity, validities
from benchmarks.results.format import Sweep

_MOST_POINTS_BESIDE_MAP = 100  # where each of many parameters gets a line


@dataclass(frozen=True)
class Panel:
    """One track's words and plot. With more than two parameters, `further` has a plot against each alone."""

    validity: Validity
    figure: Figure
    further: list[Figure]


def panels(sweep: Sweep) -> list[Panel]:
    """A line for one parameter, a map for two, and for more a map over the first two and a line for each."""
    varied = changing(sweep)
    if len(varied) == 1:
        lines = [SweepAxis.of(varied[0], MOST_POINTS)]
    elif len(varied) == 2:
        lines = []
    else:
        lines = [SweepAxis.of(parameter, _MOST_POINTS_BESIDE_MAP) for parameter in varied]
    cells = cells_along_a_side(varied[:2], sweep.size)
    sides = [SweepAxis.of(parameter, cells) for parameter in varied[:2]]
    found = []
    for validity in validities(sweep):
        track = validity.track
        figures = [line_plot(line, track, sweep.size, joined=len(varied) == 1) for line in lines]
        if len(varied) > 1:
            figures.insert(0, map_plot(sides[0], sides[1], track, sweep.size))
        first, *further = figures
        caption = f"{validity.words}. {first.caption}".strip()
        found.append(Panel(validity, replace(first, caption=caption), further))
    return found
