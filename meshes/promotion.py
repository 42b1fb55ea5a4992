"""Converting linear cells to quadratic cells, by adding mid-edge, mid-face and centre nodes."""

from collections.abc import Sequence

import numpy as np

from analytic.common.arrays import Array
from meshes.cells import CELL_TYPES, SERENDIPITY_KINDS, CellType
from meshes.mesh import Cells, joined_indices, merge_blocks
from meshes.rows import find_rows, first_rows

_QUADRATIC_KINDS = {
    "tri3": "tri6", "quad4": "quad9", "tet4": "tet10", "hex8": "hex27", "prism6": "prism18",
    "pyramid5": "pyramid14",
}  # fmt: skip


def promoted(points: Array, blocks: Sequence[Cells]) -> tuple[Array, tuple[Cells, ...]]:
    """Make all cells quadratic. Return the points, with the new nodes last, and the new blocks.

    A new node lies at the mean of the corners that it is between, which are called its parents. Neighbouring
    cells share the new node. If a quadratic neighbour already has a node with those parents, that node is
    used.
    """
    targets = _QUADRATIC_KINDS
    # Next to serendipity cells, the new cells must be serendipity cells too, so that their faces match.
    if any(block.kind in SERENDIPITY_KINDS.values() for block in blocks):
        targets = {linear: SERENDIPITY_KINDS.get(kind, kind) for linear, kind in targets.items()}
    quadratic = [block for block in blocks if block.kind not in targets]
    linear = [block for block in blocks if block.kind in targets]
    for block in linear:
        kind = CELL_TYPES[targets[block.kind]]
        columns = [block.nodes]
        for count in sorted({len(middle) for middle in kind.middles}):  # edges, then faces, then the centre
            wanted = _parents(block.nodes, kind, count)
            known_parents, known_nodes = _known_middles(quadratic, count)
            new_parents = wanted[find_rows(known_parents, wanted) < 0]
            new_parents = new_parents[first_rows(new_parents)]
            nodes = np.concatenate([known_nodes, len(points) + np.arange(len(new_parents))])
            chosen = find_rows(np.vstack([known_parents, new_parents]), wanted)
            columns.append(nodes[chosen].reshape(len(block), -1))
            points = np.vstack([points, points[new_parents].mean(axis=1)])
        quadratic.append(Cells(kind.name, np.hstack(columns)))
    return points, merge_blocks(quadratic)


def _parents(nodes: Array, kind: CellType, count: int) -> Array:
    """Return the sorted parents of every mid-node with `count` parents, (cells × such nodes, count)."""
    local = np.array([middle for middle in kind.middles if len(middle) == count], int)
    return np.sort(nodes[:, local].reshape(-1, count), axis=1)


def _known_middles(blocks: Sequence[Cells], count: int) -> tuple[Array, Array]:
    """Return the parents (nodes, count) and the indices of the existing mid-nodes with `count` parents."""
    parents, nodes = [np.empty((0, count), np.int64)], []
    for block in blocks:
        kind = block.type
        numbered = enumerate(kind.middles, start=len(kind.corners))
        columns = [column for column, middle in numbered if len(middle) == count]
        parents.append(_parents(block.nodes, kind, count))
        nodes.append(block.nodes[:, columns].ravel())
    return np.vstack(parents), joined_indices(nodes)
