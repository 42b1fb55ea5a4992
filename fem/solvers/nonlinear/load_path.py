"""The one nonlinear driver: it applies the load in steps, and solves each step by Newton's method."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from fem.errors import SolveError
from fem.solvers.nonlinear.equations import TOLERANCE, Equations, Loading, State
from fem.solvers.nonlinear.newton import ITERATIONS, Newton
from fem.solvers.nonlinear.rigid_travel import NotHeldError
from fem.solvers.nonlinear.stability import is_stable

# Gives the loading of a step, from the load factor at its end and the state at its start.
LoadingAt = Callable[[float, State], Loading]
# Solves one step, from the state at its start and the load factors at its start and at its end.
_Step = Callable[[State, float, float], tuple[Loading, State]]

# A step that ends below the full load only has to give the next step its start and its slips.
_INTERMEDIATE_TOLERANCE = 1e-5
_STEP_GROWTH, _STEP_CUT = 1.5, 2  # the factors on the step size after a success and after a failure
_SMALLEST_STEP = 1 / 200  # as a fraction of the load that has been applied
_SMALLEST_FIRST_STEP = 1e-4  # as a fraction of the full load
_SMALLEST_CORRECTION = 1 / 64  # as a fraction of the residual of a guess
# A step is smooth if the tangent stiffness at its start predicts the step to within this fraction. A step
# that is not smooth may have jumped over a snap-through, onto a state that a slowly rising load never
# reaches.
_SMOOTH = 0.35
# A step that multiplies the load by more than this may be predicted by chance, so it is also checked
# backwards.
_LONG_STEP = 2.5
_PROPORTIONAL = 1e-4  # the allowed departure from proportion, as a fraction of the largest value
# The solution on a finer mesh is accepted if it is this near to the coarser one, as a fraction of the largest
# displacement. A solution that lies further away may be on another branch of the equilibrium path.
_SAME_BRANCH = 0.1
# A thin part may have nearly the displacement of the coarser mesh, but other stresses. The tangent that was
# factorised there judges its stability only if the strain energies differ by less than this fraction.
_SAME_STRESS = 0.05


class StoppedError(SolveError):
    """The solve stopped below the full load.

    Attributes:
        load_factor: The fraction of the load that was reached.
        cause: The error of the last step.
    """

    def __init__(self, load_factor: float, cause: SolveError) -> None:
        reached = f"{100 * load_factor:.3g} % of the load"
        if isinstance(cause, _BucklingError):
            words = f"the body buckles or snaps through at {reached}, so there is no value. Lower the load."
        else:
            words = f"the solve does not converge beyond {reached}, so there is no value: {cause}"
        super().__init__(words)
        self.load_factor, self.cause = load_factor, cause


class _BucklingError(SolveError):
    """A step ended on an unstable state, or jumped over unstable states."""


class LoadPath:
    """Finds equilibrium states of one set of equations. It keeps its factorised tangent between solves.

    Args:
        equations: The equations of the body.
        tolerance: The allowed residual of the forces and of the gaps, as `Equations` measures them.
        reuse_tangent: Set this where each solve starts near its solution. The solver then avoids new
            factorisations, of which one costs as much as ten iterations in a large model.
    """

    def __init__(
        self, equations: Equations, tolerance: float = TOLERANCE, reuse_tangent: bool = False
    ) -> None:
        self.equations, self._tolerance = equations, tolerance
        self._newton = Newton(equations, reuse_tangent)

    def follow(self, loading_at: LoadingAt, contact_rows: int, increments: int = 1) -> tuple[Loading, State]:
        """Raise the load from zero, through stable states only. Return the final loading and state.

        Args:
            loading_at: Gives the loading of each step.
            contact_rows: The number of contact forces, normal and tangential.
            increments: The least number of steps. Friction needs several, because it makes the result depend
                on the path. The first steps are the shortest, because a contact spreads fastest at first.

        Raises:
            StoppedError: If the body buckles, or Newton's method fails even in the smallest step.
        """
        state = State(np.zeros(self.equations.body.unknowns), np.empty(0), np.zeros(contact_rows))
        may_be_proportional = increments > 1 and not self.equations.large
        if may_be_proportional and (proportional := self._proportional(loading_at, state)):
            return proportional
        step = partial(self._stable_step, loading_at)
        for start, end in pairwise(np.linspace(0, 1, increments + 1) ** 2):
            loading, state = self._advance(step, state, float(start), float(end), _SMALLEST_FIRST_STEP)
        return loading, state

    def refine(self, loading: Loading, coarse: State) -> State | None:
        """Go straight to the full `loading` from the `coarse` state, which a coarser mesh has reached.

        Returns None unless Newton's method finds a stable state near that one. Then `follow` must be used.
        """
        coarse_energy = self.equations.residual(loading, coarse).strain_energy
        try:
            state = self._converge(loading, coarse, self._tolerance, warm=True)
        except SolveError:
            return None
        change = np.abs(state.displacement - coarse.displacement).max()
        if change > _SAME_BRANCH * np.abs(coarse.displacement).max():
            return None
        energy = self.equations.residual(loading, state).strain_energy
        if abs(coarse_energy - energy) > _SAME_STRESS * energy:
            self._newton.forget_tangent()
        return state if is_stable(self.equations, self._newton, loading, state, roughly=False) else None

    def correct(self, loading: Loading, guess: State) -> State:
        """Find the equilibrium under `loading` from a `guess`, for a body that is known to be stable.

        The residual of the guess is removed at once or, if that fails, in steps.

        Raises:
            StoppedError: If Newton's method fails even in the smallest step.
        """
        initial, warm = self.equations.residual(loading, guess), bool(guess.displacement.any())

        def step(start: State, _start_factor: float, load_factor: float) -> tuple[Loading, State]:
            reduced = replace(loading, withheld=(1 - load_factor, initial))
            return reduced, self._converge(reduced, start, self._tolerance_at(load_factor), warm)

        return self._advance(step, guess, 0.0, 1.0, _SMALLEST_CORRECTION)[1]

    def forget_tangent(self) -> None:
        """Drop the factorised tangent. This is needed before a solve with other contact points."""
        self._newton.forget_tangent()

    def _advance(
        self, step: _Step, state: State, reached: float, goal: float, smallest: float
    ) -> tuple[Loading, State]:
        """Go from the load factor `reached` to `goal`. A step that fails is halved, down to `smallest`."""
        size, large = goal - reached, self.equations.large
        while reached < goal:
            load_factor = goal if reached + size >= goal else reached + size
            try:
                loading, state = step(state, reached, load_factor)
                reached, size = load_factor, _STEP_GROWTH * size
            except SolveError as error:
                if large:
                    self._newton.forget_tangent()
                # In small displacement, a body that nothing holds at the first load is not held at any load.
                hopeless = isinstance(error, NotHeldError) and not large and not reached
                if hopeless or _is_smallest(reached, load_factor, smallest):
                    raise StoppedError(reached, error) from None
                size = (load_factor - reached) / _STEP_CUT
        return loading, state

    def _proportional(self, loading_at: LoadingAt, unloaded: State) -> tuple[Loading, State] | None:
        """The result of a single step, if half the load gives half that result. Otherwise None.

        In such a problem no point changes between open, sticking and slipping, so one step is exact.
        """
        try:
            loading, whole = self._stable_step(loading_at, unloaded, 0.0, 1.0)
            halved = State(whole.displacement / 2, whole.motion, whole.contact_forces / 2)
            half = self._converge(loading_at(0.5, unloaded), halved, self._tolerance_at(0.5), warm=False)
        except SolveError:
            return None
        pairs = (half.contact_forces, halved.contact_forces), (half.displacement, halved.displacement)
        if all(np.abs(one - other).max() <= _PROPORTIONAL * np.abs(other).max() for one, other in pairs):
            return loading, whole
        return None

    def _stable_step(
        self, loading_at: LoadingAt, start: State, start_factor: float, load_factor: float
    ) -> tuple[Loading, State]:
        """Solve one load step, and return the loading and the state at its end.

        The step goes from the state `start` at the fraction `start_factor` of the load to the fraction
        `load_factor`. In large displacement, `_BucklingError` is raised unless the body stays stable.
        """
        loading = loading_at(load_factor, start)
        states = list(self._newton.iterates(loading, start, self._tolerance_at(load_factor), ITERATIONS))
        end = states[-1]
        if not self.equations.large or len(states) == 1:
            return loading, end

        # A membrane stiffens from rest, so that even its smallest first step is not smooth.
        is_first_and_smallest = not start_factor and load_factor <= _SMALLEST_FIRST_STEP
        if not is_first_and_smallest:
            is_long = load_factor > _LONG_STEP * start_factor
            start_loading = loading_at(start_factor, start) if is_long else None
            if not self._is_smooth(start, states[1], end, start_loading):
                raise _BucklingError
        roughly = load_factor < 1 and self._has_friction(loading, end)
        if not is_stable(self.equations, self._newton, loading, end, roughly):
            raise _BucklingError
        return loading, end

    def _is_smooth(self, start: State, predicted: State, end: State, start_loading: Loading | None) -> bool:
        """Whether the first iterate, `predicted`, is near the `end` of the step from `start`.

        With a `start_loading`, one iteration from the end under that loading must also lead back to the
        start.
        """
        equations, tangent = self.equations, self._newton.tangent
        size = max(np.abs(state.displacement - start.displacement).max() for state in (predicted, end))
        allowed = _SMOOTH * size + _INTERMEDIATE_TOLERANCE * np.abs(end.displacement).max()
        if np.abs(end.displacement - predicted.displacement).max() > allowed:
            return False
        if start_loading is None:
            return True
        assert tangent is not None
        back = tangent.step(end, equations.residual(start_loading, end))
        miss = (back.displacement - start.displacement)[equations.dofs.free]
        # Without its load, a floating body may lie anywhere, so its rigid motion does not count.
        return bool(np.abs(equations.rigid_modes(start).without_rigid_motion(miss)).max(initial=0) <= allowed)

    def _converge(self, loading: Loading, start: State, tolerance: float, warm: bool) -> State:
        return self._newton.converge(loading, start, tolerance=tolerance, iterations=ITERATIONS, warm=warm)

    def _tolerance_at(self, load_factor: float) -> float:
        return self._tolerance if load_factor == 1 else max(self._tolerance, _INTERMEDIATE_TOLERANCE)

    def _has_friction(self, loading: Loading, state: State) -> bool:
        return bool(len(self.equations.gaps(loading, state.displacement, state.motion).friction.points))


def _is_smallest(reached: float, load_factor: float, smallest: float) -> bool:
    return load_factor - reached <= max(_SMALLEST_STEP * reached, smallest)
