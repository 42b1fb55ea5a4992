"""Places where a geometry's cells are to be smaller, and the sizes that follow from them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from analytic.common.arrays import Array

GROWTH = {2: 0.25, 3: 0.4}  # of the cell size, for each unit of distance; by dimension
_CORE = 1.0  # within so many of its cells from a spot, they do not grow yet
_ENDLESS = 1e9  # cells: how far a ramp reaches
_SIZES_PER_OCTAVE = 4  # sizes are rounded, so that a few fields serve all spots
WORTH_ASKING = 0.7  # of the size that is there: a milder wish is lost in the mesher's own scatter


@dataclass(frozen=True, eq=False)
class SizeField:
    """Points at which the cells are to have a size, from which they grow steadily.

    Attributes:
        positions: In mm, (spots, dim).
        sizes: The length of the cells' edges there at refinement 1, in mm, (spots,).

    >>> spots = SizeField(np.array([[0.0, 0.0]]), np.array([1.0]))
    >>> spots.size_at(np.array([[0.5, 0], [9, 0]])).tolist()
    [1.0, 3.0]
    """

    positions: Array
    sizes: Array

    def __len__(self) -> int:
        return len(self.sizes)

    @classmethod
    def joined(cls, dim: int, parts: Iterable["SizeField"] = ()) -> "SizeField":
        """Those of all the parts, which may be none."""
        every = [cls(np.empty((0, dim)), np.empty(0)), *parts]
        return cls(np.vstack([own.positions for own in every]), np.concatenate([own.sizes for own in every]))

    @property
    def growth(self) -> float:
        return GROWTH[self.positions.shape[1]]

    def subset(self, chosen: Array) -> "SizeField":
        return SizeField(self.positions[chosen], self.sizes[chosen])

    def scaled(self, factor: float) -> "SizeField":
        """The same places, with cells `factor` times as large."""
        return SizeField(self.positions, factor * self.sizes)

    def size_at(self, points: Array) -> Array:
        """The size that they ask for at points (count, dim); infinite if there are no spots."""
        least = np.full(len(points), np.inf)
        for size, positions in self.by_size():
            distances = KDTree(positions).query(points)[0]
            least = np.minimum(least, size + self.growth * np.maximum(distances - _CORE * size, 0))
        return least

    def beyond(self, given: "SizeField") -> "SizeField":
        """Those that ask for clearly smaller cells than the `given` ones do."""
        return self.subset(self.sizes < WORTH_ASKING * given.size_at(self.positions))

    def by_size(self) -> Iterator[tuple[float, Array]]:
        """Each rounded size with its positions."""
        steps = np.round(_SIZES_PER_OCTAVE * np.log2(self.sizes))
        for step in np.unique(steps):
            yield float(2 ** (step / _SIZES_PER_OCTAVE)), self.positions[steps == step]


def spot_fields(gmsh: Any, spots: SizeField, unit: float, size_factor: float) -> list[int]:
    """gmsh's size fields for the spots. `unit` is its length in mm, and `size_factor` the file's own."""
    field, fields = gmsh.model.mesh.field, []
    for size, positions in spots.by_size():
        points, in_space = [], positions / unit
        if positions.shape[1] == 2:  # a plane model may lie at any height
            in_space = np.column_stack([in_space, np.full(len(positions), _height(gmsh))])
        for position in in_space:
            points.append(gmsh.model.addDiscreteEntity(0))  # it belongs to no body, so it is not meshed
            gmsh.model.setCoordinates(points[-1], *position)
        distance = field.add("Distance")
        field.setNumbers(distance, "PointsList", points)
        own = size / unit
        fields.append(ramp_field(gmsh, distance, own / size_factor, spots.growth / size_factor, _CORE * own))
    return fields


def ramp_field(gmsh: Any, distance: int, size: float, growth: float, core: float = 0.0) -> int:
    """A size field that grows steadily with the field `distance`, from where that passes the `core`."""
    field = gmsh.model.mesh.field
    ramp: int = field.add("Threshold")
    field.setNumber(ramp, "InField", distance)
    field.setNumber(ramp, "DistMin", core)
    field.setNumber(ramp, "DistMax", core + _ENDLESS * size)
    field.setNumber(ramp, "SizeMin", size)
    field.setNumber(ramp, "SizeMax", size + growth * _ENDLESS * size)
    return ramp


def _height(gmsh: Any) -> float:
    box = gmsh.model.getBoundingBox(*gmsh.model.getEntities(2)[0])
    return float(box[2] + box[5]) / 2
