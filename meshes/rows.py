"""Finding equal rows in large integer tables."""

import numpy as np

from analytic.common.arrays import Array

_LARGEST_KEY = np.iinfo(np.int64).max


def distinct(indices: Array) -> Array:
    """Return the distinct values of non-negative integers, ascending.

    This is much faster than `np.unique`.
    """
    return np.flatnonzero(np.bincount(np.asarray(indices, np.int64)))


def label_rows(rows: Array) -> Array:
    """Return a label 0, 1, ... for each row of non-negative integers, so that equal rows get equal labels.

    Each row is packed into one integer, as digits to a large base. Integers sort far faster than rows do.
    """
    if not len(rows):
        return np.empty(0, np.int64)
    base = int(rows.max()) + 1
    keys = np.zeros(len(rows), np.int64)
    for column in rows.T:
        if (int(keys.max()) + 1) * base > _LARGEST_KEY:
            keys = _ranks(keys)
        keys = keys * base + column
    return _ranks(keys)


def _ranks(keys: Array) -> Array:
    return np.unique(keys, return_inverse=True)[1]


def first_rows(rows: Array) -> Array:
    """Return the index of the first appearance of each distinct row, in ascending order."""
    _, first = np.unique(label_rows(rows), return_index=True)
    return np.sort(first)


def find_rows(table: Array, queries: Array) -> Array:
    """Return for each row of `queries` the index of its first appearance in `table`, or -1 if it has none."""
    labels = label_rows(np.vstack([table, queries]))
    table_labels, query_labels = labels[: len(table)], labels[len(table) :]
    known, first = np.unique(table_labels, return_index=True)
    index_of_label = np.full(len(labels), -1)
    index_of_label[known] = first
    return index_of_label[query_labels]


def occurs_once(labels: Array) -> Array:
    """Return a mask of the entries whose label occurs only once."""
    return np.bincount(labels)[labels] == 1


def equal_pairs(labels: Array) -> tuple[Array, Array]:
    """Return two arrays of indices, which pair the entries that have equal labels.

    If a label occurs more than twice, each occurrence is paired with the next.
    """
    order = np.argsort(labels, kind="stable")
    pairs = np.flatnonzero(np.diff(labels[order]) == 0)
    return order[pairs], order[pairs + 1]
