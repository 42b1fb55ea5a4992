"""The edges where the faces of a solid meet, and the interior angle of the material at each edge."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from meshes.measure import jacobians, side_normals, unit_vectors
from meshes.mesh import Cells, Mesh
from meshes.places.normals import SHARP
from meshes.rows import equal_pairs, label_rows

_TINY = 1e-100
_CRACK = 175.0  # if the normals differ by more degrees than this, the two faces are those of a crack
# The tolerance on an angle, on a mesh of a geometry: a minimum in degrees, plus a fraction of the angle by
# which the normal turns within the face, up to a maximum in degrees.
_MIN_TOLERANCE, _TOLERANCE_PER_TURN, _MAX_TOLERANCE = 2.0, 0.5, 60.0


@dataclass(frozen=True)
class FaceEdges:
    """Every edge of every face of a closed surface mesh. In two dimensions, both ends of every side.

    An edge of the mesh is listed twice, once for each of its two faces.

    Attributes:
        nodes: The nodes of the edge, with the middle node last, (edges, 3 or 1).
        faces: The index of the face, counted through all blocks, (edges,).
        off_edge: Two nodes of the face that are not on the edge, (edges, 2).
        far_corners: The lowest index among the face's corners that are not on the edge, (edges,). It
            identifies the face among the faces that meet at the edge.
        normals: The face's unit normal at the middle of the edge, (edges, dim).
        inwards: The unit vector that points into the face, at a right angle to the edge, (edges, dim).
        turns: The largest angle between that normal and the other normals of the face, in degrees.
        slenderness: About 1 for a well-shaped face, and larger for a sliver, whose normal may be inaccurate.
    """

    nodes: Array
    faces: Array
    off_edge: Array
    far_corners: Array
    normals: Array
    inwards: Array
    turns: Array
    slenderness: Array

    @classmethod
    def of(cls, mesh: Mesh, sides: Sequence[Cells]) -> "FaceEdges":
        """List the edges of `sides`, which form a closed surface in the mesh."""
        return cls(*(np.concatenate(parts) for parts in zip(*_edge_fields(mesh, sides), strict=True)))

    def pairs(self) -> tuple[Array, Array]:
        """Return two arrays of indices, which pair the two entries of each edge of the mesh."""
        return equal_pairs(label_rows(self.nodes[:, -1:]))

    def angles(self, one: Array, other: Array, has_true_shape: bool) -> Array:
        """Return the interior angle in degrees between the faces of each pair of entries `one`, `other`.

        An angle that is within the tolerance of 90° or 180° is rounded to that value. If the mesh does not
        follow a geometry (`has_true_shape`), any kink below `SHARP` may come from facets, and counts as flat.
        """
        turn = _degrees_between(self.normals[one], self.normals[other])
        is_concave = (self.normals[one] * self.inwards[other]).sum(axis=1) > 0
        angles = np.where(is_concave | (turn > _CRACK), 180 + turn, 180 - turn)
        tolerance = np.full(len(angles), SHARP)
        if has_true_shape:
            edge_tolerance = (_MIN_TOLERANCE + _TOLERANCE_PER_TURN * self.turns) * self.slenderness
            tolerance = np.minimum(np.maximum(edge_tolerance[one], edge_tolerance[other]), _MAX_TOLERANCE)
        angles = np.where(np.abs(angles - 90) <= np.minimum(tolerance, SHARP / 2), 90, angles)
        return np.where(np.abs(angles - 180) <= tolerance, 180, angles)


def _edge_fields(mesh: Mesh, sides: Sequence[Cells]) -> Iterator[tuple[Array, ...]]:
    """Yield the attributes of `FaceEdges` as arrays, for each block of `sides` and each local edge."""
    start = 0
    for block in sides:
        kind = block.type
        tangents = jacobians(mesh.points[block.nodes], kind.shapes(kind.nodes)[1])  # (faces, nodes, x, ξ)
        normals = unit_vectors(side_normals(tangents))
        slenderness = np.ones(len(block))
        if mesh.dim == 3:
            areas = np.linalg.norm(side_normals(tangents), axis=-1).min(axis=1)
            slenderness = (tangents**2).sum(axis=(2, 3)).mean(axis=1) / np.maximum(2 * areas, _TINY)
        ((_, local_edges),) = kind.entities(mesh.dim - 2)
        for local in local_edges[: len(kind.corners)]:
            middle, off_edge = local[-1], [node for node in range(len(kind.nodes)) if node not in local]
            inwards = tangents[:, middle] @ (kind.corners.mean(axis=0) - kind.nodes[middle])
            if mesh.dim == 3:
                along = unit_vectors(tangents[:, middle] @ (kind.nodes[local[1]] - kind.nodes[local[0]]))
                inwards -= (inwards * along).sum(axis=1, keepdims=True) * along
            yield (
                block.nodes[:, local],
                start + np.arange(len(block)),
                block.nodes[:, off_edge[-2:]],
                block.nodes[:, [node for node in off_edge if node < len(kind.corners)]].min(axis=1),
                normals[:, middle],
                unit_vectors(inwards),
                _degrees_between(normals, normals[:, [middle]]).max(axis=1),
                slenderness,
            )
        start += len(block)


def _degrees_between(first: Array, second: Array) -> Array:
    return np.degrees(np.arccos(np.clip((first * second).sum(axis=-1), -1, 1)))
