"""The equilibrium check that ends every solve: the reactions must balance the loads."""

import numpy as np

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.model.body import Body
from fem.solvers.rigid_motion import rigid_modes

_BALANCE = 1e-5  # the largest resultant allowed, as a fraction of the sum of all forces' magnitudes
# Limits on the resultant as a fraction of the loads alone. In a very slender body, round-off changes the
# results by about that fraction.
_WARN_ABOVE, _REFUSE_ABOVE = 1e-3, 0.03
TOO_SLENDER = "the body is too slender, or too weakly supported, to be solved in double precision"


def check_balance(
    body: Body, positions: Array, applied: Array, reactions: Array, noise: float = 0.0
) -> float:
    """Check the equilibrium of forces and moments, and return the relative imbalance.

    `positions`, `applied` and `reactions` are (nodes, dim). The imbalance is the largest resultant divided by
    the sum of all forces' magnitudes. Raises `SolveError` if it is too large. `noise` is the force in N below
    which an imbalance is only round-off.
    """
    resultant = np.einsum("nim,ni->m", rigid_modes(body, positions), applied + reactions)
    scale = np.abs(applied).sum() + np.abs(reactions).sum()
    excess = np.abs(resultant).max()
    if not excess <= _BALANCE * scale + noise:
        raise SolveError(
            f"{TOO_SLENDER}: the reactions miss the loads by {excess / scale:.1e} of their size."
        )
    return float(excess / scale) if scale else 0.0


def round_off_warnings(body: Body, applied: Array, reactions: Array) -> tuple[str, ...]:
    """Return a warning if round-off has unbalanced the forces, or raise `SolveError` if by too much.

    Use this only for a body that has loads and no prescribed displacements. The resultant is compared with
    the loads alone, because the reactions of a slender body are so large that they hide the error from
    `check_balance`.
    """
    resultant = (applied + reactions).sum(axis=0)
    if body.axisymmetric:
        resultant = resultant[1:]  # radial forces balance themselves around the circle
    error = np.linalg.norm(resultant) / np.linalg.norm(applied, axis=1).sum()
    message = f"{TOO_SLENDER}: the reactions miss the loads by {100 * error:.2g} %."
    if error > _REFUSE_ABOVE:
        raise SolveError(f"{message} Model a shorter piece of the body, or support it in more places.")
    if error > _WARN_ABOVE:
        return (f"{message} The other results may have an error of the same size.",)
    return ()
