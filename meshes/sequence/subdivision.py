"""Cutting every cell of a mesh into smaller cells, its children, which keep the cell's curved shape."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from meshes.cells import CellType
from meshes.mesh import Cells, Group, Mesh, Parent, merge_blocks, with_starts
from meshes.sequence.children import children_of

_NEGLIGIBLE_SHAPE = 1e-9


def subdivided(mesh: Mesh, parts: int) -> Mesh:
    """Return a mesh of the same body with the same groups, in which every edge is cut into `parts` edges."""
    hashes = _NodeHashes(mesh, parts)
    pieces = _pieces(mesh.blocks, parts)
    shapes = _shapes(
        mesh, pieces, hashes.number(np.concatenate([hashes.of(piece).ravel() for piece in pieces]))
    )
    blocks = merge_blocks(map(hashes.cells, pieces))
    parents = np.concatenate([p.parents for block in blocks for p in pieces if p.kind.name == block.kind])
    parent = Parent(mesh, abs(shapes))
    fine = replace(
        mesh, points=shapes @ mesh.points, blocks=blocks, groups={}, parent=parent, has_true_shape=False
    )

    def inherited(group: Group) -> Group:
        if group.indices is not None:
            cells = fine.cell_group(group.name, np.flatnonzero(np.isin(parents, group.indices)))
            return replace(group, blocks=cells.blocks, indices=cells.indices)
        if group.dim == 0:
            inside = parent.inherited_mask(np.isin(np.arange(len(mesh.points)), group.nodes))
            return replace(group, blocks=merge_blocks([Cells("vertex", np.flatnonzero(inside)[:, None])]))
        return replace(group, blocks=merge_blocks(map(hashes.cells, _pieces(group.blocks, parts))))

    return fine.with_groups(*map(inherited, mesh.groups.values()))


def subdivided_unknowns(mesh: Mesh, parts: int) -> int:
    """Return the number of unknowns that `subdivided(mesh, parts)` has, without making that mesh."""
    corners = np.unique(np.concatenate([block.corners.ravel() for block in mesh.blocks]))
    edges = np.unique(mesh.entities(1)[0].nodes[:, 2])
    nodes = len(corners) + (2 * parts - 1) * len(edges)
    nodes += sum(len(block) * _inner_nodes(block.type, parts) for block in mesh.blocks)
    if mesh.dim == 3:  # a face is listed by two cells, or by one and by the boundary
        faces = (*mesh.entities(2), *mesh.boundary.blocks)
        nodes += sum(len(block) * _inner_nodes(block.type, parts) for block in faces) // 2
    return mesh.dim * nodes


@dataclass(frozen=True)
class _Piece:
    """All children of one cell type that are cut from one block of cells.

    Attributes:
        block: The parent cells.
        kind: The cell type of the children.
        local: The nodes of one parent's children in reference coordinates, (children, nodes, dim).
        start: The number of the block's first cell in the mesh.
    """

    block: Cells
    kind: CellType
    local: Array
    start: int

    @property
    def points(self) -> Array:
        return self.local.reshape(-1, self.local.shape[-1])

    @property
    def parents(self) -> Array:
        """For each child, the number of its parent cell."""
        return self.start + np.repeat(np.arange(len(self.block)), len(self.local))


def _pieces(blocks: Sequence[Cells], parts: int) -> list[_Piece]:
    return [
        _Piece(block, kind, local, start)
        for start, block in with_starts(blocks)
        for kind, local in children_of(block.type, parts)
    ]


def _inner_nodes(kind: CellType, parts: int) -> int:
    """Return how many of the children's nodes lie inside a cell or a face, and not on its border."""
    points = np.vstack([nodes.reshape(-1, kind.dim) for _, nodes in children_of(kind, parts)])
    weights = kind.linear_shapes(np.unique(points.round(12), axis=0))
    return int((weights > _NEGLIGIBLE_SHAPE).all(axis=1).sum())


class _NodeHashes:
    """Identifies each new node by a hash of the corners that it lies between and of their weights.

    Identifying nodes by position would join the two sides of a crack. Each corner gets a random 64-bit
    number, and a node's hash is the weighted sum of its corners' numbers. Among a million nodes, two hashes
    collide in fewer than one mesh in ten million.
    """

    def __init__(self, mesh: Mesh, parts: int) -> None:
        self._of_corners = np.random.default_rng(0).integers(2**64, size=len(mesh.points), dtype=np.uint64)
        self._whole = (2 * parts) ** mesh.dim  # makes every weight a whole number
        self._sorted, self._numbers = np.empty(0, np.uint64), np.empty(0, int)

    def of(self, piece: _Piece) -> Array:
        """Return the hashes of the children's nodes, (cells of the block, points)."""
        weights = np.round(self._whole * piece.block.type.linear_shapes(piece.points)).astype(np.uint64)
        return self._of_corners[piece.block.corners] @ weights.T

    def number(self, hashes: Array) -> Array:
        """Number the nodes in the order of their first appearance, which gives neighbours close numbers.

        Returns the index in `hashes` at which each node first appears.
        """
        self._sorted, first = np.unique(hashes, return_index=True)
        self._numbers = np.argsort(np.argsort(first))
        return np.sort(first)

    def cells(self, piece: _Piece) -> Cells:
        nodes = self._numbers[np.searchsorted(self._sorted, self.of(piece))]
        return Cells(piece.kind.name, nodes.reshape(-1, len(piece.kind.nodes)))


def _shapes(mesh: Mesh, pieces: Sequence[_Piece], first: Array) -> sparse.csr_array:
    """Return the matrix that interpolates from the old nodes to the new nodes.

    `first` has each new node's index among the points of all `pieces`.
    """
    rows, start = [], 0
    for piece in pieces:
        block = piece.block
        shapes = block.type.shapes(piece.points)[0]
        shapes[np.abs(shapes) < _NEGLIGIBLE_SHAPE] = 0
        end = start + len(block) * len(shapes)
        cells, points = np.divmod(first[(first >= start) & (first < end)] - start, len(shapes))
        starts = shapes.shape[1] * np.arange(len(cells) + 1)
        entries = shapes[points].ravel(), block.nodes[cells].ravel(), starts
        rows.append(sparse.csr_array(entries, shape=(len(cells), len(mesh.points))))
        start = end
    matrix = sparse.vstack(rows, format="csr")
    matrix.eliminate_zeros()
    return matrix
