"""Renumbering a mesh so that neighbours in space are neighbours in memory."""

from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from meshes.mesh import Cells, Group, Mesh, with_starts

_BITS = 10  # bits for each axis; 1024 steps resolve regions that are small enough to fit the cache


def sorted_spatially(mesh: Mesh) -> Mesh:
    """Return the same mesh and groups, with the nodes and cells renumbered along a Z-order curve.

    Meshers number almost at random, which slows assembly and iteration on a large model by cache misses.
    """
    node_order = np.argsort(_z_order(mesh.points), kind="stable")
    new_node = np.argsort(node_order)
    blocks, new_cells = [], []
    for start, block in with_starts(mesh.blocks):
        nodes = new_node[block.nodes]
        cell_order = np.argsort(nodes[:, -1], kind="stable")
        blocks.append(Cells(block.kind, nodes[cell_order]))
        new_cells.append(start + np.argsort(cell_order))
    new_cell = np.concatenate(new_cells)
    result = replace(mesh, points=mesh.points[node_order], blocks=tuple(blocks), groups={})

    def renumbered(group: Group) -> Group:
        if group.indices is None:
            return replace(group, blocks=tuple(block.renumbered(new_node) for block in group.blocks))
        cells = result.cell_group(group.name, new_cell[group.indices])
        return replace(group, blocks=cells.blocks, indices=cells.indices)

    return result.with_groups(*map(renumbered, mesh.groups.values()))


def _z_order(points: Array) -> Array:
    """Return each point's position along the Z-order curve, by interleaving the bits of its coordinates."""
    dim, width = points.shape[1], np.ptp(points, axis=0).max()
    steps = ((points - points.min(axis=0)) * (2**_BITS - 1) / width).astype(np.int64)
    every_step = np.arange(2**_BITS)
    spread = np.zeros_like(every_step)  # each step number, with dim - 1 zeros inserted between its bits
    for bit in range(_BITS):
        spread |= ((every_step >> bit) & 1) << (dim * bit)
    return spread[steps] @ 2 ** np.arange(dim)
