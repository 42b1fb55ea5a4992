"""A fill-reducing ordering of the unknowns, and a small pattern for the symbolic Cholesky factorisation."""

import numpy as np
from cvxopt import amd, matrix, spmatrix
from scipy import sparse

from analytic.common.arrays import Array
from meshes.mesh import Mesh


def fill_reducing_order(stiffness: sparse.csr_array, nodes: Array, mesh: Mesh | None = None) -> Array:
    """Return the unknowns in the order in which to eliminate them. `nodes` gives the node of each unknown.

    The graph of the nodes is ordered, since it is several times smaller than the graph of the unknowns. A
    node's unknowns stay together. If the `mesh` is given, only its corner nodes are ordered, which is eight
    times faster still and gives about the same fill.
    """
    ordered = np.arange(len(nodes))
    if mesh is not None:
        corners = np.concatenate([block.corners.ravel() for block in mesh.blocks])
        ordered = np.flatnonzero(np.isin(nodes, corners))
        stiffness = stiffness[ordered][:, ordered]
    node_indices, first_unknown, node_of_unknown = np.unique(
        nodes[ordered], return_index=True, return_inverse=True
    )
    ranks = np.full(nodes.max() + 1 if mesh is None else len(mesh.points), np.inf)
    ranks[node_indices] = np.argsort(_order_graph(_node_graph(stiffness[first_unknown], node_of_unknown)))
    if mesh is not None:
        _rank_mid_nodes(mesh, ranks)
    return np.argsort(ranks[nodes], kind="stable")


def sparse_equivalent_pattern(cells: sparse.csr_array, order: Array) -> sparse.csr_array:
    """Return a lower triangular pattern with few entries, whose factor has room for the stiffness's factor.

    Both are meant to be factorised in this `order`. `cells` is a mask (cells, unknowns). The pattern couples
    the unknowns of a cell only to the unknown that is eliminated first, because that elimination couples them
    all. So the symbolic analysis has far fewer entries to read.
    """
    counts = np.diff(cells.indptr)
    has_any = counts > 0
    first_ranks = np.minimum.reduceat(np.argsort(order)[cells.indices], cells.indptr[:-1][has_any])
    firsts = np.repeat(order[first_ranks], counts[has_any])
    coordinates = np.maximum(firsts, cells.indices), np.minimum(firsts, cells.indices)
    return sparse.csr_array((np.ones(cells.nnz), coordinates), shape=(len(order), len(order)))


def _rank_mid_nodes(mesh: Mesh, ranks: Array) -> None:
    """Rank each mid-node just before the first of the corners that it lies between, in place.

    A separator of the nested dissection then contains only the mid-nodes that lie within the separator.
    """
    for block in mesh.blocks:
        for middle, parents in enumerate(block.type.middles, len(block.type.corners)):
            ranks[block.nodes[:, middle]] = ranks[block.nodes[:, parents]].min(axis=1) - 0.5


def _node_graph(rows: sparse.csr_array, node_of_unknown: Array) -> sparse.csr_array:
    """Return the symmetric adjacency matrix of the nodes, given one row of the stiffness for each node."""
    count = rows.shape[0]
    entries = np.ones(rows.nnz, bool), node_of_unknown[rows.indices], rows.indptr
    graph = sparse.csr_array(entries, shape=(count, count))
    graph.sum_duplicates()
    upper = sparse.triu(graph + graph.T, 1, format="csr")
    return (upper + upper.T).tocsr()


def _order_graph(graph: sparse.csr_array) -> Array:
    """Order a graph by METIS's nested dissection. Without PyMetis, as on Windows, use minimum degree."""
    try:
        import pymetis
    except ImportError:
        rows, columns = (matrix(index.astype(np.intp)) for index in graph.nonzero())
        return np.asarray(amd.order(spmatrix(1.0, rows, columns, graph.shape))).ravel()
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))
    return np.asarray(order)
