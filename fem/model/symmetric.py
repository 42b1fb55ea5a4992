"""A symmetric sparse matrix of one block for each two nodes, of which only the lower half is stored."""

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array


class SymmetricMatrix:
    """A symmetric sum of blocks, which starts at zero. Unknown dim·n + i moves node n along i.

    Args:
        slots: Nodes × nodes, the place of each block on or below the diagonal among those that are stored.
        dim: The size of a block.

    Attributes:
        lower_blocks: Those blocks. The last of each row is on the diagonal, and is whole.
    """

    def __init__(self, slots: sparse.csr_array, dim: int) -> None:
        self._slots, self._dim = slots, dim
        self.lower_blocks = sparse.bsr_array((np.zeros((slots.nnz, dim, dim)), slots.indices, slots.indptr))

    def add_cells(self, nodes: Array, local: Array) -> None:
        """Add the symmetric part of matrices (cells, count·dim, count·dim) on `nodes` (cells, count)."""
        cells, count = nodes.shape
        blocks = local.reshape(cells, count, self._dim, count, self._dim).swapaxes(2, 3)
        self.add_pairs(np.repeat(nodes, count, axis=1), np.tile(nodes, count), blocks / 2)

    def add_pairs(self, rows: Array, columns: Array, blocks: Array) -> None:
        """Add each of `blocks` (..., dim, dim) at the nodes `rows` and `columns` (...), and its mirror image.

        So a block B between a node and itself adds B + Bᵀ.
        """
        if not rows.size:
            return
        rows, columns = rows.astype(np.int32).ravel(), columns.astype(np.int32).ravel()
        blocks = blocks.reshape(len(rows), -1)
        slots = self._slots[np.maximum(rows, columns), np.minimum(rows, columns)]
        self._add(slots, blocks, transposed=rows < columns)
        on_diagonal = np.flatnonzero(rows == columns)  # only there is the mirror image stored too
        self._add(slots[on_diagonal], blocks[on_diagonal], transposed=np.ones(len(on_diagonal), bool))

    def __matmul__(self, vector: Array) -> Array:
        blocks, counts = self.lower_blocks, np.diff(self._slots.indptr)
        at_rows = np.repeat(vector.reshape(-1, self._dim), counts, axis=0)
        at_rows[self._diagonal_slots] = 0  # those blocks have no mirror image
        mirrored = np.einsum("bi,bij->jb", at_rows, blocks.data)
        from_above = np.column_stack([np.bincount(blocks.indices, part, len(counts)) for part in mirrored])
        return blocks @ vector + from_above.ravel()

    def diagonal(self) -> Array:
        return self.lower_blocks.diagonal()

    def rows(self, unknowns: Array) -> sparse.csr_array:
        """Some whole rows, without converting the others."""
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
        """Add flat `blocks` (slots, dim²), those of the mask `transposed` as their transposes."""
        straight = np.arange(self._dim**2)
        mirrored = straight.reshape(self._dim, -1).T.ravel()
        entries = np.array([straight, mirrored]).take(np.where(transposed, 1, 0), axis=0)
        entries += len(straight) * slots.astype(np.intp)[:, None]
        # Neighbouring cells share blocks. `np.add.at` sums those quickly only along a single axis.
        np.add.at(self.lower_blocks.data.reshape(-1), entries.ravel(), blocks.ravel())
