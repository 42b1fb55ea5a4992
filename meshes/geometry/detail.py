"""How closely the meshes of one geometry follow its boundary."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

_MOST_NAMED = 3  # the number of sides that a message lists


class SmallSide(NamedTuple):
    """A face of a solid, or a curve of a plane model, that is lost unless it has small cells of its own.

    Attributes:
        size: The cell size on the side at refinement 1, in gmsh's unit.
        name: The number and the position of the side, for messages.
    """

    size: float
    name: str


@dataclass(frozen=True)
class Detail:
    """What earlier attempts have shown about the cell sizes that a geometry's boundary needs.

    Attributes:
        closeness: If not 0, the cells on curved boundaries are this many times smaller than usual.
        follows_bends: Whether our default cell sizes may shrink at holes and fillets.
        small_sides: The sides that need small cells, by their tags.
    """

    closeness: int = 0
    follows_bends: bool = True
    small_sides: Mapping[int, SmallSide] = field(default_factory=dict)

    def keeping(self, lost: Mapping[int, SmallSide]) -> "Detail":
        """Return the detail with small cells on the `lost` sides. A side that is lost again gets half."""
        sides = dict(self.small_sides)
        for tag, side in lost.items():
            sides[tag] = side._replace(size=sides[tag].size / 2) if tag in sides else side
        return replace(self, small_sides=sides)

    @property
    def small_side_names(self) -> str:
        """The sides with the smallest cells, as a list for a message."""
        names = [side.name for side in sorted(self.small_sides.values())]
        others = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        return ", ".join(names[:_MOST_NAMED]) + others
