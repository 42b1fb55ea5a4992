"""The bordered factor against a dense inverse."""

import sys

import numpy as np
import pytest
from cvxopt import spmatrix
from scipy import sparse

from fem import Body, Fixed, Material
from fem.assembly.elasticity import stiffness
from fem.model.constraints import FixedAlong, FixedOnAverage, Tied
from fem.model.dofs import DegreesOfFreedom
from fem.solvers.linear.cholesky import Cholesky
from fem.solvers.linear.cvxopt_memory import transposed_spmatrix
from meshes.grid import at, grid


@pytest.mark.parametrize("metis", [True, False])
def test_the_bordered_factor_gives_the_flexibility_and_still_solves(metis, monkeypatch):
    if not metis:
        monkeypatch.setitem(sys.modules, "pymetis", None)
    body = Body(grid(range(4), range(3), range(2)), Material(1.0, 0.3))
    one = stiffness(body).rows(np.arange(body.unknowns))
    matrix = sparse.block_diag([one + 1e-3 * sparse.eye_array(one.shape[0])] * 2, format="csr")
    rng = np.random.default_rng(0)
    rows = sparse.csr_array(
        rng.normal(size=(40, matrix.shape[0])) * (rng.random((40, matrix.shape[0])) < 0.003)
    )
    cholesky, inverse = Cholesky(np.arange(matrix.shape[0]) // 3), np.linalg.inv(matrix.toarray())
    assert cholesky.condense(matrix, rows) == pytest.approx(rows @ inverse @ rows.T, abs=1e-3)
    assert cholesky.solve(matrix @ np.ones(matrix.shape[0])) == pytest.approx(1)


@pytest.mark.parametrize("simplices", [True, False])
@pytest.mark.parametrize("constraint", ["fixed", "skew", "tied", "mean"])
def test_a_factor_that_is_laid_out_from_the_cells_misses_no_coupling(simplices, constraint):
    mesh = grid(range(6), range(4), range(2), simplices=simplices)
    clamped = mesh.select("whole cells", 3, lambda points: points[:, 0] <= 1)
    tip, middle = (mesh.select("plane", 2, at(0, x)).nodes for x in (5, 3))
    top = mesh.select("top", 2, lambda points: (points[:, 1] == 3) & (points[:, 0] >= 2))
    rng = np.random.default_rng(0)
    further = {
        "fixed": Fixed(top, "y"),
        "skew": FixedAlong(top, np.tile([0.6, 0, 0.8], (len(top.nodes), 1))),
        "tied": Tied(tip, middle),
        "mean": FixedOnAverage(rng.random(mesh.points.shape) * (mesh.points[:, :1] == 5)),
    }
    dofs = DegreesOfFreedom(mesh, [Fixed(clamped), further[constraint]])
    lower = dofs.reduce_matrix(stiffness(Body(mesh, Material(1.0, 0.3))))
    inverse = np.linalg.inv((lower + sparse.tril(lower, -1).T).toarray())
    rows = sparse.random_array((5, len(inverse)), density=0.01, format="csr", random_state=1)

    cholesky, right = Cholesky(dofs.free // 3), rng.normal(size=len(inverse))
    flexibility = cholesky.condense(lower, rows, dofs.cell_incidence)
    assert flexibility == pytest.approx(rows @ inverse @ rows.T, rel=1e-4, abs=1e-4)
    assert cholesky.solve(right) == pytest.approx(inverse @ right)
    assert cholesky.factorise(lower, dofs.cell_incidence).solve(right) == pytest.approx(inverse @ right)


@pytest.mark.parametrize("density", [0, 0.02, 0.5])
def test_the_borrowing_spmatrix_is_the_one_that_cvxopt_builds(density):
    rows = sparse.random_array((30, 17), density=density, format="csr", random_state=1)
    entries = rows.tocoo()
    built = spmatrix(entries.data.tolist(), entries.col.tolist(), entries.row.tolist(), (17, 30), "d")
    with transposed_spmatrix(rows) as borrowing:
        assert borrowing.size == built.size
        assert [list(part) for part in borrowing.CCS] == [list(part) for part in built.CCS]
    assert len(borrowing) == 0  # so cvxopt frees no memory of numpy's


def test_a_factor_follows_new_values_and_a_new_pattern():
    cholesky, right = Cholesky(np.arange(3)), np.array([1.0, 2, 3])
    diagonal, coupled = np.diag([1.0, 2, 3]), np.array([[4.0, 1, 0], [1, 4, 1], [0, 1, 4]])
    for matrix in (diagonal, 2 * diagonal, coupled, diagonal):
        cholesky.factorise(sparse.csr_array(np.tril(matrix)))
        assert cholesky.solve(right) == pytest.approx(np.linalg.solve(matrix, right))
