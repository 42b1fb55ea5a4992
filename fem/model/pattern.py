"""The sparsity of a mesh's stiffness matrix, and the scatter of cell matrices into it."""

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from meshes.mesh import Mesh


def incidence(mesh: Mesh) -> sparse.csr_array:
    """Cells × nodes, true where the cell has the node."""
    nodes = np.concatenate([block.nodes.ravel() for block in mesh.blocks]).astype(np.int32)
    counts = np.concatenate([[0], *(np.full(len(block), block.nodes.shape[1]) for block in mesh.blocks)])
    arrays = np.ones(len(nodes), bool), nodes, np.cumsum(counts, dtype=np.int32)
    return sparse.csr_array(arrays, shape=(mesh.cell_count, len(mesh.points)))


class Pattern:
    """A dim × dim block for each two nodes that share a cell. Unknown dim·n + i moves node n along i."""

    def __init__(self, mesh: Mesh, dim: int | None = None) -> None:
        cells = incidence(mesh)
        graph = cells.T.tocsr() @ cells
        graph.sort_indices()
        self._dim = dim or mesh.dim
        self._slots = sparse.csr_array((np.arange(graph.nnz, dtype=np.int32), graph.indices, graph.indptr))

    def zeros(self) -> sparse.bsr_array:
        """A matrix of this pattern."""
        blocks = np.zeros((self._slots.nnz, self._dim, self._dim))
        return sparse.bsr_array((blocks, self._slots.indices, self._slots.indptr))

    def add(self, matrix: sparse.bsr_array, nodes: Array, local: Array) -> None:
        """Add cell matrices (cells, nodes·dim, nodes·dim) to a matrix that `zeros` made."""
        cells, count = nodes.shape
        blocks = local.reshape(cells, count, self._dim, count, self._dim).swapaxes(2, 3)
        self.add_blocks(matrix, np.repeat(nodes, count, axis=1), np.tile(nodes, count), blocks)

    def add_blocks(self, matrix: sparse.bsr_array, rows: Array, columns: Array, blocks: Array) -> None:
        """Add `blocks` (..., dim, dim), each between a node of `rows` (...) and one of `columns` (...)."""
        slots = self._slots[rows.astype(np.int32).ravel(), columns.astype(np.int32).ravel()]
        # Neighbouring cells share blocks. `np.add.at` sums those quickly only along a single axis.
        size = self._dim**2
        entries = np.repeat(size * slots.astype(np.intp), size) + np.tile(np.arange(size), len(slots))
        np.add.at(matrix.data.reshape(-1), entries, blocks.ravel())

    def add_transpose(self, matrix: sparse.bsr_array) -> None:
        """Add its own transpose to a matrix that `zeros` made."""
        opposite = self._slots.T.tocsr().data
        matrix.data += matrix.data.take(opposite, axis=0).swapaxes(1, 2)
