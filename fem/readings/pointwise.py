"""Readers of a displacement, stress or strain at one point, or of its mean over a place."""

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
from fem.readings.readers import Reader, ReadingContext
from fem.readings.reading import Reading
from fem.readings.value import ReadPoints, Value
from fem.singularities.detection import Singularities
from meshes.mesh import Cells, Group, merge_blocks
from meshes.places.patches import cut_patch
from meshes.places.place import as_place
from meshes.text.names import naming

_JUMP = 1e-3  # two materials whose stresses differ by a smaller fraction count as having the same stress
_USUAL_ERROR = 0.5  # the usual error of a stress, as a multiple of its jump between neighbouring cells
# On the axis, a value may depend on the radial direction by this fraction of the field's largest value.
_ISOTROPIC = 0.02


class Pointwise(Reader):
    """The base of the readers of a field that has a value at each point.

    Stress and strain jump between materials, so each material has a separate nodal field of them.
    """

    def __init__(self, reading: Reading, field: Field, context: ReadingContext) -> None:
        self._field, self._body, self._regions = field, context.body, context.regions
        self._is_discontinuous = field.source != "displacement"
        self._within = as_place(reading.within)
        with naming("within"):
            self._materials = set(self._materials_of(context.regions.cells(self._within)))

    def _materials_of(self, cells: Group) -> list[int]:
        return np.unique(self._body.cell_materials[cells.indices]).tolist()

    def _limit_to_materials_of(self, group: Group) -> None:
        """Read a group of cells in the materials of those cells only, even on the group's border."""
        if group.indices is not None:
            self._materials &= set(self._materials_of(group))

    def _nodal_fields(self, solution: Solution) -> dict[int, Array]:
        """Return the nodal displacements, stresses or strains, by the number of their material."""
        if not self._is_discontinuous:
            return {0: solution.displacement}
        nodal = solution.stress_by_material if self._field.source == "stress" else solution.strain_by_material
        return {number: nodal[number] for number in sorted(self._materials)}

    def _component(self, solution: Solution, vectors: Array, positions: Array) -> Array:
        assert self._field.component is not None
        return self._field.component(Samples(self._body, vectors, positions, solution.large))

    def _magnitude(self, solution: Solution) -> float:
        """Return the largest displacement, stress or strain in the body, by which round-off is judged."""
        if self._field.source == "strain":
            return float(np.nanmax(np.abs(solution.strain_by_material)))
        if self._field.source == "stress":  # in free thermal expansion, every stress is round-off
            held_still = solution.thermal.largest_stress if solution.thermal else 0.0
            return max(float(np.abs(solution.stress).max()), _JUMP * held_still)
        return float(np.abs(solution.displacement).max())

    def _singular_on(self, nodes: Array, singularities: Singularities) -> str:
        """Return why the field has no limit on all of these nodes, or "" if it has a limit."""
        if self._is_discontinuous:
            return singularities.stress_reason_at(nodes)
        axes = range(self._body.mesh.dim) if self._field.axis is None else [self._field.axis]
        reasons = (
            singularities.displacement_reason_at(nodes, axis)
            or singularities.global_displacement_reason(axis)
            for axis in axes
        )
        return next(filter(None, reasons), "")

    def _local_error(self, points_read: ReadPoints, index: int, singularities: Singularities) -> float:
        """Return the estimated error of a stress or strain at one point of a locally refined mesh.

        `index` selects the point among `points_read`. The error has the unit of the field. It is zero for a
        displacement, and on a mesh without local refinement.
        """
        if not self._is_discontinuous or not self._body.mesh.is_refined_locally:
            return 0.0
        jumps = singularities.error_indicator.at_nodes[points_read.nodes[index]]
        return float(_USUAL_ERROR * jumps * points_read.change_per_stress(singularities.solution))

    def _at(self, solution: Solution, hits: Sequence[Hit], point: Array) -> float:
        """Return the value at a point in the cells `hits`. Of two materials, the more stressed counts."""
        fields = self._nodal_fields(solution)
        by_material = {
            int(self._body.cell_materials[hit.cell]) if self._is_discontinuous else 0: hit for hit in hits
        }
        sides = {n: hit.shapes @ fields[n][hit.nodes] for n, hit in by_material.items() if n in fields}
        if not sides:
            raise self._outside_within()
        values = {n: float(self._component(solution, vector, point)) for n, vector in sides.items()}
        if len(values) == 1:
            return values.popitem()[1]
        if np.ptp(list(values.values())) > _JUMP * max(map(abs, values.values())):
            self._warn_of_interface()

        def level(number: int) -> float:
            hit = by_material[number]
            return float(von_mises(hit.shapes @ solution.stress_by_material[number][hit.nodes]))

        return values[max(values, key=level)]

    def _outside_within(self) -> InputError:
        cells = self._within.where or " + ".join(self._within.groups)
        return InputError(f"the place that is read does not touch the cells '{cells}'. Change 'within'.")

    def _warn_of_interface(self) -> None:
        self._regions.warnings.append(
            "it lies between materials, where the stress jumps. The more highly stressed material "
            'was read. To choose the material, add within = "group".'
        )


class PointReader(Pointwise):
    """Reads a field at one point."""

    def __init__(self, reading: Reading, field: Field, context: ReadingContext) -> None:
        super().__init__(reading, field, context)
        self._point = np.array(reading.at, float)
        self._hits = locate_on_facets(context.body.mesh, self._point)

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        hit, value = self._hits[0], self._at(solution, self._hits, self._point)
        if self._field.is_cylindrical and self._body.axis.contains(self._point, self._body.mesh.extent):
            self._check_direction(solution, value)
        singular = self._singular_on(hit.contributing_nodes, singularities)
        points_read = ReadPoints(
            self._field.source, self._point[None], np.array([hit.nearest_node]), np.array([value])
        )
        relative_jump = (
            singularities.relative_stress_jump(hit.contributing_nodes) if self._is_discontinuous else None
        )
        return Value(
            value,
            self._magnitude(solution),
            singular,
            hit.between_nodes,
            points_read=points_read,
            relative_jump=relative_jump,
            local_error=self._local_error(points_read, 0, singularities),
        )

    def _check_direction(self, solution: Solution, value: float) -> None:
        """Refuse a cylindrical component on the axis, unless every radial direction gives the same value."""
        if self._body.axisymmetric:
            return
        radial, hoop, _ = self._body.axis.frames(self._point, self._body.mesh.extent)
        for aside in (hoop, radial + hoop, -radial):
            near = self._point + self._body.mesh.extent * aside[: len(self._point)]
            if abs(self._at(solution, self._hits, near) - value) > _ISOTROPIC * self._magnitude(solution):
                raise InputError(
                    "the point lies on the axis, where every direction is radial, and the value depends on "
                    "the direction. Read a component along x, y or z."
                )


class MeanReader(Pointwise):
    """Reads the mean of a field over a place, weighted by length, area or volume."""

    def __init__(self, reading: Reading, field: Field, context: ReadingContext) -> None:
        super().__init__(reading, field, context)
        patch = None if self._is_discontinuous else cut_patch(reading.place, context.regions)
        if patch:
            self._weights = mean_weights(context.body, patch)
            self._nodes = np.flatnonzero(self._weights)
            return
        self._group = whole_group(reading, context)
        self._weights, self._nodes = mean_weights(context.body, self._group), self._group.nodes
        self._limit_to_materials_of(self._group)

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        if self._is_discontinuous:
            mean = self._mean_by_material(solution)
        else:
            mean = float(self._weights @ self._nodal(solution, solution.displacement))
        return Value(mean, self._magnitude(solution), self._singular_on(self._nodes, singularities))

    def _nodal(self, solution: Solution, vectors: Array) -> Array:
        """Return the field at the nodes of the place, and zero at all other nodes of the mesh."""
        values = np.zeros(len(vectors))
        values[self._nodes] = self._component(
            solution, vectors[self._nodes], self._body.mesh.points[self._nodes]
        )
        return np.nan_to_num(values)

    def _mean_by_material(self, solution: Solution) -> float:
        """Return the mean in which each cell or side counts once, with the value of its material."""
        group, total, size = self._group, 0.0, 0.0
        owners = self._owners(solution) if self._materials else []
        for number, vectors in self._nodal_fields(solution).items():
            blocks = zip(group.blocks, owners, strict=True)
            members = merge_blocks(Cells(block.kind, block.nodes[owner == number]) for block, owner in blocks)
            if members:
                weights = nodal_measure(self._body, Group(group.name, group.dim, members))
                total += float(weights @ self._nodal(solution, vectors))
                size += float(weights.sum())
        if not size:
            raise self._outside_within()
        return total / size

    def _owners(self, solution: Solution) -> list[Array]:
        """Return for each block of the group the material of each cell or side, or -1 for none."""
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


def whole_group(reading: Reading, context: ReadingContext) -> Group:
    """Return the cells, sides or edges that a mean is taken over. The place must not cut through them."""
    if misfit := context.regions.cut_cells_message(reading.place):
        advice = "" if reading.source == "rotation" else ", or read a point with 'at'"
        raise InputError(f"{misfit}{advice}.")
    return context.regions.entities_of(reading.place, range(context.body.mesh.dim, 0, -1))
