"""Conjugate gradients for large solids, with a two-level preconditioner on the mesh's corner nodes."""

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.solvers.linear.cholesky import Cholesky
from meshes.mesh import Mesh

TOLERANCE = 1e-8  # on the norm of the residual, relative to the norm of the load

# The budget of iterations is about the cost of a direct solve: a minimum, plus one iteration for every so
# many unknowns.
_MIN_BUDGET, _UNKNOWNS_PER_ITERATION = 120, 2000
_JUDGE_RATE_AFTER = 25  # iterations; a well-shaped mesh has converged by then


class StalledError(SolveError):
    """The iteration converges so slowly that a direct solve would be faster."""


class TwoLevel:
    """Conjugate gradients with a two-level preconditioner.

    The preconditioner is a forward Gauss–Seidel sweep, a direct solve on the corner nodes, and a backward
    sweep. With K = L + D + Lᵀ, each sweep is a triangular solve, and K times the result follows from products
    that the sweeps have already formed. So an iteration reads the matrix about twice, and not four times.

    Args:
        mesh: The mesh, whose linear cells are the coarse level.
        free: The indices of the free unknowns.
        lower: The lower triangle L + D of the stiffness matrix of the free unknowns.
    """

    def __init__(self, mesh: Mesh, free: Array, lower: sparse.csr_array) -> None:
        self._lower = lower
        self._diagonal = lower.diagonal()
        self._flipped_upper = _flipped(lower.T.tocsr())
        self._prolongation, corner_unknowns = _prolongation(mesh, free)
        self._coupling = self._lower @ self._prolongation  # (L + D) P
        self._budget = _MIN_BUDGET + len(free) // _UNKNOWNS_PER_ITERATION

        # Pᵀ K P = Pᵀ (L + D) P + its transpose − Pᵀ D P
        restriction = self._prolongation.T.tocsr()
        lower_part = restriction @ self._coupling
        diagonal_part = restriction @ (sparse.diags_array(self._diagonal) @ self._prolongation)
        coarse_stiffness = (lower_part + lower_part.T - diagonal_part).tocsr()
        self._coarse = Cholesky(corner_unknowns // mesh.dim).factorise(coarse_stiffness)

    def solve(self, right_side: Array) -> Array:
        """Return the solution x of K x = right_side. Raises `StalledError` if a direct solve looks faster."""
        x, residual = np.zeros_like(right_side), right_side.copy()
        direction, k_direction = np.zeros_like(x), np.zeros_like(x)
        goal = TOLERANCE * np.linalg.norm(right_side)
        squared_norms: list[float] = []  # the residuals' squared norms, in the preconditioner's metric
        for _ in range(self._budget):
            if np.linalg.norm(residual) <= goal:
                return x
            correction, k_correction = self._precondition(residual)
            squared_norm = float(residual @ correction)
            beta = squared_norm / squared_norms[-1] if squared_norms else 0.0
            squared_norms.append(squared_norm)
            if not squared_norm > 0 or self._too_slow(squared_norms):
                break
            direction = correction + beta * direction
            k_direction = k_correction + beta * k_direction
            step_length = squared_norm / (direction @ k_direction)
            x += step_length * direction
            residual -= step_length * k_direction
        raise StalledError(f"conjugate gradients stalled after {len(squared_norms)} iterations")

    def _too_slow(self, squared_norms: list[float]) -> bool:
        """Return whether the rate of convergence so far would need more than twice the budget."""
        done = len(squared_norms)
        if done < _JUDGE_RATE_AFTER:
            return False
        return min(squared_norms) / squared_norms[0] > TOLERANCE ** (done / self._budget)

    def _precondition(self, residual: Array) -> tuple[Array, Array]:
        """Return the preconditioned residual z, and the product K z."""
        diagonal = self._diagonal
        smoothed = _forward_solve(self._lower, residual)
        scaled = diagonal * smoothed
        coarse = self._coarse.solve(self._prolongation.T @ scaled - self._coupling.T @ smoothed)
        right_side = scaled - self._coupling @ coarse + diagonal * (self._prolongation @ coarse)
        correction = _forward_solve(self._flipped_upper, right_side[::-1].copy())[::-1].copy()
        return correction, right_side + self._lower @ correction - diagonal * correction


def _flipped(upper: sparse.csr_array) -> sparse.csr_array:
    """Reverse the rows and the columns of an upper triangle in place, which makes it a lower triangle.

    A sweep that runs forward through memory is twice as fast as a backward sweep.
    """
    upper.data[:] = upper.data[::-1]
    upper.indices[:] = upper.shape[1] - 1 - upper.indices[::-1]
    upper.indptr[:] = upper.nnz - upper.indptr[::-1]
    return upper


def _forward_solve(lower: sparse.csr_array, right_side: Array) -> Array:
    """Solve a lower triangular system, by one Gauss–Seidel sweep that starts from zero."""
    from pyamg.amg_core import gauss_seidel  # slow to import, and most models do not need it

    x = np.zeros_like(right_side)
    gauss_seidel(lower.indptr, lower.indices, lower.data, x, right_side, 0, len(right_side), 1)
    return x


def _prolongation(mesh: Mesh, free: Array) -> tuple[sparse.csr_array, Array]:
    """Return the prolongation P, (free unknowns, corner unknowns), and the indices of the corner unknowns.

    P interpolates linearly from the free unknowns of the corner nodes to all free unknowns.
    """
    nodal = _linear_interpolation(mesh)
    is_corner = nodal.diagonal() == 1
    corner_unknowns = free[is_corner[free // mesh.dim]]
    by_unknown = sparse.kron(nodal, sparse.eye_array(mesh.dim), format="csr")
    return by_unknown[free][:, corner_unknowns], corner_unknowns


def _linear_interpolation(mesh: Mesh) -> sparse.csr_array:
    """Return the matrix (nodes, nodes) that keeps corner values, and gives mid-nodes their corners' mean."""
    count = len(mesh.points)
    rows, columns, weights = [], [], []
    seen = np.zeros(count, bool)
    for block in mesh.blocks:
        corners = [(corner,) for corner in range(len(block.type.corners))]
        for local, parents in enumerate([*corners, *block.type.middles]):
            nodes, cells = np.unique(block.nodes[:, local], return_index=True)
            new = ~seen[nodes]
            nodes, cells = nodes[new], cells[new]
            seen[nodes] = True
            rows.append(np.repeat(nodes, len(parents)))
            columns.append(block.nodes[cells][:, parents].ravel())
            weights.append(np.full(len(nodes) * len(parents), 1 / len(parents)))
    coordinates = np.concatenate(rows).astype(np.int32), np.concatenate(columns).astype(np.int32)
    return sparse.csr_array((np.concatenate(weights), coordinates), shape=(count, count))
