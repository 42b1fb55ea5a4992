"""The reader of the largest or the least value in a place."""

from itertools import product

import numpy as np

from analytic.common.arrays import Array
from fem.post.solution import Solution
from fem.readings.fields import Field
from fem.readings.peaks import surest_peak, unresolved_rival
from fem.readings.pointwise import Pointwise
from fem.readings.readers import Seen, Site, Value
from fem.readings.reading import Reading
from fem.singularities.detection import Singularities
from meshes.mesh import point_text

_NEAR_PEAK = 0.1  # of a peak: a singular place that comes so near to it would overtake it
_HIDDEN = (
    "its place holds a point near {} where the stress has no limit. On these meshes it is lower than the "
    "peak that was read, which is the one away from such points."
)
_UNRESOLVED = (
    "its band is that of the peak at {}. Near {} the cells are too coarse to rule out a higher one. To "
    "check, read a place around there alone."
)
_PEAK_LATTICE = 25  # points along a cell, in the search for a peak between its nodes


class ExtremeReader(Pointwise):
    """It samples the place's nodes, and the points where its border crosses edges."""

    def __init__(self, reading: Reading, field: Field, site: Site) -> None:
        super().__init__(reading, field, site)
        place, regions = reading.place, site.regions
        self._sign = 1 if reading.way == "max" else -1
        border = regions.crossings(place, regions.named(place)) if place.condition else None
        self._group = regions.nodes(place, required=border is None or not len(border.nodes))
        self._keep_to(self._group)
        # Each sample is a weighted sum of three nodes, (samples, 3).
        self._nodes = np.repeat(self._group.nodes[:, None], 3, axis=1)
        self._shapes = np.tile([1.0, 0, 0], (len(self._nodes), 1))
        if border is not None:
            self._nodes = np.vstack([self._nodes, border.nodes])
            self._shapes = np.vstack([self._shapes, border.shapes])

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        positions = self._sampled(self._body.mesh.points)
        layers = self._layers(solution).values()
        samples = np.array([self._signed(solution, self._sampled(layer), positions) for layer in layers])
        if np.isnan(samples).all():
            raise self._apart()
        values = np.fmax.reduce(samples, axis=0)
        if self._jumps:
            return self._read_stress(
                Seen(self._field.source, positions, self._nodes[:, 0], values, True), singularities
            )
        best = int(values.argmax())
        nodes = self._nodes[best]
        peak = max(float(values[best]), self._peak_around(nodes[0], solution))
        seen = Seen("displacement", positions[[best]], nodes[:1], np.array([peak]))
        singular = self._singular_on(nodes, singularities)
        return Value(self._sign * peak, self._magnitude(solution), singular, seen=seen)

    def _read_stress(self, seen: Seen, singularities: Singularities) -> Value:
        solution, values = singularities.solution, seen.values
        best, magnitude = int(np.nanargmax(values)), self._magnitude(solution)
        nodes = self._singular_peak(seen, singularities)
        if nodes is not None:
            reason, roughness = singularities.stress_near(nodes), singularities.roughness_at(nodes)
            return Value(self._sign * float(values[best]), magnitude, reason, seen=seen, roughness=roughness)
        if self._body.mesh.is_refined_locally:
            jumps = singularities.error_indicator.at_nodes[seen.nodes] * seen.per_stress(solution)
            best = surest_peak(values, jumps)
            smooth = np.where(singularities.near_singular[seen.nodes], np.nan, values)
            if (rival := unresolved_rival(smooth, jumps, values[best])) is not None:
                places = (point_text(seen.positions[place].round(6) + 0.0) for place in (best, rival))
                self._regions.warnings.append(_UNRESOLVED.format(*places))
        noise = self._noise(seen, best, singularities)
        roughness = singularities.roughness_at(self._nodes[best])
        return Value(self._sign * float(values[best]), magnitude, seen=seen, roughness=roughness, noise=noise)

    def _singular_peak(self, seen: Seen, singularities: Singularities) -> Array | None:
        """The nodes of a sample near a singular place, if that place holds the peak.

        A weak singularity takes very small cells to overtake a smooth peak, so coming near to it is enough.
        """
        suspects = np.where(singularities.near_singular[self._nodes].any(axis=1), seen.values, np.nan)
        if np.isnan(suspects).all():
            return None
        highest, peak = int(np.nanargmax(suspects)), np.nanmax(seen.values)
        is_on_place = singularities.of_any_stress[self._group.nodes].any()
        if suspects[highest] >= (peak - _NEAR_PEAK * abs(peak) if is_on_place else peak):
            return np.asarray(self._nodes[highest])
        if is_on_place and self._body.mesh.is_refined_locally:
            self._regions.warnings.append(_HIDDEN.format(point_text(seen.positions[highest].round(6) + 0.0)))
        return None

    def _sampled(self, nodal: Array) -> Array:
        return np.einsum("sn,snc->sc", self._shapes, nodal[self._nodes])

    def _signed(self, solution: Solution, vectors: Array, positions: Array) -> Array:
        return self._sign * self._component(solution, vectors, positions)

    def _peak_around(self, node: int, solution: Solution) -> float:
        """The greatest signed value in the group's cells around a node, since a peak seldom falls on one."""
        peak = -np.inf
        for block in self._group.blocks if self._group.dim else ():
            around = block.nodes[(block.nodes == node).any(axis=1)]
            lattice = np.array(list(product(np.linspace(0, 1, _PEAK_LATTICE), repeat=self._group.dim)))
            lattice = lattice[np.isclose(block.type.clipped(lattice), lattice).all(axis=1)]
            shapes = block.type.shapes(lattice)[0]
            moved, positions = shapes @ solution.displacement[around], shapes @ self._body.mesh.points[around]
            peak = self._signed(solution, moved, positions).max(initial=peak)
        return float(peak)
