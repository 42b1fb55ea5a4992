"""Coulomb friction on the condensed gaps, by Newton's method on the equations of Alart and Curnier.

With gaps and slips v = v₀ + W f, the forces f obey the law exactly if they are the projection of f − v onto
the admissible ones: a normal force that pushes, and a tangential one within μ times it. Each point's rows
are first scaled by its own flexibility, which affects only the path of the iteration.
"""

import numpy as np
from scipy import linalg, sparse

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.solvers.nonlinear.complementarity import solve_complementarity
from fem.solvers.nonlinear.gaps import Friction

_TOLERANCE = 1e-9  # of the largest scaled force
_ROUND_OFF = 1e-13  # of the largest scaled overlap or slip under no force
_REGULARISATION = 1e-10  # of a step's scaled matrix, so that rows which repeat each other share its force
_LEAST_FLEXIBILITY = 1e-13  # of the largest: less is round-off
_STEPS = 30  # from a fair start it takes about three
_MEMORY = 3  # a step is halved until its error is less than the largest of so many before it

# Should the iteration cycle, the projection's corners are rounded, and then sharpened by degrees.
_ROUNDINGS = 0.3 ** np.arange(1, 19)  # of the largest scaled force
_ROUNDED_STEPS, _HALVINGS = 8, 8


def solve_coulomb(flexibility: Array, gaps: Array, guess: Array, friction: Friction) -> Array:
    """The normal and tangential forces (rows,) in N.

    `flexibility` is (rows, rows) in mm/N. `gaps` holds the gaps and the slips under no force, and `guess`
    the forces of a like problem, or zeros.
    """
    normal = slice(friction.normal_rows(len(gaps)))
    if gaps[normal].min(initial=0) >= 0:
        return np.zeros(len(gaps))
    # Which gaps close is found far more cheaply first, with the tangential forces kept as they are.
    tangential, guess = slice(normal.stop, None), guess.copy()
    opened = gaps[normal] + flexibility[normal, tangential] @ guess[tangential]
    guess[normal] = solve_complementarity(flexibility[normal, normal], opened, guess[normal] > 0)
    law = _Law(flexibility, gaps, friction)
    start = guess / law.scale
    forces = law.solve(start)
    if forces is None:
        forces = law.solve_by_rounding(start)
    if forces is None:
        raise SolveError("no state of stick and slip was found that obeys Coulomb's law.")
    return forces * law.scale


class _Law:
    """The scaled problem. Its forces are in units of `scale`."""

    def __init__(self, flexibility: Array, gaps: Array, friction: Friction) -> None:
        self._flexibility, self._friction = flexibility, friction
        self._tangent_rows = friction.tangent_rows(len(gaps))
        normal = slice(friction.normal_rows(len(gaps)))
        own = _own_flexibility(flexibility[normal, normal])
        self.scale = 1 / np.sqrt(np.concatenate([own, np.repeat(own[friction.points], friction.directions)]))
        self._gaps = gaps * self.scale
        self._deepest = -self._gaps[normal].min()
        self._round_off = _ROUND_OFF * max(self._deepest, np.abs(self._gaps[normal.stop :]).max())

    def solve(self, forces: Array) -> Array | None:
        """Newton's method on the exact law; None if it does not settle."""
        errors: list[float] = []
        nearly: Array | None = None
        for _ in range(_STEPS):
            projected, derivative = self._project(forces, 0.0)
            tolerance = _TOLERANCE * np.abs(projected).max()
            if np.abs(forces - projected).max() <= tolerance + self._round_off:
                # A soft spring turns even that small change into a slip, which one more step removes.
                if (
                    nearly is not None
                    or np.abs(projected - self._project(projected, 0.0)[0]).max() <= tolerance
                ):
                    return projected
                nearly = projected
            errors.append(float(np.linalg.norm(forces - projected)))
            step = self._step(forces - projected, derivative)
            if not np.isfinite(step).all():
                break
            forces = self._damped(forces, step, 0.0, max(errors[-_MEMORY:]) if len(errors) > 1 else np.inf)
        return nearly

    def solve_by_rounding(self, forces: Array) -> Array | None:
        """Follow the solutions of ever less rounded laws, as an interior-point method follows its path."""
        size = np.abs(forces).max() if forces.any() else self._deepest
        for rounding in size * _ROUNDINGS:
            for _ in range(_ROUNDED_STEPS):
                projected, derivative = self._project(forces, rounding)
                error = forces - projected
                if not np.abs(error).max() > rounding:
                    break
                forces = self._damped(forces, self._step(error, derivative), rounding, np.linalg.norm(error))
        return self.solve(forces)

    def _damped(self, forces: Array, step: Array, rounding: float, bound: float | np.floating) -> Array:
        """The forces after so much of the step that their error is below the bound."""
        for _ in range(_HALVINGS):
            if np.linalg.norm(forces + step - self._project(forces + step, rounding)[0]) < bound:
                break
            step = step / 2
        return forces + step

    def _project(self, forces: Array, rounding: float) -> tuple[Array, sparse.csr_array]:
        """The admissible forces nearest to f − v, and their derivative by f − v."""
        points, mu, rows = self._friction.points, self._friction.coefficients, self._tangent_rows
        movement = self._gaps + self.scale * (self._flexibility @ (self.scale * forces))
        trial = forces - movement
        normal = np.arange(self._friction.normal_rows(len(forces)))
        pushing, closed = _positive_part(trial[normal], rounding)

        # The tangential force is the trial one, cut to the limit: trial · limit / max(limit, |trial|).
        tiny = np.finfo(float).tiny
        limit, length = mu * pushing[points], np.linalg.norm(trial[rows], axis=1)
        excess, slipping = _positive_part(length - limit, rounding)
        longer = limit + excess + tiny
        kept = limit / longer
        relative, direction = trial[rows] / longer[:, None], trial[rows] / (length[:, None] + tiny)
        by_normal = relative * ((1 - kept * (1 - slipping)) * mu * closed[points])[:, None]
        turning = slipping[:, None, None] * relative[:, :, None] * direction[:, None]
        by_tangent = kept[:, None, None] * (np.eye(rows.shape[1]) - turning)

        blocks = [
            (closed, normal, normal),
            (by_normal, rows, points[:, None]),
            (by_tangent, rows[:, :, None], rows[:, None]),
        ]
        flat = [[part.ravel() for part in np.broadcast_arrays(*block)] for block in blocks]
        values, at_rows, at_columns = (np.concatenate(parts) for parts in zip(*flat, strict=True))
        derivative = sparse.csr_array((values, (at_rows, at_columns)), shape=(len(forces), len(forces)))
        derivative.eliminate_zeros()
        return np.concatenate([pushing, (kept[:, None] * trial[rows]).ravel()]), derivative

    def _step(self, error: Array, derivative: sparse.csr_array) -> Array:
        """Solve (1 − D + D W) step = −error. Rows of open points need no solve: their forces become zero."""
        acting = np.flatnonzero(np.diff(derivative.indptr))
        step = -error
        step[acting] = 0
        coupling = derivative @ (self.scale * (self._flexibility @ (self.scale * step)) - step)
        own, scale = derivative[acting][:, acting], self.scale[acting]
        matrix = self._flexibility[np.ix_(acting, acting)]
        matrix *= scale
        matrix *= scale[:, None]
        matrix[np.diag_indices_from(matrix)] += _REGULARISATION - 1
        matrix = own @ matrix
        matrix[np.diag_indices_from(matrix)] += 1
        if len(acting):
            factor, pivots, _ = linalg.lapack.dgetrf(matrix.T, overwrite_a=True)
            step[acting] = linalg.lapack.dgetrs(factor, pivots, -(error + coupling)[acting], trans=1)[0]
        return step


def _own_flexibility(flexibility: Array) -> Array:
    """Of each gap against the one most like it. That leaves out the bending or travel that they share."""
    diagonal = flexibility.diagonal()
    against_others = diagonal + diagonal[:, None] - 2 * flexibility
    np.fill_diagonal(against_others, diagonal)
    return np.maximum(against_others.min(axis=1), _LEAST_FLEXIBILITY * diagonal.max())


def _positive_part(x: Array, rounding: float) -> tuple[Array, Array]:
    """max(x, 0) with its corner rounded by a hyperbola, and its slope."""
    if not rounding:
        return np.maximum(x, 0), (x > 0).astype(float)
    root = np.hypot(x, 2 * rounding)
    value = np.where(x > 0, (x + root) / 2, 2 * rounding**2 / (root + np.abs(x)))
    return value, value / root
