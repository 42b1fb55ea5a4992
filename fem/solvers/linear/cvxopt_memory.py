"""Sharing memory between numpy and cvxopt without copies, through `ctypes`."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from cvxopt import spmatrix
from scipy import sparse

from analytic.common.arrays import Array
from fem.errors import SolveError

UNKNOWN_LAYOUT = (
    "the installed cvxopt stores its matrices in a layout that gearproof does not know. Install cvxopt 1.3 "
    "from its wheel."
)

_DOUBLE = 1  # cvxopt's type code for double precision
_Size = ctypes.c_ssize_t


class _CompressedColumns(ctypes.Structure):
    """The struct `ccs` of cvxopt.h. An `spmatrix` is a Python object header and a pointer to a `ccs`."""

    _fields_ = (
        *((name, ctypes.c_size_t) for name in ("values", "colptr", "rowind", "nrows", "ncols")),
        ("id", ctypes.c_int),
    )


@contextmanager
def transposed_spmatrix(matrix: sparse.csr_array) -> Iterator[Any]:
    """Provide the transpose of `matrix` as a `cvxopt.spmatrix` that shares the matrix's values.

    Only read the result, and only inside the `with` block. cvxopt's constructor is avoided because it inserts
    the entries one by one, which can take as long as the factorisation.
    """
    matrix.sum_duplicates()
    rows, columns = matrix.shape
    transposed = spmatrix([], [], [], (columns, rows), "d")
    pointer = ctypes.c_size_t.from_address(id(transposed) + object.__basicsize__)
    original_address = pointer.value
    original = _CompressedColumns.from_address(original_address)
    if (original.nrows, original.ncols, original.id) != (columns, rows, _DOUBLE):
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
        pointer.value = original_address  # cvxopt must free its own memory, and not ours


def capsule_address(capsule: Any) -> int:
    """Return the memory address that a Python capsule holds."""
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    pointer_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    return int(pointer_in(capsule, name_of(capsule)))


def array_at(address: int, count: int, kind: Any = _Size) -> Array:
    """Return an array of `count` values of the C type `kind`, at a memory `address`.

    The array is a view, and does not keep the memory alive.
    """
    return np.ctypeslib.as_array(ctypes.cast(address, ctypes.POINTER(kind)), (count,))
