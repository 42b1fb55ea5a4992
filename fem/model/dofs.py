"""The unknowns that constraints leave free."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.model.constraints import Constraint, Fixed, HeldOnAverage, Tied
from fem.model.dirichlet import DirichletConditions
from fem.model.pattern import incidence
from fem.model.symmetric import SymmetricMatrix
from meshes.mesh import Mesh

_DEPENDENT = 1e-9  # the least pivot of constraints that are scaled to one
_ROUND_OFF = 1e-12  # of a unit vector's component


class DegreesOfFreedom:
    """Every flat displacement that the constraints allow is `expand(free) + prescribed`.

    Attributes:
        fixed: A mask of the unknowns that a `Fixed` prescribes.
        prescribed: The displacement while all free unknowns are zero, in mm.
        kept: The unknowns that stay free, ascending. Each keeps its meaning.
        basis: From the free unknowns to all, (unknowns, kept).
    """

    def __init__(self, mesh: Mesh, constraints: Sequence[Constraint]) -> None:
        self._mesh = mesh
        holds = DirichletConditions(mesh, constraints)
        self.fixed = holds.fixed.ravel()
        self.prescribed = np.where(self.fixed, holds.displacement.ravel(), 0)
        self.kept = np.flatnonzero(~self.fixed)
        self.basis = sparse.eye_array(len(self.fixed), format="csc")[:, self.kept].tocsr()
        self.only_fixed = all(isinstance(c, Fixed) for c in constraints)
        if len(holds.skew_nodes):
            self._slide(holds)
        untied = self.kept
        for tie in (c for c in constraints if isinstance(c, Tied)):
            self._tie(tie, holds, untied)
        if averages := [c.weights.ravel() for c in constraints if isinstance(c, HeldOnAverage)]:
            self._hold(np.array(averages))

    def expand(self, free: Array) -> Array:
        """The flat displacement that values of the free unknowns make."""
        return self.basis @ free

    def reduce(self, forces: Array) -> Array:
        """The work of flat nodal forces on each free unknown."""
        return self.basis.T @ forces

    def reduce_matrix(self, matrix: SymmetricMatrix) -> sparse.csr_array:
        """The lower triangle of a symmetric matrix over the free unknowns: all that the solvers read."""
        among_kept = _lower(matrix.lower_blocks.tocsr(), self.kept)
        if self.only_fixed:
            return among_kept
        # The few unknowns that follow others add their rows and columns to those that they follow.
        follows = np.diff(self.basis.indptr) > 0
        follows[self.kept] = False
        followers = np.flatnonzero(follows)
        rows, following = matrix.rows(followers), self.basis[followers]
        across = following.T @ rows[:, self.kept]
        added = across + across.T + following.T @ rows[:, followers] @ following
        return among_kept + sparse.tril(added, format="csr")

    @cached_property
    def of_cells(self) -> sparse.csr_array:
        """Cells × free unknowns, true where the unknown moves a node of the cell."""
        nodes = np.arange(len(self.fixed)) // self._mesh.dim
        return incidence(self._mesh)[:, nodes] @ self.basis.astype(bool)

    def reactions(self, residual: Array) -> Array:
        """The part of internal minus applied forces that the supports can supply."""
        reactions = residual.copy()
        reactions[self.kept] -= self.reduce(residual)
        return reactions

    def _slide(self, holds: DirichletConditions) -> None:
        """Each node that is held askew keeps the components along which it moves most. The others follow."""
        nodes, dim = holds.skew_nodes, holds.fixed.shape[1]
        free = np.eye(dim) - holds.projectors(nodes)  # onto the directions in which it can move
        mobility = np.diagonal(free, axis1=1, axis2=2)
        ranks = np.argsort(np.argsort(-mobility, axis=1), axis=1)
        keeps = ranks < np.rint(mobility.sum(axis=1, keepdims=True))  # (nodes, dim)
        # From the kept components to all: the motion within the free directions that has those components.
        among_kept = np.where(keeps[:, :, None] & keeps[:, None], free, np.eye(dim))
        follow = np.where(keeps[:, None], free, 0) @ np.linalg.inv(among_kept)
        follow[np.abs(follow) < _ROUND_OFF] = 0
        offsets = holds.displacement[nodes] - np.einsum("nij,nj->ni", follow, holds.displacement[nodes])

        unknowns = dim * nodes[:, None] + np.arange(dim)
        goes = ~keeps & ~holds.fixed[nodes]
        columns = np.broadcast_to(unknowns[:, None], follow.shape)[goes]
        entries = follow[goes].ravel(), columns.ravel(), dim * np.arange(goes.sum() + 1)
        rows = sparse.csr_array(entries, shape=(goes.sum(), len(self.fixed)))[:, self.kept]
        rows.eliminate_zeros()
        self._eliminate(np.searchsorted(self.kept, unknowns[goes]), rows, offsets[goes])

    def _tie(self, tie: Tied, holds: DirichletConditions, untied: Array) -> None:
        """A node follows only in the directions in which it is not held. `untied` were free before ties."""
        nodes, dim = np.asarray(tie.followers), holds.fixed.shape[1]
        leaders = tie.leaders
        if not sparse.issparse(leaders):
            leaders = sparse.eye_array(len(holds.fixed), format="csr")[leaders]
        unknowns = (dim * nodes[:, None] + np.arange(dim)).ravel()
        follows = np.isin(unknowns, untied) & np.isin(
            unknowns % dim, ["xyz".index(axis) for axis in tie.axes]
        )
        if np.isin(nodes, leaders.indices).any() or not np.isin(unknowns[follows], self.kept).all():
            raise InputError("a tied node cannot lead or follow a second time. Tie it to the first leader.")
        blocks = np.eye(dim) - holds.projectors(nodes), np.arange(len(nodes)), np.arange(len(nodes) + 1)
        unheld = sparse.bsr_array(blocks, shape=(len(unknowns),) * 2).tocsr()
        follow = unheld @ sparse.kron(leaders, np.eye(dim) if tie.rotation is None else tie.rotation, "csr")
        offsets = follow @ self.prescribed + holds.displacement[nodes].ravel()
        places = np.searchsorted(self.kept, unknowns[follows])
        self._eliminate(places, (follow @ self.basis)[follows], offsets[follows])

    def _hold(self, weights: Array) -> None:
        """Each row of `weights` (constraints, unknowns) takes away the free unknown that it bears on most."""
        rows = (self.basis.T @ weights.T).T
        involved = np.flatnonzero(rows.any(axis=0))
        norms = np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), np.finfo(float).tiny)
        triangle, pivots = linalg.qr(rows[:, involved] / norms, mode="r", pivoting=True)
        if len(involved) < len(rows) or abs(triangle.diagonal()[-1]) < _DEPENDENT:
            raise InputError(
                "a mean displacement is held twice, or where it is already fixed. Remove one support."
            )
        places = involved[pivots[: len(rows)]]
        inverse = -np.linalg.inv(rows[:, places])
        self._eliminate(places, sparse.csr_array(inverse @ rows), inverse @ (weights @ self.prescribed))

    def _eliminate(self, places: Array, rows: sparse.csr_array, offsets: Array) -> None:
        """Replace the free unknowns at `places` by `rows` times the other ones, plus `offsets`."""
        others = np.delete(np.arange(len(self.kept)), places)
        gone = self.basis[:, places]
        self.prescribed = self.prescribed + gone @ offsets
        self.basis = (self.basis[:, others] + gone @ rows[:, others]).tocsr()
        self.kept = self.kept[others]


def _lower(matrix: sparse.csr_array, kept: Array) -> sparse.csr_array:
    """The entries on and below the diagonal, in the rows and columns `kept`.

    Stored zeros stay, so that the pattern is the same whatever the values.
    """
    size, index_type = matrix.shape[0], matrix.indices.dtype
    # A row that goes is numbered before every column, and a column that goes past every row.
    new_rows = np.full(size, -1, index_type)
    new_rows[kept] = np.arange(len(kept))
    new_columns = np.where(new_rows < 0, size, new_rows)
    entry_columns = new_columns.take(matrix.indices)
    stays = entry_columns <= np.repeat(new_rows, np.diff(matrix.indptr))
    counts = np.add.reduceat(stays, matrix.indptr[:-1], dtype=index_type)  # no row is empty
    starts = np.cumsum(np.append(0, counts[kept]), dtype=index_type)
    return sparse.csr_array((matrix.data[stays], entry_columns[stays], starts), shape=(len(kept), len(kept)))
