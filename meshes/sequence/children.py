"""The children of a reference cell: the smaller cells that fill it when its edges are cut evenly."""

from collections.abc import Iterator
from functools import cache
from itertools import permutations, product

import numpy as np

from analytic.common.arrays import Array
from meshes.cells import CELL_TYPES, CellType
from meshes.measure import determinants, jacobians

_DIGITS = 14  # rounding gives a node the same coordinates in all the children that share it


@cache
def children_of(kind: CellType, parts: int) -> list[tuple[CellType, Array]]:
    """Cut each edge of a reference cell into `parts` pieces, and return the children by their cell type.

    The children of one type are given by the reference coordinates of their nodes, (children, nodes, dim).
    """
    if kind.simplex:
        corners = {kind: np.array(list(_simplices(kind.dim, parts)))}
    elif kind.shape == "prism":
        corners = {kind: np.array(list(_prisms(parts)))}
    elif kind.shape == "pyramid":
        corners = {
            kind: np.array(list(_pyramids(kind, parts))),
            CELL_TYPES["tet10"]: np.array(list(_gaps(parts))),
        }
    else:
        corners = {kind: np.array(list(product(range(parts), repeat=kind.dim)))[:, None] + kind.corners}
    return [(child, _nodes(child, corners[child] / parts).round(_DIGITS)) for child in corners]


def _nodes(kind: CellType, corners: Array) -> Array:
    """Return all nodes of the cells with these corners (cells, corners, dim), with positive Jacobians."""
    nodes = kind.linear_shapes(kind.nodes) @ corners
    if kind.dim > 1:
        at_centre = kind.shapes(kind.corners.mean(axis=0, keepdims=True))[1]
        is_mirrored = determinants(jacobians(nodes, at_centre))[:, 0] < 0
        nodes[is_mirrored] = nodes[is_mirrored][:, kind.mirror]
    return nodes


def _simplices(dim: int, parts: int) -> Iterator[Array]:
    """Yield the corners of each child of a triangle or tetrahedron, by Freudenthal's subdivision.

    Each child is a path along the edges of a grid's cube on which the coordinates stay in descending order.
    """
    for cube, order in product(product(range(parts), repeat=dim), permutations(range(dim))):
        path = np.cumsum([cube, *np.eye(dim)[list(order)]], axis=0)
        corners = -np.diff(path, axis=1, append=0)
        if (corners >= 0).all():
            yield corners


def _prisms(parts: int) -> Iterator[Array]:
    for triangle, layer in product(_simplices(2, parts), range(parts)):
        yield np.array([[*corner, layer + side] for side in (0, 1) for corner in triangle])


def _pyramids(kind: CellType, parts: int) -> Iterator[Array]:
    """Yield the corners of the small pyramids in a pyramid.

    In each layer, an upright pyramid stands on every square of the floor, and an inverted pyramid hangs from
    every square of the ceiling.
    """
    for layer in range(parts):
        for x, y in product(range(parts - layer), repeat=2):
            yield kind.corners + np.array([x, y, layer])
            if max(x, y) < parts - layer - 1:
                yield np.vstack([kind.corners[:4] + np.array([x, y, layer + 1]), [x + 1, y + 1, layer]])


def _gaps(parts: int) -> Iterator[Array]:
    """Yield the corners of the tetrahedra that fill the gaps between neighbouring upright pyramids."""
    for layer in range(parts):
        for x, y in product(range(parts - layer - 1), range(parts - layer)):
            corners = np.array([[1, 0, 0], [1, 1, 0], [0, 0, 1], [1, 0, 1]]) + np.array([x, y, layer])
            yield corners
            yield corners[:, [1, 0, 2]]
