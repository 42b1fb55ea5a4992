"""Reference cells: scikit-fem's shape functions and quadrature, in VTK's node order."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Any

import numpy as np
import skfem
from skfem.quadrature import get_quadrature

from analytic.common.arrays import Array
from meshes.elements import (
    PRISM,
    PRISM_EDGES,
    PRISM_QUADS,
    PYRAMID,
    PYRAMID_BASE,
    PYRAMID_EDGES,
    ElementPrism6,
    ElementPrism15,
    ElementPrism18,
    ElementPyramid5,
    ElementPyramid13,
    ElementPyramid14,
    Entities,
    NodalElement,
    node_positions,
)

# The polynomial degrees that the Gauss rules integrate exactly.
_FULL_DEGREE = 5  # gives three points along each edge of a square or a cube
_REDUCED_DEGREE = 2  # gives as many points as the cell has corners


@dataclass(frozen=True, eq=False)
class CellType:
    """A reference cell within the unit cube.

    Its nodes are in VTK's order: corners first, then mid-edge nodes, mid-face nodes and the centre node.

    Attributes:
        name: The shape and the number of nodes, such as "tet10".
        corners: The reference coordinates of the corners, (corners, dim).
        middles: For each node that is not a corner, the corners that it lies midway between.
        sides: The corners of each side, in the order that makes the side's normal point outwards.
        element: The scikit-fem class that has the shape functions.
    """

    name: str
    corners: Array
    middles: Entities
    sides: Entities
    element: type

    @property
    def dim(self) -> int:
        """The dimension of the cell, from 0 for a vertex to 3 for a solid."""
        return int(self.corners.shape[1])

    @property
    def simplex(self) -> bool:
        """Whether the cell is a vertex, a line, a triangle or a tetrahedron."""
        return len(self.corners) == self.dim + 1

    @property
    def shape(self) -> str:
        """The name without the number of nodes, such as "tet"."""
        return self.name.rstrip("0123456789")

    @property
    def edges(self) -> Entities:
        """The two corners of each edge of a quadratic cell, in the order of its mid-edge nodes."""
        return tuple(middle for middle in self.middles if len(middle) == 2)

    @cached_property
    def nodes(self) -> Array:
        """Reference coordinates of every node, (nodes, dim)."""
        return node_positions(self.corners, self.middles)

    @cached_property
    def mirror(self) -> Array:
        """The permutation of the nodes that reverses the cell's orientation, by swapping two axes."""
        swapped_axes = [1, 0, 2][: self.dim]
        return nearest_rows(self.nodes, self.nodes[:, swapped_axes])

    def entities(self, dim: int) -> list[tuple["CellType", Array]]:
        """Return the cell's entities of dimension `dim`: its nodes, edges or faces, or the cell itself.

        Each item is a type of entity, with the local node indices (entities, nodes of an entity). There is
        one item, except for the faces of prisms and pyramids, which are triangles and quadrilaterals.
        """
        every_node = np.arange(len(self.nodes))
        if dim == self.dim:
            return [(self, every_node[None])]
        if dim == 0:
            return [(CELL_TYPES["vertex"], every_node[:, None])]
        rows: dict[CellType, list[Array]] = {}
        for outline in self.sides if dim == self.dim - 1 else self.edges:
            kind = self._type_of(outline)
            positions = kind.linear_shapes(kind.nodes) @ self.corners[list(outline)]
            rows.setdefault(kind, []).append(nearest_rows(self.nodes, positions))
        return [(kind, np.array(local)) for kind, local in rows.items()]

    def _type_of(self, outline: tuple[int, ...]) -> "CellType":
        """Return the cell type of the edge or face that has the corners `outline`."""
        node_count = len(outline) + sum(set(parents) <= set(outline) for parents in self.middles)
        shape = {2: "line", 3: "tri", 4: "quad"}[len(outline)]
        return CELL_TYPES[f"{shape}{node_count}"]

    def linear_shapes(self, points: Array) -> Array:
        """Return the corners' (multi)linear shape functions at reference `points`, (points, corners)."""
        if self.simplex:
            return np.column_stack([1 - points.sum(axis=1), points])
        if issubclass(self.element, NodalElement):
            return CELL_TYPES[f"{self.shape}{len(self.corners)}"].shapes(points)[0]
        along_each_axis = np.where(self.corners == 1, points[:, None], 1 - points[:, None])
        return along_each_axis.prod(axis=2)

    def clipped(self, points: Array) -> Array:
        """Return the reference `points` (points, dim), with any outside the cell moved onto its boundary."""
        if self.simplex:
            weights = np.maximum(self.linear_shapes(points), 0)
            return weights[:, 1:] / weights.sum(axis=1, keepdims=True)
        inside = np.clip(points, 0, 1)
        if self.shape == "prism":
            inside[:, :2] = CELL_TYPES["tri3"].clipped(points[:, :2])
        elif self.shape == "pyramid":
            inside[:, :2] = np.minimum(inside[:, :2], 1 - inside[:, 2:])
        return inside

    def shapes(self, points: Array) -> tuple[Array, Array]:
        """Evaluate the shape functions at reference `points` (points, dim).

        Returns their values (points, nodes) and their reference gradients (points, nodes, dim).
        """
        if self.dim == 0:
            return np.ones((len(points), 1)), np.zeros((len(points), 1, 0))
        if issubclass(self.element, NodalElement):
            values, gradients = self.element.tabulate(points.T)
            return values.T, gradients.transpose(2, 0, 1)
        table = np.tensordot(_monomials(points), self._coefficients, 1)
        return table[:, 0], table[:, 1:].swapaxes(1, 2)

    @cached_property
    def _coefficients(self) -> Array:
        """The factor on each monomial in scikit-fem's shape functions and their gradients.

        The shape is (monomials, 1 + dim, nodes). One matrix product then evaluates all shape functions,
        where scikit-fem takes a call for each. On the unit cell, all factors are whole numbers.
        """
        element: Any = self.element()
        lattice = np.array(list(product([0, 0.5, 1], repeat=self.dim)))
        basis = [element.lbasis(lattice.T, dof) for dof in nearest_rows(element.doflocs, self.nodes)]
        table = np.array([[values, *gradients] for values, gradients in basis]).T
        return np.tensordot(np.linalg.inv(_monomials(lattice)), table, 1).round()


def _monomials(points: Array) -> Array:
    """Return the monomials of degree 2 at most in each coordinate of the points, (points, 3 ** dim)."""
    monomials = np.ones((len(points), 1))
    for x in points.T[:, :, None]:
        monomials = np.hstack([monomials, monomials * x, monomials * x**2])
    return monomials


@dataclass(frozen=True)
class Rule:
    """A quadrature rule in a reference cell.

    Attributes:
        points: The reference coordinates of the points, (points, dim).
        weights: The weights, (points,), which add up to the reference cell's length, area or volume.
        shapes: The shape functions at the points, (points, nodes).
        gradients: The reference gradients of the shape functions, (points, nodes, dim).
    """

    points: Array
    weights: Array
    shapes: Array
    gradients: Array


@cache
def rule(kind: CellType, reduced: bool = False) -> Rule:
    """Return the full Gauss rule of a cell, or the `reduced` rule, which has one point for each corner."""
    if kind.dim == 0:
        points, weights = np.zeros((0, 1)), np.ones(1)
    else:
        degree = _REDUCED_DEGREE if reduced else _FULL_DEGREE
        if issubclass(kind.element, NodalElement):
            points, weights = kind.element.gauss_rule(degree)
        else:
            points, weights = get_quadrature(kind.element.refdom, degree)  # type: ignore[attr-defined]
    return Rule(points.T, weights, *kind.shapes(points.T))


@cache
def divided_rule(kind: CellType, divisions: int, reduced: bool = False) -> tuple[Array, Array]:
    """Return the points and weights of a composite Gauss rule on a reference side.

    Each edge of the side is divided into `divisions` equal parts, and `rule` is applied to each sub-cell.
    """
    gauss = rule(kind, reduced)
    if divisions == 1:
        return gauss.points, gauss.weights
    origins = np.array(list(product(range(divisions), repeat=kind.dim)))[:, None]
    parts = origins + gauss.points
    if kind.simplex and kind.dim == 2:  # each square holds an upright and an upturned triangle
        parts = np.vstack([parts, origins + 1 - gauss.points])
        parts = parts[parts.mean(axis=1).sum(axis=1) < divisions]
    return parts.reshape(-1, kind.dim) / divisions, np.tile(gauss.weights, len(parts)) / divisions**kind.dim


def nearest_rows(table: Array, queries: Array) -> Array:
    """Return for each of a few `queries` (points, dim) the index of the nearest row of `table`."""
    distances = np.abs(queries[:, None] - table).sum(axis=2)
    return distances.argmin(axis=1)


def _loop(*corners: int) -> Entities:
    """Return the edges of the closed polygon that has these corners."""
    return tuple(zip(corners, corners[1:] + corners[:1], strict=True))


_LINE = np.array([[0.0], [1.0]])
_TRIANGLE = np.array([[0.0, 0], [1, 0], [0, 1]])
_SQUARE = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
_TETRAHEDRON = np.vstack([np.zeros(3), np.eye(3)])
_CUBE = np.array([[*xy, z] for z, xy in product((0, 1), _SQUARE)])
_TET_EDGES = (*_loop(0, 1, 2), (0, 3), (1, 3), (2, 3))
_TET_FACES = ((0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2))
_HEX_EDGES = (*_loop(0, 1, 2, 3), *_loop(4, 5, 6, 7), (0, 4), (1, 5), (2, 6), (3, 7))
_HEX_FACES = ((0, 4, 7, 3), (1, 2, 6, 5), (0, 1, 5, 4), (3, 7, 6, 2), (0, 3, 2, 1), (4, 5, 6, 7))
_HEX27_MIDDLES = (*_HEX_EDGES, *_HEX_FACES, tuple(range(8)))
_PRISM_FACES = ((0, 2, 1), (3, 4, 5), *PRISM_QUADS)
_PYRAMID_FACES = (PYRAMID_BASE, (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4))
_TRIANGLE_EDGES = _loop(0, 1, 2)
_QUAD_EDGES = _loop(0, 1, 2, 3)

CELL_TYPES = {
    kind.name: kind
    for kind in (
        CellType("vertex", np.zeros((1, 0)), (), (), type(None)),
        CellType("line2", _LINE, (), (), skfem.ElementLineP1),
        CellType("line3", _LINE, ((0, 1),), (), skfem.ElementLineP2),
        CellType("tri3", _TRIANGLE, (), _TRIANGLE_EDGES, skfem.ElementTriP1),
        CellType("tri6", _TRIANGLE, _TRIANGLE_EDGES, _TRIANGLE_EDGES, skfem.ElementTriP2),
        CellType("quad4", _SQUARE, (), _QUAD_EDGES, skfem.ElementQuad1),
        CellType("quad8", _SQUARE, _QUAD_EDGES, _QUAD_EDGES, skfem.ElementQuadS2),
        CellType("quad9", _SQUARE, (*_QUAD_EDGES, (0, 1, 2, 3)), _QUAD_EDGES, skfem.ElementQuad2),
        CellType("tet4", _TETRAHEDRON, (), _TET_FACES, skfem.ElementTetP1),
        CellType("tet10", _TETRAHEDRON, _TET_EDGES, _TET_FACES, skfem.ElementTetP2),
        CellType("hex8", _CUBE, (), _HEX_FACES, skfem.ElementHex1),
        CellType("hex20", _CUBE, _HEX_EDGES, _HEX_FACES, skfem.ElementHexS2),
        CellType("hex27", _CUBE, _HEX27_MIDDLES, _HEX_FACES, skfem.ElementHex2),
        CellType("prism6", PRISM, (), _PRISM_FACES, ElementPrism6),
        CellType("prism15", PRISM, PRISM_EDGES, _PRISM_FACES, ElementPrism15),
        CellType("prism18", PRISM, (*PRISM_EDGES, *PRISM_QUADS), _PRISM_FACES, ElementPrism18),
        CellType("pyramid5", PYRAMID, (), _PYRAMID_FACES, ElementPyramid5),
        CellType("pyramid13", PYRAMID, PYRAMID_EDGES, _PYRAMID_FACES, ElementPyramid13),
        CellType("pyramid14", PYRAMID, (*PYRAMID_EDGES, PYRAMID_BASE), _PYRAMID_FACES, ElementPyramid14),
    )
}
# The serendipity cell that remains of a solid cell without its face and centre nodes, which are listed last.
SERENDIPITY_KINDS = {"hex27": "hex20", "prism18": "prism15", "pyramid14": "pyramid13"}
