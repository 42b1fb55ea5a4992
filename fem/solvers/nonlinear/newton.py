"""Newton's iteration at one share of the load. It keeps its factorised tangent while it can."""

from collections.abc import Iterator

import numpy as np

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.solvers.linear.cholesky import Cholesky
from fem.solvers.nonlinear.equations import Equations, Loading, Residual, State
from fem.solvers.nonlinear.tangent import STRESS_SHARES, Tangent, linearise

ITERATIONS = 40  # in one load step

# The tangent is kept while each step is at most this share of the one before.
_CONTRACTION = 0.5
_CONTRACTION_WHEN_FRESH = 0.05  # a fresh tangent that does no better was taken far from the solution
_FAR_FROM_BALANCE = 0.2  # a force error that shows a warm start to have been a poor one

# The iteration diverges once a step is so many times the largest of the first few.
_DIVERGENCE, _FIRST_STEPS = 10, 3


class Newton:
    """Solves `equations` again and again, and carries the tangent from each solve to the next.

    With `reuse_tangent`, a share of the stress that once made the tangent indefinite is not tried again.
    """

    def __init__(self, equations: Equations, reuse_tangent: bool) -> None:
        self._equations, self._reuse_tangent = equations, reuse_tangent
        self.cholesky = Cholesky(equations.dofs.kept // equations.body.mesh.dim)
        self._stress_shares: tuple[float, ...] = STRESS_SHARES
        self.tangent: Tangent | None = None

    def forget_tangent(self) -> None:
        self.tangent = None

    def renew_tangent(self, loading: Loading, state: State) -> Tangent:
        """Linearise at this state."""
        self.forget_tangent()
        self.tangent = self._linearise(loading, state, self._equations.residual(loading, state), None)
        return self.tangent

    def converge(
        self, loading: Loading, state: State, *, tolerance: float, iterations: int, warm: bool = False
    ) -> State:
        """From `state` to equilibrium; a `warm` start is thought to be near it. Raises `SolveError`."""
        return list(self.iterates(loading, state, tolerance, iterations, warm))[-1]

    def iterates(
        self, loading: Loading, state: State, tolerance: float, iterations: int, warm: bool = False
    ) -> Iterator[State]:
        """The start, and then each state up to the one that has converged."""
        equations = self._equations
        last_step: Array | None = None
        step_sizes: list[float] = []
        fresh = False
        while True:
            yield state
            residual = equations.residual(loading, state)
            force_error = equations.force_error(loading, state, residual)
            gap_error = equations.gap_error(state, residual)
            if force_error <= tolerance and gap_error <= tolerance:
                return
            if (
                len(step_sizes) == iterations
                or _diverges(step_sizes)
                or not np.isfinite(force_error + gap_error)
            ):
                raise SolveError(
                    f"the force residual is {force_error:.1e} and the gap residual {gap_error:.1e}."
                )

            if equations.large and _needs_new_tangent(step_sizes, force_error, fresh, warm):
                self.forget_tangent()
            if equations.large and self.tangent is not None and not self.tangent.suits(residual.gaps):
                self.forget_tangent()
            fresh = self.tangent is None
            if self.tangent is None:
                self.tangent = self._linearise(loading, state, residual, last_step)
            previous, state = state, self.tangent.step(state, residual)
            last_step = equations.nodal(state.displacement - previous.displacement)
            step_sizes.append(float(np.abs(last_step).max()))

    def _linearise(
        self, loading: Loading, state: State, residual: Residual, last_step: Array | None
    ) -> Tangent:
        shares = self._stress_shares
        tangent = linearise(self._equations, self.cholesky, loading, state, residual, last_step, shares)
        if self._reuse_tangent:
            self._stress_shares = shares[shares.index(tangent.stress_share) :]
        return tangent


def _diverges(step_sizes: list[float]) -> bool:
    if len(step_sizes) <= _FIRST_STEPS:
        return False
    return not step_sizes[-1] <= _DIVERGENCE * max(step_sizes[:_FIRST_STEPS])


def _needs_new_tangent(step_sizes: list[float], force_error: float, fresh: bool, warm: bool) -> bool:
    """Whether to factorise again. `fresh` tells that the last step did."""
    if not step_sizes:
        return False
    if warm and force_error > _FAR_FROM_BALANCE:
        return True
    if len(step_sizes) == 1:
        return not warm
    contraction = _CONTRACTION_WHEN_FRESH if fresh and not warm else _CONTRACTION
    return not step_sizes[-1] < contraction * step_sizes[-2]
