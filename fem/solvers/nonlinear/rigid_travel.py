"""Contact forces where bodies move rigidly until the contact balances their loads."""

import numpy as np

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.solvers.nonlinear.complementarity import REGULARISATION, solve_complementarity
from fem.solvers.nonlinear.coulomb import solve_coulomb
from fem.solvers.nonlinear.gaps import Friction, holding_rows

_SOFTNESS = 1e3  # a spring's flexibility over the contact's: each release gains about three digits
_SOFTENING = 10  # with each release, of a motion that nothing holds yet, so that it crosses any clearance
_RELEASES = 14
_RUNAWAY = 3  # from this release on, a contact problem fails because its body slides away
_BALANCED = 1e-9  # of the forces on a motion
_UNHELD = 1e-4  # likewise; a smaller miss after the last release is left to the next Newton step


class NotHeldError(SolveError):
    """No contact stops a rigid motion. `loads` (motions,) is what remains unbalanced."""

    def __init__(self, loads: Array) -> None:
        super().__init__("a rigid body is loaded along a motion that no contact stops.")
        self.loads = loads


def forces_and_travel(
    flexibility: Array,
    gaps: Array,
    forces: Array,
    friction: Friction,
    levers: Array,
    unbalanced: Array,
    round_off: Array,
) -> tuple[Array, Array]:
    """New contact forces (rows,), and how far each rigid motion travels (motions,).

    `gaps` and the `unbalanced` loads on the motions, with their `round_off`, are those under the present
    `forces`. `levers` (rows, motions) tell how each motion opens each gap.

    Soft springs tie the rigid motions to where they last were, so that they are defined while nothing
    touches. The springs are released again and again until they carry nothing.
    """
    free_gaps = gaps - flexibility @ forces
    travel = np.zeros(len(unbalanced))
    if not len(travel):
        return _contact_forces(flexibility, free_gaps, forces, friction), travel

    loads = unbalanced - levers.T @ forces
    for release in range(_RELEASES):
        softness = _softness(flexibility, levers, holding_rows(forces, friction), _SOFTENING**-release)
        opening = levers @ softness  # of each gap, by a unit load on each spring
        sprung = opening @ levers.T
        sprung += flexibility
        try:
            forces = _contact_forces(sprung, free_gaps + levers @ travel + opening @ loads, forces, friction)
        except SolveError:
            if release < _RUNAWAY:
                raise
            break
        on_springs = loads + levers.T @ forces
        travel = travel + softness @ on_springs
        sizes = np.abs(loads) + np.abs(levers).T @ np.abs(forces)
        if (np.abs(on_springs) <= _BALANCED * sizes + round_off).all():
            return forces, travel
    if np.abs(on_springs).max() > _UNHELD * sizes.max() + round_off.max():
        raise NotHeldError(on_springs)
    return forces, travel


def _contact_forces(flexibility: Array, gaps: Array, guess: Array, friction: Friction) -> Array:
    if len(friction.points):
        return solve_coulomb(flexibility, gaps, guess, friction)
    # The regularisation is to resist only the change of the forces, or it would leave an overlap.
    return solve_complementarity(
        flexibility, gaps - REGULARISATION * flexibility.diagonal() * guess, guess > 0
    )


def _softness(flexibility: Array, levers: Array, holding: Array, share_of_others: float) -> Array:
    """The springs' flexibility (motions, motions): soft against the rows that now hold each motion.

    The other rows count by a small share, which defines the springs of motions that none holds.
    """
    lengths = np.linalg.norm(levers, axis=0)
    lengths[lengths == 0] = 1
    unit = levers / lengths
    moved = levers.any(axis=1)
    holding = holding & moved
    if not moved.any():
        return np.zeros((len(lengths), len(lengths)))
    mean_squares = share_of_others * unit.T @ unit / np.count_nonzero(moved)
    if holding.any():
        mean_squares += unit[holding].T @ unit[holding] / np.count_nonzero(holding)
    typical = flexibility.diagonal()[holding if holding.any() else moved].mean()
    return _SOFTNESS * typical * np.linalg.pinv(mean_squares, hermitian=True) / np.outer(lengths, lengths)
