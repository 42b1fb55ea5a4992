"""Supports that carry load on a point or a line. Such a support sinks in further on every finer mesh."""

from collections.abc import Mapping, Sequence

import numpy as np

from analytic.common.arrays import Array
from fem.model.constraints import Constraint, Fixed, FixedAlong, Tied
from fem.model.dirichlet import DirichletConditions
from fem.post.solution import Solution
from meshes.mesh import Group, Mesh
from meshes.places.groups import node_mask

# A support that carries less than this fraction of the sum of all forces only stops a rigid motion.
_CARRIES_LOAD = 1e-3
# Smaller forces are round-off. This is a fraction of the force that would stretch the whole body by the
# largest displacement.
_ROUND_OFF = 1e-7


def loaded_point_supports(
    solution: Solution, supports: Mapping[str, Sequence[Constraint]]
) -> dict[str, Array]:
    """Find the supports that carry load on a point or a line.

    Returns a mask (nodes, dim) for the label of each such support. The mask marks the support's nodes, in the
    directions in which the support carries load.
    """
    body, mesh = solution.body, solution.body.mesh
    on_area: list[Constraint] = []
    without_area: dict[str, list[Fixed | FixedAlong]] = {}
    # On the cut face of a sector, the reactions come mostly from the neighbouring sector.
    off_cuts = np.ones(len(mesh.points), bool)
    for label, constraints in supports.items():
        ties = [tie for tie in constraints if isinstance(tie, Tied)]
        for cut in (cut for tie in ties for cut in tie.cuts):
            off_cuts[cut.nodes] = False
        for condition in (c for c in constraints if isinstance(c, Fixed | FixedAlong)):
            if _has_area(mesh.group(condition.on), mesh):
                on_area.append(condition)
            elif not ties:
                without_area.setdefault(label, []).append(condition)
    if not without_area:
        return {}

    section = mesh.extent ** (mesh.dim - 1) * np.max(body.depth(mesh.points))
    noise = _ROUND_OFF * body.lame[:, 1].max() * np.abs(solution.displacement).max() / mesh.extent * section
    threshold = max(_CARRIES_LOAD * (np.abs(solution.loads).sum() + np.abs(solution.reactions).sum()), noise)
    area_conditions, found = DirichletConditions(mesh, on_area), {}
    for label, conditions in without_area.items():
        nodes = np.unique(np.concatenate([mesh.group(condition.on).nodes for condition in conditions]))
        nodes = nodes[off_cuts[nodes]]
        added = DirichletConditions(mesh, [*on_area, *conditions]).projectors(
            nodes
        ) - area_conditions.projectors(nodes)
        carried = np.abs(np.einsum("nij,nj->ni", added, solution.reactions[nodes]))
        carried[body.on_axis[nodes], 0] = 0
        if (axes := carried.sum(axis=0) > threshold).any():
            every_node = np.concatenate([mesh.group(condition.on).nodes for condition in conditions])
            found[label] = np.outer(node_mask(mesh, every_node), axes)
    return found


def _has_area(group: Group, mesh: Mesh) -> bool:
    """Return whether the group covers an area: it has sides or cells, or all the nodes of some side."""
    if group.dim:
        return group.dim >= mesh.dim - 1
    inside = node_mask(mesh, group.nodes)
    sides = mesh.entities(mesh.dim - 1, touching=inside)
    return any(inside[block.nodes].all(axis=1).any() for block in sides)
