"""Cyclic symmetry: one cut of a sector moves like the other cut, rotated about the axis.

The displacement of the *follower* cut is tied to the displacement of the *leader* cut.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy
from scipy import sparse

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.loads.nodal import check_outer_sides
from fem.model.axis import in_space
from fem.model.body import Body
from fem.model.constraints import Constraint, FixedAlong, Tied
from fem.model.dirichlet import DirichletConditions
from meshes.cells import divided_rule
from meshes.measure import jacobians, quadrature, side_normals
from meshes.mesh import Cells, Group
from meshes.places.groups import node_group
from meshes.places.projection import projection

_WHOLE_COUNT = 2e-3  # the relative tolerance within which a number of sectors counts as whole
_SAME_AREA = 0.02  # the allowed relative difference in area between two coarse meshes of one face
_SAME_PLACE = 0.05  # the allowed distance between two meshes of one face, as a fraction of a side's size
_DIVISIONS = {1: 16, 2: 3}  # the divisions of a side's edges for integration, by the side's dimension
_NEGLIGIBLE_WEIGHT = 1e-9
# If the difference of two projectors has a larger eigenvalue, only the first projector has that direction.
_ONE_SIDED = 0.5


def cyclic_constraints(
    body: Body, cut: Group, other_cut: Group, others: Sequence[Constraint], warnings: list[str]
) -> list[Constraint]:
    """Return the constraints that tie the two cuts of a sector together.

    Args:
        body: The meshed sector, with its axis.
        cut: The sides of one cut.
        other_cut: The sides of the other cut.
        others: The constraints of the other supports.
        warnings: A list to which any warning is appended.
    """
    for group in (cut, other_cut):
        check_outer_sides(body, group, "a cut")
    mesh, dirichlet = body.mesh, DirichletConditions(body.mesh, others)
    # The finer cut is the follower, unless it has a support that the other cut lacks. A node with a Dirichlet
    # condition cannot follow another node.
    leader, follower = sorted((cut, other_cut), key=lambda group: len(group.nodes))
    angle = sector_angle(body, leader, follower, warnings)
    if any(_copied_conditions(body, dirichlet, follower.nodes, leader, angle)):
        leader, follower, angle = follower, leader, -angle
    on_axis = body.axis.contains(mesh.points[follower.nodes], mesh.extent)
    followers = follower.nodes[~on_axis]
    if np.isin(followers, leader.nodes).any():
        raise _mismatch(cut, other_cut, "they meet away from the axis")

    leaders = _mortar(body, follower, leader, angle)[followers]
    rotation = body.axis.rotation(angle)[: mesh.dim, : mesh.dim]
    guided = _guided_components(body, followers, leader, angle, others)
    return [
        Tied(followers, leaders, rotation, cuts=(follower, leader), exempt=guided),
        *_kept_on_axis(body, follower.nodes[on_axis]),
        *_copied_conditions(body, dirichlet, followers, leader, angle),
    ]


def _guided_components(
    body: Body, followers: Array, leader: Group, angle: float, others: Sequence[Constraint]
) -> Array:
    """Return a mask (followers, dim) of the components that a `GuidedSupport` keeps equal on both cuts."""
    guided = np.zeros((len(followers), body.mesh.dim), bool)
    for guide in (constraint for constraint in others if isinstance(constraint, Tied)):
        nodes, component = np.union1d(guide.followers, guide.leaders), "xyz".index(guide.axes)
        is_guided = np.isin(followers, nodes)
        if not is_guided.any():
            continue
        partners = _partners(body, followers[is_guided], leader, angle)
        if not np.isclose(abs(body.axis.unit[component]), 1) or not np.isin(partners, nodes).all():
            raise InputError(
                "a GuidedSupport that reaches a cut must move along the model's axis, and must cover the "
                "same part of both cuts. Change its 'along' or its place, or model the whole ring."
            )
        guided[is_guided, component] = True
    return guided


def _partners(body: Body, followers: Array, leader: Group, angle: float) -> Array:
    """Return for each of the `followers` the nearest node of the leader cut, after the rotation."""
    tree = scipy.spatial.KDTree(body.mesh.points[leader.nodes])
    return leader.nodes[tree.query(rotated(body, body.mesh.points[followers], -angle))[1]]


def _mismatch(cut: Group, other_cut: Group, why: str) -> InputError:
    return InputError(
        f"'{cut.name}' and '{other_cut.name}' are not rotated copies of each other: {why}. Name the two "
        "cuts of the sector, and check the model's axis."
    )


def rotated(body: Body, points: Array, angle: float) -> Array:
    """Return the `points` (points, dim) rotated about the body's axis by `angle`, in radians."""
    origin = body.axis.origin
    return ((in_space(points) - origin) @ body.axis.rotation(angle).T + origin)[:, : body.mesh.dim]


def sector_angle(body: Body, leader: Group, follower: Group, warnings: list[str]) -> float:
    """Return the angle about the body's axis from the `leader` cut to the `follower` cut, in radians.

    The angle is measured between the centroids. If nearly a whole number of sectors makes a ring, the angle
    is rounded to fit exactly. Otherwise a warning is appended to `warnings`.
    """
    (leader_area, start), (follower_area, end) = (_area_and_centroid(body, cut) for cut in (leader, follower))
    if abs(follower_area / leader_area - 1) > _SAME_AREA:
        raise _mismatch(leader, follower, f"their sizes are {leader_area:.4g} and {follower_area:.4g}")
    start, end = body.axis.radial(start), body.axis.radial(end)
    angle = float(np.arctan2(np.cross(start, end) @ body.axis.unit, start @ end))
    if abs(angle) < _WHOLE_COUNT:
        raise _mismatch(leader, follower, "the angle between them about the axis is zero")
    count = 2 * np.pi / abs(angle)
    if abs(count / round(count) - 1) < _WHOLE_COUNT:
        return float(np.sign(angle) * 2 * np.pi / round(count))
    warnings.append(
        f"the two cuts are {np.degrees(abs(angle)):.4g}° apart, and no whole number of such sectors makes a "
        "ring. Check the angle of the sector and the model's axis."
    )
    return angle


def _area_and_centroid(body: Body, cut: Group) -> tuple[float, Array]:
    rules = [quadrature(body.mesh.points, block) for block in cut.blocks]
    area = float(sum(gauss.weights.sum() for gauss in rules))
    return area, np.sum([np.tensordot(gauss.weights, gauss.positions) for gauss in rules], axis=0) / area


def _mortar(body: Body, follower: Group, leader: Group, angle: float) -> sparse.csr_array:
    """Return the matrix (nodes, nodes) from the leader's nodes to the follower's, by the dual mortar method.

    On each follower side, the leader's displacement is fitted by least squares. A node takes the mean of the
    fits on its sides, weighted by its tributary areas. That preserves the mean displacement, so a uniform
    stress passes evenly between meshes that do not match. Interpolation at the nodes would leave ripples in
    the stress.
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
        # The corners of a quadratic triangle have no tributary area, so any small weight serves for them.
        tributary = np.abs(weighted.sum(axis=2)) + 1e-6 * weights.sum(axis=1, keepdims=True)
        rows, columns = np.broadcast_arrays(
            block.nodes[..., None], np.arange(weights.size).reshape(-1, 1, len(local))
        )
        entries = (tributary[..., None] * fits).ravel(), (rows.ravel(), columns.ravel())
        total += sparse.csr_array(entries, shape=(count, weights.size)) @ opposite
        np.add.at(node_weights, block.nodes, tributary)
    means = (sparse.diags_array(1 / np.where(node_weights > 0, node_weights, 1)) @ total).tocsr()
    means.data[np.abs(means.data) < _NEGLIGIBLE_WEIGHT] = 0
    means.eliminate_zeros()
    return means


def _opposite(
    body: Body, sides: Cells, points: Array, leader: Group, follower: Group, angle: float
) -> sparse.csr_array:
    """Return the matrix that interpolates a nodal field on the leader cut, opposite the `points`.

    The points lie on the follower's `sides`, and are ordered side by side.
    """
    turned = rotated(body, points, -angle)
    sampling = projection(body.mesh, leader, turned)
    misses = np.linalg.norm(sampling @ body.mesh.points - turned, axis=1).reshape(len(sides), -1)
    sizes = np.linalg.norm(np.ptp(body.mesh.points[sides.corners], axis=1), axis=1)
    if (misses > _SAME_PLACE * np.maximum(sizes, np.median(sizes))[:, None]).any():
        why = f"after a rotation by {np.degrees(abs(angle)):.4g}°, they lie up to {misses.max():.3g} mm apart"
        raise _mismatch(leader, follower, why)
    return sampling


def _kept_on_axis(body: Body, nodes: Array) -> Iterator[FixedAlong]:
    """Yield constraints that let the `nodes` on the axis move only along it.

    Such a node is its own rotated copy, so it cannot move across the axis.
    """
    if len(nodes):
        frames = body.axis.frames(body.mesh.points[nodes], body.mesh.extent)
        for across in (frames[:, 0], frames[:, 1]):
            yield FixedAlong(node_group("the axis", nodes), across[:, : body.mesh.dim])


def _copied_conditions(
    body: Body, dirichlet: DirichletConditions, followers: Array, leader: Group, angle: float
) -> Iterator[FixedAlong]:
    """Yield the Dirichlet conditions that only the follower cut has, copied to the nearest leader nodes."""
    mesh, rotation = body.mesh, body.axis.rotation(angle)[: body.mesh.dim, : body.mesh.dim]
    partners = _partners(body, followers, leader, angle)
    lacking = rotation.T @ dirichlet.projectors(followers) @ rotation - dirichlet.projectors(partners)
    sizes, directions = np.linalg.eigh(lacking)
    for which in range(mesh.dim):
        chosen = np.flatnonzero(sizes[:, which] > _ONE_SIDED)
        nodes, first = np.unique(partners[chosen], return_index=True)
        if len(nodes):
            direction = directions[chosen[first], :, which]
            values = (dirichlet.displacement[followers[chosen[first]]] @ rotation * direction).sum(axis=1)
            yield FixedAlong(node_group(leader.name, nodes), direction, values)
