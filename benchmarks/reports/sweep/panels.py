"""Validity maps: plots of a sweep's errors over one or two parameters. Their size in bytes is bounded."""

from dataclasses import dataclass, replace

from benchmarks.reports.common.figures import Figure
from benchmarks.reports.sweep.axes import SweepAxis
from benchmarks.reports.sweep.columns import changing
from benchmarks.reports.sweep.lines import MOST_POINTS, line_plot
from benchmarks.reports.sweep.maps import cells_along_a_side, map_plot
from benchmarks.reports.sweep.words import Validity, validities
from benchmarks.results.format import Sweep

_MOST_POINTS_BESIDE_MAP = 100  # in each line plot of a sweep with more than two parameters


@dataclass(frozen=True)
class Panel:
    """The description and plot of one track. With over two parameters, `further` has a plot against each."""

    validity: Validity
    figure: Figure
    further: list[Figure]


def panels(sweep: Sweep) -> list[Panel]:
    """Return a panel for each track of a sweep.

    One varied parameter gives a line plot, and two give a map. More give a map over the first two parameters,
    and a line plot against each parameter.
    """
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
