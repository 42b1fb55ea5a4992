"""Dividing the cells of a mesh at points on their edges, without changing the shape of the body.

A cell is divided across a *family* of edges, into two cells of its own kind. In a triangle or a tetrahedron,
each edge is a family. In a quadrilateral, a hexahedron or a prism, parallel edges form a family.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analytic.common.arrays import Array
from meshes.cells import CELL_TYPES, CellType
from meshes.mesh import Cells, Group, Mesh, cells_at, joined_indices, merge_blocks, with_starts
from meshes.places.groups import node_group, node_mask
from meshes.rows import distinct, find_rows, label_rows

_NEGLIGIBLE_WEIGHT = 1e-14
_MOST_CORNERS = 8


@dataclass(frozen=True)
class Division:
    """A mesh in which some cells were divided.

    Attributes:
        mesh: The new mesh.
        weights: The magnitudes of the weights that interpolate its nodes, as a sparse (new, old) matrix.
        old_nodes: For each node of the new mesh, its index in the old mesh, or -1 for a new node.
    """

    mesh: Mesh
    weights: Any
    old_nodes: Array


@dataclass(frozen=True)
class _Parts:
    """The parts into which some cells of one block are divided.

    Attributes:
        kind: The type of the parts.
        owners: For each part, the row of its cell in the block, (parts,).
        corners: The corner nodes of the parts, (parts, corners).
        local: The reference coordinates of those corners in the owning cell, (parts, corners, dim).
    """

    kind: CellType
    owners: Array
    corners: Array
    local: Array


@cache
def families(kind: CellType) -> tuple[Array, ...]:
    """Return the families of edges of a cell, each as (edges, 3): an edge's start, end and middle node.

    The edges of a family all point the same way. A pyramid has no families.
    """
    by_direction: dict[tuple[float, ...], list[tuple[int, int, int]]] = {}
    for middle, ends in enumerate(kind.edges, len(kind.corners)):
        start, end = sorted(ends, key=lambda corner: tuple(kind.corners[corner]))
        direction = tuple(kind.corners[end] - kind.corners[start])
        by_direction.setdefault(direction, []).append((start, end, middle))
    return () if kind.shape == "pyramid" else tuple(map(np.array, by_direction.values()))


def sheets(mesh: Mesh) -> Array:
    """Return a label (nodes,) for each mid-edge node. Edges that families link have the same label."""
    links = [np.empty((0, 2), int)]
    for block in mesh.blocks:
        for family in families(block.type):
            links += [block.nodes[:, [family[0, 2], middle]] for middle in family[1:, 2]]
    one, other = np.vstack(links).T
    graph = sparse.coo_array((np.ones(len(one)), (one, other)), shape=(len(mesh.points),) * 2)
    return np.asarray(connected_components(graph, directed=False)[1])


def bisected(mesh: Mesh, edges: Array, along: Array) -> Division:
    """Divide every cell that has one of the `edges` (edges, 3), at the fractions `along` of their lengths.

    The `edges` must hold whole families. All cells take their edges in the same order, so neighbouring cells
    divide their common side alike.
    """
    ranks, is_cut = sheets(mesh)[edges[:, 2]], node_mask(mesh, edges[:, 2])

    def parts_of(block: Cells) -> _Parts | None:
        rows = np.flatnonzero(is_cut[block.nodes].any(axis=1))
        if not len(rows) or not block.type.dim:
            return None
        local = np.tile(block.type.corners.astype(float), (len(rows), 1, 1))
        parts = _Parts(block.type, rows, block.corners[rows], local)
        while (halved := _halved(parts, edges, along, ranks, len(mesh.points))) is not None:
            parts = halved
        return parts

    return _rebuilt(mesh, parts_of)


def into_simplices(mesh: Mesh, chosen: Callable[[Cells], Array], is_preferred: Array) -> Division:
    """Divide cells into triangles or tetrahedra that have the same corners.

    `chosen` returns a mask of the cells of a block that are to be divided. In three dimensions it must choose
    all cells and faces that are no simplices. The diagonals of each cell and of each face start at its first
    corner, so neighbours agree on them. The nodes in the mask `is_preferred` come first.
    """
    ranks = np.arange(len(mesh.points)) - len(mesh.points) * is_preferred

    def parts_of(block: Cells) -> _Parts | None:
        rows = np.flatnonzero(chosen(block))
        if not len(rows):
            return None
        orders, order_of_row = np.unique(
            ranks[block.corners[rows]].argsort(axis=1), axis=0, return_inverse=True
        )
        patterns = [_simplices(block.type, tuple(order)) for order in orders.tolist()]
        of_rows = [patterns[number] for number in order_of_row.ravel()]
        owners, corners = np.repeat(rows, list(map(len, of_rows))), np.vstack(of_rows)
        kind = CELL_TYPES["tri6" if block.type.dim == 2 else "tet10"]
        return _Parts(kind, owners, block.corners[owners[:, None], corners], block.type.corners[corners])

    return _rebuilt(mesh, parts_of)


def _simplices(kind: CellType, order: tuple[int, ...]) -> Array:
    """Return the corners (simplices, dim + 1) of the simplices that fill a cell with corners in this `order`.

    Each simplex joins the cell's first corner to a side that lacks this corner, or to a triangle of it.
    """
    apex, simplices = order[0], []
    for side in (side for side in kind.sides if apex not in side):
        if kind.dim == 2:
            simplices.append((apex, *side))
            continue
        start = side.index(min(side, key=order.index))
        first, *others = side[start:] + side[:start]
        simplices += [(apex, first, one, other) for one, other in pairwise(others)]
    return np.array(simplices)


def _halved(parts: _Parts, edges: Array, along: Array, ranks: Array, first_new_node: int) -> _Parts | None:
    """Divide each part across its family of the lowest rank. Return None if no part has any `edges`."""
    kind, table = parts.kind, np.sort(edges[:, :2], axis=1)
    found = []  # for each family, the rows of its edges in `edges`, (parts, edges of the family)
    for family in families(kind):
        ends = np.sort(parts.corners[:, family[:, :2]], axis=2)
        found.append(find_rows(table, ends.reshape(-1, 2)).reshape(ends.shape[:2]))
    rank = np.array([np.where((rows >= 0).all(axis=1), ranks[rows[:, 0]], np.inf) for rows in found])
    is_whole = np.isinf(rank).all(axis=0)
    if is_whole.all():
        return None
    pieces = [(parts.owners[is_whole], parts.corners[is_whole], parts.local[is_whole])]
    for number, family in enumerate(families(kind)):
        chosen = ~is_whole & (rank.argmin(axis=0) == number)
        rows, corners, local = found[number][chosen], parts.corners[chosen], parts.local[chosen]
        starts, ends = family[:, 0], family[:, 1]
        fractions = np.where(corners[:, starts] == edges[rows, 0], along[rows], 1 - along[rows])[..., None]
        for replaced in (starts, ends):
            half_corners, half_local = corners.copy(), local.copy()
            half_corners[:, replaced] = first_new_node + rows
            half_local[:, replaced] = (1 - fractions) * local[:, starts] + fractions * local[:, ends]
            pieces.append((parts.owners[chosen], half_corners, half_local))
    return _Parts(kind, *map(np.concatenate, zip(*pieces, strict=True)))


def _keys(kind: CellType, corners: Array) -> Array:
    """Return a row for each node of some cells: the corners that the node lies between, plus one, sorted.

    Cells that share a node give it the same row. The result is (cells × nodes of a cell, `_MOST_CORNERS`).
    """
    keys = np.zeros((len(corners), len(kind.nodes), _MOST_CORNERS), int)
    for node, between in enumerate([*((corner,) for corner in range(len(kind.corners))), *kind.middles]):
        keys[:, node, : len(between)] = corners[:, between] + 1
    return np.sort(keys, axis=2).reshape(-1, _MOST_CORNERS)


class _Nodes:
    """The nodes of the parts of divided cells. A node that a divided cell had keeps its index."""

    def __init__(self, mesh: Mesh, divided: list[tuple[Cells, _Parts]]) -> None:
        old = [block.subset(distinct(parts.owners)) for block, parts in divided]
        old_keys = np.vstack([_keys(block.type, block.corners) for block in old])
        self._keys = np.vstack([old_keys, *(_keys(parts.kind, parts.corners) for _, parts in divided)])
        labels = label_rows(self._keys)
        first = np.unique(labels, return_index=True)[1]
        is_new, count = first >= len(old_keys), len(mesh.points)
        index = count + np.cumsum(is_new) - 1
        index[~is_new] = joined_indices(block.nodes.ravel() for block in old)[first[~is_new]]
        self._indices = index[labels]
        sampling = sparse.vstack([_sampling(block, parts, count) for block, parts in divided], format="csr")
        self.weights = sparse.vstack(
            [sparse.eye_array(count), sampling[first[is_new] - len(old_keys)]], format="csr"
        )

    def cells(self, parts: _Parts) -> Cells:
        """Return the parts as cells."""
        rows = find_rows(self._keys, _keys(parts.kind, parts.corners))
        return Cells(parts.kind.name, self._indices[rows].reshape(len(parts.owners), -1))


def _sampling(block: Cells, parts: _Parts, node_count: int) -> sparse.csr_array:
    """Return the matrix that interpolates the nodes of the `parts` from the nodes of the mesh."""
    local = parts.kind.linear_shapes(parts.kind.nodes) @ parts.local
    shapes = block.type.shapes(local.reshape(-1, block.type.dim))[0]
    shapes[np.abs(shapes) < _NEGLIGIBLE_WEIGHT] = 0
    columns = np.repeat(block.nodes[parts.owners], len(parts.kind.nodes), axis=0)
    starts = shapes.shape[1] * np.arange(len(shapes) + 1)
    return sparse.csr_array((shapes.ravel(), columns.ravel(), starts), shape=(len(shapes), node_count))


def _rebuilt(mesh: Mesh, parts_of: Callable[[Cells], _Parts | None]) -> Division:
    """Return the mesh with the parts in place of the divided cells, in its body and in its groups."""
    of_body = [parts_of(block) for block in mesh.blocks]
    nodes = _Nodes(mesh, [(block, parts) for block, parts in zip(mesh.blocks, of_body, strict=True) if parts])

    def replaced(block: Cells, parts: _Parts | None) -> list[tuple[Cells, Array]]:
        """Return the cells that replace a block, with the row in the block that each cell comes from."""
        kept = np.setdiff1d(np.arange(len(block)), parts.owners if parts else [])
        return [(block.subset(kept), kept), *([(nodes.cells(parts), parts.owners)] if parts else [])]

    pieces = [
        (cells, start + rows)
        for (start, block), parts in zip(with_starts(mesh.blocks), of_body, strict=True)
        for cells, rows in replaced(block, parts)
    ]
    blocks = merge_blocks(cells for cells, _ in pieces)
    owners = joined_indices(rows for block in blocks for cells, rows in pieces if cells.kind == block.kind)
    used = distinct(joined_indices(block.nodes.ravel() for block in blocks))
    new_node = np.full(nodes.weights.shape[0], -1)
    new_node[used] = np.arange(len(used))
    blocks, weights = tuple(block.renumbered(new_node) for block in blocks), nodes.weights[used]
    magnitudes = abs(weights)

    def carried(group: Group) -> Group:
        if group.indices is not None:
            indices = np.flatnonzero(np.isin(owners, group.indices))
            return replace(group, blocks=tuple(cells_at(blocks, indices)), indices=indices)
        if group.dim == 0:
            inherited = np.flatnonzero(magnitudes @ ~node_mask(mesh, group.nodes) == 0)
            return replace(group, blocks=node_group(group.name, inherited).blocks)
        members = (cells for block in group.blocks for cells, _ in replaced(block, parts_of(block)))
        return replace(group, blocks=merge_blocks(cells.renumbered(new_node) for cells in members))

    groups = {name: carried(group) for name, group in mesh.groups.items()}
    new = replace(mesh, points=weights @ mesh.points, blocks=blocks, groups=groups, parent=None)
    return Division(new, magnitudes, np.where(used < len(mesh.points), used, -1))
