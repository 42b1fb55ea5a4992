"""Supports that carry load on a point or a line. They sink in further on every finer mesh."""

from collections.abc import Mapping, Sequence

import numpy as np

from analytic.common.arrays import Array
from fem.model.constraints import Constraint, Fixed, HeldAlong, Tied
from fem.model.dirichlet import DirichletConditions
from fem.post.solution import Solution
from meshes.mesh import Group, Mesh
from meshes.places.groups import node_mask

_CARRIES_LOAD = 1e-3  # of all forces; a support that carries less only stops a rigid motion
_ROUND_OFF = (
    1e-7  # of the force that the largest displacement would take, if all the body had to strain by it
)


def loaded_point_supports(
    solution: Solution, supports: Mapping[str, Sequence[Constraint]]
) -> dict[str, Array]:
    """By label, a mask (nodes, dim) of the components in which each such support carries load."""
    body, mesh = solution.body, solution.body.mesh
    on_area: list[Constraint] = []
    narrow: dict[str, list[Fixed | HeldAlong]] = {}
    off_cuts = np.ones(len(mesh.points), bool)  # on a sector's cut, the reactions are mostly its neighbour's
    for label, constraints in supports.items():
        ties = [tie for tie in constraints if isinstance(tie, Tied)]
        for cut in (cut for tie in ties for cut in tie.cuts):
            off_cuts[cut.nodes] = False
        for held in (c for c in constraints if isinstance(c, Fixed | HeldAlong)):
            if _has_area(mesh.group(held.on), mesh):
                on_area.append(held)
            elif not ties:
                narrow.setdefault(label, []).append(held)
    if not narrow:
        return {}

    section = mesh.extent ** (mesh.dim - 1) * np.max(body.depth(mesh.points))
    noise = _ROUND_OFF * body.lame[:, 1].max() * np.abs(solution.displacement).max() / mesh.extent * section
    least = max(_CARRIES_LOAD * (np.abs(solution.loads).sum() + np.abs(solution.reactions).sum()), noise)
    wide, found = DirichletConditions(mesh, on_area), {}
    for label, own in narrow.items():
        nodes = np.unique(np.concatenate([mesh.group(held.on).nodes for held in own]))
        nodes = nodes[off_cuts[nodes]]
        added = DirichletConditions(mesh, [*on_area, *own]).projectors(nodes) - wide.projectors(nodes)
        carried = np.abs(np.einsum("nij,nj->ni", added, solution.reactions[nodes]))
        carried[body.on_axis[nodes], 0] = 0
        if (axes := carried.sum(axis=0) > least).any():
            every_node = np.concatenate([mesh.group(held.on).nodes for held in own])
            found[label] = np.outer(node_mask(mesh, every_node), axes)
    return found


def _has_area(group: Group, mesh: Mesh) -> bool:
    if group.dim:
        return group.dim >= mesh.dim - 1
    inside = node_mask(mesh, group.nodes)
    sides = mesh.entities(mesh.dim - 1, touching=inside)
    return any(inside[block.nodes].all(axis=1).any() for block in sides)
