"""The equilibrium equations of a body with large displacement and contact, and their residual."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from fem.assembly.batches import batches
from fem.assembly.elasticity import internal_forces, stiffness
from fem.loads.follower import FollowerLoad
from fem.model.body import Body
from fem.model.dofs import DegreesOfFreedom
from fem.model.symmetric import SymmetricMatrix
from fem.solvers.nonlinear.floating import FloatingBodies, RigidBodyModes
from fem.solvers.nonlinear.gaps import GapFunction, Gaps

# The allowed force residual relative to the internal forces, and gap error relative to the largest
# displacement.
TOLERANCE = 1e-7
_ROUND_OFF = 1e-15  # the relative round-off of a force that is a sum of stiffnesses times displacements
_LEAST_TRAVEL = 1e-8  # the scale of the gap error before anything moves, as a fraction of the mesh's extent
_TINY = np.finfo(float).tiny ** 0.5  # keeps 0 / 0 at 0


@dataclass(frozen=True)
class Loading:
    """The loads that act on the body in one load step.

    A rigid counter-body is a rigid body that touches the mesh and is free to move in some given ways, for
    example a rigid gear that turns under a torque.

    Attributes:
        forces: The full nodal forces on the undeformed body, (unknowns,) in N.
        contact: The function that gives the gaps in this step, or None if there is no contact.
        load_factor: The fraction of the forces and of the prescribed displacements that acts.
        following: The follower loads, which give the change of the forces in large displacement.
        rigid_loads: The force or torque that drives each motion of a rigid counter-body, (motions,).
        compliance: The elastic compliance of the counter-bodies, (gaps, gaps) in mm/N, or None.
        withheld: A fraction and an initial residual. That fraction of the initial residual is subtracted from
            every residual, so that later steps can remove it.
    """

    forces: Array
    contact: GapFunction | None
    load_factor: float = 1.0
    following: Sequence[FollowerLoad] = ()
    rigid_loads: Array = field(default_factory=lambda: np.empty(0))
    compliance: Array | None = None
    withheld: "tuple[float, Residual] | None" = None


@dataclass(frozen=True)
class State:
    """The unknowns of Newton's method: displacements, motions of rigid counter-bodies, and contact forces."""

    displacement: Array  # (unknowns,)
    motion: Array  # the motion of the rigid counter-bodies, (motions,)
    contact_forces: Array  # (rows of the gaps,)


@dataclass(frozen=True)
class Residual:
    """The errors of a state in the equations, and other values that were computed with them.

    Attributes:
        forces: The internal forces minus the applied forces and the contact forces, (unknowns,).
        rigid_forces: The loads on the rigid counter-bodies that the contact does not balance, (motions,).
        constraint_error: The displacement that must be added to satisfy the constraints, (unknowns,).
        gaps: The gaps and slips, with their derivatives.
        rigid_gradient: The derivative of the gaps by the motions of the counter-bodies, (gaps, motions).
        loads: The applied forces plus the contact forces, (unknowns,).
        neutral_forces: The part of the loads that would drive the neutral motions of a floating body,
            (unknowns,). It is left out of `forces`.
        strain_energy: The strain energy, in N·mm.
        force_scale: The norm of the internal forces, in N.
    """

    forces: Array
    rigid_forces: Array
    constraint_error: Array
    gaps: Gaps
    rigid_gradient: Array
    loads: Array
    neutral_forces: Array
    strain_energy: float
    force_scale: float

    def minus(self, fraction: float, initial: "Residual") -> "Residual":
        """Return this residual minus a `fraction` of the `initial` residual."""
        overlaps = np.minimum(initial.gaps.values, 0)
        return replace(
            self,
            forces=self.forces - fraction * initial.forces,
            rigid_forces=self.rigid_forces - fraction * initial.rigid_forces,
            constraint_error=self.constraint_error - fraction * initial.constraint_error,
            gaps=replace(self.gaps, values=self.gaps.values - fraction * overlaps),
        )


class Equations:
    """The equilibrium equations of a meshed body.

    Args:
        body: The mesh and its materials.
        dofs: The degrees of freedom that the constraints leave.
        large: True for large displacement with a St Venant–Kirchhoff material, False for linear elasticity.
        floating: The rigid-body motions that no support prevents, if there are any.
    """

    def __init__(
        self, body: Body, dofs: DegreesOfFreedom, large: bool, floating: FloatingBodies | None = None
    ) -> None:
        self.body, self.dofs, self.large, self.floating = body, dofs, large, floating
        self.linear_stiffness = None if large else stiffness(body)
        self._batches = list(batches(body)) if large else []
        # The round-off in a nodal force, in N for each mm of displacement.
        self.noise = _ROUND_OFF * float(body.lame.max()) * body.mesh.extent ** (body.mesh.dim - 2)
        self._last_internal: tuple[Array, Array, float] | None = None  # displacement, forces and energy

    def nodal(self, flat: Array) -> Array:
        """Reshape a vector (unknowns,) to (nodes, dim)."""
        return flat.reshape(self.body.mesh.points.shape)

    def rigid_modes(self, state: State) -> RigidBodyModes:
        """Return the rigid-body modes of the floating bodies at a `state`. There may be no modes."""
        if self.floating is None:
            no_modes = np.empty((len(self.dofs.free), 0))
            return RigidBodyModes(no_modes, no_modes, 0)
        return self.floating.rigid_modes(self.nodal(state.displacement) if self.large else None)

    def tangent_stiffness(
        self, loading: Loading, state: State, last_step: Array | None, stress_fraction: float
    ) -> SymmetricMatrix:
        """Return the tangent stiffness matrix (unknowns, unknowns) at a `state`, under a `loading`.

        `last_step` (nodes, dim) is Newton's last change of the displacement, and `stress_fraction` is the
        fraction of the stress that enters the geometric stiffness. See `stiffness` for both.
        """
        if self.linear_stiffness is not None:
            return self.linear_stiffness
        u = self.nodal(state.displacement)
        matrix = stiffness(self.body, u, last_step, stress_fraction, self._batches)
        for load in loading.following:
            load.add_stiffness(matrix, u, stress_fraction * loading.load_factor)
        return matrix

    def gaps(self, loading: Loading, displacement: Array, motion: Array) -> Gaps:
        """Return the gaps at a `displacement` (unknowns,), without the compliance of the counter-bodies."""
        if loading.contact is None:
            return Gaps(np.empty(0), sparse.csr_array((0, len(displacement))))
        return loading.contact(self.nodal(displacement), motion)

    def residual(self, loading: Loading, state: State) -> Residual:
        """Return the residual of a `state` under a `loading`."""
        u, dofs = state.displacement, self.dofs
        gaps = self.gaps(loading, u, state.motion)
        if loading.compliance is not None:
            gaps = replace(gaps, values=gaps.values + loading.compliance @ state.contact_forces)
        rigid_gradient = gaps.rigid_gradient
        if rigid_gradient is None:
            rigid_gradient = np.zeros((len(gaps.values), len(state.motion)))
        internal, energy = self._internal_forces(u)
        applied = loading.forces + sum(load.change(self.nodal(u)).ravel() for load in loading.following)
        loads = loading.load_factor * applied + gaps.gradient.T @ state.contact_forces
        neutral_forces = np.zeros(len(u))
        if self.floating is not None:
            neutral_forces = self.floating.neutral_forces(loads, self.nodal(u) if self.large else None)
        residual = Residual(
            forces=internal - loads + neutral_forces,
            rigid_forces=loading.rigid_loads + rigid_gradient.T @ state.contact_forces,
            constraint_error=loading.load_factor * dofs.prescribed + dofs.expand(u[dofs.free]) - u,
            gaps=gaps,
            rigid_gradient=rigid_gradient,
            loads=loads,
            neutral_forces=neutral_forces,
            strain_energy=energy,
            force_scale=float(np.linalg.norm(internal)),
        )
        return residual if loading.withheld is None else residual.minus(*loading.withheld)

    def force_error(self, loading: Loading, state: State, residual: Residual) -> float:
        """Return the largest relative force residual: that of the body, or that of a rigid counter-body."""
        noise_floor = self.noise * np.linalg.norm(state.displacement) / TOLERANCE
        unbalanced = np.linalg.norm(self.dofs.reduce(residual.forces))
        on_body = unbalanced / (residual.force_scale + noise_floor + _TINY)
        rigid_scale = np.abs(loading.rigid_loads) + np.abs(residual.rigid_gradient).T @ state.contact_forces
        on_motions = np.abs(residual.rigid_forces) / (rigid_scale + _TINY)
        return float(np.max([on_body, *on_motions]))

    def gap_error(self, state: State, residual: Residual) -> float:
        """Return the largest violation of contact or of a constraint, over the largest displacement."""
        violations = residual.gaps.violations(state.contact_forces)
        worst = np.abs(np.concatenate([violations, residual.constraint_error])).max()
        travel = max(np.abs(state.displacement).max(), _LEAST_TRAVEL * self.body.mesh.extent)
        return float(worst / travel)

    def _internal_forces(self, u: Array) -> tuple[Array, float]:
        """Return the internal nodal forces (unknowns,) at the displacement `u`, and the strain energy."""
        if self.linear_stiffness is not None:
            forces = self.linear_stiffness @ u
            return forces, float(u @ forces) / 2
        if self._last_internal is None or not np.array_equal(u, self._last_internal[0]):
            forces, energy = internal_forces(self.body, self.nodal(u), self._batches)
            self._last_internal = u.copy(), forces.ravel(), energy
        return self._last_internal[1:]
