"""A solid of revolution under non-axisymmetric loads, solved on its section for each Fourier harmonic.

The displacement components are radial, axial and tangential. In harmonic n the first two vary as cos nφ and
the third as sin nφ. The stresses have the order xx, yy, zz, xy, yz, zx in these axes, so the last two vary as
sin nφ.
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

# The allowed error in equilibrium, as a fraction of the lateral force. Round-off causes a relative error of
# about the same size in the displacement.
_BALANCE = 1e-3


class HarmonicModel:
    """The stiffness of an axisymmetric body in every harmonic n, which is K₀ + n K₁ + n² K₂.

    Args:
        body: The axisymmetric body. It must have a bore.
        clamped: The name of the group whose nodes are fixed.
    """

    def __init__(self, body: Body, clamped: str) -> None:
        self.body = body
        spatial = replace(body.mesh, points=np.pad(body.mesh.points, ((0, 0), (0, 1))))
        pattern, self._dofs = Pattern(body.mesh, 3), DegreesOfFreedom(spatial, [Fixed(clamped)])
        self._terms = [pattern.zeros() for _ in range(3)]
        for batch in batches(body):
            strains = _unit_strains(batch)
            stresses = hooke(batch, strains) * batch.volumes[..., None, None]
            for i, j in np.ndindex(2, 2):
                local = np.einsum("acqij,bcqij->cab", strains[i], stresses[j], optimize=True)
                self._terms[i + j].add_cells(batch.cells.nodes, local)
        self._reduced = [self._dofs.reduce_matrix(term) for term in self._terms]
        self._solver = Cholesky(self._dofs.free // 3)

    def solve(self, orders: Array, forces: Array) -> Array:
        """Return the displacement amplitudes (orders, nodes, 3) in mm, for each of the harmonic `orders`.

        `forces` (nodes, 3) holds the amplitudes of the nodal forces in N per radian, the same for every
        order.
        """
        applied = 2 * np.pi * forces.ravel()  # the body integrates over the whole circle
        right, (k0, k1, k2) = self._dofs.reduce(applied), self._reduced
        amplitudes = np.empty((len(orders), *forces.shape))
        for amplitude, n in zip(amplitudes, orders.astype(float), strict=True):
            self._solver.factorise(k0 + n * (k1 + n * k2))
            amplitude.flat = self._dofs.expand(self._solver.solve(right))
            if n == 1:
                self._check_balance(amplitude.ravel(), applied)
        return amplitudes

    def _check_balance(self, displacement: Array, applied: Array) -> None:
        """Raise `SolveError` if the reactions of harmonic 1 do not balance the lateral force.

        Harmonic 1 carries the whole lateral force, and it is the first harmonic that round-off spoils.
        """
        reactions = self._dofs.reactions(sum(term @ displacement for term in self._terms) - applied)
        imbalance = abs(np.sum((applied + reactions).reshape(-1, 3) @ [1, 0, -1]))
        scale = np.abs(applied).sum()
        if not imbalance <= _BALANCE * scale:
            raise SolveError(
                f"the reaction at the clamp differs from the lateral force by {imbalance / scale:.1e} of "
                "that force: the tube is too slender for double precision."
            )

    def stresses(self, orders: Array, amplitudes: Array) -> Array:
        """Return the nodal stress amplitudes (orders, nodes, 6) in MPa, for displacement `amplitudes`.

        As for any other body, the stresses are extrapolated from the sampling points and averaged at the
        nodes.
        """
        total, count = np.zeros((amplitudes.shape[1], len(orders), 6)), np.zeros(amplitudes.shape[1])
        for batch in sampling_batches(self.body):
            nodes = batch.cells.nodes
            unit = hooke(batch, _unit_strains(batch))[..., ROWS, COLUMNS]
            local = amplitudes[:, nodes].reshape(len(orders), len(nodes), -1)
            constant, linear_in_n = np.einsum("pacqs,oca->pcqos", unit, local, optimize=True)
            sampled = constant + orders[:, None] * linear_in_n
            np.add.at(total, nodes, np.einsum("nq,cqos->cnos", extrapolation(batch.cells.type), sampled))
            np.add.at(count, nodes, 1)
        return total.swapaxes(0, 1) / count[:, None]


def _unit_strains(batch: Batch) -> Array:
    """Return the strain tensor for a unit value of each degree of freedom of a cell.

    The shape is (power of n, degrees of freedom, cells, points, 3, 3).
    """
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
