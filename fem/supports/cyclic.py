"""Cyclic symmetry: one cut of a sector moves as the other does, turned about the axis."""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy
from scipy import sparse

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.loads.nodal import check_outer_sides
from fem.model.axis import in_space
from fem.model.body import Body
from fem.model.constraints import Constraint, HeldAlong, Tied
from fem.model.dirichlet import DirichletConditions
from meshes.cells import divided_rule
from meshes.measure import jacobians, quadrature, side_normals
from meshes.mesh import Cells, Group
from meshes.places.groups import node_group
from meshes.places.projection import projection

_WHOLE_COUNT = 2e-3  # how near to a whole number of sectors an angle must come, as a share of that number
_SAME_AREA = 0.02  # a share that two coarse meshes of one face stay within
_SAME_PLACE = 0.05  # of a side's size: how far two meshes of one face may lie apart
_DIVISIONS = {1: 16, 2: 3}  # of a side's edges, by its dimension, to integrate over the other cut's sides
_NEGLIGIBLE_WEIGHT = 1e-9
_ONE_SIDED = 0.5  # an eigenvalue of the difference of two projectors: a direction that only one has


def cyclic_constraints(
    body: Body, cut: Group, other_cut: Group, others: Sequence[Constraint], warnings: list[str]
) -> list[Constraint]:
    """Those that join the two cuts, beside the `others` that already hold the body."""
    for group in (cut, other_cut):
        check_outer_sides(body, group, "a cut")
    mesh, holds = body.mesh, DirichletConditions(body.mesh, others)
    # The finer mesh follows, unless it has a support of its own: a held node cannot follow.
    leader, follower = sorted((cut, other_cut), key=lambda group: len(group.nodes))
    angle = sector_angle(body, leader, follower, warnings)
    if any(_copied_holds(body, holds, follower.nodes, leader, angle)):
        leader, follower, angle = follower, leader, -angle
    on_axis = body.axis.contains(mesh.points[follower.nodes], mesh.extent)
    followers = follower.nodes[~on_axis]
    if np.isin(followers, leader.nodes).any():
        raise _unlike(cut, other_cut, "they meet away from the axis")

    leaders = _mortar(body, follower, leader, angle)[followers]
    rotation = body.axis.rotation(angle)[: mesh.dim, : mesh.dim]
    return [
        Tied(followers, leaders, rotation, cuts=(follower, leader)),
        *_kept_on_axis(body, follower.nodes[on_axis]),
        *_copied_holds(body, holds, followers, leader, angle),
    ]


def _unlike(cut: Group, other_cut: Group, why: str) -> InputError:
    return InputError(
        f"'{cut.name}' and '{other_cut.name}' are no turned copies of each other: {why}. Name the sector's "
        "two cuts, and check the model's axis."
    )


def _turned(body: Body, points: Array, angle: float) -> Array:
    origin = body.axis.origin
    return ((in_space(points) - origin) @ body.axis.rotation(angle).T + origin)[:, : body.mesh.dim]


def sector_angle(body: Body, leader: Group, follower: Group, warnings: list[str]) -> float:
    """The turn from the leader's centroid to the follower's, in radians."""
    (leader_area, start), (follower_area, end) = (_area_and_centroid(body, cut) for cut in (leader, follower))
    if abs(follower_area / leader_area - 1) > _SAME_AREA:
        raise _unlike(leader, follower, f"their sizes are {leader_area:.4g} and {follower_area:.4g}")
    start, end = body.axis.radial(start), body.axis.radial(end)
    angle = float(np.arctan2(np.cross(start, end) @ body.axis.unit, start @ end))
    if abs(angle) < _WHOLE_COUNT:
        raise _unlike(leader, follower, "no angle about the axis lies between them")
    count = 2 * np.pi / abs(angle)
    if abs(count / round(count) - 1) < _WHOLE_COUNT:
        return float(np.sign(angle) * 2 * np.pi / round(count))
    warnings.append(
        f"its cuts are {np.degrees(abs(angle)):.4g}° apart, and no whole number of those makes a ring."
    )
    return angle


def _area_and_centroid(body: Body, cut: Group) -> tuple[float, Array]:
    rules = [quadrature(body.mesh.points, block) for block in cut.blocks]
    area = float(sum(gauss.weights.sum() for gauss in rules))
    return area, np.sum([np.tensordot(gauss.weights, gauss.positions) for gauss in rules], axis=0) / area


def _mortar(body: Body, follower: Group, leader: Group, angle: float) -> sparse.csr_array:
    """From the leader's nodes to the follower's, (nodes, nodes), by the dual mortar method.

    Each follower side takes the best fit to the leader's displacement, and a node the mean of those fits,
    weighted by their shares of it. That keeps the mean displacement, so that a uniform stress passes evenly
    between meshes that do not match. Merely interpolating at the nodes would leave ripples in it.
    """
    count = len(body.mesh.points)
    total, node_weights = sparse.csr_array((count, count)), np.zeros(count)
    for block in follower.blocks:
        local, reference_weights = divided_rule(block.type, _DIVISIONS[block.type.dim])
        shapes, gradients = block.type.shapes(local)
        nodes = body.mesh.points[block.nodes]
        weights = reference_weights * np.linalg.norm(side_normals(jacobians(nodes, gradients)), axis=-1)
        opposite = _opposite(
            body, block, (shapes @ nodes).reshape(-1, body.mesh.dim), leader, follower, angle
        )
        weighted = shapes.T * weights[:, None]  # (sides, nodes of a side, points)
        fits = np.linalg.solve(weighted @ shapes, weighted)
        # A triangle's corners have no share, so any mean will do for them.
        shares = np.abs(weighted.sum(axis=2)) + 1e-6 * weights.sum(axis=1, keepdims=True)
        rows, columns = np.broadcast_arrays(
            block.nodes[..., None], np.arange(weights.size).reshape(-1, 1, len(local))
        )
        entries = (shares[..., None] * fits).ravel(), (rows.ravel(), columns.ravel())
        total += sparse.csr_array(entries, shape=(count, weights.size)) @ opposite
        np.add.at(node_weights, block.nodes, shares)
    means = (sparse.diags_array(1 / np.where(node_weights > 0, node_weights, 1)) @ total).tocsr()
    means.data[np.abs(means.data) < _NEGLIGIBLE_WEIGHT] = 0
    means.eliminate_zeros()
    return means


def _opposite(
    body: Body, sides: Cells, points: Array, leader: Group, follower: Group, angle: float
) -> sparse.csr_array:
    """What samples the leader opposite these points, which lie side by side on the follower's `sides`."""
    turned = _turned(body, points, -angle)
    sampling = projection(body.mesh, leader, turned)
    misses = np.linalg.norm(sampling @ body.mesh.points - turned, axis=1).reshape(len(sides), -1)
    sizes = np.linalg.norm(np.ptp(body.mesh.points[sides.corners], axis=1), axis=1)
    if (misses > _SAME_PLACE * np.maximum(sizes, np.median(sizes))[:, None]).any():
        why = f"turned by {np.degrees(abs(angle)):.4g}°, they lie up to {misses.max():.3g} mm apart"
        raise _unlike(leader, follower, why)
    return sampling


def _kept_on_axis(body: Body, nodes: Array) -> Iterator[HeldAlong]:
    """A node on the axis is its own turned copy, so it can only move along it."""
    if len(nodes):
        frames = body.axis.frames(body.mesh.points[nodes], body.mesh.extent)
        for across in (frames[:, 0], frames[:, 1]):
            yield HeldAlong(node_group("the axis", nodes), across[:, : body.mesh.dim])


def _copied_holds(
    body: Body, holds: DirichletConditions, followers: Array, leader: Group, angle: float
) -> Iterator[HeldAlong]:
    """A support that reaches only the following cut holds the same point of the leading one too."""
    mesh, rotation = body.mesh, body.axis.rotation(angle)[: body.mesh.dim, : body.mesh.dim]
    nearest = scipy.spatial.KDTree(mesh.points[leader.nodes]).query(
        _turned(body, mesh.points[followers], -angle)
    )[1]
    twins = leader.nodes[nearest]
    lacking = rotation.T @ holds.projectors(followers) @ rotation - holds.projectors(twins)
    sizes, directions = np.linalg.eigh(lacking)
    for which in range(mesh.dim):
        chosen = np.flatnonzero(sizes[:, which] > _ONE_SIDED)
        nodes, first = np.unique(twins[chosen], return_index=True)
        if len(nodes):
            own = directions[chosen[first], :, which]
            values = (holds.displacement[followers[chosen[first]]] @ rotation * own).sum(axis=1)
            yield HeldAlong(node_group(leader.name, nodes), own, values)
