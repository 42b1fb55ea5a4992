"""Thermal loads: the stress −β α ΔT in a fully restrained body, and the equivalent nodal forces."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import skfem

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.assembly.bases import Chunk, chunks
from fem.model.body import Body
from fem.model.heating import Heat, thermal_strain


@dataclass(frozen=True, eq=False)
class ThermalLoad:
    """The combined thermal load of one load case.

    Attributes:
        heating: Each rise in temperature, with the cells that it heats.
        forces: The equivalent nodal forces, (nodes, dim), in N. They are in equilibrium with each other.
        energy: The strain energy if no node is allowed to move, in N·mm.
        largest_stress: The largest magnitude of stress if no node is allowed to move, in MPa.
    """

    heating: Sequence[Heat]
    forces: Array
    energy: float
    largest_stress: float


@skfem.LinearForm
def _divergence(v: Any, w: Any) -> Any:
    return w.stress * (v.grad[w.axis] + w.over_radius * v)


@skfem.Functional
def _energy(w: Any) -> Any:
    return w.stress * w.dilatation / 2


def restrained_stresses(body: Body, heating: Sequence[Heat]) -> Iterator[tuple[Chunk, Array, Array]]:
    """Yield the thermal stress that would arise if no node could move, for each chunk of heated cells.

    Each item holds the chunk, the thermal dilatation that is prevented, and the compressive stress β α ΔT in
    MPa. Both arrays are (cells, points). β is E / (1 − 2ν), or E / (1 − ν) in plane stress.
    """
    directions = 2 if body.kind == "plane-stress" else 3  # the directions in which expansion is prevented
    heated = np.flatnonzero(np.any([heat.cells for heat in heating], axis=0))
    for chunk in chunks(body, only=heated):
        with np.errstate(all="ignore"):
            strain = thermal_strain(body, heating, chunk.indices, chunk.positions)
        if not np.isfinite(strain).all():
            raise InputError(
                "a temperature is not finite everywhere. Check its formula for a division by zero."
            )
        lam, mu = body.lame[chunk.indices].T
        yield chunk, directions * strain, (directions * lam + 2 * mu)[:, None] * strain


def thermal_load(body: Body, heating: Sequence[Heat]) -> ThermalLoad:
    """Assemble the thermal load, whose nodal forces are ∫ β α ΔT div v for each shape function v."""
    forces, energy, largest = np.zeros(body.mesh.points.shape), 0.0, 0.0
    for chunk, dilatation, stress in restrained_stresses(body, heating):
        largest = max(largest, float(np.abs(stress).max()))
        energy += _energy.assemble(chunk.basis, stress=stress * chunk.depth, dilatation=dilatation)
        for axis in range(body.mesh.dim):
            over_radius = 1 / chunk.positions[..., 0] if body.axisymmetric and axis == 0 else 0.0
            forces[:, axis] += _divergence.assemble(
                chunk.basis, stress=stress * chunk.depth, axis=axis, over_radius=over_radius
            )
    return ThermalLoad(heating, forces, float(energy), largest)
