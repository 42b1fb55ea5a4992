"""An order of the unknowns that keeps a Cholesky factor sparse, and the pattern that it fills."""

import numpy as np
from cvxopt import amd, matrix, spmatrix
from scipy import sparse

from analytic.common.arrays import Array
from meshes.mesh import Mesh


def fill_reducing_order(stiffness: sparse.csr_array, nodes: Array, mesh: Mesh | None = None) -> Array:
    """The unknowns in the order of their elimination. `nodes` names the node of each.

    The nodes are ordered, since their graph is several times smaller; a node's unknowns stay together.
    Given the `mesh`, only its corners are: that is eight times quicker again, and fills about as much.
    """
    ordered = np.arange(len(nodes))
    if mesh is not None:
        corners = np.concatenate([block.corners.ravel() for block in mesh.blocks])
        ordered = np.flatnonzero(np.isin(nodes, corners))
        stiffness = stiffness[ordered][:, ordered]
    names, first_unknown, node_of_unknown = np.unique(nodes[ordered], return_index=True, return_inverse=True)
    ranks = np.full(nodes.max() + 1 if mesh is None else len(mesh.points), np.inf)
    ranks[names] = np.argsort(_order_graph(_node_graph(stiffness[first_unknown], node_of_unknown)))
    if mesh is not None:
        _rank_middles(mesh, ranks)
    return np.argsort(ranks[nodes], kind="stable")


def skeleton(cells: sparse.csr_array, order: Array) -> sparse.csr_array:
    """A lower triangle whose factor has room for all of the stiffness's, if both are taken in this `order`.

    `cells` × unknowns tells which unknowns each cell has. Here they are coupled only to the one that is
    eliminated first, since its elimination couples them all. That leaves far fewer entries to analyse.
    """
    counts = np.diff(cells.indptr)
    has_any = counts > 0
    first_ranks = np.minimum.reduceat(np.argsort(order)[cells.indices], cells.indptr[:-1][has_any])
    firsts = np.repeat(order[first_ranks], counts[has_any])
    places = np.maximum(firsts, cells.indices), np.minimum(firsts, cells.indices)
    return sparse.csr_array((np.ones(cells.nnz), places), shape=(len(order), len(order)))


def _rank_middles(mesh: Mesh, ranks: Array) -> None:
    """A node between corners goes just before the first of them, so a separator keeps only its own."""
    for block in mesh.blocks:
        for middle, parents in enumerate(block.type.middles, len(block.type.corners)):
            ranks[block.nodes[:, middle]] = ranks[block.nodes[:, parents]].min(axis=1) - 0.5


def _node_graph(rows: sparse.csr_array, node_of_unknown: Array) -> sparse.csr_array:
    """Which nodes are coupled, from one row of the matrix for each: symmetric, with an empty diagonal."""
    count = rows.shape[0]
    entries = np.ones(rows.nnz, bool), node_of_unknown[rows.indices], rows.indptr
    graph = sparse.csr_array(entries, shape=(count, count))
    graph.sum_duplicates()
    upper = sparse.triu(graph + graph.T, 1, format="csr")
    return (upper + upper.T).tocsr()


def _order_graph(graph: sparse.csr_array) -> Array:
    """By METIS's nested dissection; by minimum degree on Windows, for which PyMetis has no wheel."""
    try:
        import pymetis
    except ImportError:
        rows, columns = (matrix(index.astype(np.intp)) for index in graph.nonzero())
        return np.asarray(amd.order(spmatrix(1.0, rows, columns, graph.shape))).ravel()
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))
    return np.asarray(order)
