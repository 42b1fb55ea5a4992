"""The reader of the largest or the least value in a place."""

from itertools import product

import numpy as np

from analytic.common.arrays import Array
from fem.post.solution import Solution
from fem.readings.fields import Field
from fem.readings.peaks import surest_peak, unresolved_rival
from fem.readings.pointwise import Pointwise
from fem.readings.readers import ReadingContext
from fem.readings.reading import Reading
from fem.readings.value import ReadPoints, Value
from fem.singularities.detection import Singularities
from meshes.mesh import point_text

_NEAR_PEAK = 0.1  # a singular place within this fraction of the peak would overtake it on finer meshes
_HIDDEN = (
    "its place holds a point near {} where the stress has no limit. On these meshes the stress at that point "
    "is still lower than the peak that was read. The result is the peak away from singular points."
)
_UNRESOLVED = (
    "its uncertainty band covers the peak at {}. Near {} the cells are too coarse to rule out a higher peak. "
    "To check, add a quantity whose place is a small region around that point."
)
_PEAK_LATTICE = 25  # points along a cell, in the search for a peak between its nodes


class ExtremeReader(Pointwise):
    """Searches the nodes of the place, and the points where the place's border crosses the cells' edges."""

    def __init__(self, reading: Reading, field: Field, context: ReadingContext) -> None:
        super().__init__(reading, field, context)
        place, regions = reading.place, context.regions
        self._sign = 1 if reading.way == "max" else -1
        border = regions.crossings(place, regions.named(place)) if place.condition else None
        self._group = regions.nodes(place, required=border is None or not len(border.nodes))
        self._limit_to_materials_of(self._group)
        # Each sample is a weighted sum of three nodes, (samples, 3).
        self._nodes = np.repeat(self._group.nodes[:, None], 3, axis=1)
        self._shapes = np.tile([1.0, 0, 0], (len(self._nodes), 1))
        if border is not None:
            self._nodes = np.vstack([self._nodes, border.nodes])
            self._shapes = np.vstack([self._shapes, border.shapes])

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        positions = self._sampled(self._body.mesh.points)
        fields = self._nodal_fields(solution).values()
        samples = np.array([self._signed(solution, self._sampled(nodal), positions) for nodal in fields])
        if np.isnan(samples).all():
            raise self._outside_within()
        values = np.fmax.reduce(samples, axis=0)
        if self._is_discontinuous:
            return self._read_stress(
                ReadPoints(self._field.source, positions, self._nodes[:, 0], values, True), singularities
            )
        best = int(values.argmax())
        nodes = self._nodes[best]
        peak = max(float(values[best]), self._peak_around(nodes[0], solution))
        points_read = ReadPoints("displacement", positions[[best]], nodes[:1], np.array([peak]))
        singular = self._singular_on(nodes, singularities)
        return Value(self._sign * peak, self._magnitude(solution), singular, points_read=points_read)

    def _read_stress(self, points_read: ReadPoints, singularities: Singularities) -> Value:
        solution, values = singularities.solution, points_read.values
        best, magnitude = int(np.nanargmax(values)), self._magnitude(solution)
        nodes = self._singular_peak(points_read, singularities)
        if nodes is not None:
            reason, relative_jump = (
                singularities.stress_reason_near(nodes),
                singularities.relative_stress_jump(nodes),
            )
            return Value(
                self._sign * float(values[best]),
                magnitude,
                reason,
                points_read=points_read,
                relative_jump=relative_jump,
            )
        if self._body.mesh.is_refined_locally:
            jumps = singularities.error_indicator.at_nodes[points_read.nodes] * points_read.change_per_stress(
                solution
            )
            best = surest_peak(values, jumps)
            smooth = np.where(singularities.near_singular[points_read.nodes], np.nan, values)
            if (rival := unresolved_rival(smooth, jumps, values[best])) is not None:
                places = (point_text(points_read.positions[index].round(6) + 0.0) for index in (best, rival))
                self._regions.warnings.append(_UNRESOLVED.format(*places))
        local_error = self._local_error(points_read, best, singularities)
        relative_jump = singularities.relative_stress_jump(self._nodes[best])
        return Value(
            self._sign * float(values[best]),
            magnitude,
            points_read=points_read,
            relative_jump=relative_jump,
            local_error=local_error,
        )

    def _singular_peak(self, points_read: ReadPoints, singularities: Singularities) -> Array | None:
        """Return the nodes of a sample near a singular place if that place holds the peak, or else None.

        A weak singularity overtakes a smooth peak only on very small cells. So a singular place counts as
        the peak as soon as its value comes close to the largest value.
        """
        near_singular = np.where(
            singularities.near_singular[self._nodes].any(axis=1), points_read.values, np.nan
        )
        if np.isnan(near_singular).all():
            return None
        highest, peak = int(np.nanargmax(near_singular)), np.nanmax(points_read.values)
        is_on_place = singularities.singular_stress_mask[self._group.nodes].any()
        if near_singular[highest] >= (peak - _NEAR_PEAK * abs(peak) if is_on_place else peak):
            return np.asarray(self._nodes[highest])
        if is_on_place and self._body.mesh.is_refined_locally:
            self._regions.warnings.append(
                _HIDDEN.format(point_text(points_read.positions[highest].round(6) + 0.0))
            )
        return None

    def _sampled(self, nodal: Array) -> Array:
        return np.einsum("sn,snc->sc", self._shapes, nodal[self._nodes])

    def _signed(self, solution: Solution, vectors: Array, positions: Array) -> Array:
        return self._sign * self._component(solution, vectors, positions)

    def _peak_around(self, node: int, solution: Solution) -> float:
        """Return the largest signed value in the cells around a node. A peak seldom falls on a node."""
        peak = -np.inf
        for block in self._group.blocks if self._group.dim else ():
            around = block.nodes[(block.nodes == node).any(axis=1)]
            lattice = np.array(list(product(np.linspace(0, 1, _PEAK_LATTICE), repeat=self._group.dim)))
            lattice = lattice[np.isclose(block.type.clipped(lattice), lattice).all(axis=1)]
            shapes = block.type.shapes(lattice)[0]
            moved, positions = shapes @ solution.displacement[around], shapes @ self._body.mesh.points[around]
            peak = self._signed(solution, moved, positions).max(initial=peak)
        return float(peak)
