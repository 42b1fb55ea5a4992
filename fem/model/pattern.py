"""The sparsity pattern of a mesh's stiffness matrix."""

import numpy as np
from scipy import sparse

from fem.model.symmetric import SymmetricMatrix
from meshes.mesh import Mesh


def incidence(mesh: Mesh) -> sparse.csr_array:
    """Return a sparse mask (cells, nodes) that is true where the node belongs to the cell."""
    nodes = np.concatenate([block.nodes.ravel() for block in mesh.blocks]).astype(np.int32)
    counts = np.concatenate([[0], *(np.full(len(block), block.nodes.shape[1]) for block in mesh.blocks)])
    arrays = np.ones(len(nodes), bool), nodes, np.cumsum(counts, dtype=np.int32)
    return sparse.csr_array(arrays, shape=(mesh.cell_count, len(mesh.points)))


class Pattern:
    """The positions of the non-zero blocks on and below the diagonal of a stiffness matrix.

    There is one block for each pair of nodes that share a cell. A block has `dim` rows and columns; by
    default `dim` is the mesh's dimension.
    """

    def __init__(self, mesh: Mesh, dim: int | None = None) -> None:
        cells = incidence(mesh)
        graph = sparse.tril(cells.T.tocsr() @ cells, format="csr")
        graph.sort_indices()
        self._dim = dim or mesh.dim
        self._slots = sparse.csr_array((np.arange(graph.nnz, dtype=np.int32), graph.indices, graph.indptr))

    def zeros(self) -> SymmetricMatrix:
        """Return a new matrix with this pattern, filled with zeros."""
        return SymmetricMatrix(self._slots, self._dim)
