"""The factorised tangent stiffness, condensed onto the gaps, and one step of Newton's method with it."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from fem.model.symmetric import SymmetricMatrix
from fem.solvers.linear.cholesky import Cholesky, NotPositiveError
from fem.solvers.nonlinear.equations import Equations, Loading, Residual, State
from fem.solvers.nonlinear.floating import Frame, with_springs
from fem.solvers.nonlinear.gaps import Gaps
from fem.solvers.nonlinear.rigid_travel import forces_and_travel

# A body that only its contact keeps from buckling has an indefinite tangent. Less of the stress then enters
# the geometric stiffness, which slows the iteration but does not change what it converges to.
STRESS_SHARES = (1.0, 0.5, 0.0)
_ROW_CHANGE = 0.3  # of a gap's gradient: beyond that it has turned or slid too far for an old tangent
_ROUND_OFF = 1e-12  # of a sum of forces


@dataclass(frozen=True)
class Tangent:
    """The equations, linearised at one state. It is valid until its `cholesky` factorises another matrix."""

    equations: Equations
    cholesky: Cholesky
    state: State
    frame: Frame
    stiffness: SymmetricMatrix  # (unknowns, unknowns)
    gradient: sparse.csr_array  # of the gaps, (rows, unknowns)
    free_gradient: sparse.csr_array  # (rows, free unknowns)
    flexibility: Array  # how far a unit force at each gap opens each other, (rows, rows) in mm/N
    stress_share: float

    def suits(self, gaps: Gaps) -> bool:
        """Whether these gaps are still nearly the ones that it was made for."""
        if gaps.gradient is self.gradient:
            return True
        change, size = (
            rows.multiply(rows).sum(axis=1) for rows in (gaps.gradient - self.gradient, gaps.gradient)
        )
        near = gaps.values < np.abs(self.state.displacement).max()
        return bool((change <= _ROW_CHANGE**2 * size)[near].all())

    def step(self, state: State, residual: Residual) -> State:
        """The state that solves the linearised equations, and their contact exactly."""
        freedoms, misfit = self.equations.dofs, residual.misfit
        unbalanced = residual.forces
        if misfit.any():
            unbalanced = unbalanced + self.stiffness @ misfit
        driving = -freedoms.reduce(unbalanced)
        free_step = self._deflection(driving)
        forces, motion = state.contact_forces, state.motion
        if len(forces):
            # The motions of rigid counter-bodies come first, then those of the body's own loose parts.
            held = self.frame.modes[:, : self.frame.held]
            round_off = _ROUND_OFF * np.abs(driving) + self.equations.noise * np.abs(state.displacement).max()
            forces, travel = forces_and_travel(
                self.flexibility,
                residual.gaps.values + self.gradient @ misfit + self.free_gradient @ free_step,
                forces,
                residual.gaps.friction,
                levers=np.hstack([residual.levers, self._levers(held, residual.gaps)]),
                unbalanced=np.concatenate([residual.rigid_forces, held.T @ driving]),
                round_off=np.concatenate([np.zeros(len(motion)), np.abs(held).T @ round_off]),
            )
            free_step += self._deflection(self.free_gradient.T @ (forces - state.contact_forces))
            free_step += held @ travel[len(motion) :]
            motion = motion + travel[: len(motion)]
        return State(state.displacement + misfit + freedoms.expand(free_step), motion, forces)

    def _levers(self, held: Array, gaps: Gaps) -> Array:
        """Of the body's loose motions. A shaft that slips in its bore must not wedge on the mesh's facets."""
        levers = self.free_gradient @ held
        if self.equations.loose is not None:
            normal = slice(gaps.friction.normal_rows(len(levers)))
            levers[normal] = levers[normal] @ self.equations.loose.lifting
        return levers

    def _deflection(self, forces: Array) -> Array:
        return self.frame.centred(self.cholesky.solve(self.frame.relieved(forces)))


def linearise(
    equations: Equations,
    cholesky: Cholesky,
    loading: Loading,
    state: State,
    residual: Residual,
    last_step: Array | None,
    stress_shares: tuple[float, ...],
) -> Tangent:
    """The tangent with the first of `stress_shares` that makes it positive definite."""
    freedoms, gradient, frame = equations.dofs, residual.gaps.gradient, equations.frame(state)
    free_gradient = (gradient @ freedoms.basis).tocsr()
    for share in stress_shares:
        matrix = equations.tangent_stiffness(loading, state, last_step, share)
        try:
            flexibility = cholesky.condense(
                with_springs(freedoms.reduce_matrix(matrix), frame.modes), free_gradient, freedoms.of_cells
            )
            break
        except NotPositiveError:
            if not equations.large or share == stress_shares[-1]:
                raise
    # A gap that nothing moves has only round-off for its flexibility.
    unmoved = np.flatnonzero(np.diff(free_gradient.indptr) == 0)
    if loading.compliance is None:
        flexibility[unmoved, unmoved] = flexibility.diagonal().max(initial=np.finfo(float).eps)
    if equations.loose is not None:
        _take_out_springs(flexibility, cholesky, free_gradient, frame)
    if loading.compliance is not None:
        flexibility += loading.compliance
    return Tangent(equations, cholesky, state, frame, matrix, gradient, free_gradient, flexibility, share)


def _take_out_springs(flexibility: Array, cholesky: Cholesky, rows: sparse.csr_array, frame: Frame) -> None:
    """Turn G K⁻¹ Gᵀ into G Π K⁻¹ Πᵀ Gᵀ, where Π = 1 − modes dualsᵀ takes out the mean rigid motion."""
    deflections = np.column_stack([cholesky.solve(dual) for dual in frame.duals.T])
    levers = rows @ frame.modes
    coupling = rows @ deflections - levers @ (frame.duals.T @ deflections) / 2
    flexibility -= np.hstack([levers, coupling]) @ np.hstack([coupling, levers]).T
