"""Arrays over cvxopt's own memory, and a sparse matrix of cvxopt's over ours."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from cvxopt import spmatrix
from scipy import sparse

from analytic.common.arrays import Array
from fem.errors import SolveError

UNKNOWN_LAYOUT = "this cvxopt has an unknown layout in memory. Install cvxopt 1.3 from its wheel."

_DOUBLE = 1  # cvxopt's code for that type
_Size = ctypes.c_ssize_t


class _CompressedColumns(ctypes.Structure):
    """`ccs` in cvxopt.h. An `spmatrix` is a bare Python object, followed by a pointer to one."""

    _fields_ = (
        *((name, ctypes.c_size_t) for name in ("values", "colptr", "rowind", "nrows", "ncols")),
        ("id", ctypes.c_int),
    )


@contextmanager
def transposed_spmatrix(matrix: sparse.csr_array) -> Iterator[Any]:
    """The transpose as a `cvxopt.spmatrix` that borrows the matrix's values. It is only to be read.

    cvxopt's constructor sorts in the entries one by one, which can take as long as their factorisation.
    """
    matrix.sum_duplicates()
    rows, columns = matrix.shape
    transposed = spmatrix([], [], [], (columns, rows), "d")
    pointer = ctypes.c_size_t.from_address(id(transposed) + object.__basicsize__)
    own_address = pointer.value
    own = _CompressedColumns.from_address(own_address)
    if (own.nrows, own.ncols, own.id) != (columns, rows, _DOUBLE):
        raise SolveError(UNKNOWN_LAYOUT)
    values = np.ascontiguousarray(matrix.data, float)
    starts, indices = matrix.indptr.astype(np.intp), matrix.indices.astype(np.intp)
    borrowed = _CompressedColumns(
        values.ctypes.data, starts.ctypes.data, indices.ctypes.data, columns, rows, _DOUBLE
    )
    try:
        pointer.value = ctypes.addressof(borrowed)
        yield transposed
    finally:
        pointer.value = own_address  # which cvxopt will free


def capsule_address(capsule: Any) -> int:
    """Where the data of a Python capsule lie."""
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    pointer_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    return int(pointer_in(capsule, name_of(capsule)))


def array_at(address: int, count: int, kind: Any = _Size) -> Array:
    """A view, which does not keep the memory alive."""
    return np.ctypeslib.as_array(ctypes.cast(address, ctypes.POINTER(kind)), (count,))
