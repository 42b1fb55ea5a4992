"""Newton's method at one load factor. The factorised tangent is reused while convergence is fast."""

from collections.abc import Iterator

import numpy as np

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.solvers.linear.cholesky import Cholesky
from fem.solvers.nonlinear.equations import Equations, Loading, Residual, State
from fem.solvers.nonlinear.tangent import STRESS_FRACTIONS, Tangent, linearise

ITERATIONS = 40  # the iteration limit in one load step

# The tangent is kept while each step is at most this fraction of the previous step.
_CONTRACTION = 0.5
# The same limit directly after a factorisation. A new tangent that does worse was computed far from the
# solution.
_CONTRACTION_WHEN_FRESH = 0.05
_FAR_FROM_BALANCE = 0.2  # a larger force error shows that a warm start was not near the solution

# The iteration diverges if a step is this many times the largest of the first few steps.
_DIVERGENCE, _FIRST_STEPS = 10, 3


class Newton:
    """Newton's method for repeated solves of the same equations. It keeps the tangent between solves.

    Args:
        equations: The equations of the body.
        reuse_tangent: If true, a fraction of the stress that once made the tangent indefinite is not tried
            again. See `STRESS_FRACTIONS`.
    """

    def __init__(self, equations: Equations, reuse_tangent: bool) -> None:
        self._equations, self._reuse_tangent = equations, reuse_tangent
        self.cholesky = Cholesky(equations.dofs.free // equations.body.mesh.dim)
        self._stress_fractions: tuple[float, ...] = STRESS_FRACTIONS
        self.tangent: Tangent | None = None

    def forget_tangent(self) -> None:
        """Drop the tangent, so that the next iteration factorises a new one."""
        self.tangent = None

    def renew_tangent(self, loading: Loading, state: State) -> Tangent:
        """Compute, keep and return the tangent at this `state` and `loading`."""
        self.forget_tangent()
        self.tangent = self._linearise(loading, state, self._equations.residual(loading, state), None)
        return self.tangent

    def converge(
        self, loading: Loading, state: State, *, tolerance: float, iterations: int, warm: bool = False
    ) -> State:
        """Iterate from `state` to equilibrium under `loading`, and return the converged state.

        `tolerance` is the allowed relative residual, and `iterations` is the iteration limit. `warm` says
        that the start is near the solution, so that a factorised tangent is kept longer.
        """
        return list(self.iterates(loading, state, tolerance, iterations, warm))[-1]

    def iterates(
        self, loading: Loading, state: State, tolerance: float, iterations: int, warm: bool = False
    ) -> Iterator[State]:
        """Yield the starting state, and then each iterate up to the converged state.

        Args:
            loading: The loads of this step.
            state: The starting state.
            tolerance: The allowed force error and gap error, as `Equations` measures them.
            iterations: The iteration limit.
            warm: Whether the start is expected to be near the solution, so that a tangent is kept longer.

        Raises:
            SolveError: If the iteration diverges or reaches its limit.
        """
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
                    f"Newton's method found no equilibrium. The relative force residual is {force_error:.1e} "
                    f"and the relative gap residual {gap_error:.1e}, but the tolerance is {tolerance:.0e}."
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
        fractions = self._stress_fractions
        tangent = linearise(self._equations, self.cholesky, loading, state, residual, last_step, fractions)
        if self._reuse_tangent:
            self._stress_fractions = fractions[fractions.index(tangent.stress_fraction) :]
        return tangent


def _diverges(step_sizes: list[float]) -> bool:
    if len(step_sizes) <= _FIRST_STEPS:
        return False
    return not step_sizes[-1] <= _DIVERGENCE * max(step_sizes[:_FIRST_STEPS])


def _needs_new_tangent(step_sizes: list[float], force_error: float, fresh: bool, warm: bool) -> bool:
    """Return whether to factorise a new tangent stiffness, for example because convergence has become slow.

    `step_sizes` holds the largest change of displacement in each iteration so far, and `force_error` is the
    relative force residual. `fresh` tells whether the last iteration used a new tangent, and `warm` whether
    the start was expected to be near the solution.
    """
    if not step_sizes:
        return False
    if warm and force_error > _FAR_FROM_BALANCE:
        return True
    if len(step_sizes) == 1:
        return not warm
    contraction = _CONTRACTION_WHEN_FRESH if fresh and not warm else _CONTRACTION
    return not step_sizes[-1] < contraction * step_sizes[-2]
