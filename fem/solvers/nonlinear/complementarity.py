"""The dense complementarity problem of contact: forces f ≥ 0, gaps g + W f ≥ 0, never both positive."""

import numpy as np
from scipy import linalg

from analytic.common.arrays import Array
from fem.errors import SolveError

# The problem is scaled so that W has a unit diagonal and the deepest overlap is 1. These refer to that scale.
_TOLERANCE = 1e-10  # a smaller pull or overlap is round-off
_LEAST_FLEXIBILITY = 1e-14  # of the largest; a gap between supported nodes has none to be scaled by
REGULARISATION = 1e-12  # on the diagonal, so that gaps which repeat each other share their force

# Pivoting's budgets, in factorisations of the whole of W: from the caller's guess, and from the interior's.
_BUDGET_FROM_GUESS, _BUDGET_FROM_INTERIOR = 10, 30
_LEAST_COST = 0.08  # of a step with few gaps closed: that of reading W

_INTERIOR_STEPS = 80  # several times what it usually takes
_TO_BOUNDARY = 0.995  # the share of the way to a zero force or gap that a step may go
_SOLVED_PRODUCT, _SOLVED_RESIDUAL = 1e-17, 1e-9  # the mean of force times gap; the error of the gaps
_NEARLY_SOLVED_PRODUCT = 1e-10  # enough to tell closed from open, should the factorisation fail


def solve_complementarity(flexibility: Array, gaps: Array, guess: Array) -> Array:
    """The forces (gaps,) in N, for a symmetric positive semi-definite `flexibility` W in mm/N.

    `gaps` are those without any force, and the mask `guess` marks the ones thought to be closed.
    Block pivoting finishes in a few steps from a good guess. From a poor one an interior-point method, whose
    step count hardly depends on the problem, finds the closed set first.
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
    """Close the gaps `closed`; open all that pull, close all that overlap, and repeat. None if that fails."""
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
        pulls = forces < -_TOLERANCE * np.abs(forces).max()
        overlaps = g + w @ forces < -_TOLERANCE
        wrong = np.where(closed, pulls, overlaps)
        if not wrong.any():
            return np.maximum(forces, 0)
        closed ^= wrong
    return None


def _interior_point(w: Array, g: Array) -> tuple[Array, Array]:
    """Forces and gaps, all positive and nearly complementary, by Mehrotra's predictor and corrector."""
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
            raise SolveError("the contact problem is singular: some contact points repeat others.") from None

        # The predictor aims at products of zero. How far it gets sets the corrector's aim.
        d_forces, d_gaps, length = _interior_step(factor, forces, gaps, residual, np.zeros(len(g)))
        predicted = (forces + length * d_forces) @ (gaps + length * d_gaps) / len(g)
        aim = (predicted / product) ** 3 * product - d_forces * d_gaps
        d_forces, d_gaps, length = _interior_step(factor, forces, gaps, residual, aim)
        forces, gaps = forces + length * d_forces, gaps + length * d_gaps
    return forces, gaps


def _interior_step(
    factor: tuple[Array, bool], forces: Array, gaps: Array, residual: Array, aim: Array
) -> tuple[Array, Array, float]:
    """Newton's step towards force × gap = `aim`, and the share of it that keeps both positive."""
    d_forces = linalg.cho_solve(factor, aim / forces - gaps - residual, check_finite=False)
    d_gaps = (aim - gaps * d_forces) / forces - gaps
    steepest_fall = max((-d_forces / forces).max(), (-d_gaps / gaps).max())
    return d_forces, d_gaps, 1 / max(1.0, steepest_fall / _TO_BOUNDARY)
