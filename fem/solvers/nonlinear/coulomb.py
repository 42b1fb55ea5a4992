"""Coulomb friction on the condensed gaps, by Newton's method on the equations of Alart and Curnier.

The gaps and slips are v = v₀ + W f. The forces f obey Coulomb's law exactly if they equal the projection of f
− v onto the admissible forces. A force is admissible if its normal part is compressive, and its tangential
part is at most μ times the normal part. The rows of each point are first scaled by the point's local
flexibility. The scaling changes the path of the iteration, but not its result.
"""

import numpy as np
from scipy import linalg, sparse

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.solvers.nonlinear.complementarity import solve_complementarity
from fem.solvers.nonlinear.gaps import Friction

_TOLERANCE = 1e-9  # as a fraction of the largest scaled force
_ROUND_OFF = 1e-13  # as a fraction of the largest scaled overlap or slip without contact forces
_REGULARISATION = 1e-10  # added to the scaled diagonal, so that dependent rows share their force
_LEAST_FLEXIBILITY = 1e-13  # as a fraction of the largest flexibility; a smaller value is round-off
_STEPS = 30  # the iteration limit; from a good start, about three steps are needed
_MEMORY = 3  # a step is halved until its error is below the largest error of this many earlier steps

# If the iteration cycles, the kinks of the projection are smoothed, and the smoothing is then reduced in
# steps.
_SMOOTHINGS = 0.3 ** np.arange(1, 19)  # as fractions of the largest scaled force
_SMOOTHED_STEPS, _HALVINGS = 8, 8


def solve_coulomb(flexibility: Array, gaps: Array, guess: Array, friction: Friction) -> Array:
    """Return the normal and tangential contact forces, (rows,) in N.

    Args:
        flexibility: The matrix W, (rows, rows) in mm/N.
        gaps: The gaps and then the slips without any contact force, (rows,) in mm.
        guess: The forces of a similar problem, or zeros.
        friction: The points that have friction, and their coefficients.

    Raises:
        SolveError: If the iteration does not converge.
    """
    normal = slice(friction.normal_rows(len(gaps)))
    if gaps[normal].min(initial=0) >= 0:
        return np.zeros(len(gaps))
    # First find which gaps close, with the tangential forces fixed. That costs far less than the full
    # problem.
    tangential, guess = slice(normal.stop, None), guess.copy()
    opened = gaps[normal] + flexibility[normal, tangential] @ guess[tangential]
    guess[normal] = solve_complementarity(flexibility[normal, normal], opened, guess[normal] > 0)
    problem = _CoulombProblem(flexibility, gaps, friction)
    start = guess / problem.scale
    forces = problem.solve(start)
    if forces is None:
        forces = problem.solve_by_smoothing(start)
    if forces is None:
        raise SolveError("the friction solver found no state of stick and slip that obeys Coulomb's law.")
    return forces * problem.scale


class _CoulombProblem:
    """The scaled friction problem. A scaled force times `scale` is the force in N."""

    def __init__(self, flexibility: Array, gaps: Array, friction: Friction) -> None:
        self._flexibility, self._friction = flexibility, friction
        self._tangent_rows = friction.tangent_rows(len(gaps))
        normal = slice(friction.normal_rows(len(gaps)))
        local = _local_flexibility(flexibility[normal, normal])
        self.scale = 1 / np.sqrt(
            np.concatenate([local, np.repeat(local[friction.points], friction.directions)])
        )
        self._gaps = gaps * self.scale
        self._deepest = -self._gaps[normal].min()
        self._round_off = _ROUND_OFF * max(self._deepest, np.abs(self._gaps[normal.stop :]).max())

    def solve(self, forces: Array) -> Array | None:
        """Apply Newton's method to the exact law, from `forces`. Return None if it does not converge."""
        errors: list[float] = []
        nearly: Array | None = None
        for _ in range(_STEPS):
            projected, derivative = self._project(forces, 0.0)
            tolerance = _TOLERANCE * np.abs(projected).max()
            if np.abs(forces - projected).max() <= tolerance + self._round_off:
                # On a floating body, the soft springs turn even this small error into a slip. One more step
                # removes that slip.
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

    def solve_by_smoothing(self, forces: Array) -> Array | None:
        """Solve a sequence of smoothed laws with less and less smoothing, and then the exact law."""
        size = np.abs(forces).max() if forces.any() else self._deepest
        for smoothing in size * _SMOOTHINGS:
            for _ in range(_SMOOTHED_STEPS):
                projected, derivative = self._project(forces, smoothing)
                error = forces - projected
                if not np.abs(error).max() > smoothing:
                    break
                forces = self._damped(forces, self._step(error, derivative), smoothing, np.linalg.norm(error))
        return self.solve(forces)

    def _damped(self, forces: Array, step: Array, smoothing: float, bound: float | np.floating) -> Array:
        """Return the forces after the `step`, which is halved until their error is below `bound`."""
        for _ in range(_HALVINGS):
            if np.linalg.norm(forces + step - self._project(forces + step, smoothing)[0]) < bound:
                break
            step = step / 2
        return forces + step

    def _project(self, forces: Array, smoothing: float) -> tuple[Array, sparse.csr_array]:
        """Return the admissible forces that are nearest to f − v, and their derivative by f − v."""
        points, mu, rows = self._friction.points, self._friction.coefficients, self._tangent_rows
        movement = self._gaps + self.scale * (self._flexibility @ (self.scale * forces))
        trial = forces - movement
        normal = np.arange(self._friction.normal_rows(len(forces)))
        pushing, closed = _positive_part(trial[normal], smoothing)

        # The tangential force is the trial force, reduced to the limit: trial · limit / max(limit, |trial|).
        tiny = np.finfo(float).tiny
        limit, length = mu * pushing[points], np.linalg.norm(trial[rows], axis=1)
        excess, slipping = _positive_part(length - limit, smoothing)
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
        """Solve (1 − D + D W) step = −error for Newton's step, where D is the `derivative`.

        The rows of open points are left out of the matrix, because their forces simply become zero.
        """
        active = np.flatnonzero(np.diff(derivative.indptr))
        step = -error
        step[active] = 0
        coupling = derivative @ (self.scale * (self._flexibility @ (self.scale * step)) - step)
        active_derivative, scale = derivative[active][:, active], self.scale[active]
        matrix = self._flexibility[np.ix_(active, active)]
        matrix *= scale
        matrix *= scale[:, None]
        matrix[np.diag_indices_from(matrix)] += _REGULARISATION - 1
        matrix = active_derivative @ matrix
        matrix[np.diag_indices_from(matrix)] += 1
        if len(active):
            factor, pivots, _ = linalg.lapack.dgetrf(matrix.T, overwrite_a=True)
            step[active] = linalg.lapack.dgetrs(factor, pivots, -(error + coupling)[active], trans=1)[0]
        return step


def _local_flexibility(flexibility: Array) -> Array:
    """Return the flexibility of each gap relative to the gap that moves most nearly as it does.

    This leaves out the bending and the rigid motion that the two gaps have in common.
    """
    diagonal = flexibility.diagonal()
    against_others = diagonal + diagonal[:, None] - 2 * flexibility
    np.fill_diagonal(against_others, diagonal)
    return np.maximum(against_others.min(axis=1), _LEAST_FLEXIBILITY * diagonal.max())


def _positive_part(x: Array, smoothing: float) -> tuple[Array, Array]:
    """Return max(x, 0), with its kink smoothed by a hyperbola of the size `smoothing`, and its slope."""
    if not smoothing:
        return np.maximum(x, 0), (x > 0).astype(float)
    root = np.hypot(x, 2 * smoothing)
    value = np.where(x > 0, (x + root) / 2, 2 * smoothing**2 / (root + np.abs(x)))
    return value, value / root
