"""What the line plots and maps of a sweep share: an axis for a parameter, and the values to plot."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.common.figures import axis, label, plottable, with_unit
from benchmarks.reports.common.numbers import number, setting
from benchmarks.reports.sweep.columns import floats, is_numeric, shown_values
from benchmarks.results.format import Track, Varied

MOST_LABELLED_COLUMNS = 9  # a map with more columns has no room for a number in each cell


@dataclass(frozen=True)
class SweepAxis:
    """A parameter's values in groups: a group for each value if there are few, and otherwise equal bins.

    Attributes:
        varied: The parameter.
        centres: Each group's value or label.
        groups: Each design's group, or −1 if it has none.
        exact: Whether each group is a single value.
    """

    varied: Varied
    centres: list[Any]
    groups: Array
    exact: bool

    @classmethod
    def of(cls, varied: Varied, most: int) -> "SweepAxis":
        if not is_numeric(varied):
            names = {name: place for place, name in enumerate(list(dict.fromkeys(varied.values))[:most])}
            groups = np.array([names.get(value, -1) for value in varied.values])
            return cls(varied, [label(setting(name)) for name in names], groups, True)
        x = floats(varied.values, 0)
        known = np.isfinite(x)
        levels = np.unique(x[known])
        if len(levels) <= most:
            return cls(varied, levels.tolist(), np.where(known, np.searchsorted(levels, x), -1), True)
        edges = np.linspace(levels[0], levels[-1], most + 1)
        groups = np.where(known, np.searchsorted(edges[1:-1], x), -1)
        return cls(varied, plottable((edges[1:] + edges[:-1]) / 2), groups, False)

    def map_layout(self) -> dict[str, Any]:
        """Return Plotly's settings for this axis of a map. A few values each get a tick."""
        if self.exact and len(self.centres) <= MOST_LABELLED_COLUMNS and is_numeric(self.varied):
            texts = [number(centre, 4) for centre in self.centres]
            return self.layout(showgrid=False, tickvals=self.centres, ticktext=texts)
        return self.layout(showgrid=False)

    def layout(self, **more: Any) -> dict[str, Any]:
        """Return Plotly's settings for this axis, with the settings in `more` added."""
        kind = "linear" if is_numeric(self.varied) else "category"
        return axis(with_unit(self.varied.name, self.varied.unit), type=kind, zeroline=False, **more)


def title_of(track: Track) -> str:
    """Return the title of a track's plot, such as "stress, paper"."""
    return f"{track.quantity}, {track.model or 'FEM'}"


def plotted(track: Track, size: int) -> tuple[Array, str]:
    """Return what to plot, and its unit: the errors in per cent, or without a FEM the values themselves.

    A track is one quantity of one model in all designs, and `size` is the number of designs.
    """
    if track.verdict:
        return 100 * floats(track.error, size), "%"
    return shown_values(track, size)
