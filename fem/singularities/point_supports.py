"""Supports that carry load on a point or a line. Such a support sinks in further on every finer mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from fem.model.body import Body
from fem.model.constraints import Constraint, Fixed, FixedAlong, FixedOnAverage, Tied
from fem.model.dirichlet import DirichletConditions
from fem.post.solution import Solution
from meshes.mesh import Group, joined_indices
from meshes.places.groups import node_group, node_mask

# A support that carries less than this fraction of the sum of all forces only stops a rigid motion.
_CARRIES_LOAD = 1e-3
# Smaller forces are round-off. This is a fraction of the force that would stretch the whole body by the
# largest displacement.
_ROUND_OFF = 1e-7


class PointSupports:
    """The parts of a body's supports that act on no area. It is false if there are no such parts.

    Args:
        body: The supported body.
        supports: The constraints of each support, by the support's label.
    """

    def __init__(self, body: Body, supports: Mapping[str, Sequence[Constraint]]) -> None:
        self._body = body
        self._on_area: list[Constraint] = []
        self._without_area: dict[str, list[Constraint]] = {}
        # On the cut face of a sector, the reactions come mostly from the neighbouring sector.
        self._off_cuts = np.ones(len(body.mesh.points), bool)
        for label, constraints in supports.items():
            ties = [tie for tie in constraints if isinstance(tie, Tied)]
            for cut in (cut for tie in ties for cut in tie.cuts):
                self._off_cuts[cut.nodes] = False
            for constraint in constraints:
                on_area, without_area = _split_by_area(constraint, body)
                self._on_area += on_area
                if without_area and not ties:
                    self._without_area.setdefault(label, []).extend(without_area)

    def __bool__(self) -> bool:
        return bool(self._without_area)

    def loaded_in(self, solution: Solution) -> dict[str, Array]:
        """Return a mask (nodes, dim) for the label of each support that carries load on a point or a line.

        The mask marks the nodes without an area, in the directions in which they carry load in `solution`.
        """
        if not self:
            return {}
        body, mesh = self._body, self._body.mesh
        threshold, area_conditions = _least_load(solution), DirichletConditions(mesh, self._on_area)
        found = {}
        for label, constraints in self._without_area.items():
            every_node = np.unique(joined_indices(_nodes_of(constraint, body) for constraint in constraints))
            nodes = every_node[self._off_cuts[every_node]]
            held = DirichletConditions(mesh, [*self._on_area, *constraints]).projectors(nodes)
            if any(isinstance(constraint, FixedOnAverage) for constraint in constraints):
                held[:] = np.eye(mesh.dim)
            added = held - area_conditions.projectors(nodes)
            carried = np.abs(np.einsum("nij,nj->ni", added, solution.reactions[nodes]))
            carried[body.on_axis[nodes], 0] = 0
            if (axes := carried.sum(axis=0) > threshold).any():
                found[label] = np.outer(node_mask(mesh, every_node), axes)
        return found


def _least_load(solution: Solution) -> float:
    """Return the force in N below which a support counts as carrying no load."""
    body, mesh = solution.body, solution.body.mesh
    section = mesh.extent ** (mesh.dim - 1) * np.max(body.depth(mesh.points))
    noise = _ROUND_OFF * body.lame[:, 1].max() * np.abs(solution.displacement).max() / mesh.extent * section
    return float(
        max(_CARRIES_LOAD * (np.abs(solution.loads).sum() + np.abs(solution.reactions).sum()), noise)
    )


def _split_by_area(constraint: Constraint, body: Body) -> tuple[list[Constraint], list[Constraint]]:
    """Return the part of a constraint that acts on an area, and the part that acts on none, each as a list.

    One place may have both parts, as in "x == 0 or (x == 10 and y == 0)". The parts prescribe no movement.
    """
    if isinstance(constraint, FixedOnAverage):
        is_spread = _has_loaded_side(body, np.any(constraint.weights, axis=1))
        return [], [] if is_spread else [constraint]
    if not isinstance(constraint, Fixed | FixedAlong):
        return [], []
    group = body.mesh.group(constraint.on)

    def part(chosen: Array) -> list[Constraint]:
        if not chosen.any():
            return []
        on = node_group(group.name, group.nodes[chosen])
        if isinstance(constraint, Fixed):
            return [Fixed(on, constraint.axes)]
        return [replace(constraint, on=on, directions=constraint.directions[chosen], value=0.0)]

    has_area = _has_area(group, body)
    return part(has_area), part(~has_area)


def _has_area(group: Group, body: Body) -> Array:
    """Return for each node of the group whether it belongs to a cell or a side that lies in the group.

    A side on the axis of an axisymmetric model is a line of the body, and has no area.
    """
    mesh = body.mesh
    if group.dim >= mesh.dim - 1 and not body.on_axis[group.nodes].any():
        return np.ones(len(group.nodes), bool)
    inside = node_mask(mesh, group.nodes)
    covered = np.zeros(len(inside), bool)
    for sides in mesh.entities(mesh.dim - 1, touching=inside):
        counts = inside[sides.nodes].all(axis=1) & ~body.on_axis[sides.nodes].all(axis=1)
        covered[sides.nodes[counts]] = True
    return covered[group.nodes]


def _has_loaded_side(body: Body, loaded: Array) -> bool:
    """Return whether the mask `loaded` has all mid-side nodes of some side. Corners may get no load."""
    return any(
        loaded[sides.nodes[:, len(sides.type.corners) :]].all(axis=1).any()
        for sides in body.mesh.entities(body.mesh.dim - 1, touching=loaded)
    )


def _nodes_of(constraint: Constraint, body: Body) -> Array:
    if isinstance(constraint, FixedOnAverage):
        return np.flatnonzero(constraint.weights.any(axis=1))
    assert isinstance(constraint, Fixed | FixedAlong)
    return body.mesh.group(constraint.on).nodes
