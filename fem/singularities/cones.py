"""The tips of conical hollows in a solid, such as a drill leaves. The stress is infinite at such a tip."""

from collections.abc import Sequence

import numpy as np

from analytic.common.arrays import Array
from fem.model.body import Body
from fem.model.constraints import Constraint, Tied
from fem.model.dirichlet import DirichletConditions
from meshes.measure import unit_vectors
from meshes.mesh import joined_indices
from meshes.places.groups import node_mask
from meshes.places.normals import SHARP

CONE_TIP = "it is read at the sharp tip of a conical hollow. Round the tip, or read it further away."
# A surface that rises from a node by a smaller angle in degrees is smooth. The key is `has_true_shape`.
_LEAST_RISE = {True: 2.0, False: SHARP / 2}


def cone_tips(body: Body, constraints: Sequence[Constraint]) -> Array:
    """Return a mask (nodes,) of the nodes from which the free surface rises at an angle in every direction.

    On a plane of symmetry, the rise is measured as on the mirrored whole.
    """
    mesh = body.mesh
    if mesh.dim == 2:  # in a section, the tip is a corner on the axis
        return np.zeros(len(mesh.points), bool)
    dirichlet = DirichletConditions(mesh, constraints)
    corners, to_middles, to_ends = _corners_of_free_faces(body, dirichlet, constraints)
    nodes, node_of_corner = np.unique(corners, return_inverse=True)

    face_normals = np.cross(to_ends[:, 0], to_ends[:, 1])
    sums = np.column_stack([np.bincount(node_of_corner, part, len(nodes)) for part in face_normals.T])
    normals = unit_vectors(sums - np.einsum("nij,nj->ni", dirichlet.projectors(nodes), sums))[node_of_corner]

    # On a cone, an edge's middle and its end rise by the same angle. On a smooth hollow, the middle rises by
    # half the angle of the end. So the angle is extrapolated to the node, less the change along the edge.
    middle, end = (
        np.arcsin(np.einsum("ced,cd->ce", to, normals).clip(-1, 1)) for to in (to_middles, to_ends)
    )
    rises = np.degrees(np.minimum(2 * middle - end, end) - np.abs(end - middle))
    is_flat = (rises <= _LEAST_RISE[mesh.has_true_shape]).any(axis=1)
    return node_mask(mesh, np.setdiff1d(nodes, corners[is_flat]))


def _corners_of_free_faces(
    body: Body, dirichlet: DirichletConditions, constraints: Sequence[Constraint]
) -> tuple[Array, Array, Array]:
    """List each corner of each face that is neither supported nor the cut of a sector.

    Returns the corner's node (corners,), and the unit vectors (corners, 2, 3) from that node to the middles
    and to the ends of its two edges. The cross product of the first with the second points out of the body.
    """
    mesh = body.mesh
    cuts = (cut.nodes for tie in constraints if isinstance(tie, Tied) for cut in tie.cuts)
    is_held = dirichlet.fixed.any(axis=1) | node_mask(mesh, joined_indices([dirichlet.skew_nodes, *cuts]))
    parts = []
    for faces in mesh.boundary.blocks:
        count, nodes = len(faces.type.corners), faces.nodes[~is_held[faces.nodes].all(axis=1)]
        # Mid-side node i lies between the corners i and i + 1.
        corners, middles = nodes[:, :count], nodes[:, count : 2 * count]
        far_ends = np.stack([np.roll(corners, -1, axis=1), np.roll(corners, 1, axis=1)], axis=-1)
        both_middles = np.stack([middles, np.roll(middles, 1, axis=1)], axis=-1)
        parts.append((corners.ravel(), both_middles.reshape(-1, 2), far_ends.reshape(-1, 2)))
    corners, middles, far_ends = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    starts = mesh.points[corners][:, None]
    return corners, unit_vectors(mesh.points[middles] - starts), unit_vectors(mesh.points[far_ends] - starts)
