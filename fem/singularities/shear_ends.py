"""Where a shear traction ends abruptly on a smooth surface. The stress grows as the logarithm there."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from analytic.common.arrays import Array
from fem.loads.load import NodalLoad
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.model.dirichlet import DirichletConditions
from fem.singularities.corners import held_directions
from fem.singularities.rims import Rims
from meshes.measure import Quadrature, quadrature
from meshes.mesh import Cells, Group, with_starts
from meshes.places.groups import node_mask
from meshes.places.patches import Patch
from meshes.rows import find_rows

END_OF_SHEAR = "it is read where a shear load ends abruptly. Let the load fade out, or read it further away."
_ABRUPT = 0.5  # of the largest shear on the face: one that fades out as a square root stays below it
_LEAST_SHEAR = 0.05  # of the traction: less may be the error of a normal
_REGULAR = 1e-10  # of the diagonal, for faces that a patch covers a sliver of


def shear_ends(body: Body, constraints: Sequence[Constraint], loads: Sequence[NodalLoad]) -> Array:
    """A mask of the nodes at which the tangential traction of these loads jumps."""
    mesh = body.mesh
    ends = np.zeros(len(mesh.points), bool)
    on_sides = [
        (load.forces, _pieces(body, load.carrier)) for load in loads if _has_sides(body, load.carrier)
    ]
    if not on_sides:
        return ends
    rims = Rims.of(mesh, mesh.boundary.blocks)
    tractions = np.zeros((len(rims.faces), 3, mesh.dim))  # at the rim's middle, and at two nodes off it
    is_cut = np.zeros(len(rims.faces), bool)
    for forces, pieces in on_sides:
        nodal = _nodal_tractions(body, forces, pieces)
        for sides, gauss in pieces:
            loaded = np.isin(rims.faces, _numbers(body, sides))
            tractions[loaded] += nodal[np.hstack([rims.nodes[loaded, -1:], rims.off_rim[loaded]])]
            if not gauss.weights.all():
                is_cut |= loaded
                ends[sides.nodes[_ends_within(gauss, gauss.shapes @ nodal[sides.nodes])]] = True

    held = held_directions(body, DirichletConditions(mesh, constraints), rims)[0]
    one, other = rims.pairs()
    angles, shears = (
        rims.angles(one, other, mesh.has_true_shape),
        _tangential(tractions, rims.normals[:, None]),
    )
    least = np.maximum(_ABRUPT * _size(shears).max(axis=1), _LEAST_SHEAR * _size(tractions).max(axis=1))
    is_free = ~held.any(axis=1) & ~is_cut
    jumps = _size(shears[one, 0] - shears[other, 0]) > np.maximum(least[one], least[other])
    ends |= node_mask(mesh, rims.nodes[one[jumps & (angles == 180) & is_free[one] & is_free[other]]])
    for own, mirror in ((one, other), (other, one)):  # a shear towards a plane of symmetry meets its opposite
        towards = np.abs((shears[own, 0] * rims.inwards[own]).sum(axis=1)) > least[own]
        slides = held[mirror, 1] & (held[mirror].sum(axis=1) == 1)
        ends |= node_mask(mesh, rims.nodes[own[towards & slides & (angles == 90) & is_free[own]]])
    return ends


def _has_sides(body: Body, carrier: Group | Patch | None) -> bool:
    return isinstance(carrier, Patch) or (carrier is not None and carrier.dim == body.mesh.dim - 1)


def _pieces(body: Body, carrier: Group | Patch | None) -> list[tuple[Cells, Quadrature]]:
    assert carrier is not None
    if isinstance(carrier, Patch):
        return carrier.pieces
    return [(block, quadrature(body.mesh.points, block)) for block in carrier.blocks]


def _nodal_tractions(body: Body, forces: Array, pieces: Sequence[tuple[Cells, Quadrature]]) -> Array:
    """Those that give these nodal forces, (nodes, dim): the forces times the inverse of the sides' mass."""
    mass = sparse.csr_array((len(forces), len(forces)))
    for sides, gauss in pieces:
        local = (gauss.shapes.T * (gauss.weights * body.depth(gauss.positions))[:, None]) @ gauss.shapes
        rows, columns = np.broadcast_arrays(sides.nodes[:, :, None], sides.nodes[:, None])
        mass += sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), shape=mass.shape)
    nodes, tractions = np.flatnonzero(mass.diagonal() > 0), np.zeros(forces.shape)
    if len(nodes):
        own = mass[nodes][:, nodes]
        tractions[nodes] = spsolve(
            (own + sparse.diags_array(_REGULAR * own.diagonal())).tocsc(), forces[nodes]
        )
    return tractions


def _numbers(body: Body, sides: Cells) -> Array:
    """Of those among these sides that lie on the boundary, counted block after block."""
    for start, block in with_starts(body.mesh.boundary.blocks):
        if block.kind == sides.kind:
            rows = find_rows(block.sorted_corners, sides.sorted_corners)
            return start + rows[rows >= 0]
    return np.empty(0, int)


def _ends_within(gauss: Quadrature, tractions: Array) -> Array:
    """A mask of the sides that a patch's border runs through, and on which its shear does not fade out."""
    assert gauss.normals is not None
    covered, shears = gauss.weights > 0, _size(_tangential(tractions, gauss.normals))
    least = np.maximum(_ABRUPT * shears, _LEAST_SHEAR * _size(tractions)).max(
        axis=1, where=covered, initial=0
    )
    is_cut = np.logical_and(covered.any(axis=1), ~covered.all(axis=1))
    return np.logical_and(is_cut, shears.min(axis=1, where=covered, initial=np.inf) > least)


def _tangential(vectors: Array, normals: Array) -> Array:
    return vectors - (vectors * normals).sum(axis=-1, keepdims=True) * normals


def _size(vectors: Array) -> Array:
    return np.linalg.norm(vectors, axis=-1)
