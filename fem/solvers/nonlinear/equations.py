"""The equations of a body in large displacement and contact, and how far a state is from meeting them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from fem.assembly.batches import batches
from fem.assembly.elasticity import internal_forces, stiffness
from fem.loads.following import Following
from fem.model.body import Body
from fem.model.dofs import DegreesOfFreedom
from fem.model.symmetric import SymmetricMatrix
from fem.solvers.nonlinear.floating import Frame, Loose
from fem.solvers.nonlinear.gaps import GapFunction, Gaps

TOLERANCE = 1e-7  # of forces against their own size, and of gaps against the largest displacement
_ROUND_OFF = 1e-15  # of a force that is summed from stiffnesses times displacements
_LEAST_TRAVEL = 1e-8  # of the mesh's extent: the scale of the gaps while nothing has moved
_TINY = np.finfo(float).tiny ** 0.5  # keeps 0 / 0 at 0


@dataclass(frozen=True)
class Loading:
    """What acts on the body in one load step.

    Attributes:
        forces: The nodal forces on the undeformed body, (unknowns,).
        contact: The gaps, as they are to be met in this step.
        share: How much of the forces and of the supports' displacements acts.
        following: How the forces change with a large displacement.
        rigid_loads: The force or torque that drives each motion of a rigid counter-body, (motions,).
        compliance: Of the counter-bodies, (gaps, gaps) in mm/N.
        withheld: A part of the residual that is left to later steps.
    """

    forces: Array
    contact: GapFunction | None
    share: float = 1.0
    following: Sequence[Following] = ()
    rigid_loads: Array = field(default_factory=lambda: np.empty(0))
    compliance: Array | None = None
    withheld: "tuple[float, Residual] | None" = None


@dataclass(frozen=True)
class State:
    """The unknowns of Newton's method."""

    displacement: Array  # (unknowns,)
    motion: Array  # of rigid counter-bodies, (motions,)
    contact_forces: Array  # (rows of the gaps,)


@dataclass(frozen=True)
class Residual:
    """How far a state is from equilibrium, and what was computed on the way."""

    forces: Array  # internal minus applied and contact forces, (unknowns,)
    rigid_forces: Array  # the loads on the rigid motions that the contact does not balance, (motions,)
    misfit: Array  # what the displacement lacks to satisfy the supports, (unknowns,)
    gaps: Gaps
    levers: Array  # the gaps' derivatives by the rigid motions, (gaps, motions)
    loads: Array  # the applied and the contact forces, (unknowns,)
    idle_forces: Array  # what would drive idle motions; it is no part of `forces`, (unknowns,)
    strain_energy: float
    force_scale: float  # the norm of the internal forces

    def less(self, share: float, initial: "Residual") -> "Residual":
        """This residual without a share of the initial one."""
        overlaps = np.minimum(initial.gaps.values, 0)
        return replace(
            self,
            forces=self.forces - share * initial.forces,
            rigid_forces=self.rigid_forces - share * initial.rigid_forces,
            misfit=self.misfit - share * initial.misfit,
            gaps=replace(self.gaps, values=self.gaps.values - share * overlaps),
        )


class Equations:
    """A body with its `freedoms`, and with the `loose` motions, if any, that only contact can stop.

    `large` selects St Venant–Kirchhoff over linear elasticity.
    """

    def __init__(
        self, body: Body, freedoms: DegreesOfFreedom, large: bool, loose: Loose | None = None
    ) -> None:
        self.body, self.dofs, self.large, self.loose = body, freedoms, large, loose
        self.linear_stiffness = None if large else stiffness(body)
        self._batches = list(batches(body)) if large else []
        # The round-off in a nodal force, in N for each mm of displacement.
        self.noise = _ROUND_OFF * float(body.lame.max()) * body.mesh.extent ** (body.mesh.dim - 2)
        self._last_internal: tuple[Array, Array, float] | None = None  # displacement, forces and energy

    def nodal(self, flat: Array) -> Array:
        """(unknowns,) as (nodes, dim)."""
        return flat.reshape(self.body.mesh.points.shape)

    def frame(self, state: State) -> Frame:
        """The loose motions at a state; there may be none."""
        if self.loose is None:
            none = np.empty((len(self.dofs.kept), 0))
            return Frame(none, none, 0)
        return self.loose.frame(self.nodal(state.displacement) if self.large else None)

    def tangent_stiffness(
        self, loading: Loading, state: State, last_step: Array | None, stress_share: float
    ) -> SymmetricMatrix:
        """`last_step` (nodes, dim) is Newton's last change of the displacement: see `stiffness`."""
        if self.linear_stiffness is not None:
            return self.linear_stiffness
        u = self.nodal(state.displacement)
        matrix = stiffness(self.body, u, last_step, stress_share, self._batches)
        for load in loading.following:
            load.add_stiffness(matrix, u, stress_share * loading.share)
        return matrix

    def gaps(self, loading: Loading, displacement: Array, motion: Array) -> Gaps:
        """The gaps to counter-bodies that do not yield."""
        if loading.contact is None:
            return Gaps(np.empty(0), sparse.csr_array((0, len(displacement))))
        return loading.contact(self.nodal(displacement), motion)

    def residual(self, loading: Loading, state: State) -> Residual:
        u, freedoms = state.displacement, self.dofs
        gaps = self.gaps(loading, u, state.motion)
        if loading.compliance is not None:
            gaps = replace(gaps, values=gaps.values + loading.compliance @ state.contact_forces)
        levers = gaps.rigid_gradient
        if levers is None:
            levers = np.zeros((len(gaps.values), len(state.motion)))
        internal, energy = self._internal_forces(u)
        applied = loading.forces + sum(load.change(self.nodal(u)).ravel() for load in loading.following)
        loads = loading.share * applied + gaps.gradient.T @ state.contact_forces
        idle_forces = np.zeros(len(u))
        if self.loose is not None:
            idle_forces = self.loose.idle_forces(loads, self.nodal(u) if self.large else None)
        residual = Residual(
            forces=internal - loads + idle_forces,
            rigid_forces=loading.rigid_loads + levers.T @ state.contact_forces,
            misfit=loading.share * freedoms.prescribed + freedoms.expand(u[freedoms.kept]) - u,
            gaps=gaps,
            levers=levers,
            loads=loads,
            idle_forces=idle_forces,
            strain_energy=energy,
            force_scale=float(np.linalg.norm(internal)),
        )
        return residual if loading.withheld is None else residual.less(*loading.withheld)

    def force_error(self, loading: Loading, state: State, residual: Residual) -> float:
        """The unbalanced share of the forces, on the body or on a rigid motion."""
        noise_floor = self.noise * np.linalg.norm(state.displacement) / TOLERANCE
        unbalanced = np.linalg.norm(self.dofs.reduce(residual.forces))
        on_body = unbalanced / (residual.force_scale + noise_floor + _TINY)
        rigid_scale = np.abs(loading.rigid_loads) + np.abs(residual.levers).T @ state.contact_forces
        on_motions = np.abs(residual.rigid_forces) / (rigid_scale + _TINY)
        return float(np.max([on_body, *on_motions]))

    def gap_error(self, state: State, residual: Residual) -> float:
        """The worst breach of the contact's laws or of a support, over the largest displacement."""
        violations = residual.gaps.violations(state.contact_forces)
        worst = np.abs(np.concatenate([violations, residual.misfit])).max()
        travel = np.abs(state.displacement).max() + _LEAST_TRAVEL * self.body.mesh.extent
        return float(worst / travel)

    def _internal_forces(self, u: Array) -> tuple[Array, float]:
        """The nodal forces (unknowns,) that hold a displacement, and its strain energy."""
        if self.linear_stiffness is not None:
            forces = self.linear_stiffness @ u
            return forces, float(u @ forces) / 2
        if self._last_internal is None or not np.array_equal(u, self._last_internal[0]):
            forces, energy = internal_forces(self.body, self.nodal(u), self._batches)
            self._last_internal = u.copy(), forces.ravel(), energy
        return self._last_internal[1:]
