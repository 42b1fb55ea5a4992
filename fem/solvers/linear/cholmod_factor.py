"""A read-only view of CHOLMOD's supernodal factor, which cvxopt returns only inside an opaque capsule."""

import ctypes
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.solvers.linear.cvxopt_memory import UNKNOWN_LAYOUT, array_at, capsule_address

# The first members of `cholmod_factor` in CHOLMOD's public header, in order. Each is a size or a pointer.
_MEMBERS = (
    "n", "minor", "Perm", "ColCount", "IPerm", "nzmax", "p", "i", "x", "z", "nz", "next", "prev",
    "nsuper", "ssize", "xsize", "maxcsize", "maxesize", "super", "pi", "px", "s",
)  # fmt: skip


class _Header(ctypes.Structure):
    _fields_ = tuple((name, ctypes.c_size_t) for name in _MEMBERS)


class FactorView:
    """A view of the lower triangular factor L in the capsule that `cvxopt.cholmod.symbolic` returns.

    A supernode is a run of columns that have the same non-zero rows. Its values are stored column by column.
    """

    def __init__(self, capsule: Any) -> None:
        self._capsule = capsule  # keeps the factor's memory alive
        self._header = header = _Header.from_address(capsule_address(capsule))
        if not 0 < header.nsuper <= header.n <= header.ssize <= header.xsize:
            raise SolveError(UNKNOWN_LAYOUT)

    @property
    def bytes(self) -> int:
        """The number of bytes that the values of L take."""
        return int(self._header.xsize) * ctypes.sizeof(ctypes.c_double)

    @property
    def failed_column(self) -> int:
        """After a failed factorisation, the column of L whose pivot was not positive."""
        return int(self._header.minor)

    @property
    def permutation(self) -> Array:
        """For each column of L, the index of the corresponding column of the original matrix."""
        return array_at(self._header.Perm, self._header.n)

    def block(self, indices: Array) -> Array:
        """Return the dense submatrix of L that has these `indices` as its rows and its columns."""
        header = self._header
        first_column = array_at(header.super, header.nsuper + 1)
        first_row = array_at(header.pi, header.nsuper + 1)
        first_value = array_at(header.px, header.nsuper + 1)
        rows = array_at(header.s, header.ssize)
        values = array_at(header.x, header.xsize, ctypes.c_double)

        row_in_block = np.full(header.n, -1)
        row_in_block[indices] = np.arange(len(indices))
        supernodes = np.searchsorted(first_column, indices, "right") - 1
        block = np.zeros((len(indices), len(indices)))
        for column, (index, supernode) in enumerate(zip(indices, supernodes, strict=True)):
            supernode_rows = rows[first_row[supernode] : first_row[supernode + 1]]
            diagonal = index - first_column[supernode]
            start = first_value[supernode] + diagonal * len(supernode_rows)
            column_values = values[start + diagonal : start + len(supernode_rows)]
            targets = row_in_block[supernode_rows[diagonal:]]
            wanted = targets >= 0
            block[targets[wanted], column] = column_values[wanted]
        return block
