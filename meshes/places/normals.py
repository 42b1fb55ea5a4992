"""Outward normals at the nodes of a surface, which is cut into smooth pieces at its sharp edges."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analytic.common.arrays import Array
from meshes.measure import jacobians, side_normals, unit_vectors
from meshes.mesh import Cells, Group, Mesh, merge_blocks
from meshes.rows import twin_places

SHARP = 35.0  # degrees of turn; less may be the facets of a smooth surface
_CURVING = 0.05  # of the turn within a face: about what its normals miss the true surface's by, at the most


@dataclass(frozen=True)
class SmoothPiece:
    """Sides that meet at no sharp edge.

    Attributes:
        sides: As a group.
        normals: Outward unit ones, for each of that group's nodes, (nodes, dim).
        error: About the most that they may be off, in radians. It is zero on a plane.
    """

    sides: Group
    normals: Array
    error: float


def smooth_pieces(mesh: Mesh, surface: Group) -> Iterator[SmoothPiece]:
    """The pieces of a group of the boundary's sides."""
    # Each node of each side is a member, with that side's normal there.
    sides = np.repeat(
        np.arange(len(surface)), np.concatenate([[b.nodes.shape[1]] * len(b) for b in surface.blocks])
    )
    nodes = np.concatenate([block.nodes.ravel() for block in surface.blocks])
    normals = np.vstack([_nodal_normals(mesh, block).reshape(-1, mesh.dim) for block in surface.blocks])
    count, piece_of_side = _pieces(surface, sides, nodes, normals)
    starts = np.cumsum([0, *map(len, surface.blocks)])
    for piece in range(count):
        chosen = np.split(piece_of_side == piece, starts[1:-1])
        blocks = merge_blocks(
            Cells(b.kind, b.nodes[own]) for b, own in zip(surface.blocks, chosen, strict=True)
        )
        members = piece_of_side[sides] == piece
        yield _averaged(
            Group(surface.name, surface.dim, blocks), sides[members], nodes[members], normals[members]
        )


def _nodal_normals(mesh: Mesh, block: Cells) -> Array:
    """(sides, nodes of a side, dim)."""
    normals = side_normals(jacobians(mesh.points[block.nodes], block.type.shapes(block.type.nodes)[1]))
    return unit_vectors(normals)


def _pieces(surface: Group, sides: Array, nodes: Array, normals: Array) -> tuple[int, Array]:
    """Two sides are joined where they share a node and turn little there."""
    one, other = twin_places(nodes)
    smooth = (normals[one] * normals[other]).sum(axis=1) > np.cos(np.radians(SHARP))
    joints = np.ones(smooth.sum()), (sides[one[smooth]], sides[other[smooth]])
    return connected_components(sparse.coo_array(joints, shape=(len(surface),) * 2), directed=False)


def _averaged(piece: Group, sides: Array, nodes: Array, normals: Array) -> SmoothPiece:
    places = np.searchsorted(piece.nodes, nodes)
    sums = np.zeros((len(piece.nodes), normals.shape[1]))
    np.add.at(sums, places, normals)
    mean = unit_vectors(sums)
    between_sides = np.linalg.norm(normals - mean[places], axis=1).max()
    first_of_side = np.searchsorted(sides, sides)
    within_sides = np.linalg.norm(normals - normals[first_of_side], axis=1).max()
    return SmoothPiece(piece, mean, float(max(2 * between_sides, _CURVING * within_sides)))
