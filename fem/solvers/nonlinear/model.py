"""A model with gaps of its own making, which goes from one equilibrium to the next by Newton's method."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.post.solution import Solution
from fem.solvers.balance import check_balance
from fem.solvers.nonlinear.equations import TOLERANCE, Equations, Loading, State
from fem.solvers.nonlinear.gaps import GapFunction
from fem.solvers.nonlinear.newton import ITERATIONS, Newton
from fem.solvers.rigid_motion import supported

_TOLERANCE_ON_THE_WAY = 1e-3  # a step short of the whole load only has to give the next its start
_STEP_GROWTH, _STEP_CUT = 1.5, 4  # after a step that converged, and after one that did not
_SMALLEST_STEP = 1 / 64  # of the load
_NOISE_MARGIN = 1e3  # between one force's round-off and the imbalance that round-off can explain


@dataclass(frozen=True, eq=False)
class Equilibrium(Solution):
    """A solution with its contact state: no gap is penetrated, no contact pulls, and forces balance.

    Attributes:
        gaps: In mm, (gaps,).
        contact_forces: In N, (gaps,). Their nodal forces are part of `loads`.
        motion: How far the rigid counter-bodies have moved, (motions,).
    """

    gaps: Array = field(default_factory=lambda: np.empty(0))
    contact_forces: Array = field(default_factory=lambda: np.empty(0))
    motion: Array = field(default_factory=lambda: np.empty(0))


class NonlinearModel:
    """A body that its supports hold. It keeps its factorised tangent from one `solve` to the next.

    Args:
        large: St Venant–Kirchhoff in large displacement, or else linear elasticity.
        compliance: Of the counter-bodies, (gaps, gaps) in mm/N: times the contact forces, it opens the gaps.
        tolerance: Of the forces against their own size, and of the gaps against the largest displacement.
        reuse_tangent: Expect each `start` to be near its solution, and try harder to do without a new
            tangent. In a large model one factorisation costs as much as ten steps.
    """

    def __init__(
        self,
        body: Body,
        supports: Sequence[Constraint],
        *,
        large: bool = True,
        compliance: Array | None = None,
        tolerance: float = TOLERANCE,
        reuse_tangent: bool = False,
    ) -> None:
        self._equations = Equations(body, supported(body, supports), large)
        self._newton = Newton(self._equations, reuse_tangent)
        self._compliance, self._tolerance, self._reuse_tangent = compliance, tolerance, reuse_tangent

    def reset(self, compliance: Array | None) -> None:
        """Forget the tangent, so that the next solve may have other contact points, with this compliance."""
        self._compliance = compliance
        self._newton.forget_tangent()

    def solve(
        self,
        forces: Array | None = None,
        contact: GapFunction | None = None,
        *,
        rigid_loads: Sequence[float] = (),
        start: Equilibrium | Array | None = None,
        iterations: int = ITERATIONS,
    ) -> Equilibrium:
        """The whole load is tried at once, then in ever smaller steps; failing that raises `SolveError`.

        Args:
            forces: Dead nodal forces, (nodes, dim).
            contact: The gaps. Their points must stay the same from one `reset` to the next.
            rigid_loads: The force or torque that drives each free motion of the rigid counter-bodies.
            start: A displacement (nodes, dim) or an earlier equilibrium to go on from.
            iterations: The most that one load step may take.
        """
        equations = self._equations
        applied = np.zeros(equations.body.unknowns) if forces is None else np.asarray(forces, float).ravel()
        loading = Loading(
            applied, contact, rigid_loads=np.asarray(rigid_loads, float), compliance=self._compliance
        )
        state = self._first_state(loading, start)
        initial = equations.residual(loading, state)
        warm = self._reuse_tangent and start is not None

        done, step = 0.0, 1.0
        while done < 1:
            share = min(1.0, done + step)
            tolerance = self._tolerance if share == 1 else _TOLERANCE_ON_THE_WAY
            partial = replace(loading, withheld=(1 - share, initial))
            try:
                state = self._newton.converge(
                    partial, state, tolerance=tolerance, iterations=iterations, warm=warm
                )
                done, step = share, _STEP_GROWTH * step
            except SolveError as error:
                self._newton.forget_tangent()
                step = (share - done) / _STEP_CUT
                if step < _SMALLEST_STEP or not equations.large:
                    raise SolveError(f"Newton's method stopped at {done:.0%} of the load: {error}") from None
        return equilibrium_of(equations, loading, state)

    def _first_state(self, loading: Loading, start: Equilibrium | Array | None) -> State:
        """An earlier equilibrium also hands on its motions and contact forces, if they are as many."""
        u, motion = np.zeros(self._equations.body.unknowns), np.zeros(len(loading.rigid_loads))
        if isinstance(start, Equilibrium):
            u = start.displacement.ravel()
            if len(start.motion) == len(motion):
                motion = start.motion
        elif start is not None:
            u = np.asarray(start, float).ravel()
        forces = np.zeros(len(self._equations.gaps(loading, u, motion).values))
        if isinstance(start, Equilibrium) and len(start.contact_forces) == len(forces):
            forces = start.contact_forces
        return State(u, motion, forces)


def equilibrium_of(equations: Equations, loading: Loading, state: State) -> Equilibrium:
    """A converged state as a solution, once its reactions are seen to balance its loads."""
    body, residual = equations.body, equations.residual(loading, state)
    u, loads = equations.nodal(state.displacement), equations.nodal(residual.loads)
    reactions = equations.nodal(equations.dofs.reactions(residual.forces))
    positions = body.mesh.points + u if equations.large else body.mesh.points
    noise = _NOISE_MARGIN * equations.noise * np.abs(u).sum()
    balanced = loads - equations.nodal(residual.idle_forces)
    return Equilibrium(
        body,
        u,
        loads,
        reactions,
        residual.strain_energy,
        check_balance(body, positions, balanced, reactions, noise),
        large=equations.large,
        gaps=residual.gaps.values,
        contact_forces=state.contact_forces,
        motion=state.motion,
    )
