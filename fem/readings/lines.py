"""The points at which a straight path is read."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.model.body import Body
from fem.post.probes import Hit, PointLocator
from fem.readings.facets import locate_on_facets
from meshes.places.groups import node_mask

LEAST_POINTS = 101
_PER_CELL = 4  # the least number of samples in each cell
# The two samples at a border between materials, or at a crack, are no further apart than these fractions of
# the cell size and of the line's length.
_BRACKET_OF_CELL, _BRACKET_OF_LINE = 2e-3, 2e-4
# The path meets a node or an edge if it comes within this fraction of an edge's length.
_MEETS = 0.01


@dataclass(frozen=True, eq=False)
class Sample:
    """A point of a path, with the cells that contain it, their materials and the smallest cell's size.

    `materials` are indices into the body's materials, and `size` is in mm.
    """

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

    def nodes_met(self) -> list[Array]:
        """Return each node that lies on the path, and in a solid the nodes of each edge that the path meets.

        The samples seldom fall on them, but a singularity there leaves the path without a limit.
        """
        mesh, start, end = self._body.mesh, self.samples[0].point, self.samples[-1].point
        near = node_mask(mesh, np.concatenate([hit.nodes for sample in self.samples for hit in sample.hits]))
        (block,) = mesh.entities(1, touching=near)
        edges = np.unique(block.nodes[near[block.nodes].all(axis=1)], axis=0)
        corners = mesh.points[edges]  # (edges, 3, dim)
        reach = _MEETS * np.linalg.norm(corners[:, 1] - corners[:, 0], axis=1, keepdims=True)

        def is_met(points: Array) -> Array:
            along = np.clip((points - start) @ (end - start) / self._length**2, 0, 1)
            return np.linalg.norm(start + along[..., None] * (end - start) - points, axis=-1) <= reach

        met = list(np.unique(edges[is_met(corners)])[:, None])
        if mesh.dim == 3:
            shapes = block.type.shapes(np.arange(0, 1, _MEETS)[:, None])[0]
            met += list(edges[is_met(shapes @ corners).any(axis=1)])
        return met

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
