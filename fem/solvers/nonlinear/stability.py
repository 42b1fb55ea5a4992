"""Tests whether an equilibrium state in large displacement is stable."""

import numpy as np
from scipy import linalg, sparse

from fem.solvers.linear.cholesky import NotPositiveError
from fem.solvers.nonlinear.equations import Equations, Loading, State
from fem.solvers.nonlinear.floating import with_springs
from fem.solvers.nonlinear.gaps import active_rows
from fem.solvers.nonlinear.newton import Newton

# An old tangent is used for the test if its state differs by less than this fraction of the largest
# displacement. The rough limit halves the cost of the many steps that friction needs. It misplaces a buckling
# load by a few per cent.
_NEAR, _ROUGHLY_NEAR = 5e-3, 0.05
_PENALTY = 1e3  # the penalty stiffness of a closed gap, over the stiffness of its nodes
_RANK_TOLERANCE = 1e-6  # a motion is unresisted below this fraction of the largest singular value


def is_stable(equations: Equations, newton: Newton, loading: Loading, state: State, roughly: bool) -> bool:
    """Return whether the tangent stiffness is positive definite while the closed gaps stay closed.

    Args:
        equations: The equations of the body.
        newton: The solver. Its tangent may be replaced or dropped.
        loading: The loads under which the state is in equilibrium.
        state: The state to test.
        roughly: Whether a tangent from a state that is up to 5 % away may be used.
    """
    rigid = equations.rigid_modes(state)
    if not rigid.resisted:  # the springs on a floating body could hide its buckling
        tangent, size = newton.tangent, np.abs(state.displacement).max()
        near = _ROUGHLY_NEAR if roughly else _NEAR
        if tangent is None or np.abs(tangent.state.displacement - state.displacement).max() > near * size:
            tangent = newton.renew_tangent(loading, state)
        if tangent.stress_fraction == 1:
            return True
    gaps = equations.residual(loading, state).gaps
    active = active_rows(state.contact_forces, gaps.friction)
    if not active.any() and not rigid.resisted:
        return False

    dofs = equations.dofs
    matrix = dofs.reduce_matrix(equations.tangent_stiffness(loading, state, None, 1.0))
    rows = (gaps.gradient[np.flatnonzero(active)] @ dofs.basis).tocsr()
    local_flexibility = rows.multiply(rows) @ (1 / np.abs(matrix.diagonal()))
    penalties = np.divide(
        _PENALTY, local_flexibility, out=np.zeros(rows.shape[0]), where=local_flexibility > 0
    )
    resisted = rigid.modes[:, : rigid.resisted]
    rigid_gradient = rows @ resisted
    unresisted = (
        resisted @ linalg.null_space(rigid_gradient.T @ rigid_gradient, _RANK_TOLERANCE**2)
        if rigid.resisted
        else resisted
    )
    matrix = with_springs(matrix, np.hstack([unresisted, rigid.modes[:, rigid.resisted :]]))
    newton.forget_tangent()
    try:
        # `cells` is not passed, because a closed gap couples unknowns that have no cell in common.
        newton.cholesky.factorise(
            (matrix + sparse.tril(rows.T @ sparse.diags_array(penalties) @ rows)).tocsr()
        )
    except NotPositiveError:
        return False
    return True
