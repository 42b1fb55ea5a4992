"""Frictionless unilateral contact at a set of points, solved as a linear complementarity problem."""

import numpy as np
import scipy

from analytic.common.arrays import Array

# From a reasonable guess the active-set method needs fewer than 20 steps. After this many, it is cycling.
_MAX_ACTIVE_SET_STEPS = 60
# A penetration below this fraction of the largest initial penetration counts as an open gap.
_ROUND_OFF = 1e-9


def contact_forces(flexibility: Array, gaps: Array, guess: Array | None = None) -> Array:
    """Return the contact forces f ≥ 0, shape (n,), for which no gap g + W f is negative.

    A force acts only where its gap is zero.

    Args:
        flexibility: The symmetric positive definite matrix W (n, n) from the forces to the opening of the
            gaps.
        gaps: The gaps g (n,) without any contact force. A negative gap is a penetration.
        guess: A mask (n,) of the gaps that are expected to close. With a guess, the faster active-set method
            is tried before non-negative least squares.
    """
    overlap = -gaps.min(initial=0)
    if overlap <= 0:
        return np.zeros_like(gaps)
    if guess is not None and (forces := _active_set(flexibility, gaps, guess)) is not None:
        return forces
    # The forces minimise ½ f·W f + g·f. W and g are scaled to order one, because the tolerance of the solver
    # is absolute.
    size = flexibility.diagonal().max()
    root = scipy.linalg.cholesky(flexibility / size, lower=True)
    target = scipy.linalg.solve_triangular(root, -gaps / overlap, lower=True)
    scaled, _ = scipy.optimize.nnls(root.T, target, maxiter=50 * len(gaps))
    return scaled * overlap / size


def _active_set(flexibility: Array, gaps: Array, guess: Array) -> Array | None:
    """Return the contact forces by the active-set method, or None if the method does not converge.

    Each step releases every point with a tensile force and closes every negative gap. For a thousand points
    this is much faster than least squares, which cannot start from a guess.
    """
    closed = guess if guess.any() else gaps == gaps.min()
    for _ in range(_MAX_ACTIVE_SET_STEPS):
        rows, forces = flexibility[closed], np.zeros_like(gaps)
        if closed.any():
            block = rows.compress(closed, axis=1).T  # Fortran order, so that LAPACK needs no copy
            factor = scipy.linalg.cho_factor(block, overwrite_a=True, check_finite=False)
            forces[closed] = scipy.linalg.cho_solve(factor, -gaps[closed], check_finite=False)
        wrong = np.where(closed, forces < 0, gaps + forces[closed] @ rows < _ROUND_OFF * gaps.min())
        if not wrong.any():
            return forces
        closed = closed ^ wrong
    return None
