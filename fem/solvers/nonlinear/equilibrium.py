"""A converged state of Newton's method as a solution."""

from dataclasses import dataclass, field

import numpy as np

from analytic.common.arrays import Array
from fem.post.solution import Solution
from fem.solvers.balance import check_balance
from fem.solvers.nonlinear.equations import Equations, Loading, State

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
