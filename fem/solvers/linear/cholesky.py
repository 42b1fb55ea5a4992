"""Sparse Cholesky factors from cvxopt's CHOLMOD, and the flexibility of a few rows from the same factor."""

import os
from typing import Any

import numpy as np
from cvxopt import cholmod, matrix
from scipy import sparse

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.errors import SolveError
from fem.solvers.linear.cholmod_factor import FactorView
from fem.solvers.linear.cvxopt_memory import transposed_spmatrix
from fem.solvers.linear.ordering import fill_reducing_order, skeleton
from meshes.mesh import Mesh

_LOWER, _UPPER, _PERMUTE, _UNPERMUTE = 4, 5, 7, 8  # CHOLMOD's codes for the parts of a solve
_DISSECT_ABOVE = 8_000  # unknowns; below that, CHOLMOD's own minimum degree is as good
_MEMORY_SHARE = 0.6  # the matrix and its copies take about half as much again as the factor

# The border's diagonal over a row's local flexibility. It must exceed the true flexibility, which in a
# slender part is far larger; but each power of ten costs the result a digit, and the last leaves two.
_FIRST_HEADROOM, _HEADROOM_GROWTH, _LAST_HEADROOM = 1e10, 100, 1e14


class NotPositiveError(SolveError):
    """The matrix is not positive definite."""


class Cholesky:
    """Factorises symmetric positive definite matrices K, reusing the analysis while their pattern stays.

    Only the lower triangle of K is read. Its rows are the columns of an upper one to CHOLMOD, which has to
    copy that kind once less. `nodes` names the node of each unknown, for the ordering, which is quicker if
    the `mesh` of those nodes is given.
    """

    def __init__(self, nodes: Array, mesh: Mesh | None = None) -> None:
        self._nodes, self._mesh = nodes, mesh
        self._order: Array | None = None
        self._pattern: tuple[Array, Array] | None = None
        self._headroom = _FIRST_HEADROOM
        self._factor: Any = None
        self._border = np.empty(0, int)  # the factor's columns that stand for the rows of `condense`

    def factorise(self, stiffness: sparse.csr_array, cells: sparse.csr_array | None = None) -> "Cholesky":
        """Factorise K, and return this solver. Raises `NotPositiveError`.

        `cells` × unknowns speeds the analysis. Give it only if K couples no unknowns but those of each cell:
        CHOLMOD would drop any other entry in silence.
        """
        self._factorise(stiffness, stiffness, cells)
        return self

    def condense(
        self, stiffness: sparse.csr_array, rows: sparse.csr_array, cells: sparse.csr_array | None = None
    ) -> Array:
        """Factorise K and return the dense flexibility G K⁻¹ Gᵀ, (rows, rows), of the `rows` G.

        cvxopt solves one column at a time, which is slow for thousands. So G borders K, with a large diagonal
        c behind it: the last block L of that factor has L Lᵀ = c − G K⁻¹ Gᵀ.
        `cells` is as for `factorise`; a row of G may reach across cells.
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

    def solve(self, right: Array) -> Array:
        """K⁻¹ times a vector."""
        if not len(right):
            return right
        x = matrix(np.concatenate([right, np.zeros(len(self._border))]))
        if len(self._border):
            cholmod.solve(self._factor, x, sys=_PERMUTE)
            cholmod.solve(self._factor, x, sys=_LOWER)
            np.asarray(x)[self._border] = 0  # which leaves the factor of K alone
            cholmod.solve(self._factor, x, sys=_UPPER)
            cholmod.solve(self._factor, x, sys=_UNPERMUTE)
        else:
            cholmod.solve(self._factor, x)
        return np.asarray(x)[: len(right), 0]

    def _factorise(
        self, stiffness: sparse.csr_array, whole: sparse.csr_array, cells: sparse.csr_array | None
    ) -> None:
        """Factorise `whole`, which is the stiffness with or without a border."""
        size = whole.shape[0]
        if not size:
            return
        whole.sum_duplicates()  # sorts it, so that equal patterns compare equal
        pattern = whole.indptr, whole.indices
        if self._pattern is None or not all(map(np.array_equal, pattern, self._pattern)):
            self._factor = self._pattern = None  # frees the factor before its successor is made
            self._analyse(stiffness, whole, cells)
            self._pattern = pattern
        try:
            with transposed_spmatrix(whole) as upper:
                cholmod.numeric(upper, self._factor)
        except ArithmeticError:
            raise NotPositiveError(
                "the stiffness matrix is not positive definite: the model buckles or is nearly a mechanism."
            ) from None

    def _analyse(
        self, stiffness: sparse.csr_array, whole: sparse.csr_array, cells: sparse.csr_array | None
    ) -> None:
        """Lay out the factor of `whole`, with any border last. Refuse one that is too large."""
        unknowns, size = stiffness.shape[0], whole.shape[0]
        bordered = size > unknowns
        if self._order is None and (bordered or unknowns > _DISSECT_ABOVE):
            self._order = fill_reducing_order(stiffness, self._nodes, self._mesh)
        if self._order is None:
            cholmod.options.update(supernodal=2, nmethods=0)  # always supernodal, in CHOLMOD's order
            with transposed_spmatrix(whole) as upper:
                self._factor = cholmod.symbolic(upper, uplo="U")
        else:
            cholmod.options.update(supernodal=2, nmethods=1)  # in our order
            order = np.concatenate([self._order, np.arange(unknowns, size)]).astype(np.intp)
            analysed = whole
            if cells is not None:
                analysed = _stacked(skeleton(cells, self._order), border=whole[unknowns:])
            with transposed_spmatrix(analysed) as upper:
                self._factor = cholmod.symbolic(upper, p=matrix(order), uplo="U")

        factor = FactorView(self._factor)
        if factor.bytes > _MEMORY_SHARE * physical_memory():
            raise InputError(
                f"a direct solve of {unknowns:,} unknowns needs {factor.bytes / 1e9:.3g} GB for its factor "
                "alone, more than this machine can spare. Use a coarser mesh."
            )
        self._border = np.argsort(factor.permutation)[unknowns:] if bordered else np.empty(0, int)


def physical_memory() -> float:
    """In bytes; endless where the system does not tell."""
    if not hasattr(os, "sysconf"):
        return np.inf
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def _local_flexibility(stiffness: sparse.csr_array, rows: sparse.csr_array) -> Array:
    """The flexibility of each row if K were its diagonal. An empty row takes the largest of the others."""
    flexibility = rows.multiply(rows) @ (1 / np.abs(stiffness.diagonal()))
    largest = flexibility.max() if flexibility.any() else 1.0
    return np.where(flexibility > 0, flexibility, largest)


def _bordered(stiffness: sparse.csr_array, rows: sparse.csr_array, diagonal: Array) -> sparse.csr_array:
    """The lower triangle of [[K, Gᵀ], [G, c]]."""
    return _stacked(stiffness, sparse.hstack([rows, sparse.diags_array(diagonal, format="csr")], "csr"))


def _stacked(top: sparse.csr_array, border: sparse.csr_array) -> sparse.csr_array:
    """`top`, widened by empty columns, above the `border`."""
    widened = sparse.csr_array((top.data, top.indices, top.indptr), shape=(top.shape[0], border.shape[1]))
    return sparse.vstack([widened, border], "csr")
