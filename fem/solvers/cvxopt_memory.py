"""Arrays over cvxopt's own memory, and a sparse matrix of cvxopt's that is filled through them."""

import ctypes
from typing import Any

import numpy as np
from cvxopt import base
from scipy import sparse

from analytic.common.arrays import Array
from fem.errors import SolveError

UNKNOWN_LAYOUT = "this cvxopt has an unknown layout in memory. Install cvxopt 1.3 from its wheel."

# From the header of cvxopt's C API: the place of `SpMatrix_New` in its table, and its code for doubles.
_NEW_SPARSE_MATRIX, _DOUBLE = 4, 1
_Size = ctypes.c_ssize_t
_NewSparseMatrix = ctypes.PYFUNCTYPE(ctypes.py_object, _Size, _Size, _Size, ctypes.c_int)


class _CompressedColumns(ctypes.Structure):
    """`ccs` in that header. An `spmatrix` is a bare Python object, followed by a pointer to one."""

    _fields_ = (
        *((name, ctypes.c_size_t) for name in ("values", "colptr", "rowind", "nrows", "ncols")),
        ("id", ctypes.c_int),
    )


def transposed_spmatrix(matrix: sparse.csr_array) -> Any:
    """The transpose as a `cvxopt.spmatrix`, whose columns are stored as these rows are.

    cvxopt's constructor sorts in the entries one by one, which can take as long as their factorisation.
    """
    matrix.sum_duplicates()
    rows, columns = matrix.shape
    functions = array_at(capsule_address(base._C_API), _NEW_SPARSE_MATRIX + 1, ctypes.c_size_t)
    transposed = _NewSparseMatrix(int(functions[_NEW_SPARSE_MATRIX]))(columns, rows, matrix.nnz, _DOUBLE)
    pointer = ctypes.c_size_t.from_address(id(transposed) + object.__basicsize__)
    storage = _CompressedColumns.from_address(pointer.value)
    if (storage.nrows, storage.ncols, storage.id) != (columns, rows, _DOUBLE):
        raise SolveError(UNKNOWN_LAYOUT)
    if matrix.nnz:
        array_at(storage.colptr, rows + 1)[:] = matrix.indptr
        array_at(storage.rowind, matrix.nnz)[:] = matrix.indices
        array_at(storage.values, matrix.nnz, ctypes.c_double)[:] = matrix.data
    return transposed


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
