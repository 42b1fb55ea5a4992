"""A solid of revolution under loads that vary around it, solved on its section one harmonic at a time.

Components are radial, axial and tangential. In harmonic n the first two go as cos nφ and the third as sin nφ.
Stresses follow the order xx, yy, zz, xy, yz, zx in those axes, so the last two go as sin nφ.
"""

from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from fem.assembly.batches import Batch, batches, sampling_batches
from fem.assembly.elasticity import hooke
from fem.errors import SolveError
from fem.model.body import Body
from fem.model.constraints import Fixed
from fem.model.dofs import DegreesOfFreedom
from fem.model.pattern import Pattern
from fem.post.stress import COLUMNS, ROWS, extrapolation
from fem.solvers.linear.cholesky import Cholesky

_BALANCE = 1e-3  # of the lateral force; round-off spoils the displacement by about the same share


class HarmonicModel:
    """An axisymmetric `body` with a bore, clamped on one group. Its stiffness is K₀ + n K₁ + n² K₂."""

    def __init__(self, body: Body, clamped: str) -> None:
        self.body = body
        spatial = replace(body.mesh, points=np.pad(body.mesh.points, ((0, 0), (0, 1))))
        pattern, self._freedoms = Pattern(body.mesh, 3), DegreesOfFreedom(spatial, [Fixed(clamped)])
        self._terms = [pattern.zeros() for _ in range(3)]
        for batch in batches(body):
            strains = _unit_strains(batch)
            stresses = hooke(batch, strains) * batch.volumes[..., None, None]
            for i, j in np.ndindex(2, 2):
                local = np.einsum("acqij,bcqij->cab", strains[i], stresses[j], optimize=True)
                self._terms[i + j].add_cells(batch.cells.nodes, local)
        self._reduced = [self._freedoms.reduce_matrix(term) for term in self._terms]
        self._solver = Cholesky(self._freedoms.kept // 3)

    def solve(self, orders: Array, forces: Array) -> Array:
        """Amplitudes (orders, nodes, 3) of the displacement under nodal `forces` (nodes, 3) per radian."""
        applied = 2 * np.pi * forces.ravel()  # the body's volumes are those of the whole circle
        right, (k0, k1, k2) = self._freedoms.reduce(applied), self._reduced
        amplitudes = np.empty((len(orders), *forces.shape))
        for amplitude, n in zip(amplitudes, orders.astype(float), strict=True):
            self._solver.factorise(k0 + n * (k1 + n * k2))
            amplitude.flat = self._freedoms.expand(self._solver.solve(right))
            if n == 1:
                self._check_balance(amplitude.ravel(), applied)
        return amplitudes

    def _check_balance(self, displacement: Array, applied: Array) -> None:
        """Harmonic 1 carries the whole lateral force. It is also the first to drown in round-off."""
        reactions = self._freedoms.reactions(sum(term @ displacement for term in self._terms) - applied)
        miss = abs(np.sum((applied + reactions).reshape(-1, 3) @ [1, 0, -1]))
        scale = np.abs(applied).sum()
        if not miss <= _BALANCE * scale:
            raise SolveError(
                f"the clamp misses the lateral force by {miss / scale:.1e} of its size: "
                "the tube is too slender for double precision."
            )

    def stresses(self, orders: Array, amplitudes: Array) -> Array:
        """Amplitudes (orders, nodes, 6) of the nodal stresses, recovered as those of any other body."""
        total, count = np.zeros((amplitudes.shape[1], len(orders), 6)), np.zeros(amplitudes.shape[1])
        for batch in sampling_batches(self.body):
            nodes = batch.cells.nodes
            unit = hooke(batch, _unit_strains(batch))[..., ROWS, COLUMNS]
            local = amplitudes[:, nodes].reshape(len(orders), len(nodes), -1)
            plain, turning = np.einsum("pacqs,oca->pcqos", unit, local, optimize=True)
            sampled = plain + orders[:, None] * turning
            np.add.at(total, nodes, np.einsum("nq,cqos->cnos", extrapolation(batch.cells.type), sampled))
            np.add.at(count, nodes, 1)
        return total.swapaxes(0, 1) / count[:, None]


def _unit_strains(batch: Batch) -> Array:
    """The strain tensor of each unknown of a cell: (power of n, unknown, cells, points, 3, 3)."""
    assert batch.hoop is not None
    cells, points, nodes = batch.hoop.shape
    over_radius, (r, z, t) = batch.hoop.transpose(2, 0, 1), range(3)
    gradient = np.zeros((2, nodes, 3, cells, points, 3, 3))
    for component in (r, z, t):
        gradient[0, :, component, ..., component, :2] = batch.gradients.transpose(3, 0, 1, 2)
        gradient[1, :, component, ..., component, t] = over_radius if component == t else -over_radius
    gradient[0, :, r, ..., t, t] = over_radius
    gradient[0, :, t, ..., r, t] = -over_radius
    return (gradient + gradient.swapaxes(-1, -2)).reshape(2, 3 * nodes, cells, points, 3, 3) / 2
