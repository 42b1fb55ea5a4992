"""Support reactions, and the part of each node's reaction that belongs to a given place."""

from collections.abc import Iterator, Sequence

import numpy as np

from analytic.common.arrays import Array
from fem.model.body import Body
from fem.model.constraints import Constraint, Fixed, FixedAlong, FixedOnAverage, Tied
from fem.model.dirichlet import DirichletConditions
from fem.post.solution import Solution
from meshes.measure import quadrature
from meshes.mesh import Cells, Group, Mesh
from meshes.places.groups import node_mask

# A direction counts as fixed on no area if its area at a node is below this fraction of the largest there.
_NO_AREA = 1e-4


def reaction_shares(body: Body, place: Group, constraints: Sequence[Constraint]) -> Array:
    """Return a matrix for each node of `place`, (nodes, dim, dim), that extracts the place's reaction.

    The matrix times the node's reaction force is the part of that force that belongs to the place. A node on
    the border of a face also carries reaction from the neighbouring faces. In each direction, the face gets
    the fraction that it contributes to the area that is fixed in that direction at the node. So a neighbour's
    support is not counted, and the reactions of adjoining faces add up to the total.
    """
    mesh, nodes = body.mesh, place.nodes
    inside = node_mask(mesh, nodes)
    place_cuts = cuts_within(place, constraints)
    # This leaves out the condition that keeps the nodes of an axisymmetric model on the axis.
    projectors = DirichletConditions(mesh, constraints).projectors(nodes)
    on_average = [c.weights[nodes].any(axis=1) for c in constraints if isinstance(c, FixedOnAverage)]
    for fully_counted in (*on_average, *(np.isin(nodes, cut.nodes) for cut in place_cuts)):
        projectors[fully_counted] = np.eye(mesh.dim)
    if not any(inside[sides.nodes].all(axis=1).any() for sides in mesh.boundary.blocks):
        return projectors

    # Both are sums of area × d dᵀ over the fixed sides at a node, and over their fixed directions d.
    place_area, total_area = np.zeros((2, len(nodes), mesh.dim, mesh.dim))
    for fixed_nodes, directions in _fixed_directions(mesh, constraints, place_cuts):
        products = directions[nodes, :, None] * directions[nodes, None]
        place_area += _areas(mesh, fixed_nodes & inside, inside)[nodes, None, None] * products
        total_area += _areas(mesh, fixed_nodes, inside)[nodes, None, None] * products
    inverse = np.linalg.pinv(total_area, _NO_AREA, hermitian=True)
    on_no_area = projectors @ (np.eye(mesh.dim) - total_area @ inverse)
    return place_area @ inverse + on_no_area


def _areas(mesh: Mesh, within: Array, touching: Array) -> Array:
    """Return for each node the total area of some boundary sides that contain it, (mesh nodes,).

    A side counts if all its nodes are in the mask `within`, and at least one is in the mask `touching`.
    """
    at_nodes = np.zeros(len(mesh.points))
    for sides in mesh.boundary.blocks:
        chosen = sides.nodes[within[sides.nodes].all(axis=1) & touching[sides.nodes].any(axis=1)]
        areas = quadrature(mesh.points, Cells(sides.kind, chosen)).weights.sum(axis=1)
        np.add.at(at_nodes, chosen, areas[:, None])
    return at_nodes


def support_reactions(solution: Solution) -> Array:
    """Return the reactions (nodes, dim) in N, without the forces that pass through a sector's cut faces."""
    ties = _cyclic_ties(solution.constraints or ())
    if not ties:
        return solution.reactions
    reactions = solution.reactions.copy()
    dirichlet = DirichletConditions(solution.body.mesh, solution.constraints or ())
    for tie in ties:
        from_supports = np.einsum("nij,nj->ni", dirichlet.projectors(tie.followers), reactions[tie.followers])
        if tie.exempt is not None:
            from_supports[tie.exempt] = reactions[tie.followers][tie.exempt]
        through_cut = reactions[tie.followers] - from_supports
        reactions[tie.followers] = from_supports
        reactions += tie.leaders.T @ (through_cut @ tie.rotation)
    return reactions


def cuts_within(place: Group, constraints: Sequence[Constraint]) -> list[Group]:
    """Return the cut faces of a sector that `place` overlaps. Their forces count as the place's reaction."""
    cuts = (cut for tie in _cyclic_ties(constraints) for cut in tie.cuts)
    return [cut for cut in cuts if _has_sides_of(place, cut)]


def _has_sides_of(place: Group, cut: Group) -> bool:
    """Return whether the place contains whole sides of the cut face, and does not merely cross it."""
    return any(np.isin(sides.nodes, place.nodes).all(axis=1).any() for sides in cut.blocks)


def _cyclic_ties(constraints: Sequence[Constraint]) -> list[Tied]:
    return [constraint for constraint in constraints if isinstance(constraint, Tied) and constraint.cuts]


def _fixed_directions(
    mesh: Mesh, constraints: Sequence[Constraint], cuts: Sequence[Group]
) -> Iterator[tuple[Array, Array]]:
    """Yield a mask of nodes that are fixed together, and their fixed directions (mesh nodes, dim).

    The nodes of the `cuts` count as fixed along every axis.
    """
    fixed = DirichletConditions(mesh, [c for c in constraints if isinstance(c, Fixed)]).fixed
    for axis, direction in enumerate(np.eye(mesh.dim)):
        for mask in (fixed[:, axis], *(node_mask(mesh, cut.nodes) for cut in cuts)):
            yield mask, np.broadcast_to(direction, fixed.shape)
    for condition in (c for c in constraints if isinstance(c, FixedAlong)):
        directions = np.zeros(fixed.shape)
        directions[condition.on.nodes] = condition.directions
        yield node_mask(mesh, condition.on.nodes), directions
