"""How much the facets of a finished mesh change each value. That change counts in the uncertainty band."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.study.convergence import SAFETY
from benchmarks.study.paths import largest_change
from fem import Value

_NEAR_PEAK = 0.05  # as a fraction of the peak
_ADVICE = "give a mesh of quadratic cells with their mid-side nodes on the faces, or give the geometry."
_IF_CURVED = f"If that corner only joins two facets of a curved face, {_ADVICE}"


@dataclass(frozen=True)
class Faceting:
    """The effect of the facets on one quantity.

    A mesh does not say whether its facets are the part's flat faces or stand for a curved face, and the
    curved face is only estimated. So the band covers the whole change from one shape to the other.

    Attributes:
        band: The addition to the uncertainty band, in the unit of the quantity. No subdivision lowers it.
        singular: Why the value would have no limit if the facets were the part's faces, or "".
    """

    band: float = 0.0
    singular: str = ""


def faceting_of(faceted: Mapping[str, Value], smooth: Mapping[str, Value]) -> dict[str, Faceting]:
    """Return by quantity how much the flat facets of a mesh add to the uncertainty band.

    `faceted` and `smooth` are the values on the same cells, with the facets and with the curved faces.
    """
    found = {}
    for name, other in faceted.items():
        value = smooth[name]
        change = max(abs(value.number - other.number), _change_near_peak(other, value))
        if value.profile and other.profile:
            change = largest_change(other.profile, value.profile)
        singular = f"{other.singular} {_IF_CURVED}" if other.singular and not value.singular else ""
        found[name] = Faceting(SAFETY * change, singular)
    return found


def _change_near_peak(faceted: Value, smooth: Value) -> float:
    """Return the largest change at the nodes that nearly reach a peak, or 0 if the value is no peak.

    The peak may move to any of those nodes on a finer mesh, and its own change may be small by chance.
    """
    before, after = faceted.points_read, smooth.points_read
    if not (before and after and after.is_peak and np.array_equal(before.nodes, after.nodes)):
        return 0.0
    peak = np.nanmax(after.values)
    is_near = np.abs(after.values - peak) < _NEAR_PEAK * abs(peak)
    changes = np.abs(after.values - before.values)[is_near] / abs(peak)
    return abs(smooth.number) * float(changes.max(initial=0))


def faceting_warning(names: Sequence[str]) -> str:
    """Return the warning for the open quantities `names`, whose bands come mostly from the facets."""
    return (
        f"Most of the uncertainty band of {', '.join(names)} comes from the mesh's facets, which only "
        f"approximate the curved faces. To narrow the band, use smaller cells there, {_ADVICE}"
    )
