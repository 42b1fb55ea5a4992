"""Conjugate gradients for large solids, preconditioned by the mesh's own linear cells."""

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.solvers.linear.cholesky import Cholesky
from meshes.mesh import Mesh

TOLERANCE = 1e-8  # of the residual against the load

# A direct solve costs about as much as so many iterations, and one more for each so many unknowns.
_LEAST_BUDGET, _UNKNOWNS_PER_ITERATION = 120, 2000
_JUDGE_RATE_AFTER = 25  # iterations; a well-shaped mesh is done by then


class StalledError(SolveError):
    """The iteration will not reach its tolerance soon enough to beat a direct solve."""


class TwoLevel:
    """A Gauss–Seidel sweep, a direct solve on the corner nodes, and a sweep back, inside CG.

    With K = L + D + Lᵀ, each sweep is a triangular solve, and the product of K with the result follows from
    what the sweeps have already formed. An iteration so reads the matrix about twice instead of four times.
    """

    def __init__(self, mesh: Mesh, kept: Array, lower: sparse.csr_array) -> None:
        """`lower` is L + D over the `kept` unknowns."""
        self._lower = lower
        self._diagonal = lower.diagonal()
        self._flipped_upper = _flipped(lower.T.tocsr())
        self._prolongation, corner_unknowns = _prolongation(mesh, kept)
        self._coupling = self._lower @ self._prolongation  # (L + D) P
        self._budget = _LEAST_BUDGET + len(kept) // _UNKNOWNS_PER_ITERATION

        # Pᵀ K P = Pᵀ (L + D) P + its transpose − Pᵀ D P
        restriction = self._prolongation.T.tocsr()
        lower_part = restriction @ self._coupling
        diagonal_part = restriction @ (sparse.diags_array(self._diagonal) @ self._prolongation)
        coarse_stiffness = (lower_part + lower_part.T - diagonal_part).tocsr()
        self._coarse = Cholesky(corner_unknowns // mesh.dim).factorise(coarse_stiffness)

    def solve(self, right: Array) -> Array:
        """K⁻¹ times a vector. Raises `StalledError` as soon as a direct solve looks cheaper."""
        x, residual = np.zeros_like(right), right.copy()
        direction, k_direction = np.zeros_like(x), np.zeros_like(x)
        goal = TOLERANCE * np.linalg.norm(right)
        squared_norms: list[float] = []  # of the residuals, in the preconditioner's metric
        for _ in range(self._budget):
            if np.linalg.norm(residual) <= goal:
                return x
            correction, k_correction = self._precondition(residual)
            squared_norm = float(residual @ correction)
            carry_over = squared_norm / squared_norms[-1] if squared_norms else 0.0
            squared_norms.append(squared_norm)
            if not squared_norm > 0 or self._too_slow(squared_norms):
                break
            direction = correction + carry_over * direction
            k_direction = k_correction + carry_over * k_direction
            length = squared_norm / (direction @ k_direction)
            x += length * direction
            residual -= length * k_direction
        raise StalledError(f"conjugate gradients stalled after {len(squared_norms)} iterations")

    def _too_slow(self, squared_norms: list[float]) -> bool:
        """Whether the rate so far would need more than twice the budget."""
        done = len(squared_norms)
        if done < _JUDGE_RATE_AFTER:
            return False
        return min(squared_norms) / squared_norms[0] > TOLERANCE ** (done / self._budget)

    def _precondition(self, residual: Array) -> tuple[Array, Array]:
        """The correction z for a residual, and K z."""
        diagonal = self._diagonal
        smoothed = _forward_solve(self._lower, residual)
        scaled = diagonal * smoothed
        coarse = self._coarse.solve(self._prolongation.T @ scaled - self._coupling.T @ smoothed)
        right = scaled - self._coupling @ coarse + diagonal * (self._prolongation @ coarse)
        correction = _forward_solve(self._flipped_upper, right[::-1].copy())[::-1].copy()
        return correction, right + self._lower @ correction - diagonal * correction


def _flipped(upper: sparse.csr_array) -> sparse.csr_array:
    """Rows and columns reversed in place, to a lower triangle. A sweep forward in memory is twice as fast."""
    upper.data[:] = upper.data[::-1]
    upper.indices[:] = upper.shape[1] - 1 - upper.indices[::-1]
    upper.indptr[:] = upper.nnz - upper.indptr[::-1]
    return upper


def _forward_solve(lower: sparse.csr_array, right: Array) -> Array:
    """One Gauss–Seidel sweep from zero, which solves a lower triangle."""
    from pyamg.amg_core import gauss_seidel  # slow to import, and most models never come here

    x = np.zeros_like(right)
    gauss_seidel(lower.indptr, lower.indices, lower.data, x, right, 0, len(right), 1)
    return x


def _prolongation(mesh: Mesh, kept: Array) -> tuple[sparse.csr_array, Array]:
    """The matrix P from the free unknowns of corner nodes to all free ones, and those corner unknowns."""
    nodal = _linear_interpolation(mesh)
    is_corner = nodal.diagonal() == 1
    corner_unknowns = kept[is_corner[kept // mesh.dim]]
    by_unknown = sparse.kron(nodal, sparse.eye_array(mesh.dim), format="csr")
    return by_unknown[kept][:, corner_unknowns], corner_unknowns


def _linear_interpolation(mesh: Mesh) -> sparse.csr_array:
    """(nodes, nodes): a corner keeps its value, and any other node takes the mean of its corners."""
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
    places = np.concatenate(rows).astype(np.int32), np.concatenate(columns).astype(np.int32)
    return sparse.csr_array((np.concatenate(weights), places), shape=(count, count))
