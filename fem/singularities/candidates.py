"""Singular candidates: the values without a limit that a user's function may have read from a solution.

Such a function need not say where it reads. But if its result has the same ratio to a candidate on every
mesh, the result is that candidate times a constant, and has no limit either.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from fem.model.constraints import Fixed
from fem.post.solution import Solution
from fem.post.stress import von_mises
from fem.singularities.detection import UNDER_FORCE, Singularities, neighbourhood
from meshes.places.groups import node_mask


@dataclass(frozen=True)
class SingularCandidate:
    """A displacement or stress without a limit. The same candidate on two meshes compares equal.

    Attributes:
        reason: Why the value has no limit, in words for the user.
        identity: The kind of value and where it is read.
    """

    reason: str
    identity: tuple[object, ...]


def singularities_of(solution: Solution) -> Singularities:
    """Return the singular places of a solution without a `Problem`, from its constraints and nodal forces."""
    mesh = solution.body.mesh
    supports: dict[str, list[Fixed]] = {}
    for fixed in (c for c in solution.constraints or () if isinstance(c, Fixed)):
        supports.setdefault(f"the support on '{mesh.group(fixed.on).name}'", []).append(fixed)
    return Singularities(solution, supports, _point_forces(solution))


def singular_candidates(singularities: Singularities) -> dict[SingularCandidate, Array]:
    """Return the solution's values without a limit, each with the numbers that a function could take from it.

    These are the components of a displacement, or the components of a stress and its von Mises stress.
    """
    found = dict(_displacements(singularities))
    if singularities.solution.has_stress:
        found.update(_stresses(singularities))
    return found


def _displacements(singularities: Singularities) -> Iterator[tuple[SingularCandidate, Array]]:
    solution, loaded = singularities.solution, singularities.point_forces
    for point, hit in solution.probes.items():
        along_force = loaded[hit.contributing_nodes].all(axis=0)
        if along_force.any():
            moved = hit.shapes @ solution.displacement[hit.nodes]
            yield SingularCandidate(UNDER_FORCE, ("displacement", point)), np.where(along_force, moved, 0)
    if loaded.any():
        under_force = np.where(loaded, solution.displacement, 0)[loaded.any(axis=1)]
        summaries = [under_force.max(axis=0), under_force.min(axis=0), under_force.mean(axis=0)]
        work = np.vdot(solution.loads[loaded], solution.displacement[loaded])
        yield (
            SingularCandidate(UNDER_FORCE, ("displacement",)),
            np.append(summaries, [work, solution.strain_energy]),
        )


def _stresses(singularities: Singularities) -> Iterator[tuple[SingularCandidate, Array]]:
    solution = singularities.solution
    for point, hit in list(solution.probes.items()):
        if reason := singularities.stress_reason_at(hit.contributing_nodes):
            yield (
                SingularCandidate(reason, ("stress", point)),
                _with_von_mises(solution.stress_at(np.array(point))),
            )
    for reason, mask in singularities.stress_masks_by_reason.items():
        if mask.any():
            for name, nodes in (
                ("on", mask),
                ("near", neighbourhood(solution.body.mesh, np.flatnonzero(mask))),
            ):
                stress = _with_von_mises(solution.stress[nodes])
                yield (
                    SingularCandidate(reason, ("extreme stress", name)),
                    np.append(stress.max(axis=0), stress.min(axis=0)),
                )


def _with_von_mises(stress: Array) -> Array:
    return np.concatenate([stress, von_mises(stress)[..., None]], axis=-1)


def _point_forces(solution: Solution) -> Array:
    """Return a mask (nodes, dim) of the point forces: the nodal forces that belong to no loaded side.

    A distributed load gives a force at every mid-side node of a loaded side, but not always at its corners.
    """
    mesh = solution.body.mesh
    forces = solution.loads != 0
    loaded = forces.any(axis=1)
    spread = np.zeros(len(mesh.points), bool)
    for sides in mesh.entities(mesh.dim - 1, touching=loaded):
        needed = sides.nodes if mesh.dim == 2 else sides.nodes[:, len(sides.type.corners) :]
        spread |= node_mask(mesh, sides.nodes[(loaded | solution.body.on_axis)[needed].all(axis=1)])
    for cells in mesh.blocks:  # the nodes inside cells, under a body force
        spread |= node_mask(mesh, cells.nodes[spread[cells.corners].all(axis=1)])
    return forces & ~spread[:, None]
