"""Readers of what has a value at each point: at one point, or as a mean."""

from collections.abc import Sequence

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.loads.nodal import mean_weights, nodal_measure
from fem.post.probes import Hit
from fem.post.solution import Solution
from fem.post.stress import von_mises
from fem.readings.facets import locate_on_facets
from fem.readings.fields import Field, Samples
from fem.readings.readers import Reader, Seen, Site, Value
from fem.readings.reading import Reading
from fem.singularities.detection import Singularities
from meshes.mesh import Cells, Group, merge_blocks
from meshes.places.patches import cut_patch
from meshes.places.place import as_place
from meshes.text.names import naming

_JUMP = 1e-3  # of a stress: a smaller difference between two materials is no jump
_USUAL_ERROR = 0.5  # of a stress, over the jumps between the cells there
_ISOTROPIC = 0.02  # of the field's largest value: how far one on the axis may turn with the radial direction


class Pointwise(Reader):
    """Stress and strain jump between materials, so they are read from one nodal field, or layer, for each."""

    def __init__(self, reading: Reading, field: Field, site: Site) -> None:
        self._field, self._body, self._regions = field, site.body, site.regions
        self._jumps = field.source != "displacement"
        self._within = as_place(reading.within)
        with naming("within"):
            self._materials = set(self._materials_of(site.regions.cells(self._within)))

    def _materials_of(self, cells: Group) -> list[int]:
        return np.unique(self._body.cell_materials[cells.indices]).tolist()

    def _keep_to(self, group: Group) -> None:
        """A group of cells has only its own materials' stress, even on its border."""
        if group.indices is not None:
            self._materials &= set(self._materials_of(group))

    def _layers(self, solution: Solution) -> dict[int, Array]:
        """The nodal vectors that the field is taken from, by the number of their material."""
        if not self._jumps:
            return {0: solution.displacement}
        nodal = solution.stress_by_material if self._field.source == "stress" else solution.strain_by_material
        return {number: nodal[number] for number in sorted(self._materials)}

    def _component(self, solution: Solution, vectors: Array, positions: Array) -> Array:
        assert self._field.component is not None
        return self._field.component(Samples(self._body, vectors, positions, solution.large))

    def _magnitude(self, solution: Solution) -> float:
        if self._field.source == "strain":
            return float(np.nanmax(np.abs(solution.strain_by_material)))
        if self._field.source == "stress":  # free expansion leaves nothing but round-off
            held_still = solution.thermal.largest_stress if solution.thermal else 0.0
            return max(float(np.abs(solution.stress).max()), _JUMP * held_still)
        return float(np.abs(solution.displacement).max())

    def _singular_on(self, nodes: Array, singularities: Singularities) -> str:
        if self._jumps:
            return singularities.stress_on(nodes)
        axes = range(self._body.mesh.dim) if self._field.axis is None else [self._field.axis]
        reasons = (
            singularities.displacement_on(nodes, axis) or singularities.drift_along(axis) for axis in axes
        )
        return next(filter(None, reasons), "")

    def _noise(self, seen: Seen, place: int, singularities: Singularities) -> float:
        if not self._jumps or not self._body.mesh.is_refined_locally:
            return 0.0
        jumps = singularities.error_indicator.at_nodes[seen.nodes[place]]
        return float(_USUAL_ERROR * jumps * seen.per_stress(singularities.solution))

    def _at(self, solution: Solution, hits: Sequence[Hit], point: Array) -> float:
        """The value at a point that these cells hold."""
        layers = self._layers(solution)
        by_layer = {int(self._body.cell_materials[hit.cell]) if self._jumps else 0: hit for hit in hits}
        sides = {n: hit.shapes @ layers[n][hit.nodes] for n, hit in by_layer.items() if n in layers}
        if not sides:
            raise self._apart()
        values = {n: float(self._component(solution, vector, point)) for n, vector in sides.items()}
        if len(values) == 1:
            return values.popitem()[1]
        if np.ptp(list(values.values())) > _JUMP * max(map(abs, values.values())):
            self._warn_of_interface()

        def level(number: int) -> float:
            hit = by_layer[number]
            return float(von_mises(hit.shapes @ solution.stress_by_material[number][hit.nodes]))

        return values[max(values, key=level)]

    def _apart(self) -> InputError:
        cells = self._within.where or " + ".join(self._within.groups)
        return InputError(f"that place does not touch '{cells}'. Change 'within'.")

    def _warn_of_interface(self) -> None:
        self._regions.warnings.append(
            "it lies between materials, where stress jumps; the more highly stressed one was read. "
            'Choose with within = "group".'
        )


class PointReader(Pointwise):
    def __init__(self, reading: Reading, field: Field, site: Site) -> None:
        super().__init__(reading, field, site)
        self._point = np.array(reading.at, float)
        self._hits = locate_on_facets(site.body.mesh, self._point)

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        hit, value = self._hits[0], self._at(solution, self._hits, self._point)
        if self._field.is_cylindrical and self._body.axis.contains(self._point, self._body.mesh.extent):
            self._check_direction(solution, value)
        singular = self._singular_on(hit.bearing_nodes, singularities)
        seen = Seen(self._field.source, self._point[None], np.array([hit.nearest_node]), np.array([value]))
        roughness = singularities.roughness_at(hit.bearing_nodes) if self._jumps else None
        return Value(
            value,
            self._magnitude(solution),
            singular,
            hit.between_nodes,
            seen=seen,
            roughness=roughness,
            noise=self._noise(seen, 0, singularities),
        )

    def _check_direction(self, solution: Solution, value: float) -> None:
        """On the axis every direction across it is radial. The value stands if they all give the same."""
        if self._body.axisymmetric:
            return
        radial, hoop, _ = self._body.axis.frames(self._point, self._body.mesh.extent)
        for aside in (hoop, radial + hoop, -radial):
            near = self._point + self._body.mesh.extent * aside[: len(self._point)]
            if abs(self._at(solution, self._hits, near) - value) > _ISOTROPIC * self._magnitude(solution):
                raise InputError(
                    "the point lies on the axis, where r has no direction, and the value depends on which is "
                    "taken. Read a component along x, y or z."
                )


class MeanReader(Pointwise):
    def __init__(self, reading: Reading, field: Field, site: Site) -> None:
        super().__init__(reading, field, site)
        patch = None if self._jumps else cut_patch(reading.place, site.regions)
        if patch:
            self._weights = mean_weights(site.body, patch)
            self._nodes = np.flatnonzero(self._weights)
            return
        self._group = whole_spread(reading, site)
        self._weights, self._nodes = mean_weights(site.body, self._group), self._group.nodes
        self._keep_to(self._group)

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        if self._jumps:
            mean = self._mean_by_material(solution)
        else:
            mean = float(self._weights @ self._nodal(solution, solution.displacement))
        return Value(mean, self._magnitude(solution), self._singular_on(self._nodes, singularities))

    def _nodal(self, solution: Solution, layer: Array) -> Array:
        """The field at the place's nodes, and zero at the mesh's others."""
        values = np.zeros(len(layer))
        values[self._nodes] = self._component(
            solution, layer[self._nodes], self._body.mesh.points[self._nodes]
        )
        return np.nan_to_num(values)

    def _mean_by_material(self, solution: Solution) -> float:
        """Each cell or side counts once, with the value of its own material."""
        group, total, size = self._group, 0.0, 0.0
        owners = self._owners(solution) if self._materials else []
        for number, layer in self._layers(solution).items():
            blocks = zip(group.blocks, owners, strict=True)
            own = merge_blocks(Cells(block.kind, block.nodes[owner == number]) for block, owner in blocks)
            if own:
                weights = nodal_measure(self._body, Group(group.name, group.dim, own))
                total += float(weights @ self._nodal(solution, layer))
                size += float(weights.sum())
        if not size:
            raise self._apart()
        return total / size

    def _owners(self, solution: Solution) -> list[Array]:
        """For each block of the group, the material whose value each member takes, or -1 for none."""
        group = self._group
        if group.indices is not None:
            ends = np.cumsum([len(block) for block in group.blocks])
            return np.split(self._body.cell_materials[group.indices], ends[:-1])
        owners, numbers = [], np.array(sorted(self._materials))
        for block in group.blocks:
            # (materials, members); NaN where a member does not lie wholly on the material
            levels = np.array(
                [von_mises(solution.stress_by_material[n][block.nodes]).mean(axis=1) for n in numbers]
            )
            touching = np.isfinite(levels).sum(axis=0)
            if (touching > 1).any():
                self._warn_of_interface()
            owners.append(np.where(touching > 0, numbers[np.nan_to_num(levels, nan=-1).argmax(axis=0)], -1))
        return owners


def whole_spread(reading: Reading, site: Site) -> Group:
    """What a mean is taken over, where that is no part of a face."""
    if misfit := site.regions.misfit(reading.place):
        advice = "" if reading.source == "rotation" else ", or read a point with 'at'"
        raise InputError(f"{misfit}{advice}.")
    return site.regions.spread(reading.place, range(site.body.mesh.dim, 0, -1))
