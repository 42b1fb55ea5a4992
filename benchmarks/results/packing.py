"""Packs tables of numbers as 16-bit integers in base64. The pictures in results.json are stored so."""

import base64

import numpy as np

from analytic.common.arrays import Array
from benchmarks.results.format import Packed

_STORED_AS = "<u2"
LARGEST_INTEGER = 2**16 - 1


def pack(table: Array) -> Packed:
    """Pack a table (rows, columns) of finite numbers. Each is rounded to 1/65,535 of its column's range."""
    low, step = table.min(axis=0), np.ptp(table, axis=0) / LARGEST_INTEGER
    return _encoded(np.rint((table - low) / np.where(step > 0, step, 1)), low, step)


def pack_integers(table: Array) -> Packed:
    """Pack a table (rows, columns) of integers from 0 to `LARGEST_INTEGER` without rounding."""
    columns = table.shape[1]
    return _encoded(table, np.zeros(columns), np.ones(columns))


def pack_counts(counts: Array) -> Packed:
    """Pack integers (rows,) of up to 32 bits without rounding, in two columns whose sum is the integer."""
    base = LARGEST_INTEGER + 1
    return _encoded(np.column_stack(np.divmod(counts, base)), np.zeros(2), np.array([base, 1.0]))


def unpack(packed: Packed) -> Array:
    """Return the table (rows, columns) as floating-point numbers. Damaged data raise a `ValueError`."""
    integers = np.frombuffer(base64.b64decode(packed.data, validate=True), _STORED_AS)
    return np.array(packed.low) + np.array(packed.step) * integers.reshape(-1, len(packed.low))


def _encoded(integers: Array, low: Array, step: Array) -> Packed:
    data = base64.b64encode(integers.astype(_STORED_AS).tobytes()).decode()
    return Packed(data, low.tolist(), step.tolist())
