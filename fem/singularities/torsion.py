"""Edges of a clamp that carry only shear along the edge, as on a round shaft in torsion.

At an edge, the displacement along the edge is independent of the displacement across it. At a square clamp
only the displacement across the edge is singular. If the loads cause none, the stress at the edge is smooth.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analytic.common.arrays import Array
from fem.post.stress import COLUMNS, ROWS
from meshes.measure import unit_vectors

# The other stresses count as zero if they are below this multiple of their jump between cells, and also
# below this fraction of the shear.
_WITHIN_JUMPS, _WITHIN_SHEAR = 1.5, 0.1


def in_pure_shear(edges: Array, points: Array, stress: Array, jumps: Array) -> Array:
    """Return a mask of the `edges` that belong to a chain of edges with no stress but the shear along it.

    Args:
        edges: The nodes of each edge of the mesh, with the middle node last, (edges, 3).
        points: The positions of the mesh's nodes, (nodes, 3).
        stress: The nodal stresses, (nodes, 6), in MPa.
        jumps: The jump in stress between the cells at each node, (nodes,), in MPa.
    """
    middles = edges[:, 2]
    along = unit_vectors(points[edges[:, 1]] - points[edges[:, 0]])
    tensors = np.zeros((len(edges), 3, 3))
    tensors[:, ROWS, COLUMNS] = tensors[:, COLUMNS, ROWS] = stress[middles]
    tractions = np.einsum("eij,ej->ei", tensors, along)
    shears = tractions - (tractions * along).sum(axis=1, keepdims=True) * along
    others = tensors - shears[:, :, None] * along[:, None] - along[:, :, None] * shears[:, None]

    links = sparse.coo_array((np.ones(len(edges)), (edges[:, 0], edges[:, 1])), shape=(len(points),) * 2)
    chains = connected_components(links, directed=False)[1][edges[:, 0]]

    def largest_in_chain(values: Array) -> Array:
        largest = np.zeros(len(points))
        np.maximum.at(largest, chains, values)
        return largest[chains]

    negligible = np.minimum(
        _WITHIN_JUMPS * largest_in_chain(jumps[middles]),
        _WITHIN_SHEAR * largest_in_chain(np.linalg.norm(shears, axis=1)),
    )
    return largest_in_chain(np.abs(others).max(axis=(1, 2))) < negligible
