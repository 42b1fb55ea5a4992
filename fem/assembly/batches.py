"""Shape function gradients and integration weights, arranged for batched matrix products.

The cells are split into batches that fit the processor's cache.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from fem.assembly.bases import Chunk, chunks, stiffness_chunks
from fem.model.body import Body
from meshes.mesh import Cells

_MATRIX_ENTRIES_PER_BATCH = 250_000  # 2 MB


@dataclass(frozen=True)
class Batch:
    """Some cells of one kind, with the data that assembly needs at their Gauss points.

    Attributes:
        cells: The kind and the nodes of the cells.
        indices: The indices of the cells in the mesh, (cells,).
        positions: The positions of the Gauss points, (cells, points, dim), in mm.
        gradients: The gradients of the shape functions, (cells, points, dim, nodes), in 1/mm.
        volumes: The integration weight of each Gauss point, (cells, points), in mm³.
        hoop: In an axisymmetric model, the shape functions divided by the radius, (cells, points, nodes), in
            1/mm. They give the hoop strain. None in other models.
        lam, mu: Lamé's constants, (cells, 1), in MPa.
    """

    cells: Cells
    indices: Array
    positions: Array
    gradients: Array
    volumes: Array
    hoop: Array | None
    lam: Array
    mu: Array


def batches(body: Body) -> Iterator[Batch]:
    """Yield all cells in batches, with the Gauss points that integrate their stiffness."""
    return _batches(body, stiffness_chunks(body))


def sampling_batches(body: Body, only: Array | None = None) -> Iterator[Batch]:
    """Yield cells in batches, with the reduced Gauss points, where stresses are most accurate.

    `only` gives the indices of the cells. By default, all cells are yielded.
    """
    return _batches(body, chunks(body, reduced=True, only=only))


def whole_batch(body: Body, chunk: Chunk) -> Batch:
    """Return all the cells of a chunk as one batch."""
    shapes = [function for (function,) in chunk.basis.basis]
    gradients = np.array([shape.grad for shape in shapes])  # (nodes, dim, cells, points)
    hoop = None
    if body.axisymmetric:
        hoop = np.moveaxis(np.array(shapes), 0, -1) / chunk.positions[..., :1]
    lam, mu = body.lame[chunk.indices].T
    return Batch(
        chunk.cells,
        chunk.indices,
        chunk.positions,
        np.ascontiguousarray(gradients.transpose(2, 3, 1, 0)),
        chunk.basis.dx * chunk.depth,
        hoop,
        lam[:, None],
        mu[:, None],
    )


def _batches(body: Body, cell_chunks: Iterable[Chunk]) -> Iterator[Batch]:
    for chunk in cell_chunks:
        whole = whole_batch(body, chunk)
        unknowns = chunk.cells.nodes.shape[1] * body.mesh.dim
        size = _MATRIX_ENTRIES_PER_BATCH // unknowns**2
        for start in range(0, len(chunk.cells), size):
            yield _slice(whole, slice(start, start + size))


def _slice(batch: Batch, cells: slice) -> Batch:
    return Batch(
        Cells(batch.cells.kind, batch.cells.nodes[cells]),
        batch.indices[cells],
        batch.positions[cells],
        batch.gradients[cells],
        batch.volumes[cells],
        None if batch.hoop is None else batch.hoop[cells],
        batch.lam[cells],
        batch.mu[cells],
    )
