"""The equilibrium check that ends every solve: the reactions must balance the loads."""

import numpy as np

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.model.body import Body
from fem.solvers.rigid_motion import rigid_modes

_BALANCE = 1e-5  # the largest resultant allowed, as a fraction of the sum of all forces' magnitudes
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
