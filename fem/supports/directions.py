"""Constraints along the radius, around the axis, and normal to a face."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.loads.functions import Distribution, evaluate
from fem.loads.nodal import check_outer_sides
from fem.model.body import Body
from fem.model.constraints import MIN_ANGLE_TOLERANCE, FixedAlong
from meshes.mesh import Group
from meshes.places.groups import node_group, node_mask
from meshes.places.normals import smooth_pieces

CYLINDRICAL = ("r", "theta")
_NEGLIGIBLE = 1e-3  # a direction or a displacement below this fraction of the largest counts as zero


def along_normals(body: Body, sides: Group, value: Distribution) -> Iterator[FixedAlong]:
    """Yield constraints that prescribe the displacement `value` (mm) along the normals of the `sides`.

    Each smooth piece of the sides gets one constraint, so a node on a sharp edge is held along both normals.
    """
    check_outer_sides(body, sides, "a normal")
    for piece in smooth_pieces(body.mesh, sides):
        values = _values(value, body.mesh.points[piece.sides.nodes])
        yield FixedAlong(piece.sides, piece.normals, values, max(piece.error, MIN_ANGLE_TOLERANCE))


def cylindrical(body: Body, group: Group, direction: str, value: Distribution) -> Iterator[FixedAlong]:
    """Yield constraints that prescribe the displacement `value` (mm) of a `group` along "r" or "theta".

    A node on the axis has no such `direction`, so it is held in the directions of its neighbours.
    """
    mesh = body.mesh
    points = mesh.points[group.nodes]
    on_axis = body.axis.contains(points, mesh.extent)
    if on_axis.all():
        raise InputError(
            f"'{group.name}' lies wholly on the axis, where {direction} has no direction. Fix it in x, y or "
            "z, or give the model another axis."
        )
    directions = body.axis.frames(points, mesh.extent)[:, CYLINDRICAL.index(direction), : mesh.dim]
    values = _values(value, points)
    if not on_axis.any():
        yield FixedAlong(group, directions, values)
        return

    # The sum of d dᵀ over a node's neighbours spans their directions: one on a cut, two on a disc.
    products = (directions[:, :, None] * directions[:, None])[~on_axis].reshape(-1, mesh.dim**2)
    neighbours = _neighbours(body, group.nodes[on_axis], group.nodes[~on_axis])
    sizes, spanned = np.linalg.eigh((neighbours @ products).reshape(-1, mesh.dim, mesh.dim))
    principal = spanned[..., -1]
    points_backwards = (principal * (neighbours @ directions[~on_axis])).sum(axis=1) < 0
    directions[on_axis] = np.where(points_backwards[:, None], -principal, principal)
    yield FixedAlong(group, directions, values)
    has_two = sizes[:, -2] > _NEGLIGIBLE * sizes[:, -1]
    if np.abs(values[on_axis][has_two]).max(initial=0) > _NEGLIGIBLE * np.abs(values).max():
        raise InputError(
            f"'{group.name}' surrounds the axis, so its {direction} displacement must be 0 on the axis."
        )
    if has_two.any():
        yield FixedAlong(node_group(group.name, group.nodes[on_axis][has_two]), spanned[has_two, :, -2])


def _values(value: Distribution, points: Array) -> Array:
    values = evaluate(value, points)
    if not np.isfinite(values).all():
        raise InputError(
            "the prescribed displacement is not finite at some nodes. Look for a division by zero."
        )
    return values


def _neighbours(body: Body, nodes: Array, among: Array) -> sparse.csr_array:
    """Return a matrix (nodes, among) that is 1 where the two nodes share a cell, and 0 elsewhere."""
    marked = node_mask(body.mesh, nodes)
    pairs = sparse.csr_array((len(marked),) * 2)
    for block in body.mesh.blocks:
        cells = block.nodes[marked[block.nodes].any(axis=1)]
        rows, columns = np.broadcast_arrays(cells[:, :, None], cells[:, None])
        pairs += sparse.csr_array((np.ones(rows.size), (rows.ravel(), columns.ravel())), shape=pairs.shape)
    return pairs[nodes][:, among].sign()
