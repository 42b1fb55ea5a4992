"""For random flexibility matrices, the solved contact forces obey Coulomb's law."""

import numpy as np
import pytest

from fem.solvers.nonlinear import coulomb
from fem.solvers.nonlinear.gaps import Friction


@pytest.mark.parametrize("smoothed", [False, True])
@pytest.mark.parametrize("directions", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_the_forces_obey_the_law(monkeypatch, seed, directions, smoothed):
    if smoothed:  # too few steps for Newton's method to do without the smoothed laws
        monkeypatch.setattr(coulomb, "_STEPS", 3)
    rng, points = np.random.default_rng(seed), 30
    friction = Friction(np.arange(5, points), rng.uniform(0.1, 0.6, points - 5), directions)
    rows = points + directions * len(friction.points)
    root = rng.normal(size=(2 * rows, rows))
    flexibility = root.T @ root
    free = np.concatenate([rng.normal(-0.7, 1, points), rng.normal(0, 0.4, rows - points)])
    forces = coulomb.solve_coulomb(flexibility, free, np.zeros(rows), friction)

    moved = free + flexibility @ forces
    assert min(forces[:points].min(), moved[:points].min()) > -1e-8
    assert forces[:points] @ moved[:points] == pytest.approx(0, abs=1e-8)
    tangential, slips = (values[points:].reshape(-1, directions) for values in (forces, moved))
    limits = friction.coefficients * forces[friction.points]
    assert (np.linalg.norm(tangential, axis=1) <= limits + 1e-10).all()
    # The work of friction is the most that the limits allow.
    assert -(tangential * slips).sum(axis=1) == pytest.approx(
        limits * np.linalg.norm(slips, axis=1), abs=1e-8
    )
    assert 0 < friction.sticking(forces).sum() < np.count_nonzero(limits)
