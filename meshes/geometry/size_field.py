"""The size field of a locally refined mesh: points with small cells, from which the cell size grows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from analytic.common.arrays import Array

GROWTH = {2: 0.25, 3: 0.4}  # by dimension, the increase of the cell size per unit of distance
_CORE = 1.0  # the distance from a point, in cell sizes, within which the cells do not grow yet
_ENDLESS = 1e9  # the distance, in cell sizes, up to which gmsh lets the size grow
_SIZES_PER_OCTAVE = 4  # sizes are rounded, so that a few of gmsh's fields serve all points
# A new size counts only if it is below this fraction of the present size. A smaller change would be lost in
# the scatter of gmsh's cell sizes.
CLEARLY_SMALLER = 0.7


@dataclass(frozen=True, eq=False)
class SizeField:
    """Points with a requested cell size. Away from the points, the size grows linearly with the distance.

    Attributes:
        positions: The points, (points, dim), in mm.
        sizes: The requested edge length at each point for the refinement factor 1, (points,), in mm.

    >>> size_field = SizeField(np.array([[0.0, 0.0]]), np.array([1.0]))
    >>> size_field.size_at(np.array([[0.5, 0], [9, 0]])).tolist()
    [1.0, 3.0]
    """

    positions: Array
    sizes: Array

    def __len__(self) -> int:
        return len(self.sizes)

    @classmethod
    def joined(cls, dim: int, parts: Iterable["SizeField"] = ()) -> "SizeField":
        """Return one size field with the points of all `parts`. Without parts, the field is empty."""
        every = [cls(np.empty((0, dim)), np.empty(0)), *parts]
        return cls(
            np.vstack([part.positions for part in every]), np.concatenate([part.sizes for part in every])
        )

    @property
    def growth(self) -> float:
        """The increase of the cell size per unit of distance from a point."""
        return GROWTH[self.positions.shape[1]]

    def subset(self, chosen: Array) -> "SizeField":
        """Return the field of the `chosen` points, given as a mask or as indices."""
        return SizeField(self.positions[chosen], self.sizes[chosen])

    def scaled(self, factor: float) -> "SizeField":
        """Return the field with the same points and all sizes multiplied by `factor`."""
        return SizeField(self.positions, factor * self.sizes)

    def size_at(self, points: Array) -> Array:
        """Return the requested size in mm at `points` (count, dim). An empty field gives infinity."""
        least = np.full(len(points), np.inf)
        for size, positions in self.by_size():
            distances = scipy.spatial.KDTree(positions).query(points)[0]
            least = np.minimum(least, size + self.growth * np.maximum(distances - _CORE * size, 0))
        return least

    def beyond(self, given: "SizeField") -> "SizeField":
        """Return the points of this field that ask for clearly smaller cells than the `given` field does."""
        return self.subset(self.sizes < CLEARLY_SMALLER * given.size_at(self.positions))

    def by_size(self) -> Iterator[tuple[float, Array]]:
        """Yield each rounded size with the positions that ask for it."""
        steps = np.round(_SIZES_PER_OCTAVE * np.log2(self.sizes))
        for step in np.unique(steps):
            yield float(2 ** (step / _SIZES_PER_OCTAVE)), self.positions[steps == step]


def add_size_field(gmsh: Any, size_field: SizeField, unit: float, size_factor: float) -> list[int]:
    """Add a size field to gmsh's current model, and return the tags of the gmsh fields that express it.

    `unit` is the model's unit of length in mm. `size_factor` is the file's Mesh.MeshSizeFactor, by which
    gmsh multiplies every size.
    """
    field, fields = gmsh.model.mesh.field, []
    for size, positions in size_field.by_size():
        points, in_space = [], positions / unit
        if positions.shape[1] == 2:  # a plane model may lie at any height
            in_space = np.column_stack([in_space, np.full(len(positions), _height(gmsh))])
        for position in in_space:
            points.append(gmsh.model.addDiscreteEntity(0))  # the point is part of no body and is not meshed
            gmsh.model.setCoordinates(points[-1], *position)
        distance = field.add("Distance")
        field.setNumbers(distance, "PointsList", points)
        model_size, growth = size / unit, size_field.growth / size_factor
        fields.append(ramp_field(gmsh, distance, model_size / size_factor, growth, _CORE * model_size))
    return fields


def ramp_field(gmsh: Any, distance: int, size: float, growth: float, core: float = 0.0) -> int:
    """Add a gmsh field whose size grows linearly with the distance, and return its tag.

    `distance` is the tag of a distance field. The size is `size` up to the distance `core`, and from there
    increases by `growth` per unit of distance.
    """
    field = gmsh.model.mesh.field
    ramp: int = field.add("Threshold")
    field.setNumber(ramp, "InField", distance)
    field.setNumber(ramp, "DistMin", core)
    field.setNumber(ramp, "DistMax", core + _ENDLESS * size)
    field.setNumber(ramp, "SizeMin", size)
    field.setNumber(ramp, "SizeMax", size + growth * _ENDLESS * size)
    return ramp


def _height(gmsh: Any) -> float:
    """Return the z coordinate of a plane model."""
    box = gmsh.model.getBoundingBox(*gmsh.model.getEntities(2)[0])
    return float(box[2] + box[5]) / 2
