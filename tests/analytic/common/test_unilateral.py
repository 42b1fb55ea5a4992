"""Contact forces, against the conditions that define them."""

import numpy as np
import pytest

from analytic.common import unilateral
from analytic.common.unilateral import contact_forces


@pytest.mark.parametrize("exchanges", [0, 60])
@pytest.mark.parametrize("guess", [None, np.zeros(30, bool), np.ones(30, bool)])
def test_contact_forces_neither_pull_nor_leave_an_overlap(guess, exchanges, monkeypatch):
    monkeypatch.setattr(unilateral, "_MAX_ACTIVE_SET_STEPS", exchanges)
    random = np.random.default_rng(1)
    root, gaps = random.normal(size=(30, 40)), random.normal(size=30)
    forces = contact_forces(root @ root.T, gaps, guess)
    assert forces.max() > 0
    assert np.minimum(forces, gaps + root @ root.T @ forces) == pytest.approx(0, abs=1e-9)


def test_a_guess_that_is_wrong_at_every_point_is_put_right():
    """The false pull at the first point opens the second, so for one step no gap is closed."""
    flexibility = np.array([[1.0, -0.5], [-0.5, 1.0]])
    forces = contact_forces(flexibility, np.array([4.0, -1.0]), np.array([True, False]))
    assert forces == pytest.approx([0, 1])  # by hand: the overlap over the second point's own flexibility


@pytest.mark.parametrize("gaps", [[], [0.0, 2.0]])
def test_without_an_overlap_there_is_no_force(gaps):
    assert contact_forces(np.eye(len(gaps)), np.array(gaps)).tolist() == [0] * len(gaps)
