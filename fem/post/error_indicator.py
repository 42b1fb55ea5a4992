"""The error indicator of Zienkiewicz and Zhu (1987), from the jumps in stress between cells."""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from fem.assembly.batches import sampling_batches
from fem.post.solution import Solution
from fem.post.stress import COLUMNS, ROWS, extrapolation
from meshes.mesh import Mesh

# Smaller jumps are round-off. This is a fraction of the stress that would arise if the whole body were
# stretched by the largest displacement.
_ROUND_OFF = 1e-7


@dataclass(frozen=True, eq=False)
class ErrorIndicator:
    """The stress jumps: the differences between each cell's nodal stresses and the averaged nodal stresses.

    Attributes:
        at_nodes: The root mean square of the jumps in the cells around each node, (nodes,), in MPa.
        relative_energy_errors: Each cell's estimated error in energy, divided by the body's energy, (cells,).
        worst_nodes: For each cell, the index of the node that has the largest jump, (cells,).
    """

    at_nodes: Array
    relative_energy_errors: Array
    worst_nodes: Array

    @classmethod
    def of(cls, solution: Solution) -> "ErrorIndicator":
        """Compute the error indicator of a solution."""
        body, mesh = solution.body, solution.body.mesh
        averaged_stress = np.array(solution.stress_by_material)
        mean_square_jumps, error_energy = np.zeros((2, mesh.cell_count))
        worst_nodes, energy = np.zeros(mesh.cell_count, int), 0.0
        noise = _ROUND_OFF * body.lame[:, 1].max() * np.abs(solution.displacement).max() / mesh.extent
        for batch in sampling_batches(body):
            cells, nodes = batch.indices, batch.cells.nodes
            sampled = solution.tensors(batch)[0][..., ROWS, COLUMNS]
            cell_stress = extrapolation(batch.cells.type) @ sampled
            jumps = cell_stress - averaged_stress[body.cell_materials[cells, None], nodes]
            square_jumps = (jumps**2).sum(axis=2)
            square_jumps[square_jumps < noise**2] = 0
            mean_square_jumps[cells] = square_jumps.mean(axis=1)
            worst_nodes[cells] = nodes[np.arange(len(nodes)), square_jumps.argmax(axis=1)]
            # 1/μ stands in for the full compliance. That is enough, as both energies use the same weights.
            compliance = batch.volumes / batch.mu
            error_energy[cells] = compliance.sum(axis=1) * mean_square_jumps[cells]
            energy += float((compliance * (sampled**2).sum(axis=2)).sum())
        return cls(np.sqrt(mean_at_nodes(mesh, mean_square_jumps)), error_energy / (energy or 1), worst_nodes)


def mean_at_nodes(mesh: Mesh, cell_values: Array) -> Array:
    """Return for each node the mean of `cell_values` (cells,) over the cells that contain the node."""
    nodes = np.concatenate([block.nodes.ravel() for block in mesh.blocks])
    nodes_of_cell = np.concatenate([np.full(len(block), block.nodes.shape[1]) for block in mesh.blocks])
    return np.bincount(nodes, np.repeat(cell_values, nodes_of_cell)) / np.bincount(nodes)


def cell_sizes(mesh: Mesh) -> Array:
    """Return the mean length of each cell's edges, (cells,), in mm."""
    sizes = []
    for block in mesh.blocks:
        ends = mesh.points[block.nodes[:, block.type.edges]]  # (cells, edges, 2, dim)
        sizes.append(np.linalg.norm(ends[:, :, 0] - ends[:, :, 1], axis=-1).mean(axis=1))
    return np.concatenate(sizes)
