"""The linear complementarity problem of frictionless contact, with a dense flexibility matrix W.

The forces f and the gaps g + W f must not be negative, and at each point one of the two must be zero.
"""

import numpy as np
from scipy import linalg

from analytic.common.arrays import Array
from fem.errors import SolveError

# The problem is scaled so that W has a unit diagonal and the deepest overlap is 1. The tolerances refer to
# the scaled problem.
_TOLERANCE = 1e-10  # a smaller tensile force or overlap is round-off
# The least flexibility used for scaling, as a fraction of the largest. A gap between supported nodes has
# none.
_LEAST_FLEXIBILITY = 1e-14
REGULARISATION = 1e-12  # added to the diagonal, so that linearly dependent gaps share their force

# The work that block pivoting may spend, counted in factorisations of the whole of W. The first budget is for
# a start from the caller's guess, and the second for a start from the interior-point solution.
_BUDGET_FROM_GUESS, _BUDGET_FROM_INTERIOR = 10, 30
_LEAST_COST = 0.08  # the cost of a step with few closed gaps, which is the cost of reading W

_INTERIOR_STEPS = 80  # the iteration limit, which is several times the usual count
_TO_BOUNDARY = 0.995  # a step may go this fraction of the way to a zero force or gap
_SOLVED_PRODUCT, _SOLVED_RESIDUAL = 1e-17, 1e-9  # tolerances on the mean of force × gap, and on the gaps
_NEARLY_SOLVED_PRODUCT = 1e-10  # enough to tell closed gaps from open gaps, if the factorisation fails


def solve_complementarity(flexibility: Array, gaps: Array, guess: Array) -> Array:
    """Return the contact forces (gaps,) in N.

    Block pivoting finishes in a few steps from a good guess. If the guess is poor, an interior-point method
    first finds the closed gaps. Its number of steps hardly depends on the problem.

    Args:
        flexibility: The symmetric, positive semi-definite matrix W, (gaps, gaps) in mm/N.
        gaps: The gaps without any contact force, (gaps,) in mm.
        guess: A mask of the gaps that are expected to be closed.
    """
    if gaps.min(initial=0) >= 0:
        return np.zeros(len(gaps))
    diagonal = flexibility.diagonal()
    scale = 1 / np.sqrt(np.maximum(diagonal, _LEAST_FLEXIBILITY * diagonal.max()))
    w = flexibility * scale * scale[:, None]
    w[np.diag_indices_from(w)] += REGULARISATION
    deepest = -(gaps * scale).min()
    g = gaps * scale / deepest

    forces = _pivot(w, g, guess if guess.any() else g < 0, _BUDGET_FROM_GUESS)
    if forces is None:
        interior_forces, interior_gaps = _interior_point(w, g)
        closed = interior_forces > interior_gaps
        forces = _pivot(w, g, closed, _BUDGET_FROM_INTERIOR)
        if forces is None:
            forces = np.where(closed, interior_forces, 0)
    return forces * scale * deepest


def _pivot(w: Array, g: Array, closed: Array, budget: float) -> Array | None:
    """Return the forces by block pivoting from the active set `closed`, or None if that fails in `budget`.

    Each step opens all gaps that have a tensile force, and closes all gaps that overlap.

    `w` is the flexibility matrix, and `g` holds the gaps without contact forces. `budget` is the allowed
    work, counted in factorisations of the whole matrix.
    """
    closed = closed.copy()
    while budget > 0:
        budget -= max(closed.mean() ** 3, _LEAST_COST)
        forces = np.zeros(len(g))
        if closed.any():
            try:
                factor = linalg.cho_factor(w[np.ix_(closed, closed)], overwrite_a=True, check_finite=False)
            except linalg.LinAlgError:
                return None
            forces[closed] = linalg.cho_solve(factor, -g[closed], check_finite=False)
        tensile = forces < -_TOLERANCE * np.abs(forces).max()
        overlaps = g + w @ forces < -_TOLERANCE
        wrong = np.where(closed, tensile, overlaps)
        if not wrong.any():
            return np.maximum(forces, 0)
        closed ^= wrong
    return None


def _interior_point(w: Array, g: Array) -> tuple[Array, Array]:
    """Return positive, nearly complementary forces and gaps, by Mehrotra's predictor–corrector method."""
    forces, gaps = np.ones(len(g)), np.maximum(g, 1.0)
    for _ in range(_INTERIOR_STEPS):
        residual = g + w @ forces - gaps
        product = forces @ gaps / len(g)
        if product < _SOLVED_PRODUCT and np.abs(residual / np.maximum(g, 1)).max() < _SOLVED_RESIDUAL:
            break
        try:
            factor = linalg.cho_factor(w + np.diag(gaps / forces), overwrite_a=True, check_finite=False)
        except linalg.LinAlgError:
            if product < _NEARLY_SOLVED_PRODUCT:
                break
            raise SolveError(
                "the contact problem is singular, because the gaps of some contact points depend on each "
                "other. Check whether two contacts name the same faces."
            ) from None

        # The predictor aims at force × gap = 0. Its progress sets the target of the corrector.
        d_forces, d_gaps, length = _interior_step(factor, forces, gaps, residual, np.zeros(len(g)))
        predicted = (forces + length * d_forces) @ (gaps + length * d_gaps) / len(g)
        target = (predicted / product) ** 3 * product - d_forces * d_gaps
        d_forces, d_gaps, length = _interior_step(factor, forces, gaps, residual, target)
        forces, gaps = forces + length * d_forces, gaps + length * d_gaps
    return forces, gaps


def _interior_step(
    factor: tuple[Array, bool], forces: Array, gaps: Array, residual: Array, target: Array
) -> tuple[Array, Array, float]:
    """Return Newton's step towards force × gap = `target`, and a step length that keeps both positive."""
    d_forces = linalg.cho_solve(factor, target / forces - gaps - residual, check_finite=False)
    d_gaps = (target - gaps * d_forces) / forces - gaps
    steepest_fall = max((-d_forces / forces).max(), (-d_gaps / gaps).max())
    return d_forces, d_gaps, 1 / max(1.0, steepest_fall / _TO_BOUNDARY)
