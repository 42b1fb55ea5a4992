"""The values without a limit that a user's own function may have read from a solution.

Such a function does not say where it read. But a value that keeps a fixed ratio to one of these on every
mesh is that value, whatever it was scaled by.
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
    """Something that can be read and has no limit. It compares equal from mesh to mesh.

    Attributes:
        reason: Why it has no limit, in words.
        identity: What it is and where it is read.
    """

    reason: str
    identity: tuple[object, ...]


def singularities_of(solution: Solution) -> Singularities:
    """Those of a linear solution that no `Problem` describes, found from its constraints and nodal forces."""
    mesh = solution.body.mesh
    supports: dict[str, list[Fixed]] = {}
    for fixed in (c for c in solution.constraints or () if isinstance(c, Fixed)):
        supports.setdefault(f"the support on '{mesh.group(fixed.on).name}'", []).append(fixed)
    return Singularities(solution, supports, _point_forces(solution))


def singular_candidates(singularities: Singularities) -> dict[SingularCandidate, Array]:
    """Each suspect with its components: those of a displacement, or those of a stress and von Mises's."""
    found = dict(_displacements(singularities))
    if singularities.solution.has_stress:
        found.update(_stresses(singularities))
    return found


def _displacements(singularities: Singularities) -> Iterator[tuple[SingularCandidate, Array]]:
    solution, loaded = singularities.solution, singularities.point_forces
    for point, hit in solution.probes.items():
        along_force = loaded[hit.bearing_nodes].all(axis=0)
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
        if reason := singularities.stress_on(hit.bearing_nodes):
            yield (
                SingularCandidate(reason, ("stress", point)),
                _with_von_mises(solution.stress_at(np.array(point))),
            )
    for reason, mask in singularities.of_stress.items():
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
    """A mask (nodes, dim) of the nodal forces that belong to no loaded side.

    A load on a side reaches every node that the side has beyond its corners, but not always the corners.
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
