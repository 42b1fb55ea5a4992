"""Turns a converged state of Newton's method into a solution."""

from dataclasses import dataclass, field

import numpy as np

from analytic.common.arrays import Array
from fem.post.solution import Solution
from fem.solvers.balance import check_balance
from fem.solvers.nonlinear.equations import Equations, Loading, State

_NOISE_MARGIN = 1e3  # the imbalance that round-off can explain, over the round-off of one force


@dataclass(frozen=True, eq=False)
class Equilibrium(Solution):
    """A solution with its contact forces. No gap is negative, and no contact force is tensile.

    Attributes:
        gaps: The gaps and then any slips, (rows,) in mm.
        contact_forces: The force of each row, (rows,) in N. The nodal forces that they cause are in `loads`.
        motion: How far the rigid counter-bodies have moved, (motions,).
    """

    gaps: Array = field(default_factory=lambda: np.empty(0))
    contact_forces: Array = field(default_factory=lambda: np.empty(0))
    motion: Array = field(default_factory=lambda: np.empty(0))


def equilibrium_of(equations: Equations, loading: Loading, state: State) -> Equilibrium:
    """Return a converged `state` as a solution, after checking that its reactions balance its loads."""
    body, residual = equations.body, equations.residual(loading, state)
    u, loads = equations.nodal(state.displacement), equations.nodal(residual.loads)
    reactions = equations.nodal(equations.dofs.reactions(residual.forces))
    positions = body.mesh.points + u if equations.large else body.mesh.points
    noise = _NOISE_MARGIN * equations.noise * np.abs(u).sum()
    balanced = loads - equations.nodal(residual.neutral_forces)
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
