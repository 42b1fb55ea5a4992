"""Sparse Cholesky factorisation by cvxopt's CHOLMOD, and static condensation with the same factor."""

from typing import Any

import numpy as np
from cvxopt import cholmod, matrix
from scipy import sparse

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.errors import SolveError
from fem.solvers.linear.cholmod_factor import FactorView
from fem.solvers.linear.cvxopt_memory import transposed_spmatrix
from fem.solvers.linear.ordering import fill_reducing_order, sparse_equivalent_pattern
from meshes.machine import available_memory
from meshes.mesh import Mesh

_LOWER, _UPPER, _PERMUTE, _UNPERMUTE = 4, 5, 7, 8  # CHOLMOD's codes for the parts of a solve
# With fewer unknowns, CHOLMOD's minimum degree ordering is as good as nested dissection.
_DISSECT_ABOVE = 8_000
# The factor may take this fraction of the memory. The matrix and its copies take half as much as the factor.
_MAX_MEMORY_FRACTION = 0.6

# The headroom is the ratio of the border's diagonal to a row's local flexibility. The diagonal must exceed
# the true flexibility, which is far larger than the local one in a slender part. But each power of ten costs
# the result one digit, and the last headroom leaves two digits.
_FIRST_HEADROOM, _HEADROOM_GROWTH, _LAST_HEADROOM = 1e10, 100, 1e14


class NotPositiveError(SolveError):
    """The matrix is not positive definite."""


class Cholesky:
    """A direct solver for symmetric positive definite matrices K.

    The symbolic analysis is reused while the sparsity pattern stays the same. Only the lower triangle of K is
    read. CHOLMOD gets its rows as the columns of an upper triangle, which saves CHOLMOD one copy.

    Args:
        nodes: The node of each unknown, (unknowns,). The fill-reducing ordering works on nodes.
        mesh: The mesh of those nodes. If it is given, the ordering uses only corner nodes, and is faster.
    """

    def __init__(self, nodes: Array, mesh: Mesh | None = None) -> None:
        self._nodes, self._mesh = nodes, mesh
        self._order: Array | None = None
        self._pattern: tuple[Array, Array] | None = None
        self._headroom = _FIRST_HEADROOM
        self._factor: Any = None
        self._border = np.empty(0, int)  # the factor's columns that belong to the rows G of `condense`

    def factorise(self, stiffness: sparse.csr_array, cells: sparse.csr_array | None = None) -> "Cholesky":
        """Factorise K and return this solver. Raises `NotPositiveError` if K is not positive definite.

        `cells` is a mask (cells, unknowns) that speeds up the analysis. Give it only if every entry of K
        couples two unknowns of one cell, because CHOLMOD would silently drop any other entry.
        """
        self._factorise(stiffness, stiffness, cells)
        return self

    def condense(
        self, stiffness: sparse.csr_array, rows: sparse.csr_array, cells: sparse.csr_array | None = None
    ) -> Array:
        """Factorise K, and return the dense flexibility matrix G K⁻¹ Gᵀ, (rows, rows), for the `rows` G.

        cvxopt solves for one column at a time, which is slow for thousands of columns. So the bordered matrix
        [[K, Gᵀ], [G, c]] is factorised, with a large diagonal c. The last diagonal block L of its factor
        satisfies L Lᵀ = c − G K⁻¹ Gᵀ.

        `cells` has the same meaning as in `factorise`. A row of G may couple unknowns of different cells.
        """
        local_flexibility = _local_flexibility(stiffness, rows)
        while True:
            diagonal = self._headroom * local_flexibility
            try:
                self._factorise(stiffness, _bordered(stiffness, rows, diagonal), cells)
                break
            except NotPositiveError:
                failed_in_border = FactorView(self._factor).failed_column in self._border
                if not failed_in_border or self._headroom >= _LAST_HEADROOM:
                    raise
                self._headroom *= _HEADROOM_GROWTH
        if not len(self._border):
            return np.zeros((0, 0))
        last_block = FactorView(self._factor).block(self._border)
        return np.diag(diagonal) - last_block @ last_block.T

    def solve(self, right_side: Array) -> Array:
        """Return the solution x of K x = right_side, for the matrix K that was last factorised."""
        if not len(right_side):
            return right_side
        x = matrix(np.concatenate([right_side, np.zeros(len(self._border))]))
        if len(self._border):
            cholmod.solve(self._factor, x, sys=_PERMUTE)
            cholmod.solve(self._factor, x, sys=_LOWER)
            np.asarray(x)[self._border] = 0  # so that only the factor of K acts, without the border
            cholmod.solve(self._factor, x, sys=_UPPER)
            cholmod.solve(self._factor, x, sys=_UNPERMUTE)
        else:
            cholmod.solve(self._factor, x)
        return np.asarray(x)[: len(right_side), 0]

    def _factorise(
        self, stiffness: sparse.csr_array, system: sparse.csr_array, cells: sparse.csr_array | None
    ) -> None:
        """Factorise `system`, which is the stiffness matrix with or without a border."""
        size = system.shape[0]
        if not size:
            return
        system.sum_duplicates()  # also sorts the entries, so that equal patterns compare equal
        pattern = system.indptr, system.indices
        if self._pattern is None or not all(map(np.array_equal, pattern, self._pattern)):
            self._factor = self._pattern = None  # free the old factor before the new one is allocated
            self._analyse(stiffness, system, cells)
            self._pattern = pattern
        try:
            with transposed_spmatrix(system) as upper:
                cholmod.numeric(upper, self._factor)
        except ArithmeticError:
            raise NotPositiveError(
                "the stiffness matrix is not positive definite: the model buckles or is nearly a mechanism."
            ) from None

    def _analyse(
        self, stiffness: sparse.csr_array, system: sparse.csr_array, cells: sparse.csr_array | None
    ) -> None:
        """Do the symbolic factorisation of `system`, with the border's columns last.

        Raises `InputError` if the factor would not fit into memory.
        """
        unknowns, size = stiffness.shape[0], system.shape[0]
        bordered = size > unknowns
        if self._order is None and (bordered or unknowns > _DISSECT_ABOVE):
            self._order = fill_reducing_order(stiffness, self._nodes, self._mesh)
        if self._order is None:
            cholmod.options.update(supernodal=2, nmethods=0)  # always supernodal, in CHOLMOD's order
            with transposed_spmatrix(system) as upper:
                self._factor = cholmod.symbolic(upper, uplo="U")
        else:
            cholmod.options.update(supernodal=2, nmethods=1)  # in our order
            order = np.concatenate([self._order, np.arange(unknowns, size)]).astype(np.intp)
            analysed = system
            if cells is not None:
                analysed = _stacked(sparse_equivalent_pattern(cells, self._order), border=system[unknowns:])
            with transposed_spmatrix(analysed) as upper:
                self._factor = cholmod.symbolic(upper, p=matrix(order), uplo="U")

        factor = FactorView(self._factor)
        if factor.bytes > _MAX_MEMORY_FRACTION * available_memory():
            raise InputError(
                f"a direct solve of {unknowns:,} unknowns needs {factor.bytes / 1e9:.3g} GB for its factor "
                f"alone, more than this machine can spare of the {available_memory() / 1e9:.3g} GB that "
                "gearproof may use. Use a coarser mesh."
            )
        self._border = np.argsort(factor.permutation)[unknowns:] if bordered else np.empty(0, int)


def _local_flexibility(stiffness: sparse.csr_array, rows: sparse.csr_array) -> Array:
    """Return the diagonal of G K⁻¹ Gᵀ with K replaced by its diagonal. Empty rows get the largest value."""
    flexibility = rows.multiply(rows) @ (1 / np.abs(stiffness.diagonal()))
    largest = flexibility.max() if flexibility.any() else 1.0
    return np.where(flexibility > 0, flexibility, largest)


def _bordered(stiffness: sparse.csr_array, rows: sparse.csr_array, diagonal: Array) -> sparse.csr_array:
    """Return the lower triangle of [[K, Gᵀ], [G, c]]."""
    return _stacked(stiffness, sparse.hstack([rows, sparse.diags_array(diagonal, format="csr")], "csr"))


def _stacked(top: sparse.csr_array, border: sparse.csr_array) -> sparse.csr_array:
    """Return `top` stacked above `border`, after padding `top` with empty columns to the same width."""
    widened = sparse.csr_array((top.data, top.indices, top.indptr), shape=(top.shape[0], border.shape[1]))
    return sparse.vstack([widened, border], "csr")
