"""Piecewise cubics: the Ritz functions of the refined model, along the radius and across a tooth."""

import numpy as np
import scipy

from analytic.common.arrays import Array, gauss_rule

_DEGREE = 3


class Cubics:
    """A basis of continuous, piecewise cubic functions. At each breakpoint only one function is nonzero.

    Args:
        edges: The breakpoints, in ascending order.
        order: The number of Gauss points per piece, for the quadrature rule `points` and `weights`.
    """

    def __init__(self, edges: Array, order: int) -> None:
        knots = np.concatenate([edges[:1], np.repeat(edges, _DEGREE), edges[-1:]])
        self.edges, self.count = edges, len(knots) - _DEGREE - 1
        self._splines = scipy.interpolate.BSpline(knots, np.eye(self.count), _DEGREE)
        points, weights = gauss_rule(edges[:-1], edges[1:], order)
        self.points, self.weights = points.ravel(), weights.ravel()

    def values(self, x: Array) -> Array:
        """Return the value of each basis function at each `x`, shape (..., count)."""
        return self._splines(x)

    def slopes(self, x: Array) -> Array:
        """Return the derivative of each basis function at each `x`, shape (..., count)."""
        return self._splines(x, 1)
