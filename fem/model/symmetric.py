"""A symmetric sparse matrix with one block for each pair of nodes, of which only the lower half is stored."""

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array


class SymmetricMatrix:
    """A symmetric block matrix that starts at zero, and is assembled by adding blocks.

    Row dim·n + i belongs to the displacement of node n along axis i.

    Args:
        slots: A sparse matrix (nodes, nodes). For each block on or below the diagonal, it holds the block's
            index in the storage.
        dim: The number of rows and columns of a block.

    Attributes:
        lower_blocks: The stored blocks. The last block of each row is on the diagonal, and is stored in full.
    """

    def __init__(self, slots: sparse.csr_array, dim: int) -> None:
        self._slots, self._dim = slots, dim
        self.lower_blocks = sparse.bsr_array((np.zeros((slots.nnz, dim, dim)), slots.indices, slots.indptr))

    def add_cells(self, nodes: Array, local: Array) -> None:
        """Add the symmetric part of each cell's matrix.

        `nodes` is (cells, count), and `local` holds the matrices, (cells, count·dim, count·dim).
        """
        cells, count = nodes.shape
        blocks = local.reshape(cells, count, self._dim, count, self._dim).swapaxes(2, 3)
        self.add_pairs(np.repeat(nodes, count, axis=1), np.tile(nodes, count), blocks / 2)

    def add_pairs(self, rows: Array, columns: Array, blocks: Array) -> None:
        """Add each of `blocks` (..., dim, dim) at the node pair (row, column), and its transpose opposite.

        `rows` and `columns` are node indices of the shape (...). A block B on the diagonal adds B + Bᵀ.
        """
        if not rows.size:
            return
        rows, columns = rows.astype(np.int32).ravel(), columns.astype(np.int32).ravel()
        blocks = blocks.reshape(len(rows), -1)
        slots = self._slots[np.maximum(rows, columns), np.minimum(rows, columns)]
        self._add(slots, blocks, transposed=rows < columns)
        on_diagonal = np.flatnonzero(rows == columns)  # only on the diagonal is the transpose stored too
        self._add(slots[on_diagonal], blocks[on_diagonal], transposed=np.ones(len(on_diagonal), bool))

    def __matmul__(self, vector: Array) -> Array:
        blocks, counts = self.lower_blocks, np.diff(self._slots.indptr)
        at_rows = np.repeat(vector.reshape(-1, self._dim), counts, axis=0)
        at_rows[self._diagonal_slots] = 0  # the stored half already counts the diagonal blocks
        mirrored = np.einsum("bi,bij->jb", at_rows, blocks.data)
        from_above = np.column_stack([np.bincount(blocks.indices, part, len(counts)) for part in mirrored])
        return blocks @ vector + from_above.ravel()

    def diagonal(self) -> Array:
        """Return the diagonal entries, (unknowns,)."""
        return self.lower_blocks.diagonal()

    def rows(self, unknowns: Array) -> sparse.csr_array:
        """Return the full rows of these `unknowns`, both triangles, without converting the whole matrix."""
        blocks = self.lower_blocks
        is_wanted = np.zeros(self._slots.shape[0], bool)
        is_wanted[unknowns // self._dim] = True
        in_wanted_row = np.repeat(is_wanted, np.diff(blocks.indptr))
        in_wanted_column = is_wanted[blocks.indices]
        chosen = np.flatnonzero(in_wanted_row | in_wanted_column)
        arrays = blocks.data[chosen], blocks.indices[chosen], np.searchsorted(chosen, blocks.indptr)
        lower = sparse.tril(sparse.bsr_array(arrays, shape=blocks.shape))
        return (lower + sparse.tril(lower, -1).T).tocsr()[unknowns]

    @property
    def _diagonal_slots(self) -> Array:
        return self._slots.indptr[1:] - 1

    def _add(self, slots: Array, blocks: Array, transposed: Array) -> None:
        """Add flattened `blocks` (slots, dim²) to the storage, transposing those marked `transposed`."""
        straight = np.arange(self._dim**2)
        mirrored = straight.reshape(self._dim, -1).T.ravel()
        entries = np.array([straight, mirrored]).take(np.where(transposed, 1, 0), axis=0)
        entries += len(straight) * slots.astype(np.intp)[:, None]
        # Neighbouring cells share blocks. `np.add.at` sums repeated entries quickly only in a flat array.
        np.add.at(self.lower_blocks.data.reshape(-1), entries.ravel(), blocks.ravel())
