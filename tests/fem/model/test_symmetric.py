"""The symmetric matrix, which stores only its lower half, against a dense matrix."""

import numpy as np
import pytest

from fem.model.pattern import Pattern
from meshes.grid import grid


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("collapsed", [False, True])
def test_it_is_the_symmetric_part_of_the_cell_matrices(dim, collapsed):
    mesh, rng = grid(*[range(3)] * dim, simplices=True), np.random.default_rng(0)
    nodes = mesh.blocks[0].nodes.copy()
    if collapsed:
        nodes[:, 1] = nodes[:, 0]
    unknowns = (dim * nodes[..., None] + np.arange(dim)).reshape(len(nodes), -1)
    local = rng.normal(size=(*unknowns.shape, unknowns.shape[1]))
    dense = np.zeros((mesh.points.size,) * 2)
    np.add.at(dense, (unknowns[:, :, None], unknowns[:, None]), local)
    dense = (dense + dense.T) / 2

    matrix = Pattern(mesh).zeros()
    matrix.add_cells(nodes, local)
    vector, some = rng.normal(size=len(dense)), rng.permutation(len(dense))[:7]
    assert matrix @ vector == pytest.approx(dense @ vector)
    assert matrix.diagonal() == pytest.approx(dense.diagonal())
    assert matrix.rows(some).toarray() == pytest.approx(dense[some])
    assert matrix.rows(some[:0]).shape == (0, len(dense))
