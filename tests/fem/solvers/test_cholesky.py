"""The bordered factor against a dense inverse."""

import sys

import numpy as np
import pytest
from cvxopt import spmatrix
from scipy import sparse

from fem import Body, Material
from fem.assembly.elasticity import stiffness
from fem.solvers.cholesky import Cholesky
from fem.solvers.cvxopt_memory import transposed_spmatrix
from meshes.grid import grid


@pytest.mark.parametrize("metis", [True, False])
def test_the_bordered_factor_gives_the_flexibility_and_still_solves(metis, monkeypatch):
    if not metis:
        monkeypatch.setitem(sys.modules, "pymetis", None)
    one = stiffness(Body(grid(range(4), range(3), range(2)), Material(1.0, 0.3))).tocsr()
    matrix = sparse.block_diag([one + 1e-3 * sparse.eye_array(one.shape[0])] * 2, format="csr")
    rng = np.random.default_rng(0)
    rows = sparse.csr_array(
        rng.normal(size=(40, matrix.shape[0])) * (rng.random((40, matrix.shape[0])) < 0.003)
    )
    cholesky, inverse = Cholesky(np.arange(matrix.shape[0]) // 3), np.linalg.inv(matrix.toarray())
    assert cholesky.condense(matrix, rows) == pytest.approx(rows @ inverse @ rows.T, abs=1e-3)
    assert cholesky.solve(matrix @ np.ones(matrix.shape[0])) == pytest.approx(1)


@pytest.mark.parametrize("density", [0, 0.02, 0.5])
def test_the_filled_spmatrix_is_the_one_that_cvxopt_builds(density):
    rows = sparse.random_array((30, 17), density=density, format="csr", random_state=1)
    entries = rows.tocoo()
    built = spmatrix(entries.data.tolist(), entries.col.tolist(), entries.row.tolist(), (17, 30), "d")
    filled = transposed_spmatrix(rows)
    assert filled.size == built.size
    assert [list(part) for part in filled.CCS] == [list(part) for part in built.CCS]
    assert sys.getrefcount(filled) == sys.getrefcount(built)  # so it is freed


def test_a_factor_follows_new_values_and_a_new_pattern():
    cholesky, right = Cholesky(np.arange(3)), np.array([1.0, 2, 3])
    diagonal, coupled = np.diag([1.0, 2, 3]), np.array([[4.0, 1, 0], [1, 4, 1], [0, 1, 4]])
    for matrix in (diagonal, 2 * diagonal, coupled, diagonal):
        cholesky.factorise(sparse.csr_array(np.triu(matrix)))
        assert cholesky.solve(right) == pytest.approx(np.linalg.solve(matrix, right))
