"""Recovery of nodal stresses, and measures of stress. The six components are xx, yy, zz, xy, yz, zx."""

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
    """Return averaged nodal stresses or strains (nodes, 6), from the cells with the indices `cells`.

    `tensors` gives the values at a batch's reduced Gauss points. There they are most accurate, and free of
    the oscillation that thin curved cells show. The values are extrapolated to each cell's nodes, and
    averaged between neighbouring cells. Nodes outside the `cells` get NaN.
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
    """Return the von Mises stress (...) of stresses (..., 6)."""
    normal, shear = stress[..., :3], stress[..., 3:]
    differences = normal - np.roll(normal, 1, axis=-1)
    return np.sqrt((differences**2).sum(axis=-1) / 2 + 3 * (shear**2).sum(axis=-1))


def as_tensors(components: Array) -> Array:
    """Return the symmetric tensors (..., 3, 3) that have these `components` (..., 6)."""
    return components[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def principal(stress: Array) -> Array:
    """Return the principal stresses (..., 3) of stresses (..., 6), largest first. NaN stays NaN."""
    values = np.linalg.eigvalsh(np.nan_to_num(as_tensors(stress)))[..., ::-1]
    return np.where(np.isnan(stress[..., :1]), np.nan, values)


def normal_stress(stress: Array, direction: Array) -> Array:
    """Return the normal stress n · σ n of stresses (..., 6), for unit vectors `direction` (..., 2 or 3)."""
    n = np.zeros((*np.shape(direction)[:-1], 3))
    n[..., : np.shape(direction)[-1]] = direction
    return (stress * n[..., ROWS] * n[..., COLUMNS] * [1, 1, 1, 2, 2, 2]).sum(axis=-1)


@cache
def extrapolation(kind: CellType) -> Array:
    """Return the matrix (nodes, points) that extrapolates from a cell's reduced Gauss points to its nodes."""
    return kind.linear_shapes(kind.nodes) @ np.linalg.inv(kind.linear_shapes(rule(kind, reduced=True).points))
