"""The points at which a straight path is read."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.model.body import Body
from fem.post.probes import Hit, PointLocator
from fem.readings.facets import locate_on_facets

LEAST_POINTS = 101
_PER_CELL = 4  # the least number of samples in each cell
# The two samples at a border between materials, or at a crack, are no further apart than these fractions of
# the cell size and of the line's length.
_BRACKET_OF_CELL, _BRACKET_OF_LINE = 2e-3, 2e-4


@dataclass(frozen=True, eq=False)
class Sample:
    """A point of a path, with the cells that contain it, their materials and the smallest cell's size."""

    point: Array
    hits: list[Hit]
    materials: set[int]
    size: float

    def joins(self, other: "Sample") -> bool:
        """Return whether a field is continuous between this sample and the `other` sample."""
        own, others = (np.concatenate([hit.nodes for hit in s.hits]) for s in (self, other))
        return self.materials == other.materials and bool(np.isin(own, others).any())


class Line:
    """The samples on a straight path. Their spacing follows the cell size, so that no feature is missed."""

    def __init__(self, body: Body, start: Array, end: Array) -> None:
        self._body, self._finder = body, PointLocator(body.mesh, start, end)
        self._length = float(np.linalg.norm(end - start))
        even = [self._sample(point) for point in np.linspace(start, end, LEAST_POINTS)]
        samples = even[:1]
        for first, last in pairwise(even):
            samples += self._after(first, last)
        # A sample right on a border belongs to neither side, and its neighbours are close.
        on_border = [
            sample
            for before, sample, after in zip(samples, samples[1:], samples[2:], strict=False)
            if not sample.joins(before) and not sample.joins(after)
        ]
        self.samples = [sample for sample in samples if sample not in on_border]

    @property
    def points(self) -> Array:
        """The position of each sample, (samples, dim), in mm."""
        return np.array([sample.point for sample in self.samples])

    @property
    def distances(self) -> Array:
        """The distance of each sample from the start, in mm. It is equal for the two samples at a jump."""
        steps = [np.linalg.norm(b.point - a.point) if a.joins(b) else 0.0 for a, b in pairwise(self.samples)]
        return np.cumsum([0.0, *steps])

    def _after(self, first: Sample, last: Sample) -> list[Sample]:
        """Return the samples after `first`, up to and including `last`, by repeated bisection."""
        step, size = np.linalg.norm(last.point - first.point), min(first.size, last.size)
        bracket = min(_BRACKET_OF_CELL * size, _BRACKET_OF_LINE * self._length)
        if step <= (size / _PER_CELL if first.joins(last) else bracket):
            return [last]
        middle = self._sample((first.point + last.point) / 2)
        return self._after(first, middle) + self._after(middle, last)

    def _sample(self, point: Array) -> Sample:
        mesh = self._body.mesh
        try:
            hits = self._finder.find(point) or locate_on_facets(mesh, point)
        except InputError as error:
            raise InputError(
                f"the path leaves the body: {error} For a curved path, name its curves."
            ) from None
        materials = {int(self._body.cell_materials[hit.cell]) for hit in hits}
        size = min(np.ptp(mesh.points[hit.nodes], axis=0).max() for hit in hits)
        return Sample(point, hits, materials, float(size))
