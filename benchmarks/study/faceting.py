"""How much the facets of a finished mesh change each value. That change counts in the uncertainty band."""

from collections.abc import Mapping
from dataclasses import dataclass

from benchmarks.study.convergence import SAFETY
from benchmarks.study.paths import _largest_change
from fem import Value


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
    """Compare each quantity's values on the same cells, with the facets and with the curved faces."""
    found = {}
    for name, other in faceted.items():
        value = smooth[name]
        change = abs(value.number - other.number)
        if value.profile and other.profile:
            change = _largest_change(other.profile, value.profile)
        found[name] = Faceting(SAFETY * change, "" if value.singular else other.singular)
    return found
