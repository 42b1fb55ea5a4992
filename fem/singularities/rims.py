"""The edges at which the faces of one material meet, and the angle of material between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from meshes.measure import jacobians, side_normals, unit_vectors
from meshes.mesh import Cells, Mesh
from meshes.places.normals import SHARP
from meshes.rows import label_rows, twin_places

_TINY = 1e-100
_CRACK = 175.0  # degrees of turn, from which on the two faces are those of a crack
# On a geometry an angle is trusted to so many degrees, plus a share of the turn within its faces.
_LEAST_DOUBT, _DOUBT_OF_TURN, _MOST_DOUBT = 2.0, 0.5, 60.0


@dataclass(frozen=True)
class Rims:
    """Every edge of every face of a closed surface; in two dimensions, both ends of every curve.

    Attributes:
        nodes: The rim's own, its middle last, (rims, 3 or 1).
        faces: The number of its face, counted block after block.
        off_rim: Two more nodes of that face.
        far_corners: The least corner of that face off the rim, which tells the faces at one edge apart.
        normals: The face's unit normal at the rim's middle, (rims, dim).
        inwards: The unit vector along the face, square to the rim and away from it, (rims, dim).
        turns: How far the normal turns from there within the face, in degrees.
        slenderness: About 1 for a regular face. The normal of a curved sliver may be far off.
    """

    nodes: Array
    faces: Array
    off_rim: Array
    far_corners: Array
    normals: Array
    inwards: Array
    turns: Array
    slenderness: Array

    @classmethod
    def of(cls, mesh: Mesh, sides: Sequence[Cells]) -> "Rims":
        return cls(*(np.concatenate(parts) for parts in zip(*_rims(mesh, sides), strict=True)))

    def pairs(self) -> tuple[Array, Array]:
        """The two rims at each edge."""
        return twin_places(label_rows(self.nodes[:, -1:]))

    def angles(self, one: Array, other: Array, has_true_shape: bool) -> Array:
        """Of the material between each two, in degrees. Nearly flat or square ones are made exactly so.

        On a mesh that has no true shape, any kink short of `SHARP` may be that of two facets.
        """
        turn = _degrees_between(self.normals[one], self.normals[other])
        hollow = (self.normals[one] * self.inwards[other]).sum(axis=1) > 0
        angles = np.where(hollow | (turn > _CRACK), 180 + turn, 180 - turn)
        doubt = np.full(len(angles), SHARP)
        if has_true_shape:
            own = (_LEAST_DOUBT + _DOUBT_OF_TURN * self.turns) * self.slenderness
            doubt = np.minimum(np.maximum(own[one], own[other]), _MOST_DOUBT)
        angles = np.where(np.abs(angles - 90) <= np.minimum(doubt, SHARP / 2), 90, angles)
        return np.where(np.abs(angles - 180) <= doubt, 180, angles)


def _rims(mesh: Mesh, sides: Sequence[Cells]) -> Iterator[tuple[Array, ...]]:
    start = 0
    for block in sides:
        kind = block.type
        tangents = jacobians(mesh.points[block.nodes], kind.shapes(kind.nodes)[1])  # (faces, nodes, x, ξ)
        normals = unit_vectors(side_normals(tangents))
        slenderness = np.ones(len(block))
        if mesh.dim == 3:
            areas = np.linalg.norm(side_normals(tangents), axis=-1).min(axis=1)
            slenderness = (tangents**2).sum(axis=(2, 3)).mean(axis=1) / np.maximum(2 * areas, _TINY)
        ((_, rims),) = kind.entities(mesh.dim - 2)
        for local in rims[: len(kind.corners)]:
            middle, off_rim = local[-1], [node for node in range(len(kind.nodes)) if node not in local]
            inwards = tangents[:, middle] @ (kind.corners.mean(axis=0) - kind.nodes[middle])
            if mesh.dim == 3:
                along = unit_vectors(tangents[:, middle] @ (kind.nodes[local[1]] - kind.nodes[local[0]]))
                inwards -= (inwards * along).sum(axis=1, keepdims=True) * along
            yield (
                block.nodes[:, local],
                start + np.arange(len(block)),
                block.nodes[:, off_rim[-2:]],
                block.nodes[:, [node for node in off_rim if node < len(kind.corners)]].min(axis=1),
                normals[:, middle],
                unit_vectors(inwards),
                _degrees_between(normals, normals[:, [middle]]).max(axis=1),
                slenderness,
            )
        start += len(block)


def _degrees_between(first: Array, second: Array) -> Array:
    return np.degrees(np.arccos(np.clip((first * second).sum(axis=-1), -1, 1)))
