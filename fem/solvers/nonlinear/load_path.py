"""Following a body from no load to the whole, along stable states only."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from fem.errors import SolveError
from fem.solvers.nonlinear.equations import TOLERANCE, Equations, Loading, State
from fem.solvers.nonlinear.newton import ITERATIONS, Newton
from fem.solvers.nonlinear.rigid_travel import NotHeldError
from fem.solvers.nonlinear.stability import is_stable

# From a share of the load, and the state at which the step to it starts, to what then acts.
LoadingAt = Callable[[float, State], Loading]

_TOLERANCE_ON_THE_WAY = 1e-5  # a step short of the whole load has to give the next its start, and its slips
_STEP_GROWTH, _STEP_CUT = 1.5, 2
_SMALLEST_STEP, _SMALLEST_FIRST_STEP = 1 / 200, 1e-4  # of the load so far; and of the whole load
# A step is smooth if the tangent at its start predicts it to this share. Another could leap over a
# snap-through, onto a stable state that the load never leads to by degrees.
_SMOOTH = 0.35
_LONG_STEP = (
    2.5  # one that multiplies the load by more could land there by chance, so its end must predict it too
)
_PROPORTIONAL = 1e-4  # of the largest force or displacement


class StoppedError(SolveError):
    """The path ends short of the whole load, at the `share` of it, for the `cause`."""

    def __init__(self, share: float, cause: SolveError) -> None:
        where = f"at {100 * share:.3g} % of the load"
        if isinstance(cause, _BucklingError):
            words = f"the body buckles or snaps through {where}, so there is no value. Lower the load."
        else:
            words = f"the solve does not converge beyond {where[3:]}, so there is no value: {cause}"
        super().__init__(words)
        self.share, self.cause = share, cause


class _BucklingError(SolveError):
    """A step ended on an unstable state, or leapt over some."""


class LoadPath:
    """Loads, displacements and overlaps grow together from zero. `rows` counts the contact's forces."""

    def __init__(self, equations: Equations, loading_at: LoadingAt, rows: int, may_buckle: bool) -> None:
        self._may_buckle = may_buckle and equations.large
        self._equations, self._loading_at = equations, loading_at
        self._newton = Newton(equations, reuse_tangent=False)
        self._unloaded = State(np.zeros(equations.body.unknowns), np.empty(0), np.zeros(rows))

    def follow(self, increments: int = 1) -> tuple[Loading, State]:
        """The last step's loading, and the state under the whole load. Raises `StoppedError`.

        Friction makes that state depend on the path, so it needs several `increments`. They are short at
        first, when a contact spreads fastest.
        """
        if increments > 1 and not self._equations.large and (proportional := self._proportional()):
            return proportional
        state = self._unloaded
        for done, goal in pairwise(np.linspace(0, 1, increments + 1) ** 2):
            loading, state = self._advance(state, float(done), float(goal))
        return loading, state

    def _proportional(self) -> tuple[Loading, State] | None:
        """The end of a single step, if half the load gives half of it: then no point changes its state."""
        try:
            loading, whole = self._step(self._unloaded, 0.0, 1.0)
            halved = State(whole.displacement / 2, whole.motion, whole.contact_forces / 2)
            half = self._newton.converge(
                self._loading_at(0.5, self._unloaded),
                halved,
                tolerance=_TOLERANCE_ON_THE_WAY,
                iterations=ITERATIONS,
            )
        except SolveError:
            return None
        pairs = (half.contact_forces, halved.contact_forces), (half.displacement, halved.displacement)
        if all(np.abs(one - other).max() <= _PROPORTIONAL * np.abs(other).max() for one, other in pairs):
            return loading, whole
        return None

    def _advance(self, state: State, done: float, goal: float) -> tuple[Loading, State]:
        """From one share of the load to another, in as few steps as succeed."""
        step = goal - done
        while done < goal:
            share = goal if done + step >= goal else done + step
            try:
                loading, state = self._step(state, done, share)
                done, step = share, _STEP_GROWTH * step
            except SolveError as error:
                if self._equations.large:
                    self._newton.forget_tangent()
                hopeless = isinstance(error, NotHeldError) and not self._equations.large and not done
                if hopeless or _is_smallest(done, share):
                    raise StoppedError(done, error) from None
                step = (share - done) / _STEP_CUT
        return loading, state

    def _step(self, start: State, done: float, share: float) -> tuple[Loading, State]:
        loading = self._loading_at(share, start)
        tolerance = TOLERANCE if share == 1 else _TOLERANCE_ON_THE_WAY
        iterates = self._newton.iterates(loading, start, tolerance, ITERATIONS)
        states = list(iterates)
        end = states[-1]
        if not self._may_buckle or len(states) == 1:
            return loading, end

        stiffens_from_rest = not done and _is_smallest(done, share)  # as a membrane does: no step is smooth
        if not stiffens_from_rest and not self._is_smooth(start, states[1], end, done, share):
            raise _BucklingError
        roughly = share < 1 and self._has_friction(loading, end)
        if not is_stable(self._equations, self._newton, loading, end, roughly):
            raise _BucklingError
        return loading, end

    def _has_friction(self, loading: Loading, state: State) -> bool:
        return bool(len(self._equations.gaps(loading, state.displacement, state.motion).friction.points))

    def _is_smooth(self, start: State, predicted: State, end: State, done: float, share: float) -> bool:
        """`predicted` is the first iterate of the step from `start` to `end`."""
        equations, tangent = self._equations, self._newton.tangent
        size = max(np.abs(state.displacement - start.displacement).max() for state in (predicted, end))
        allowed = _SMOOTH * size + _TOLERANCE_ON_THE_WAY * np.abs(end.displacement).max()
        if np.abs(end.displacement - predicted.displacement).max() > allowed:
            return False
        if share <= _LONG_STEP * done:
            return True
        assert tangent is not None
        back = tangent.step(end, equations.residual(self._loading_at(done, start), end))
        miss = (back.displacement - start.displacement)[equations.dofs.kept]
        # Without its load, a loose body may lie anywhere.
        return bool(np.abs(equations.frame(start).centred(miss)).max(initial=0) <= allowed)


def _is_smallest(done: float, share: float) -> bool:
    return share - done <= max(_SMALLEST_STEP * done, _SMALLEST_FIRST_STEP)
