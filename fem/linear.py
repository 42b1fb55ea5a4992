"""Linear statics: assemble and factorise once, then solve any number of loads."""

from collections.abc import Sequence

import numpy as np

from analytic.arrays import Array
from analytic.errors import InputError
from fem.body import Body
from fem.cholesky import Cholesky
from fem.elasticity import stiffness
from fem.rigid_motion import check_balance, refuse_free_motion
from fem.solution import Solution
from fem.supports import Fixed, Freedoms, Support


def supported(body: Body, supports: Sequence[Support]) -> Freedoms:
    """The freedoms of a body that its supports hold still. Nodes on a symmetry axis stay on it."""
    if body.axisymmetric:
        axis = body.mesh.select("the axis", 0, lambda p: p[:, 0] <= 1e-9 * body.mesh.extent)
        supports = [*supports, Fixed(axis, "x")] if len(axis) else supports
    freedoms = Freedoms(body.mesh, supports)
    refuse_free_motion(body, freedoms)
    return freedoms


class LinearModel:
    """A supported body under small displacements."""

    def __init__(self, body: Body, supports: Sequence[Support]) -> None:
        self.body, self.supports = body, tuple(supports)
        self._freedoms = supported(body, supports)
        self._stiffness = stiffness(body)
        self._solver = Cholesky(self._freedoms.kept // body.mesh.dim)
        self._solver.factorise(self._freedoms.reduce_matrix(self._stiffness))

    def solve(self, forces: Array | None = None) -> Solution:
        """The solution under nodal `forces` (nodes, dim) and the prescribed displacements, checked for balance."""
        freedoms, points = self._freedoms, self.body.mesh.points
        applied = np.zeros(points.size) if forces is None else np.asarray(forces, float).ravel()
        if not np.isfinite(applied).all():
            raise InputError("a load is not finite everywhere. Check its formula.")
        u = freedoms.prescribed.copy()
        held = self._stiffness @ u
        noise = 1e-12 * np.abs(self._stiffness.diagonal() * u).sum()
        for _ in range(3):  # slender parts lose digits, which a refinement wins back
            right = freedoms.reduce(applied - held)
            u += freedoms.expand(self._solver.solve(right))
            held = self._stiffness @ u
            if np.linalg.norm(freedoms.reduce(applied - held)) <= 1e-8 * np.linalg.norm(held) + noise:
                break
        loads, reactions = (f.reshape(points.shape) for f in (applied, freedoms.reactions(held - applied)))
        imbalance = check_balance(self.body, points, loads, reactions, noise)
        return Solution(self.body, u.reshape(points.shape), loads, reactions, float(u @ held) / 2, imbalance)
