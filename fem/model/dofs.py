"""The degrees of freedom of a mesh: the unknowns that remain free after all constraints are applied."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.model.constraints import Constraint, Fixed, FixedOnAverage, Tied
from fem.model.dirichlet import DirichletConditions
from fem.model.pattern import incidence
from fem.model.symmetric import SymmetricMatrix
from meshes.mesh import Mesh

_DEPENDENT = 1e-9  # a smaller pivot shows that constraints, scaled to unit length, are linearly dependent
_ROUND_OFF = 1e-12  # a smaller component of a unit vector counts as zero


class DegreesOfFreedom:
    """The map from the free degrees of freedom to all displacement components of a mesh.

    Constraints are applied by elimination. Every displacement that satisfies them can be written as
    `expand(values) + prescribed`. Vectors are flat: unknown dim·n + i is the component i of node n.

    Attributes:
        fixed: A mask (unknowns,) of the unknowns that a `Fixed` constraint prescribes.
        prescribed: The displacement (unknowns,) when all free unknowns are zero, in mm.
        free: The ascending indices of the free unknowns. Each is still one component of one node.
        basis: The sparse matrix (unknowns, free unknowns) that `expand` multiplies by.
        only_fixed: Whether all constraints are `Fixed`, so that no unknown depends on another.
    """

    def __init__(self, mesh: Mesh, constraints: Sequence[Constraint]) -> None:
        self._mesh = mesh
        dirichlet = DirichletConditions(mesh, constraints)
        self.fixed = dirichlet.fixed.ravel()
        self.prescribed = np.where(self.fixed, dirichlet.displacement.ravel(), 0)
        self.free = np.flatnonzero(~self.fixed)
        self.basis = sparse.eye_array(len(self.fixed), format="csc")[:, self.free].tocsr()
        self.only_fixed = all(isinstance(c, Fixed) for c in constraints)
        if len(dirichlet.skew_nodes):
            self._apply_skew_conditions(dirichlet)
        untied = self.free
        for tie in (c for c in constraints if isinstance(c, Tied)):
            self._apply_tie(tie, dirichlet, untied)
        if averages := [c.weights.ravel() for c in constraints if isinstance(c, FixedOnAverage)]:
            self._fix_averages(np.array(averages))

    def expand(self, values: Array) -> Array:
        """Return the displacement (unknowns,) for `values` of the free unknowns, without `prescribed`."""
        return self.basis @ values

    def reduce(self, forces: Array) -> Array:
        """Return the generalised forces on the free unknowns, basisᵀ · forces, for `forces` (unknowns,)."""
        return self.basis.T @ forces

    def reduce_matrix(self, matrix: SymmetricMatrix) -> sparse.csr_array:
        """Return the lower triangle of basisᵀ · matrix · basis. The solvers read only that triangle."""
        among_kept = _lower_triangle(matrix.lower_blocks.tocsr(), self.free)
        if self.only_fixed:
            return among_kept
        # The few dependent unknowns add their rows and columns to the free unknowns that they depend on.
        follows = np.diff(self.basis.indptr) > 0
        follows[self.free] = False
        followers = np.flatnonzero(follows)
        rows, dependence = matrix.rows(followers), self.basis[followers]
        coupling = dependence.T @ rows[:, self.free]
        added = coupling + coupling.T + dependence.T @ rows[:, followers] @ dependence
        return among_kept + sparse.tril(added, format="csr")

    @cached_property
    def cell_incidence(self) -> sparse.csr_array:
        """A sparse mask (cells, free unknowns), true where the unknown moves a node of the cell."""
        nodes = np.arange(len(self.fixed)) // self._mesh.dim
        return incidence(self._mesh)[:, nodes] @ self.basis.astype(bool)

    def reactions(self, residual: Array) -> Array:
        """Return the reactions (unknowns,), given the `residual` of internal minus applied forces.

        The part of the residual that acts on free unknowns is the error of the solve, and is left out.
        """
        reactions = residual.copy()
        reactions[self.free] -= self.reduce(residual)
        return reactions

    def _apply_skew_conditions(self, dirichlet: DirichletConditions) -> None:
        """Eliminate unknowns at the nodes that are fixed along directions other than x, y and z.

        Each such node keeps the components along which it can move most. The other components depend on them.
        """
        nodes, dim = dirichlet.skew_nodes, dirichlet.fixed.shape[1]
        projectors = np.eye(dim) - dirichlet.projectors(nodes)  # onto the node's free directions
        mobility = np.diagonal(projectors, axis1=1, axis2=2)
        ranks = np.argsort(np.argsort(-mobility, axis=1), axis=1)
        keeps = ranks < np.rint(mobility.sum(axis=1, keepdims=True))  # (nodes, dim)
        # `follow` maps the kept components to the motion, within the free directions, that has them.
        among_kept = np.where(keeps[:, :, None] & keeps[:, None], projectors, np.eye(dim))
        follow = np.where(keeps[:, None], projectors, 0) @ np.linalg.inv(among_kept)
        follow[np.abs(follow) < _ROUND_OFF] = 0
        displacement = dirichlet.displacement[nodes]
        offsets = displacement - np.einsum("nij,nj->ni", follow, displacement)

        unknowns = dim * nodes[:, None] + np.arange(dim)
        is_dependent = ~keeps & ~dirichlet.fixed[nodes]
        columns = np.broadcast_to(unknowns[:, None], follow.shape)[is_dependent]
        entries = follow[is_dependent].ravel(), columns.ravel(), dim * np.arange(is_dependent.sum() + 1)
        rows = sparse.csr_array(entries, shape=(is_dependent.sum(), len(self.fixed)))[:, self.free]
        rows.eliminate_zeros()
        self._eliminate(np.searchsorted(self.free, unknowns[is_dependent]), rows, offsets[is_dependent])

    def _apply_tie(self, tie: Tied, dirichlet: DirichletConditions, untied: Array) -> None:
        """Eliminate the unknowns of a tie's follower nodes.

        A node follows its leader only in the directions that no Dirichlet condition fixes. `untied` lists the
        unknowns that were free before any tie was applied.
        """
        nodes, dim = np.asarray(tie.followers), dirichlet.fixed.shape[1]
        leaders = tie.leaders
        if not sparse.issparse(leaders):
            leaders = sparse.eye_array(len(dirichlet.fixed), format="csr")[leaders]
        unknowns = (dim * nodes[:, None] + np.arange(dim)).ravel()
        follows = np.isin(unknowns, untied) & np.isin(
            unknowns % dim, ["xyz".index(axis) for axis in tie.axes]
        )
        if tie.exempt is not None:
            follows &= ~tie.exempt.ravel()
        if np.isin(nodes, leaders.indices).any() or not np.isin(unknowns[follows], self.free).all():
            raise InputError(
                "a node that is tied to a leader cannot also lead, or follow a second leader. Tie all such "
                "nodes directly to the first leader."
            )
        blocks = np.eye(dim) - dirichlet.projectors(nodes), np.arange(len(nodes)), np.arange(len(nodes) + 1)
        free_projectors = sparse.bsr_array(blocks, shape=(len(unknowns),) * 2).tocsr()
        follow = free_projectors @ sparse.kron(
            leaders, np.eye(dim) if tie.rotation is None else tie.rotation, "csr"
        )
        offsets = follow @ self.prescribed + dirichlet.displacement[nodes].ravel()
        positions = np.searchsorted(self.free, unknowns[follows])
        self._eliminate(positions, (follow @ self.basis)[follows], offsets[follows])

    def _fix_averages(self, weights: Array) -> None:
        """Apply the constraints weights · displacement = 0, for `weights` (constraints, unknowns).

        Each constraint eliminates one free unknown. Pivoting chooses the unknown with the largest weight.
        """
        rows = (self.basis.T @ weights.T).T
        involved = np.flatnonzero(rows.any(axis=0))
        norms = np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), np.finfo(float).tiny)
        triangle, pivots = linalg.qr(rows[:, involved] / norms, mode="r", pivoting=True)
        if len(involved) < len(rows) or abs(triangle.diagonal()[-1]) < _DEPENDENT:
            raise InputError(
                "a mean displacement is held twice, or is held at a place that is already fixed. Remove "
                "one of the supports."
            )
        positions = involved[pivots[: len(rows)]]
        inverse = -np.linalg.inv(rows[:, positions])
        self._eliminate(positions, sparse.csr_array(inverse @ rows), inverse @ (weights @ self.prescribed))

    def _eliminate(self, positions: Array, rows: sparse.csr_array, offsets: Array) -> None:
        """Make some free unknowns dependent: each equals `rows` times the other unknowns, plus `offsets`.

        `positions` gives those unknowns by their positions in the list of free unknowns.
        """
        others = np.delete(np.arange(len(self.free)), positions)
        eliminated = self.basis[:, positions]
        self.prescribed = self.prescribed + eliminated @ offsets
        self.basis = (self.basis[:, others] + eliminated @ rows[:, others]).tocsr()
        self.free = self.free[others]


def _lower_triangle(matrix: sparse.csr_array, kept: Array) -> sparse.csr_array:
    """Return the lower triangle, with the diagonal, of the submatrix with the rows and columns `kept`.

    Stored zeros remain stored, so that the sparsity pattern does not depend on the values.
    """
    size, index_type = matrix.shape[0], matrix.indices.dtype
    # A dropped row gets the number -1 and a dropped column the number `size`, so that the test column <= row
    # removes their entries together with the upper triangle.
    new_rows = np.full(size, -1, index_type)
    new_rows[kept] = np.arange(len(kept))
    new_columns = np.where(new_rows < 0, size, new_rows)
    entry_columns = new_columns.take(matrix.indices)
    is_kept = entry_columns <= np.repeat(new_rows, np.diff(matrix.indptr))
    counts = np.add.reduceat(is_kept, matrix.indptr[:-1], dtype=index_type)  # no row is empty
    starts = np.zeros(len(kept) + 1, index_type)
    np.cumsum(counts[kept], dtype=index_type, out=starts[1:])
    return sparse.csr_array(
        (matrix.data[is_kept], entry_columns[is_kept], starts), shape=(len(kept), len(kept))
    )
