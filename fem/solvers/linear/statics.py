"""Linear statics: assemble and factorise once, then solve any number of loads."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Protocol

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.assembly.elasticity import internal_forces, stiffness
from fem.errors import SolveError
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.model.symmetric import SymmetricMatrix
from fem.post.solution import Solution
from fem.solvers.balance import TOO_SLENDER, check_balance
from fem.solvers.eigenvalues import Modes
from fem.solvers.linear.cholesky import Cholesky, NotPositiveError
from fem.solvers.linear.two_level import StalledError, TwoLevel
from fem.solvers.rigid_motion import supported_dofs

ITERATE_ABOVE = 15_000  # the unknowns above which a mesh of tetrahedra is solved iteratively
_HEXAHEDRA_LATER = 5  # times as many for hexahedra, which are often stretched and converge more slowly
# A part with a larger fraction of its nodes on the surface is thin-walled. There the linear cells of the
# two-level solver's coarse space lock, and a Cholesky factor is cheap.
_BULKY = 0.55
_PASSES = 3  # passes of iterative refinement, which recovers the digits that slender parts lose
_RESIDUAL = 1e-8  # the residual to reach, as a fraction of the internal forces
_ROUND_OFF = 1e-12  # as a fraction of the forces that each prescribed displacement would need by itself
# The relative error that round-off in the stiffness matrix may cause, and the most passes to remove a larger
# error. So many passes are enough if each of them halves the error.
_MATRIX_ERROR, _CELL_PASSES = 1e-5, 24
_TINY = (
    2.0**-100
)  # a displacement that is scaled by this power of two has linear strains, and the same digits


class ExternalSolver(Protocol):
    """Another program that solves linear models in place of our solvers, as a cross-check."""

    def solve(self, model: "LinearModel", forces: Array | None) -> Solution:
        """Return the static solution under nodal `forces`, as `LinearModel.solve` does."""

    def natural_modes(self, body: Body, constraints: Sequence[Constraint], count: int) -> Modes:
        """Return the lowest `count` natural modes."""


# The choice holds for the whole process, so that it also reaches the threads of a user's function.
_external_solvers: list[ExternalSolver] = []


@contextmanager
def solving_with(solver: ExternalSolver) -> Iterator[None]:
    """Inside this block, the `solver` solves every `LinearModel` and finds every problem's modes."""
    _external_solvers.append(solver)
    try:
        yield
    finally:
        _external_solvers.pop()


def external_solver() -> ExternalSolver | None:
    """Return the solver that `solving_with` has chosen, or None if our solvers are in use."""
    return _external_solvers[-1] if _external_solvers else None


class LinearModel:
    """A supported body under small displacements.

    Args:
        body: The body to solve.
        supports: Its constraints, for example `Fixed`. If they allow a rigid motion, an `InputError` names
            that motion.

    Attributes:
        method: The linear solver in use, "Cholesky" or "two-level CG".

    >>> from fem import Body, Fixed, Material, total_force
    >>> from meshes.grid import at, grid
    >>> mesh = grid([0, 5, 10], [0, 1])
    >>> bar = Body(mesh, Material(1000, 0), "plane-stress")
    >>> root, tip = (mesh.select("end", 1, at(0, x)) for x in (0, 10))
    >>> solution = LinearModel(bar, [Fixed(root)]).solve(total_force(bar, tip, [50, 0]))
    >>> round(float(solution.mean_displacement(tip)[0]), 9)
    0.5
    """

    def __init__(self, body: Body, supports: Sequence[Constraint]) -> None:
        self.body, self.supports = body, tuple(supports)
        self._dofs = supported_dofs(body, supports)
        self._solver: Cholesky | TwoLevel | None = None
        self.method = "two-level CG" if _suits_iteration(body) else "Cholesky"

    def solve(self, forces: Array | None = None) -> Solution:
        """Solve for the loads and the prescribed displacements, and check that the reactions balance them.

        Args:
            forces: The nodal forces (nodes, dim) in N, as from `total_force`, `distributed` and `pressure`.
        """
        if external := external_solver():
            return external.solve(self, forces)
        body, dofs, shape = self.body, self._dofs, self.body.mesh.points.shape
        applied = np.zeros(body.unknowns) if forces is None else np.asarray(forces, float).ravel()
        if not np.isfinite(applied).all():
            raise InputError("a load is not finite everywhere. Check its formula.")
        displacement = dofs.prescribed.copy()
        internal = self._stiffness @ displacement
        noise = _ROUND_OFF * np.abs(self._stiffness.diagonal() * displacement).sum()
        for _ in range(_PASSES):
            displacement += dofs.expand(self._solve(dofs.reduce(applied - internal)))
            internal = self._stiffness @ displacement
            residual = np.linalg.norm(dofs.reduce(applied - internal))
            if residual <= _RESIDUAL * np.linalg.norm(internal) + noise:
                break
        # Each entry of the matrix is rounded, so a cell's rigid motion gets a false strain energy.
        false_energy = np.finfo(float).eps * (self._stiffness.diagonal() @ displacement**2)
        if false_energy > _MATRIX_ERROR * (displacement @ internal):
            displacement, internal = self._refined_by_cells(displacement, applied)

        loads, reactions = applied.reshape(shape), dofs.reactions(internal - applied).reshape(shape)
        imbalance = check_balance(body, body.mesh.points, loads, reactions, noise)
        return Solution(
            body,
            displacement.reshape(shape),
            loads,
            reactions,
            float(displacement @ internal) / 2,
            imbalance,
            constraints=self.supports,
        )

    @cached_property
    def _stiffness(self) -> SymmetricMatrix:
        return stiffness(self.body)

    def _refined_by_cells(self, displacement: Array, applied: Array) -> tuple[Array, Array]:
        """Return the displacement and the internal forces without the round-off of the stiffness matrix.

        This is iterative refinement with internal forces that are integrated from the strains. In a slender
        body the cells move far more than they deform, and only the strains are free of that rigid motion.
        """

        def forces_from_strains(displacement: Array) -> Array:
            nodal = displacement.reshape(self.body.mesh.points.shape)
            return internal_forces(self.body, _TINY * nodal)[0].ravel() / _TINY

        dofs, internal = self._dofs, forces_from_strains(displacement)
        for _ in range(_CELL_PASSES):
            correction = dofs.expand(self._solve(dofs.reduce(applied - internal)))
            displacement = displacement + correction
            internal = forces_from_strains(displacement)
            if np.abs(correction).max() <= _RESIDUAL * np.abs(displacement).max():
                return displacement, internal
        raise SolveError(f"{TOO_SLENDER}. Model a shorter piece of the body, or support it in more places.")

    def _solve(self, right: Array) -> Array:
        if self._solver is None:
            self._solver = self._new_solver()
        try:
            return self._solver.solve(right)
        except StalledError:
            self._solver, self.method = None, "Cholesky"
        return self._solve(right)

    def _new_solver(self) -> Cholesky | TwoLevel:
        dofs, mesh = self._dofs, self.body.mesh
        lower = dofs.reduce_matrix(self._stiffness)
        # Ordering by the corner nodes alone would add fill-in for hexahedra and for tied nodes.
        by_corners = dofs.only_fixed and all(block.type.simplex for block in mesh.blocks)
        try:
            if self.method == "Cholesky":
                cholesky = Cholesky(dofs.free // mesh.dim, mesh if by_corners else None)
                return cholesky.factorise(lower, dofs.cell_incidence)
            return TwoLevel(mesh, dofs.free, lower)
        except NotPositiveError:  # `supported` has ruled out a mechanism, so round-off is the cause
            raise SolveError(f"{TOO_SLENDER}: its stiffness matrix is not positive definite.") from None


def _suits_iteration(body: Body) -> bool:
    """Return whether the body is a large, bulky solid, for which the two-level solver is faster."""
    mesh = body.mesh
    least = ITERATE_ABOVE if mesh.blocks[0].type.simplex else _HEXAHEDRA_LATER * ITERATE_ABOVE
    return mesh.dim == 3 and body.unknowns > least and len(mesh.boundary.nodes) < _BULKY * len(mesh.points)
