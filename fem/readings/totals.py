"""Readers of the totals of a place: its reaction, its strain energy and its rigid rotation."""

from typing import Any

import numpy as np
import skfem
from skfem.helpers import ddot, trace

from analytic.common.arrays import Array
from fem.assembly.bases import chunks
from fem.assembly.batches import whole_batch
from fem.loads.turning import FirstMoments, moment_forces
from fem.model.axis import in_space
from fem.model.heating import thermal_strain
from fem.post.reactions import cuts_within, reaction_shares, support_reactions
from fem.post.solution import Solution
from fem.readings.fields import Field
from fem.readings.pointwise import whole_group
from fem.readings.readers import Reader, ReadingContext
from fem.readings.reading import Reading
from fem.readings.value import Value
from fem.singularities.detection import Singularities
from meshes.places.patches import cut_patch

# Round-off under a thermal load is judged against this fraction of the result in a fully constrained body.
_THERMAL_NOISE = 1e-3


class ReactionReader(Reader):
    """Reads a reaction force, or a reaction moment about the origin of the model's axis."""

    def __init__(self, reading: Reading, field: Field, context: ReadingContext) -> None:
        self._field, self._regions = field, context.regions
        self._group = context.regions.nodes(reading.place)
        self._shares = reaction_shares(context.body, self._group, context.constraints)
        self._with_cuts = bool(cuts_within(self._group, context.constraints))

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        nodes = self._group.nodes
        if solution.reactions.any() and not solution.reactions[nodes].any():
            self._regions.warnings.append(f"no support acts on '{self._group.name}'.")
        reactions = solution.reactions if self._with_cuts else support_reactions(solution)
        in_place = np.zeros(reactions.shape)
        in_place[nodes] = np.einsum("nij,nj->ni", self._shares, reactions[nodes])
        compared = [solution.reactions, solution.loads]
        if solution.thermal:
            compared.append(_THERMAL_NOISE * solution.thermal.forces)
        largest = max(np.abs(self._effect(solution, forces)).sum(axis=0).max() for forces in compared)
        return Value(float(self._effect(solution, in_place)[:, self._field.axis].sum()), float(largest))

    def _effect(self, solution: Solution, forces: Array) -> Array:
        """Return the nodal forces unchanged for a reaction force, and their moments for a reaction moment."""
        if self._field.source == "reaction":
            return forces
        points = solution.body.mesh.points
        positions = points + solution.displacement if solution.large else points
        return np.cross(in_space(positions) - solution.body.axis.origin, in_space(forces))


class RotationReader(Reader):
    """Reads the rigid rotation that fits the displacements of a place best, by least squares."""

    def __init__(self, reading: Reading, field: Field, context: ReadingContext) -> None:
        carrier = cut_patch(reading.place, context.regions) or whole_group(reading, context)
        self._direction = np.eye(3)[field.axis]
        if context.body.is_sector:  # the ring turns about its axis alone
            self._direction = context.body.axis.unit * (context.body.axis.unit @ self._direction)
        self._carrier, self._weights = carrier, moment_forces(context.body, carrier, self._direction)

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        mesh, nodes = solution.body.mesh, np.flatnonzero(self._weights.any(axis=1))
        reasons = (
            singularities.displacement_reason_at(nodes, axis) for axis in range(mesh.dim) if len(nodes)
        )
        largest = float(np.abs(solution.displacement).max() / mesh.extent)
        turn = float(np.vdot(self._weights, solution.displacement))
        if solution.large:
            turn = float(
                self._direction @ FirstMoments(solution.body, self._carrier).rotation(solution.displacement)
            )
        return Value(turn, largest, next(filter(None, reasons), ""))


@skfem.Functional
def _strain_energy(w: Any) -> Any:
    return (ddot(w.stress, w.strain) - trace(w.stress) * w.thermal_strain) * w.depth / 2


class EnergyReader(Reader):
    """Reads the strain energy of the cells in a place."""

    def __init__(self, reading: Reading, field: Field, context: ReadingContext) -> None:
        self._cells = context.regions.cells(reading.place)

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        is_whole = len(self._cells) == solution.body.mesh.cell_count
        energy = solution.strain_energy if is_whole else self._integrate(solution)
        noise = _THERMAL_NOISE * solution.thermal.energy if solution.thermal else 0.0
        return Value(
            energy, max(solution.strain_energy, noise), singularities.energy_reason_in(self._cells.nodes)
        )

    def _integrate(self, solution: Solution) -> float:
        body, energy = solution.body, 0.0
        heating = solution.thermal.heating if solution.thermal else ()
        for chunk in chunks(body, only=self._cells.indices):
            stress, strain = map(_as_field, solution.tensors(whole_batch(body, chunk)))
            thermal = thermal_strain(body, heating, chunk.indices, chunk.positions)
            energy += _strain_energy.assemble(
                chunk.basis, stress=stress, strain=strain, thermal_strain=thermal, depth=chunk.depth
            )
        return float(energy)


def _as_field(tensors: Array) -> Any:
    """Convert tensors (cells, points, 3, 3) to scikit-fem's layout, which has the components first."""
    return skfem.DiscreteField(tensors.transpose(2, 3, 0, 1))
