"""Estimating a curved face from its facets, by a quadric surface through each corner node and its neighbours.

Planes, cylinders, cones and spheres are quadrics, so the nodes of most machined faces give those faces back
exactly. In two dimensions the quadric is a conic section.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from meshes.measure import unit_vectors
from meshes.mesh import Mesh, with_starts
from meshes.places.normals import SHARP
from meshes.sequence.facets import Facets, Joints

_LEAST_NEIGHBOURS = {2: 6, 3: 10}  # by dimension: two more than the quadric has coefficients
_MOST_RINGS = 6  # of facets around a node, from which its neighbours are taken
_EXACT = 1e-3  # a quadric with a smaller misfit passes through the nodes
_PASSES = 4
# By dimension, how strongly each term of the fit is regularised: the slopes, the curvatures, and the rest.
_STRENGTHS = {2: (0, 1, 10, 10), 3: (0, 0, 1, 1, 1, 100, 100, 100)}
_LEAST_NOISE = 1e-7  # of a coordinate, as a fraction of the mesh's extent


@dataclass(frozen=True, eq=False)
class Quadrics:
    """The surfaces f(x) = 0, with f = d·(`linear` + `quadratic` d) and d = x − `origins`.

    Attributes:
        of_corner: The index of the quadric at each corner of each facet, (corners,).
        origins: The node that each quadric passes through, (quadrics, dim), in mm.
        linear, quadratic: The coefficients, (quadrics, dim) and (quadrics, dim, dim).
        misfits: The distance of the neighbouring nodes from each quadric, over their distance from its
            origin, (quadrics,). It is never below the round-off.
    """

    of_corner: Array
    origins: Array
    linear: Array
    quadratic: Array
    misfits: Array

    def evaluate(self, chosen: Array, points: Array) -> tuple[Array, Array]:
        """Return f (n,) and its gradient (n, dim), for the `chosen` quadrics (n,) at one point each."""
        offsets = points - self.origins[chosen]
        bending = np.einsum("nij,nj->ni", self.quadratic[chosen], offsets)
        return ((self.linear[chosen] + bending) * offsets).sum(axis=1), self.linear[chosen] + 2 * bending


def fitted_quadrics(mesh: Mesh, facets: Facets) -> Quadrics:
    """Fit a quadric at every corner of the facets.

    A kink above `SHARP` is an edge of the part, unless the nodes on both sides of it lie on one quadric.
    """
    joints = facets.curved_joints
    quadrics = _fitted(mesh, facets, joints)
    is_exact = (quadrics.misfits[quadrics.of_corner[joints.corners]] < _EXACT).all(axis=(1, 2))
    is_smooth = is_exact | (joints.kinks < np.radians(SHARP))
    return quadrics if is_smooth.all() else _fitted(mesh, facets, joints.subset(is_smooth))


def _fitted(mesh: Mesh, facets: Facets, smooth: Joints) -> Quadrics:
    """Fit one quadric for each fan of facets that the `smooth` joints connect. Flat facets get a plane."""
    fans = smooth.fans(len(facets.corner_nodes))
    _, first = np.unique(fans, return_index=True)
    nodes, normals = facets.corner_nodes[first], np.zeros((len(first), mesh.dim))
    np.add.at(normals, fans, facets.corner_normals)
    linear = unit_vectors(normals)
    quadratic, misfits = np.zeros((*linear.shape, mesh.dim)), np.ones(len(first))

    curved = np.flatnonzero(~facets.is_flat[facets.corner_facets[first]])
    neighbours = _neighbours(mesh, facets, fans, curved)
    counts = np.diff(neighbours.indptr)
    noise = 10 * mesh.precision + _LEAST_NOISE * mesh.extent
    for count in np.unique(counts):
        rows = np.flatnonzero(counts == count)
        chosen, near = curved[rows], neighbours[rows].indices.reshape(len(rows), count)
        offsets = mesh.points[near] - mesh.points[nodes[chosen], None]
        linear[chosen], quadratic[chosen], misfits[chosen] = _least_squares(offsets, linear[chosen], noise)
    return Quadrics(fans, mesh.points[nodes], linear, quadratic, misfits)


def _neighbours(mesh: Mesh, facets: Facets, fans: Array, chosen: Array) -> sparse.csr_array:
    """Return which nodes lie on the true face around each `chosen` fan, as a mask (chosen fans, nodes)."""
    rows, columns = [facets.corner_facets], [facets.corner_nodes]
    for start, block in with_starts(facets.blocks):
        quadratic = np.flatnonzero(facets.is_quadratic[start : start + len(block)])
        # The centre of a quadrilateral is left out, because it is often interpolated from the other nodes.
        middles = block.nodes[quadratic, len(block.type.corners) :][:, : len(block.type.edges)]
        rows.append(np.repeat(start + quadratic, middles.shape[1]))
        columns.append(middles.ravel())
    nodes_of_facet = _mask(np.concatenate(rows), np.concatenate(columns), len(mesh.points))
    facets_of_fan = _mask(fans, facets.corner_facets, len(facets.is_flat))
    ring = facets_of_fan[chosen]
    for _ in range(_MOST_RINGS - 1):
        has_few = np.diff((ring @ nodes_of_facet).indptr) <= _LEAST_NEIGHBOURS[mesh.dim]
        ring = ring + sparse.csr_array(ring.multiply(has_few[:, None])) @ facets_of_fan.T @ facets_of_fan
    return sparse.csr_array(ring @ nodes_of_facet)


def _mask(rows: Array, columns: Array, width: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape=(rows.max() + 1, width))


def _least_squares(offsets: Array, normals: Array, noise: float) -> tuple[Array, Array, Array]:
    """Return `linear`, `quadratic` and `misfits` of the quadrics through `offsets` (quadrics, points, dim).

    In a frame whose last axis z is along the normal, z is fitted by the other terms of a quadric. Near points
    weigh more. Where the points leave a term open, Tikhonov regularisation picks the least curved surface
    with circular sections. Its strength follows the misfit, so it does not bias a fit that is exact.
    """
    dim = offsets.shape[2]
    frames = np.linalg.svd(normals[:, None])[2][:, ::-1].copy()
    frames[:, -1] = normals
    distances = np.linalg.norm(offsets, axis=2)
    radii = distances.mean(axis=1)
    local = offsets @ frames.swapaxes(1, 2) / radii[:, None, None]
    weights = np.where(distances > 0, 1 / (distances / radii[:, None] + 0.1) ** 4, 0)
    weights /= weights.sum(axis=1, keepdims=True)

    forms = _quadratic_forms(dim)
    if dim == 2 and offsets.shape[1] <= len(forms) + 2:  # some conic section passes through any five points
        forms = forms[:1]
    terms = np.concatenate(
        [local[..., :-1], np.einsum("qpi,tij,qpj->qpt", local, forms, local, optimize=True)], axis=2
    )
    weighted = terms.swapaxes(1, 2) * weights[:, None]
    matrix, right = weighted @ terms, (weighted @ local[..., -1:])[..., 0]
    strengths = np.array(_STRENGTHS[dim][: terms.shape[2]])
    floors = noise / radii
    misfits, expected = floors, np.zeros(right.shape)
    for _ in range(_PASSES):
        penalties = misfits[:, None] ** 2 * strengths + _LEAST_NOISE**2
        system = matrix + penalties[:, None] * np.eye(len(strengths))
        coefficients = np.linalg.solve(system, (right + penalties * expected)[..., None])
        residuals = (terms @ coefficients)[..., 0] - local[..., -1]
        misfits = np.maximum(np.sqrt((weights * residuals**2).sum(axis=1)), floors)
        quadratic = np.tensordot(coefficients[:, dim - 1 :, 0], forms, 1)
        if dim == 3:  # a circle has the same factor on z² as on x²
            curvatures = np.linalg.eigvalsh(quadratic[:, :2, :2])
            expected[:, -1] = np.where(curvatures.sum(axis=1) > 0, curvatures[:, 1], curvatures[:, 0])

    linear = normals - (coefficients[:, : dim - 1] * frames[:, :-1]).sum(axis=1)
    return linear, -frames.swapaxes(1, 2) @ quadratic @ frames / radii[:, None, None], misfits


def _quadratic_forms(dim: int) -> Array:
    """Return the matrices (terms, dim, dim) of x² + z², xz, z², or in space of x², xy, y², xz, yz, z²."""
    if dim == 2:
        return np.array([np.eye(2), 1 - np.eye(2), np.diag([0, 1])])
    axes = np.eye(3)
    products = np.array([np.outer(axes[i], axes[j]) for j in range(3) for i in range(j + 1)])
    forms = products + products.swapaxes(1, 2)
    return np.asarray(forms / np.linalg.norm(forms, axis=(1, 2), keepdims=True))
