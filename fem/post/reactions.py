"""How much of each node's reaction belongs to a place."""

from collections.abc import Iterator, Sequence

import numpy as np

from analytic.common.arrays import Array
from fem.model.body import Body
from fem.model.constraints import Constraint, Fixed, HeldAlong, HeldOnAverage, Tied
from fem.model.dirichlet import DirichletConditions
from fem.post.solution import Solution
from meshes.measure import quadrature
from meshes.mesh import Cells, Group, Mesh
from meshes.places.groups import node_mask

_NO_AREA = 1e-4  # of a node's largest: a direction that is held there on less area counts as held on none


def reaction_shares(body: Body, place: Group, constraints: Sequence[Constraint]) -> Array:
    """For each of the place's nodes, the matrix that gives its part of the reaction, (nodes, dim, dim).

    On its rim a face takes, in each direction, its share of the area that is held in that direction. So it
    does not count the reaction of a neighbour's support, and adjoining faces add up to the whole.
    """
    mesh, nodes = body.mesh, place.nodes
    inside = node_mask(mesh, nodes)
    own_cuts = cuts_within(place, constraints)
    held = DirichletConditions(mesh, constraints).projectors(
        nodes
    )  # not what keeps nodes on an axis of symmetry
    on_average = [c.weights[nodes].any(axis=1) for c in constraints if isinstance(c, HeldOnAverage)]
    for wholly in (*on_average, *(np.isin(nodes, cut.nodes) for cut in own_cuts)):
        held[wholly] = np.eye(mesh.dim)
    if not any(inside[sides.nodes].all(axis=1).any() for sides in mesh.boundary.blocks):
        return held

    # Each is a sum of area × d dᵀ, over the held sides at a node and the directions d that they are held in.
    own, whole = np.zeros((2, len(nodes), mesh.dim, mesh.dim))
    for holding, directions in _held_directions(mesh, constraints, own_cuts):
        products = directions[nodes, :, None] * directions[nodes, None]
        own += _areas(mesh, holding & inside, inside)[nodes, None, None] * products
        whole += _areas(mesh, holding, inside)[nodes, None, None] * products
    inverse = np.linalg.pinv(whole, _NO_AREA, hermitian=True)
    on_no_area = held @ (np.eye(mesh.dim) - whole @ inverse)
    return own @ inverse + on_no_area


def _areas(mesh: Mesh, within: Array, touching: Array) -> Array:
    """At each node, the area of its outer sides that lie `within` one mask of nodes and touch another."""
    at_nodes = np.zeros(len(mesh.points))
    for sides in mesh.boundary.blocks:
        chosen = sides.nodes[within[sides.nodes].all(axis=1) & touching[sides.nodes].any(axis=1)]
        areas = quadrature(mesh.points, Cells(sides.kind, chosen)).weights.sum(axis=1)
        np.add.at(at_nodes, chosen, areas[:, None])
    return at_nodes


def support_reactions(solution: Solution) -> Array:
    """The reactions (nodes, dim) without the forces that pass through a sector's cuts."""
    ties = _cyclic_ties(solution.constraints or ())
    if not ties:
        return solution.reactions
    reactions, holds = (
        solution.reactions.copy(),
        DirichletConditions(solution.body.mesh, solution.constraints or ()),
    )
    for tie in ties:
        held = np.einsum("nij,nj->ni", holds.projectors(tie.followers), reactions[tie.followers])
        passed = reactions[tie.followers] - held
        reactions[tie.followers] = held
        reactions += tie.leaders.T @ (passed @ tie.rotation)
    return reactions


def cuts_within(place: Group, constraints: Sequence[Constraint]) -> list[Group]:
    """Those of a sector's cuts that belong to a place. Only then do their forces count as its reaction."""
    cuts = (cut for tie in _cyclic_ties(constraints) for cut in tie.cuts)
    return [cut for cut in cuts if _has_sides_of(place, cut)]


def _has_sides_of(place: Group, cut: Group) -> bool:
    """Whether the place has whole sides of the cut, rather than just crossing it."""
    return any(np.isin(sides.nodes, place.nodes).all(axis=1).any() for sides in cut.blocks)


def _cyclic_ties(constraints: Sequence[Constraint]) -> list[Tied]:
    return [constraint for constraint in constraints if isinstance(constraint, Tied) and constraint.cuts]


def _held_directions(
    mesh: Mesh, constraints: Sequence[Constraint], cuts: Sequence[Group]
) -> Iterator[tuple[Array, Array]]:
    """Masks of nodes that are held together, each with the directions (nodes of the mesh, dim) of that."""
    fixed = DirichletConditions(mesh, [c for c in constraints if isinstance(c, Fixed)]).fixed
    for axis, direction in enumerate(np.eye(mesh.dim)):
        for mask in (fixed[:, axis], *(node_mask(mesh, cut.nodes) for cut in cuts)):
            yield mask, np.broadcast_to(direction, fixed.shape)
    for held in (c for c in constraints if isinstance(c, HeldAlong)):
        directions = np.zeros(fixed.shape)
        directions[held.on.nodes] = held.directions
        yield node_mask(mesh, held.on.nodes), directions
