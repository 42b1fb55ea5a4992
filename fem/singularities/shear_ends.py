"""Abrupt ends of a shear traction on a smooth surface, where the stress has a logarithmic singularity."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from analytic.common.arrays import Array
from fem.loads.load import NodalLoad
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.model.dirichlet import DirichletConditions
from fem.singularities.corners import fixed_directions
from fem.singularities.edges import FaceEdges
from meshes.measure import Quadrature, quadrature
from meshes.mesh import Cells, Group, with_starts
from meshes.places.groups import node_mask
from meshes.places.patches import Patch
from meshes.rows import find_rows

END_OF_SHEAR = "it is read where a shear load ends abruptly. Let the load fade out, or read it further away."
# A jump is abrupt above this fraction of the largest shear on the face. A shear that fades out as a square
# root stays below it.
_ABRUPT = 0.5
# A shear below this fraction of the traction may come from the error of the normal.
_MIN_SHEAR = 0.05
# This fraction of the diagonal is added to the mass matrix, which is nearly singular if a patch covers only a
# sliver of a face.
_REGULARISATION = 1e-10


def shear_ends(body: Body, constraints: Sequence[Constraint], loads: Sequence[NodalLoad]) -> Array:
    """Return a mask (nodes,) of the nodes at which the tangential traction of these `loads` jumps."""
    mesh = body.mesh
    ends = np.zeros(len(mesh.points), bool)
    on_sides = [(load.forces, _pieces(body, load.region)) for load in loads if _has_sides(body, load.region)]
    if not on_sides:
        return ends
    face_edges = FaceEdges.of(mesh, mesh.boundary.blocks)
    # The traction on each face, at the middle of the edge and at two nodes off the edge.
    tractions = np.zeros((len(face_edges.faces), 3, mesh.dim))
    is_cut = np.zeros(len(face_edges.faces), bool)
    for forces, pieces in on_sides:
        nodal = _nodal_tractions(body, forces, pieces)
        for sides, gauss in pieces:
            loaded = np.isin(face_edges.faces, _boundary_indices(body, sides))
            sampled_nodes = np.hstack([face_edges.nodes[loaded, -1:], face_edges.off_edge[loaded]])
            tractions[loaded] += nodal[sampled_nodes]
            if not gauss.weights.all():
                is_cut |= loaded
                ends[sides.nodes[_ends_within(gauss, gauss.shapes @ nodal[sides.nodes])]] = True

    fixed = fixed_directions(body, DirichletConditions(mesh, constraints), face_edges)[0]
    one, other = face_edges.pairs()
    angles = face_edges.angles(one, other, mesh.has_true_shape)
    shears = _tangential(tractions, face_edges.normals[:, None])
    threshold = np.maximum(
        _ABRUPT * _magnitude(shears).max(axis=1), _MIN_SHEAR * _magnitude(tractions).max(axis=1)
    )
    is_free = ~fixed.any(axis=1) & ~is_cut
    jumps = _magnitude(shears[one, 0] - shears[other, 0]) > np.maximum(threshold[one], threshold[other])
    ends |= node_mask(mesh, face_edges.nodes[one[jumps & (angles == 180) & is_free[one] & is_free[other]]])
    # A shear that points at a plane of symmetry meets its mirror image there, so it jumps too.
    for face, neighbour in ((one, other), (other, one)):
        towards = np.abs((shears[face, 0] * face_edges.inwards[face]).sum(axis=1)) > threshold[face]
        is_symmetry_plane = fixed[neighbour, 1] & (fixed[neighbour].sum(axis=1) == 1)
        ends |= node_mask(
            mesh, face_edges.nodes[face[towards & is_symmetry_plane & (angles == 90) & is_free[face]]]
        )
    return ends


def _has_sides(body: Body, region: Group | Patch | None) -> bool:
    return isinstance(region, Patch) or (region is not None and region.dim == body.mesh.dim - 1)


def _pieces(body: Body, region: Group | Patch | None) -> list[tuple[Cells, Quadrature]]:
    assert region is not None
    if isinstance(region, Patch):
        return region.pieces
    return [(block, quadrature(body.mesh.points, block)) for block in region.blocks]


def _nodal_tractions(body: Body, forces: Array, pieces: Sequence[tuple[Cells, Quadrature]]) -> Array:
    """Return the nodal values (nodes, dim) of the traction that gives these nodal `forces`, in MPa.

    They solve M t = forces, where M is the mass matrix of the loaded sides.
    """
    mass = sparse.csr_array((len(forces), len(forces)))
    for sides, gauss in pieces:
        local = (gauss.shapes.T * (gauss.weights * body.depth(gauss.positions))[:, None]) @ gauss.shapes
        rows, columns = np.broadcast_arrays(sides.nodes[:, :, None], sides.nodes[:, None])
        mass += sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), shape=mass.shape)
    nodes, tractions = np.flatnonzero(mass.diagonal() > 0), np.zeros(forces.shape)
    if len(nodes):
        loaded_mass = mass[nodes][:, nodes]
        tractions[nodes] = spsolve(
            (loaded_mass + sparse.diags_array(_REGULARISATION * loaded_mass.diagonal())).tocsc(),
            forces[nodes],
        )
    return tractions


def _boundary_indices(body: Body, sides: Cells) -> Array:
    """Return the indices that these `sides` have in the mesh's boundary. Inner sides are left out."""
    for start, block in with_starts(body.mesh.boundary.blocks):
        if block.kind == sides.kind:
            rows = find_rows(block.sorted_corners, sides.sorted_corners)
            return start + rows[rows >= 0]
    return np.empty(0, int)


def _ends_within(gauss: Quadrature, tractions: Array) -> Array:
    """Return a mask of the sides that a patch's border cuts, and on which the shear does not fade out."""
    assert gauss.normals is not None
    covered, shears = gauss.weights > 0, _magnitude(_tangential(tractions, gauss.normals))
    threshold = np.maximum(_ABRUPT * shears, _MIN_SHEAR * _magnitude(tractions)).max(
        axis=1, where=covered, initial=0
    )
    is_cut = np.logical_and(covered.any(axis=1), ~covered.all(axis=1))
    return np.logical_and(is_cut, shears.min(axis=1, where=covered, initial=np.inf) > threshold)


def _tangential(vectors: Array, normals: Array) -> Array:
    return vectors - (vectors * normals).sum(axis=-1, keepdims=True) * normals


def _magnitude(vectors: Array) -> Array:
    return np.linalg.norm(vectors, axis=-1)
