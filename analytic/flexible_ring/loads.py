"""The two loads on the ring, each of 1 N, as Fourier series around the ring.

"shear" is the paper's load: a shear flow cos θ/(πR) on the tip face. "patch" is the load of a ball: a uniform
radial traction on a patch of the outer face. The traction times the area of the patch is 1 N.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from analytic.common.arrays import Array
from analytic.common.errors import InputError, unknown_name
from analytic.flexible_ring.design import FlexibleRing
from analytic.flexible_ring.fields import LOAD_LINE

LOADS = ("shear", "patch")
_EVERY_ORDER_TO = 20  # all lower orders are solved: there the response changes too fast to be interpolated
_FEWEST_ORDERS = 128  # for a wide patch, so that the window function does not change the low orders
_LAST_PHASE = 60  # phase of the last order across half of the patch, in radians: about ten waves
_ORDER_SPACING = 1.15  # the ratio between two successive high orders that are solved
_SPLINE_DEGREE = 5


@dataclass(frozen=True, eq=False)
class Harmonics:
    """The Fourier series of a load, arranged so that only a few orders need to be solved.

    φ is the angle from the load line. The unit load of order n is cos nφ newtons per radian if it is radial,
    and sin nφ if it is tangential.

    Attributes:
        orders: The orders that are solved under their unit loads, shape (solved orders,).
        factors: Shape (all orders, solved orders). Row n gives the response to harmonic n of the load as a
            linear combination of the solved responses.
    """

    orders: Array
    factors: Array

    def weights(self, theta: ArrayLike) -> tuple[Array, Array]:
        """Return the weights that sum the solved responses to the response at `theta` degrees.

        The first array is for a field that is even in φ, and the second for a field that is odd in φ. Both
        have the shape (*theta.shape, solved orders).
        """
        angles, which = np.unique(np.asarray(theta, float).ravel(), return_inverse=True)
        phases = np.radians(angles - LOAD_LINE)[:, None] * np.arange(len(self.factors))
        shape = (*np.shape(theta), len(self.orders))
        even, odd = np.cos(phases) @ self.factors, np.sin(phases) @ self.factors
        return even[which].reshape(shape), odd[which].reshape(shape)


def load_series(ring: FlexibleRing, load: str) -> Harmonics:
    """Return the Fourier series of the `load`, "shear" or "patch", on the `ring`.

    A narrow patch has thousands of harmonics. At high orders the response varies smoothly with the order, so
    only a geometric sequence of them is solved and the others are interpolated. A smooth window function ends
    the series, which then converges much faster than a truncated series.
    """
    if load not in LOADS:
        raise InputError(unknown_name("load", load, LOADS))
    if load == "shear":
        return Harmonics(np.array([1]), np.array([[0.0], [-1 / math.pi]]))
    half_angle = ring.patch_arc / (2 * ring.radius)
    last = max(_FEWEST_ORDERS, math.ceil(_LAST_PHASE / half_angle))
    n = np.arange(last + 1)
    window = np.exp(-20 * (n / last) ** 8)  # a window: 1 at low orders and 2e-9 at the last order
    coefficients = np.sinc(n * half_angle / math.pi) / math.pi * window
    coefficients[0] /= 2

    count = max(_SPLINE_DEGREE + 1, math.ceil(math.log(last / _EVERY_ORDER_TO, _ORDER_SPACING)) + 1)
    high = np.unique(np.rint(np.geomspace(_EVERY_ORDER_TO, last, count)).astype(int))
    spline = scipy.interpolate.make_interp_spline(np.log(high), np.eye(len(high)), k=_SPLINE_DEGREE)
    factors = scipy.linalg.block_diag(np.eye(_EVERY_ORDER_TO), spline(np.log(n[_EVERY_ORDER_TO:])))
    return Harmonics(np.concatenate([n[:_EVERY_ORDER_TO], high]), coefficients[:, None] * factors)
