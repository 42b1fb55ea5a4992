"""Smooth nodal stresses. Six components: xx, yy, zz, xy, yz, zx."""

from collections.abc import Callable
from functools import cache

import numpy as np

from analytic.common.arrays import Array
from fem.assembly.batches import Batch, sampling_batches
from fem.model.body import Body
from meshes.cells import CellType, rule

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx")
ROWS, COLUMNS = [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]


def recover(body: Body, cells: Array, tensors: Callable[[Batch], Array]) -> Array:
    """Nodal stresses or strains (nodes, 6) from the `cells` at these places; NaN at the other nodes.

    Each cell's `tensors` are taken at its reduced Gauss points, where they are most accurate and free of the
    oscillation that thin curved cells show, and are extrapolated to its nodes. Neighbours are averaged.
    """
    total, count = np.zeros((len(body.mesh.points), 6)), np.zeros(len(body.mesh.points))
    for batch in sampling_batches(body, cells):
        sampled = tensors(batch)[..., ROWS, COLUMNS]
        nodes = batch.cells.nodes
        entries = 6 * nodes[..., None] + np.arange(6)  # flat indices take numpy's fast path
        np.add.at(total.reshape(-1), entries.ravel(), (extrapolation(batch.cells.type) @ sampled).ravel())
        np.add.at(count, nodes.ravel(), 1)
    return total / np.where(count > 0, count, np.nan)[:, None]


def von_mises(stress: Array) -> Array:
    """The equivalent stress of stresses (..., 6)."""
    normal, shear = stress[..., :3], stress[..., 3:]
    differences = normal - np.roll(normal, 1, axis=-1)
    return np.sqrt((differences**2).sum(axis=-1) / 2 + 3 * (shear**2).sum(axis=-1))


def as_tensors(components: Array) -> Array:
    """From (..., 6) to (..., 3, 3)."""
    return components[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def principal(stress: Array) -> Array:
    """The principal stresses (..., 3), largest first; NaN where the stress is."""
    values = np.linalg.eigvalsh(np.nan_to_num(as_tensors(stress)))[..., ::-1]
    return np.where(np.isnan(stress[..., :1]), np.nan, values)


def normal_stress(stress: Array, direction: Array) -> Array:
    """The normal stress along unit vectors of two or three components."""
    n = np.zeros((*np.shape(direction)[:-1], 3))
    n[..., : np.shape(direction)[-1]] = direction
    return (stress * n[..., ROWS] * n[..., COLUMNS] * [1, 1, 1, 2, 2, 2]).sum(axis=-1)


@cache
def extrapolation(kind: CellType) -> Array:
    """From values at a cell's reduced Gauss points to its nodes, (nodes, points)."""
    return kind.linear_shapes(kind.nodes) @ np.linalg.inv(kind.linear_shapes(rule(kind, reduced=True).points))
