"""The reader of the largest or the least value in a place."""

from dataclasses import replace
from itertools import product

import numpy as np

from analytic.common.arrays import Array
from fem.post.solution import Solution
from fem.readings.fields import Field
from fem.readings.peaks import peak_range, surest_peak
from fem.readings.pointwise import Pointwise
from fem.readings.readers import ReadingContext
from fem.readings.reading import Reading
from fem.readings.value import ReadPoints, Value
from fem.singularities.detection import Singularities, naming_point
from fem.singularities.peaks import overtaking_samples
from meshes.mesh import point_text

_NEAR_PEAK = 0.1  # a singular place within this fraction of the peak would overtake it on finer meshes
_PEAK_ELSEWHERE = " Away from such points, the peak lies at {}."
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
        """Return the peak of a stress or a strain, marked as singular if the place gives it no limit."""
        highest = int(np.nanargmax(points_read.values))
        is_near_singular = singularities.near_singular[self._nodes].any(axis=1)
        if is_near_singular[highest]:
            value = self._value_at(highest, points_read, singularities)
        else:
            value = self._smooth_peak(points_read, is_near_singular, singularities)
        value = self._beside_singular_places(value, points_read, is_near_singular, singularities)

        found = overtaking_samples(self._nodes, points_read.values, singularities)
        if found is None:
            return value
        reason = naming_point(found.reason, points_read.positions[found.highest])
        if not is_near_singular[highest]:
            reason += _PEAK_ELSEWHERE.format(point_text(np.array(value.peak_at)))
        relative_jump = singularities.relative_stress_jump(self._nodes[found.samples].ravel())
        if value.singular:  # the study accepts the value only if the stress is smooth at both places
            relative_jump = max(relative_jump, value.relative_jump or 0.0)
        return replace(value, singular=reason, relative_jump=relative_jump)

    def _value_at(self, sample: int, points_read: ReadPoints, singularities: Singularities) -> Value:
        return Value(
            self._sign * float(points_read.values[sample]),
            self._magnitude(singularities.solution),
            points_read=points_read,
            relative_jump=singularities.relative_stress_jump(self._nodes[sample]),
            local_error=self._local_error(points_read, sample, singularities),
            peak_at=tuple((points_read.positions[sample].round(6) + 0.0).tolist()),
        )

    def _smooth_peak(
        self, points_read: ReadPoints, is_near_singular: Array, singularities: Singularities
    ) -> Value:
        """Return the peak among the points that are outside the mask `is_near_singular`.

        On a locally refined mesh, the peak is the most accurate of the highest values. Its local error is
        wide enough to include a true peak at any of the other points.
        """
        values = np.where(is_near_singular, np.nan, points_read.values)
        mesh, best = self._body.mesh, int(np.nanargmax(values))
        # On a grid of quadrilaterals or hexahedra the error is regular, and the sequence of values shows it.
        if not mesh.is_refined_locally and not any(block.type.simplex for block in mesh.blocks):
            return self._value_at(best, points_read, singularities)
        jumps = singularities.error_indicator.at_nodes[points_read.nodes]
        jumps = jumps * points_read.change_per_stress(singularities.solution)
        if mesh.is_refined_locally:
            best = surest_peak(values, jumps)
        value = self._value_at(best, points_read, singularities)
        lowest, highest = peak_range(values, jumps)
        error = float(max(values[best] - lowest, highest - values[best]))
        return replace(value, local_error=max(value.local_error, error))

    def _beside_singular_places(
        self, peak: Value, points_read: ReadPoints, is_near_singular: Array, singularities: Singularities
    ) -> Value:
        """Mark the `peak` as singular if the stress in the cells at a singular point comes close to it.

        Otherwise the peak leaves out any singular points in its place, such as the edge of a clamp.
        """
        values = np.where(is_near_singular, points_read.values, np.nan)
        if np.isnan(values).all():
            return peak
        rival, highest = int(np.nanargmax(values)), np.nanmax(points_read.values)
        is_in_place = singularities.singular_stress_mask[self._nodes].all(axis=1).any()
        if values[rival] < (highest - _NEAR_PEAK * abs(highest) if is_in_place else highest):
            return replace(peak, passes_over=bool(is_in_place))
        nodes = self._nodes[rival]
        return replace(
            peak,
            singular=singularities.stress_reason_near(nodes),
            relative_jump=singularities.relative_stress_jump(nodes),
        )

    def _sampled(self, nodal: Array) -> Array:
        return np.einsum("sn,snc->sc", self._shapes, nodal[self._nodes])

    def _signed(self, solution: Solution, vectors: Array, positions: Array) -> Array:
        return self._sign * self._component(solution, vectors, positions)

    def _peak_around(self, node: int, solution: Solution) -> float:
        """Return the largest value in the cells around a node, since a peak seldom falls on a node.

        In the search for a minimum, the values and the result are negated.
        """
        peak = -np.inf
        for block in self._group.blocks if self._group.dim else ():
            around = block.nodes[(block.nodes == node).any(axis=1)]
            lattice = np.array(list(product(np.linspace(0, 1, _PEAK_LATTICE), repeat=self._group.dim)))
            lattice = lattice[np.isclose(block.type.clipped(lattice), lattice).all(axis=1)]
            shapes = block.type.shapes(lattice)[0]
            moved, positions = shapes @ solution.displacement[around], shapes @ self._body.mesh.points[around]
            peak = self._signed(solution, moved, positions).max(initial=peak)
        return float(peak)
