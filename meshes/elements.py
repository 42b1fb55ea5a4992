"""Prism and pyramid elements with their Gauss rules, which scikit-fem lacks.

The reference prism is the unit triangle times 0 ≤ z ≤ 1. The reference pyramid has the unit square as its
base, and its apex at (0, 0, 1). On their faces, the shape functions equal those of tetrahedra and hexahedra,
so all four shapes join without gaps.
"""

from itertools import product
from typing import ClassVar

import numpy as np
import scipy
import skfem
from skfem.quadrature import get_quadrature
from skfem.refdom import Refdom, RefLine, RefTri

from analytic.common.arrays import Array

Entities = tuple[tuple[int, ...], ...]  # edges or faces, each given by its corners

PRISM = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]])
PRISM_EDGES = ((0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5))
PRISM_QUADS = ((0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5))
PYRAMID = np.array([[0.0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1]])
PYRAMID_EDGES = ((0, 1), (1, 2), (2, 3), (3, 0), (0, 4), (1, 4), (2, 4), (3, 4))
PYRAMID_BASE = (0, 3, 2, 1)

_AT_APEX = 1e-12  # nearer to the apex than this, round-off hides a point's direction from the apex


def node_positions(corners: Array, middles: Entities) -> Array:
    """Return the positions of all nodes, (nodes, dim): the corners, then the midpoint of each `middles`."""
    return np.vstack([corners, *(corners[list(parents)].mean(axis=0) for parents in middles)])


class NodalElement(skfem.ElementH1):
    """A Lagrange element: its shape functions span `monomials`, and each is 1 at one node and 0 at the rest.

    scikit-fem cannot number the faces of a cell that has two kinds of face. So every node counts as a vertex
    of the reference domain, and a mesh lists all nodes.

    Attributes:
        doflocs: The reference coordinates of the nodes, (nodes, 3).
        powers: The three exponents of each monomial.
    """

    nodal_dofs = 1
    dofnames: ClassVar[list[str]] = ["u"]  # type: ignore[misc]
    doflocs: Array
    powers: ClassVar[list[tuple[int, ...]]]
    # The coefficient of each monomial in each shape function, (nodes, monomials).
    _coefficients: ClassVar[Array]

    def __init_subclass__(cls) -> None:
        if "doflocs" in vars(cls):
            count = len(cls.doflocs)
            domain = {
                "p": cls.doflocs.T,
                "t": np.arange(count)[:, None],
                "nnodes": count,
                "name": cls.__name__,
            }
            cls.refdom = type(f"Ref{cls.__name__}", (Refdom,), domain)
            cls.maxdeg = max(map(sum, cls.powers))
            at_nodes, _ = cls.monomials(cls.doflocs.T)
            cls._coefficients = np.linalg.inv(at_nodes)

    @classmethod
    def monomials(cls, points: Array) -> tuple[Array, Array]:
        """Return the values (monomials, ...) and gradients (monomials, 3, ...) at `points` (3, ...)."""
        raise NotImplementedError

    @classmethod
    def gauss_rule(cls, degree: int) -> tuple[Array, Array]:
        """Return the points (3, points) and weights of a rule that is exact to this polynomial `degree`.

        The rule of degree 2 has one point for each corner.
        """
        raise NotImplementedError

    @classmethod
    def tabulate(cls, points: Array) -> tuple[Array, Array]:
        """Return the shape functions (nodes, ...) and gradients (nodes, 3, ...) at `points` (3, ...)."""
        values, gradients = cls.monomials(points)
        return np.tensordot(cls._coefficients, values, 1), np.tensordot(cls._coefficients, gradients, 1)

    def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
        values, gradients = self.tabulate(X)
        return values[i], gradients[i]


def _power(base: Array, exponent: int) -> Array:
    """Return base ** exponent, or 1 for a negative exponent, which occurs only with a factor of zero."""
    return base ** max(exponent, 0)


class _Prism(NodalElement):
    """A prism element, whose monomials are xⁱ yʲ zᵏ."""

    @classmethod
    def monomials(cls, points: Array) -> tuple[Array, Array]:
        x, y, z = points

        def monomial(i: int, j: int, k: int) -> Array:
            return _power(x, i) * _power(y, j) * _power(z, k)

        values = [monomial(i, j, k) for i, j, k in cls.powers]
        gradients = [
            [i * monomial(i - 1, j, k), j * monomial(i, j - 1, k), k * monomial(i, j, k - 1)]
            for i, j, k in cls.powers
        ]
        return np.array(values), np.array(gradients)

    @classmethod
    def gauss_rule(cls, degree: int) -> tuple[Array, Array]:
        in_plane, plane_weights = get_quadrature(RefTri, degree)
        (heights,), height_weights = get_quadrature(RefLine, degree)
        points = [[x, y, z] for z, (x, y) in product(heights, in_plane.T)]
        return np.array(points).T, np.outer(height_weights, plane_weights).ravel()


class _Pyramid(NodalElement):
    """A pyramid element, whose "monomials" are the rational functions aⁱ bʲ sᵏ with k ≥ max(i, j).

    Here s = 1 − z, a = x/s and b = y/s. No space of polynomials can match both a square base and triangular
    faces. This rational space does, and it contains every polynomial of the element's order.
    """

    @classmethod
    def monomials(cls, points: Array) -> tuple[Array, Array]:
        x, y, z = points
        s = 1 - z
        # At the apex the gradients depend on the direction of approach. Take the limit along the axis.
        off_apex = np.abs(s) > _AT_APEX
        a = np.divide(x, s, out=np.full(np.shape(s), 0.5), where=off_apex)
        b = np.divide(y, s, out=np.full(np.shape(s), 0.5), where=off_apex)

        def monomial(i: int, j: int, k: int) -> Array:
            return _power(a, i) * _power(b, j) * _power(s, k)

        values = [monomial(i, j, k) for i, j, k in cls.powers]
        gradients = [
            [
                i * monomial(i - 1, j, k - 1),
                j * monomial(i, j - 1, k - 1),
                (i + j - k) * monomial(i, j, k - 1),
            ]
            for i, j, k in cls.powers
        ]
        return np.array(values), np.array(gradients)

    @classmethod
    def gauss_rule(cls, degree: int) -> tuple[Array, Array]:
        if degree <= 2:
            return _five_point_rule()
        # The unit cube in a, b and s maps onto the pyramid, with dx dy dz = s² da db ds.
        (across,), across_weights = get_quadrature(RefLine, degree)
        # Gauss–Jacobi points on -1 ≤ t ≤ 1, for the weight function (1 + t)².
        roots, depth_weights = scipy.special.roots_jacobi(len(across), 0, 2)
        points = [[a * s, b * s, 1 - s] for a, b, s in product(across, across, (1 + roots) / 2)]
        weights = np.einsum("a,b,s->abs", across_weights, across_weights, depth_weights / 8)
        return np.array(points).T, weights.ravel()


def _five_point_rule() -> tuple[Array, Array]:
    """Return a rule with five equal weights that gives the pyramid's exact centroid and second moments."""
    drop = np.sqrt(15) / 40
    off_axis = [(dx, dy, 1 / 4 - drop) for dx, dy in product((-1 / 4, 1 / 4), repeat=2)]
    points = [[(1 - z) / 2 + dx, (1 - z) / 2 + dy, z] for dx, dy, z in [*off_axis, (0, 0, 1 / 4 + 4 * drop)]]
    return np.array(points).T, np.full(5, 1 / 15)


_POWERS = list(product(range(3), repeat=3))


class ElementPrism6(_Prism):
    doflocs = PRISM
    powers: ClassVar = [(i, j, k) for i, j, k in _POWERS if i + j <= 1 and k <= 1]


class ElementPrism15(_Prism):
    doflocs = node_positions(PRISM, PRISM_EDGES)
    powers: ClassVar = [(i, j, k) for i, j, k in _POWERS if i + j <= 2 and i + j + k <= 3]


class ElementPrism18(_Prism):
    doflocs = node_positions(PRISM, (*PRISM_EDGES, *PRISM_QUADS))
    powers: ClassVar = [(i, j, k) for i, j, k in _POWERS if i + j <= 2]


class ElementPyramid5(_Pyramid):
    doflocs = PYRAMID
    powers: ClassVar = [(i, j, k) for i, j, k in _POWERS if max(i, j) <= k <= 1]


class ElementPyramid13(_Pyramid):
    doflocs = node_positions(PYRAMID, PYRAMID_EDGES)
    powers: ClassVar = [(i, j, k) for i, j, k in _POWERS if max(i, j) <= k and i + j <= 3]


class ElementPyramid14(_Pyramid):
    doflocs = node_positions(PYRAMID, (*PYRAMID_EDGES, PYRAMID_BASE))
    powers: ClassVar = [(i, j, k) for i, j, k in _POWERS if max(i, j) <= k]
