"""Whether an equilibrium in large displacement is stable."""

import numpy as np
from scipy import linalg, sparse

from fem.solvers.linear.cholesky import NotPositiveError
from fem.solvers.nonlinear.equations import Equations, Loading, State
from fem.solvers.nonlinear.floating import with_springs
from fem.solvers.nonlinear.gaps import holding_rows
from fem.solvers.nonlinear.newton import Newton

# Of the displacement: a tangent that was taken this near tells as much as a new one. A rougher one halves the
# cost of the many steps that friction needs, and misplaces a buckling load by a few per cent.
_NEAR, _ROUGHLY_NEAR = 5e-3, 0.05
_FIRMNESS = 1e3  # of a closed gap, over the stiffness of the nodes behind it
_NO_LEVER = 1e-6  # of the largest singular value


def is_stable(equations: Equations, newton: Newton, loading: Loading, state: State, roughly: bool) -> bool:
    """Whether the tangent stiffness is positive definite while the closed gaps stay closed.

    It may replace the tangent of `newton`.
    """
    frame = equations.frame(state)
    if not frame.held:  # the springs on a loose body could hide its buckling
        tangent, size = newton.tangent, np.abs(state.displacement).max()
        near = _ROUGHLY_NEAR if roughly else _NEAR
        if tangent is None or np.abs(tangent.state.displacement - state.displacement).max() > near * size:
            tangent = newton.renew_tangent(loading, state)
        if tangent.stress_share == 1:
            return True
    gaps = equations.residual(loading, state).gaps
    holding = holding_rows(state.contact_forces, gaps.friction)
    if not holding.any() and not frame.held:
        return False

    freedoms = equations.dofs
    matrix = freedoms.reduce_matrix(equations.tangent_stiffness(loading, state, None, 1.0))
    rows = (gaps.gradient[np.flatnonzero(holding)] @ freedoms.basis).tocsr()
    local_flexibility = rows.multiply(rows) @ (1 / np.abs(matrix.diagonal()))
    firmness = np.divide(
        _FIRMNESS, local_flexibility, out=np.zeros(rows.shape[0]), where=local_flexibility > 0
    )
    held = frame.modes[:, : frame.held]
    levers = rows @ held
    unheld = held @ linalg.null_space(levers.T @ levers, _NO_LEVER**2) if frame.held else held
    matrix = with_springs(matrix, np.hstack([unheld, frame.modes[:, frame.held :]]))
    newton.forget_tangent()
    try:
        # Without `cells`, since a closed gap couples unknowns that share none.
        newton.cholesky.factorise(
            (matrix + sparse.tril(rows.T @ sparse.diags_array(firmness) @ rows)).tocsr()
        )
    except NotPositiveError:
        return False
    return True
