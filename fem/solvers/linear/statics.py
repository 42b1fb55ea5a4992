"""Linear statics: assemble and factorise once, then solve any number of loads."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.assembly.elasticity import stiffness
from fem.errors import SolveError
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.model.symmetric import SymmetricMatrix
from fem.post.solution import Solution
from fem.solvers.balance import TOO_SLENDER, check_balance, round_off_warnings
from fem.solvers.linear.cholesky import Cholesky, NotPositiveError
from fem.solvers.linear.two_level import StalledError, TwoLevel
from fem.solvers.rigid_motion import supported

ITERATE_ABOVE = 15_000  # unknowns, for tetrahedra
_HEXAHEDRA_LATER = 5  # they are often stretched, and iterate less well
_BULKY = 0.55  # with a larger share of its nodes on the surface, linear cells lock and a factor is cheap
_PASSES = 3  # slender parts lose digits, which solving for the residual wins back
_RESIDUAL = 1e-8  # of the internal forces
_ROUND_OFF = 1e-12  # of the forces that the prescribed displacements would take, each by itself


class LinearModel:
    """A supported body under small displacements.

    Args:
        body: What is solved.
        supports: Such as `Fixed`. If they leave a rigid motion, an `InputError` names it.

    Attributes:
        method: "Cholesky" or "two-level CG".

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
        self._freedoms = supported(body, supports)
        self._solver: Cholesky | TwoLevel | None = None
        self.method = "two-level CG" if _suits_iteration(body) else "Cholesky"

    def solve(self, forces: Array | None = None) -> Solution:
        """Solve for the loads and the prescribed displacements, and check the balance.

        Args:
            forces: Nodal ones, (nodes, dim), as `total_force`, `distributed` and `pressure` give them.
        """
        body, freedoms, shape = self.body, self._freedoms, self.body.mesh.points.shape
        applied = np.zeros(body.unknowns) if forces is None else np.asarray(forces, float).ravel()
        if not np.isfinite(applied).all():
            raise InputError("a load is not finite everywhere. Check its formula.")
        displacement = freedoms.prescribed.copy()
        internal = self._stiffness @ displacement
        noise = _ROUND_OFF * np.abs(self._stiffness.diagonal() * displacement).sum()
        for _ in range(_PASSES):
            displacement += freedoms.expand(self._solve(freedoms.reduce(applied - internal)))
            internal = self._stiffness @ displacement
            residual = np.linalg.norm(freedoms.reduce(applied - internal))
            if residual <= _RESIDUAL * np.linalg.norm(internal) + noise:
                break

        loads, reactions = applied.reshape(shape), freedoms.reactions(internal - applied).reshape(shape)
        imbalance = check_balance(body, body.mesh.points, loads, reactions, noise)
        only_loaded = loads.any() and not freedoms.prescribed.any()
        return Solution(
            body,
            displacement.reshape(shape),
            loads,
            reactions,
            float(displacement @ internal) / 2,
            imbalance,
            constraints=self.supports,
            warnings=round_off_warnings(body, loads, reactions) if only_loaded else (),
        )

    @cached_property
    def _stiffness(self) -> SymmetricMatrix:
        return stiffness(self.body)

    def _solve(self, right: Array) -> Array:
        if self._solver is None:
            self._solver = self._new_solver()
        try:
            return self._solver.solve(right)
        except StalledError:
            self._solver, self.method = None, "Cholesky"
        return self._solve(right)

    def _new_solver(self) -> Cholesky | TwoLevel:
        freedoms, mesh = self._freedoms, self.body.mesh
        lower = freedoms.reduce_matrix(self._stiffness)
        # Ordered by their corners alone, hexahedra and tied nodes fill the factor more.
        by_corners = freedoms.only_fixed and all(block.type.simplex for block in mesh.blocks)
        try:
            if self.method == "Cholesky":
                cholesky = Cholesky(freedoms.kept // mesh.dim, mesh if by_corners else None)
                return cholesky.factorise(lower, freedoms.of_cells)
            return TwoLevel(mesh, freedoms.kept, lower)
        except NotPositiveError:  # it is no mechanism, or `supported` would have said so
            raise SolveError(f"{TOO_SLENDER}: its stiffness matrix is not positive definite.") from None


def _suits_iteration(body: Body) -> bool:
    """Whether it is a large, bulky solid."""
    mesh = body.mesh
    least = ITERATE_ABOVE if mesh.blocks[0].type.simplex else _HEXAHEDRA_LATER * ITERATE_ABOVE
    return mesh.dim == 3 and body.unknowns > least and len(mesh.boundary.nodes) < _BULKY * len(mesh.points)
