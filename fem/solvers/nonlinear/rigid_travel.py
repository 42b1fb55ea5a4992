"""Solves for the contact forces together with the rigid-body motions that only the contact resists."""

import numpy as np

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.solvers.nonlinear.complementarity import REGULARISATION, solve_complementarity
from fem.solvers.nonlinear.coulomb import solve_coulomb
from fem.solvers.nonlinear.gaps import Friction, active_rows

# The flexibility of a spring over that of the contact. Each iteration then gains about three digits.
_FLEXIBILITY_RATIO = 1e3
# The springs of a motion that no contact resists yet become softer by this factor in each iteration, so that
# the body crosses any clearance.
_SOFTENING = 10
_ITERATIONS = 14
_RUNAWAY = 3  # from this iteration on, a failed contact solve means that the body slides away
_BALANCED = 1e-9  # the allowed force in a spring, as a fraction of the forces on its motion
_UNHELD = 1e-4  # the same after the last iteration; the next Newton step removes a smaller imbalance


class NotHeldError(SolveError):
    """No contact stops a loaded rigid-body motion. `loads` (motions,) are the loads that stay unbalanced."""

    def __init__(self, loads: Array) -> None:
        super().__init__("a rigid body is loaded along a motion that no contact stops.")
        self.loads = loads


def forces_and_motions(
    flexibility: Array,
    gaps: Array,
    forces: Array,
    friction: Friction,
    rigid_gradient: Array,
    unbalanced: Array,
    round_off: Array,
) -> tuple[Array, Array]:
    """Return the new contact forces (rows,), and the increment of each rigid-body motion (motions,).

    This is a proximal-point iteration. Soft springs tie the rigid-body motions to their last values, so that
    the motions are defined even while nothing touches. Each iteration moves the springs' anchors to the new
    position, until the springs carry no force.

    Args:
        flexibility: The flexibility of the contact rows, (rows, rows) in mm/N.
        gaps: The gaps and slips under the present `forces`, (rows,) in mm.
        forces: The present contact forces, (rows,) in N.
        friction: The points that have friction, and their coefficients.
        rigid_gradient: The derivative of the gaps and slips by the motions, (rows, motions).
        unbalanced: The loads on the motions that the present `forces` do not balance, (motions,).
        round_off: The round-off in these loads, (motions,).

    Raises:
        NotHeldError: If no contact stops a loaded motion.
    """
    free_gaps = gaps - flexibility @ forces
    increments = np.zeros(len(unbalanced))
    if not len(increments):
        return _contact_forces(flexibility, free_gaps, forces, friction), increments

    loads = unbalanced - rigid_gradient.T @ forces
    for iteration in range(_ITERATIONS):
        springs = _spring_flexibility(
            flexibility, rigid_gradient, active_rows(forces, friction), _SOFTENING**-iteration
        )
        opening = rigid_gradient @ springs  # how far a unit load on each spring opens each gap
        with_springs = opening @ rigid_gradient.T
        with_springs += flexibility
        try:
            forces = _contact_forces(
                with_springs, free_gaps + rigid_gradient @ increments + opening @ loads, forces, friction
            )
        except SolveError:
            if iteration < _RUNAWAY:
                raise
            break
        on_springs = loads + rigid_gradient.T @ forces
        increments = increments + springs @ on_springs
        sizes = np.abs(loads) + np.abs(rigid_gradient).T @ np.abs(forces)
        if (np.abs(on_springs) <= _BALANCED * sizes + round_off).all():
            return forces, increments
    if np.abs(on_springs).max() > _UNHELD * sizes.max() + round_off.max():
        raise NotHeldError(on_springs)
    return forces, increments


def _contact_forces(flexibility: Array, gaps: Array, guess: Array, friction: Friction) -> Array:
    if len(friction.points):
        return solve_coulomb(flexibility, gaps, guess, friction)
    # The regularisation must resist only the change of the forces. Otherwise it would leave an overlap.
    return solve_complementarity(
        flexibility, gaps - REGULARISATION * flexibility.diagonal() * guess, guess > 0
    )


def _spring_flexibility(
    flexibility: Array, rigid_gradient: Array, active: Array, inactive_weight: float
) -> Array:
    """Return the flexibility of the springs, (motions, motions).

    The springs are soft compared with the `active` rows that resist each motion now. All rows also count with
    the small `inactive_weight`, which defines the springs of motions that no active row resists.
    """
    lengths = np.linalg.norm(rigid_gradient, axis=0)
    lengths[lengths == 0] = 1
    unit = rigid_gradient / lengths
    moved = rigid_gradient.any(axis=1)
    active = active & moved
    if not moved.any():
        return np.zeros((len(lengths), len(lengths)))
    mean_squares = inactive_weight * unit.T @ unit / np.count_nonzero(moved)
    if active.any():
        mean_squares += unit[active].T @ unit[active] / np.count_nonzero(active)
    typical = flexibility.diagonal()[active if active.any() else moved].mean()
    return (
        _FLEXIBILITY_RATIO
        * typical
        * np.linalg.pinv(mean_squares, hermitian=True)
        / np.outer(lengths, lengths)
    )
