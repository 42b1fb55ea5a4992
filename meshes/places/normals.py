"""Outward normals at the nodes of a surface, which is split into smooth pieces at its sharp edges."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analytic.common.arrays import Array
from meshes.measure import jacobians, side_normals, unit_vectors
from meshes.mesh import Cells, Group, Mesh, merge_blocks
from meshes.rows import equal_pairs

# An edge is sharp if the normals differ by more degrees than this. A smaller kink may come from the facets of
# a smooth surface.
SHARP = 35.0
# The largest error of a face's normals, as a fraction of the angle by which they turn within the face.
_ERROR_PER_TURN = 0.05


@dataclass(frozen=True)
class SmoothPiece:
    """A part of a surface that has no sharp edge inside.

    Attributes:
        sides: The group of the piece's sides.
        normals: The outward unit normal at each node of that group, (nodes, dim).
        error: An estimate of the largest error of the normals, in radians. It is zero on a plane.
    """

    sides: Group
    normals: Array
    error: float


def smooth_pieces(mesh: Mesh, surface: Group) -> Iterator[SmoothPiece]:
    """Split `surface`, a group of sides on the boundary, at its sharp edges, and yield the pieces."""
    # A "member" is a pair of a side and one of its nodes. It has the side's normal at that node.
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
            Cells(b.kind, b.nodes[mask]) for b, mask in zip(surface.blocks, chosen, strict=True)
        )
        members = piece_of_side[sides] == piece
        yield _averaged(
            Group(surface.name, surface.dim, blocks), sides[members], nodes[members], normals[members]
        )


def _nodal_normals(mesh: Mesh, block: Cells) -> Array:
    """Return each side's unit normal at each of its nodes, (sides, nodes of a side, dim)."""
    normals = side_normals(jacobians(mesh.points[block.nodes], block.type.shapes(block.type.nodes)[1]))
    return unit_vectors(normals)


def _pieces(surface: Group, sides: Array, nodes: Array, normals: Array) -> tuple[int, Array]:
    """Return the number of smooth pieces, and the piece of each side.

    Two sides belong to one piece if they share a node at which their normals differ by less than `SHARP`.
    """
    one, other = equal_pairs(nodes)
    smooth = (normals[one] * normals[other]).sum(axis=1) > np.cos(np.radians(SHARP))
    joints = np.ones(smooth.sum()), (sides[one[smooth]], sides[other[smooth]])
    return connected_components(sparse.coo_array(joints, shape=(len(surface),) * 2), directed=False)


def _averaged(piece: Group, sides: Array, nodes: Array, normals: Array) -> SmoothPiece:
    """Average the normals of the sides at each node of a piece, and estimate their error."""
    rows = np.searchsorted(piece.nodes, nodes)
    sums = np.zeros((len(piece.nodes), normals.shape[1]))
    np.add.at(sums, rows, normals)
    mean = unit_vectors(sums)
    between_sides = np.linalg.norm(normals - mean[rows], axis=1).max()
    first_of_side = np.searchsorted(sides, sides)
    within_sides = np.linalg.norm(normals - normals[first_of_side], axis=1).max()
    return SmoothPiece(piece, mean, float(max(2 * between_sides, _ERROR_PER_TURN * within_sides)))
