"""The factorised tangent stiffness, condensed onto the gaps, and one step of Newton's method with it."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from fem.model.symmetric import SymmetricMatrix
from fem.solvers.linear.cholesky import Cholesky, NotPositiveError
from fem.solvers.nonlinear.equations import Equations, Loading, Residual, State
from fem.solvers.nonlinear.floating import RigidBodyModes, with_springs
from fem.solvers.nonlinear.gaps import Gaps
from fem.solvers.nonlinear.rigid_travel import forces_and_motions

# The fractions of the stress in the geometric stiffness, in the order in which they are tried. If only
# contact keeps a body from buckling, its full tangent is indefinite. A smaller fraction slows the iteration,
# but does not change the result.
STRESS_FRACTIONS = (1.0, 0.5, 0.0)
_ROW_CHANGE = 0.3  # a tangent is too old once the gradient of a gap has changed by this fraction
_ROUND_OFF = 1e-12  # the relative round-off in a sum of forces


@dataclass(frozen=True)
class Tangent:
    """The equations, linearised at one state. It is valid until its `cholesky` factorises another matrix."""

    equations: Equations
    cholesky: Cholesky
    state: State
    rigid_modes: RigidBodyModes
    stiffness: SymmetricMatrix  # (unknowns, unknowns)
    gradient: sparse.csr_array  # the derivative of the gaps by the displacement, (rows, unknowns)
    free_gradient: sparse.csr_array  # the same derivative by the free unknowns, (rows, free unknowns)
    flexibility: Array  # how far a unit force in each row opens each row, (rows, rows) in mm/N
    stress_fraction: float

    def suits(self, gaps: Gaps) -> bool:
        """Return whether the gradient of the `gaps` is still near the gradient in this tangent."""
        if gaps.gradient is self.gradient:
            return True
        change, size = (
            rows.multiply(rows).sum(axis=1) for rows in (gaps.gradient - self.gradient, gaps.gradient)
        )
        near = gaps.values < np.abs(self.state.displacement).max()
        return bool((change <= _ROW_CHANGE**2 * size)[near].all())

    def step(self, state: State, residual: Residual) -> State:
        """Return the next iterate after `state`. It solves the linearised equations and contact exactly."""
        dofs, constraint_error = self.equations.dofs, residual.constraint_error
        unbalanced = residual.forces
        if constraint_error.any():
            unbalanced = unbalanced + self.stiffness @ constraint_error
        driving = -dofs.reduce(unbalanced)
        free_step = self._deflection(driving)
        forces, motion = state.contact_forces, state.motion
        if len(forces):
            # The motions of the rigid counter-bodies come first, and the motions of the floating bodies
            # follow.
            resisted = self.rigid_modes.modes[:, : self.rigid_modes.resisted]
            round_off = _ROUND_OFF * np.abs(driving) + self.equations.noise * np.abs(state.displacement).max()
            forces, increments = forces_and_motions(
                self.flexibility,
                residual.gaps.values + self.gradient @ constraint_error + self.free_gradient @ free_step,
                forces,
                residual.gaps.friction,
                rigid_gradient=np.hstack(
                    [residual.rigid_gradient, self._floating_gradient(resisted, residual.gaps)]
                ),
                unbalanced=np.concatenate([residual.rigid_forces, resisted.T @ driving]),
                round_off=np.concatenate([np.zeros(len(motion)), np.abs(resisted).T @ round_off]),
            )
            free_step += self._deflection(self.free_gradient.T @ (forces - state.contact_forces))
            free_step += resisted @ increments[len(motion) :]
            motion = motion + increments[: len(motion)]
        return State(state.displacement + constraint_error + dofs.expand(free_step), motion, forces)

    def _floating_gradient(self, resisted: Array, gaps: Gaps) -> Array:
        """Return the derivative of the gaps and slips by the `resisted` modes, (rows, motions).

        Tangential motions are made to change no gap. Otherwise a shaft that slips in its bore would wedge on
        the facets of the mesh.
        """
        rigid_gradient = self.free_gradient @ resisted
        if self.equations.floating is not None:
            normal = slice(gaps.friction.normal_rows(len(rigid_gradient)))
            rigid_gradient[normal] = rigid_gradient[normal] @ self.equations.floating.normal_projector
        return rigid_gradient

    def _deflection(self, forces: Array) -> Array:
        """Return the elastic displacement under `forces` (free unknowns,), with inertia relief."""
        return self.rigid_modes.without_rigid_motion(
            self.cholesky.solve(self.rigid_modes.without_resultant(forces))
        )


def linearise(
    equations: Equations,
    cholesky: Cholesky,
    loading: Loading,
    state: State,
    residual: Residual,
    last_step: Array | None,
    stress_fractions: tuple[float, ...],
) -> Tangent:
    """Return the tangent at `state`, with the first stress fraction that makes it positive definite.

    Args:
        equations: The equations of the body.
        cholesky: The solver that factorises the tangent. Its previous factor is lost.
        loading: The loads of this step.
        state: The state at which to linearise.
        residual: The residual of that state.
        last_step: Newton's last change of the displacement, (nodes, dim), or None.
        stress_fractions: The fractions of the stress to try in the geometric stiffness.
    """
    dofs, gradient, rigid_modes = equations.dofs, residual.gaps.gradient, equations.rigid_modes(state)
    free_gradient = (gradient @ dofs.basis).tocsr()
    for fraction in stress_fractions:
        matrix = equations.tangent_stiffness(loading, state, last_step, fraction)
        try:
            flexibility = cholesky.condense(
                with_springs(dofs.reduce_matrix(matrix), rigid_modes.modes),
                free_gradient,
                dofs.cell_incidence,
            )
            break
        except NotPositiveError:
            if not equations.large or fraction == stress_fractions[-1]:
                raise
    # A gap that no free unknown changes has only round-off as its flexibility, so it is given a finite value.
    unmoved = np.flatnonzero(np.diff(free_gradient.indptr) == 0)
    if loading.compliance is None:
        flexibility[unmoved, unmoved] = flexibility.diagonal().max(initial=np.finfo(float).eps)
    if equations.floating is not None:
        _remove_springs(flexibility, cholesky, free_gradient, rigid_modes)
    if loading.compliance is not None:
        flexibility += loading.compliance
    return Tangent(
        equations, cholesky, state, rigid_modes, matrix, gradient, free_gradient, flexibility, fraction
    )


def _remove_springs(
    flexibility: Array, cholesky: Cholesky, rows: sparse.csr_array, rigid_modes: RigidBodyModes
) -> None:
    """Remove the effect of the floating bodies' springs from the `flexibility`, in place.

    This turns G K⁻¹ Gᵀ into G Π K⁻¹ Πᵀ Gᵀ, where Π = 1 − modes dualsᵀ removes the mean rigid-body motion.
    """
    deflections = np.column_stack([cholesky.solve(dual) for dual in rigid_modes.duals.T])
    rigid_gradient = rows @ rigid_modes.modes
    coupling = rows @ deflections - rigid_gradient @ (rigid_modes.duals.T @ deflections) / 2
    flexibility -= np.hstack([rigid_gradient, coupling]) @ np.hstack([coupling, rigid_gradient]).T
