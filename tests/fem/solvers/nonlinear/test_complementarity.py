"""The complementarity solver against SciPy's non-negative least squares, which is the same problem."""

import numpy as np
import pytest
from scipy import optimize

from fem.solvers.nonlinear.complementarity import solve_complementarity


@pytest.mark.parametrize("seed", range(5))
def test_complementarity_matches_non_negative_least_squares(seed):
    rng = np.random.default_rng(seed)
    root = rng.normal(size=(80, 60)) * np.logspace(0, -3, 80)[:, None]
    target = rng.normal(size=80)
    forces = solve_complementarity(root.T @ root, -root.T @ target, np.zeros(60, bool))
    assert forces == pytest.approx(optimize.nnls(root, target)[0], rel=1e-4, abs=1e-4)
