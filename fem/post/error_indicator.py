"""How far the stress jumps from cell to cell, which estimates its error (Zienkiewicz and Zhu 1987)."""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from fem.assembly.batches import sampling_batches
from fem.post.solution import Solution
from fem.post.stress import COLUMNS, ROWS, extrapolation
from meshes.mesh import Mesh

_ROUND_OFF = 1e-7  # of the stress that the largest displacement would make across the body


@dataclass(frozen=True, eq=False)
class ErrorIndicator:
    """Each cell's own stress at its nodes, against the mean of all cells there.

    Attributes:
        at_nodes: The root mean square of the differences in the cells around each node, in MPa.
        energy_shares: Each cell's estimated error in energy, as a share of the body's energy.
        worst_nodes: The node of each cell where it differs most.
    """

    at_nodes: Array
    energy_shares: Array
    worst_nodes: Array

    @classmethod
    def of(cls, solution: Solution) -> "ErrorIndicator":
        body, mesh = solution.body, solution.body.mesh
        smooth = np.array(solution.stress_by_material)
        squares, error_energy = np.zeros((2, mesh.cell_count))
        worst_nodes, energy = np.zeros(mesh.cell_count, int), 0.0
        noise = _ROUND_OFF * body.lame[:, 1].max() * np.abs(solution.displacement).max() / mesh.extent
        for batch in sampling_batches(body):
            cells, nodes = batch.indices, batch.cells.nodes
            sampled = solution.tensors(batch)[0][..., ROWS, COLUMNS]
            own = extrapolation(batch.cells.type) @ sampled
            by_node = ((own - smooth[body.cell_materials[cells, None], nodes]) ** 2).sum(axis=2)
            by_node[by_node < noise**2] = 0
            squares[cells] = by_node.mean(axis=1)
            worst_nodes[cells] = nodes[np.arange(len(nodes)), by_node.argmax(axis=1)]
            compliance = batch.volumes / batch.mu  # near enough, since both energies are weighed alike
            error_energy[cells] = compliance.sum(axis=1) * squares[cells]
            energy += float((compliance * (sampled**2).sum(axis=2)).sum())
        return cls(np.sqrt(mean_around(mesh, squares)), error_energy / (energy or 1), worst_nodes)


def mean_around(mesh: Mesh, of_cells: Array) -> Array:
    """For each node, the mean of a value over the cells that it belongs to."""
    nodes = np.concatenate([block.nodes.ravel() for block in mesh.blocks])
    nodes_of_cell = np.concatenate([np.full(len(block), block.nodes.shape[1]) for block in mesh.blocks])
    return np.bincount(nodes, np.repeat(of_cells, nodes_of_cell)) / np.bincount(nodes)


def cell_sizes(mesh: Mesh) -> Array:
    """The mean length of each cell's edges, in mm."""
    sizes = []
    for block in mesh.blocks:
        ends = mesh.points[block.nodes[:, block.type.edges]]  # (cells, edges, 2, dim)
        sizes.append(np.linalg.norm(ends[:, :, 0] - ends[:, :, 1], axis=-1).mean(axis=1))
    return np.concatenate(sizes)
