"""Models that add what the paper's beam omits: shear (Timoshenko) and ovalisation (Sanders–Koiter)."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from analytic.common.arrays import Array, gauss_rule
from analytic.flexible_ring import paper
from analytic.flexible_ring.design import FlexibleRing
from analytic.flexible_ring.fields import Displacement, Stress
from analytic.flexible_ring.loads import load_series

_DEGREE = 5  # degree of the splines, high enough for smooth curvatures and stresses
_GROWTH = 1.4  # ratio of the lengths of two neighbouring spline pieces
_FEWEST_PIECES = 6  # on each half of the length


def timoshenko_compliance(ring: FlexibleRing) -> float:
    """Return the compliance of the tip of the `ring` in mm/N: Eq. 20 plus the shear term l/(πRδG)."""
    shear_area = math.pi * ring.radius * ring.thickness
    return paper.compliance(ring) + ring.length / (shear_area * ring.shear_modulus)


def _breakpoints(ring: FlexibleRing) -> Array:
    """Return the z of the spline's breakpoints. The pieces grow geometrically from both ends."""

    def outward(first: float) -> Array:
        half = ring.length / 2
        count = max(_FEWEST_PIECES, math.ceil(math.log(1 + half / first, _GROWTH)))
        return np.geomspace(first, first + half, count + 1) - first

    from_root = outward(ring.edge_zone)
    from_tip = outward(min(ring.edge_zone, ring.patch_arc, ring.patch_length) / 4)
    return np.concatenate([from_root[:-1], ring.length - from_tip[::-1][:-1], [ring.length]])


class SandersShell:
    """The ring as a Sanders–Koiter shell under a load of 1 N.

    Around the ring, u and w vary as cos nφ and v as sin nφ, where φ is the angle from the load line. Along
    the ring, each harmonic is solved by the Ritz method with quintic splines.

    Args:
        ring: The design.
        load: "shear" for the paper's shear flow on the tip face, or "patch" for the pressure of a ball.

    >>> round(float(SandersShell(FlexibleRing(), "patch").displacement(theta=90, z=20).radial), 5)
    0.00665
    """

    def __init__(self, ring: FlexibleRing, load: str) -> None:
        self._ring, self._series = ring, load_series(ring, load)
        breakpoints = _breakpoints(ring)
        knots = np.pad(breakpoints, _DEGREE, mode="edge")
        count = len(knots) - _DEGREE - 1
        self._splines = scipy.interpolate.BSpline(knots, np.eye(count), _DEGREE)

        free = np.ones((3, count), bool)  # the array axes are (u v w, spline)
        free[:, 0] = free[2, 1] = False  # the clamp: u = v = w = ∂w/∂z = 0
        self._amplitudes = np.zeros((len(self._series.orders), 3, count))
        self._amplitudes[:, free] = np.linalg.solve(
            self._stiffness(breakpoints, free), self._forces(load)[free]
        )

    def _forces(self, load: str) -> Array:
        """Return the load vector of a unit harmonic of the `load`, shape (u v w, splines)."""
        tip, patch_length = self._ring.length, self._ring.patch_length
        at_tip = self._splines(tip)
        forces = np.zeros((3, len(at_tip)))
        if load == "shear":
            forces[1] = at_tip
        else:
            forces[2] = self._splines.integrate(tip - patch_length, tip) / patch_length
        return forces

    def _stiffness(self, breakpoints: Array, free: Array) -> Array:
        """Return the stiffness matrix of each solved order, shape (orders, free unknowns, free unknowns).

        The matrix is a polynomial in the order n, so its coefficients are integrated once for all orders.
        """
        ring = self._ring
        z, dz = (part.ravel() for part in gauss_rule(breakpoints[:-1], breakpoints[1:], _DEGREE + 1))
        strains = self._strain_terms(z)[..., free]  # (power, strain, z, free)
        wall = np.kron(np.diag([ring.thickness, ring.thickness**3 / 12]), self._hooke())
        resultants = np.einsum("ij,pjzd,z->pizd", wall, strains, ring.radius * dz)
        by_powers = np.tensordot(strains, resultants, ([1, 2], [1, 2])).transpose(0, 2, 1, 3)
        powers = self._powers()
        return np.tensordot(powers[:, :, None] * powers[:, None, :], by_powers)

    def _powers(self) -> Array:
        """Return 1, n and n² for each solved order n, shape (orders, 3)."""
        return self._series.orders[:, None] ** np.arange(3.0)

    def _hooke(self) -> Array:
        """Return the plane-stress elasticity matrix (3, 3) for the axial, hoop and shear strains."""
        mu = self._ring.poisson
        modulus = self._ring.youngs_modulus / (1 - mu**2)
        return modulus * np.array([[1, mu, 0], [mu, 1, 0], [0, 0, (1 - mu) / 2]])

    def _strain_terms(self, z: Array) -> Array:
        """Return Sanders' strains as polynomials in n, shape (power of n, strain, z, u v w, spline).

        The six strains are the axial, hoop and shear strain of the mid-wall, then the three changes of
        curvature in the same order.
        """
        r = self._ring.radius
        u, v, w = range(3)
        value, slope, bend = (self._splines(z, derivative) for derivative in range(3))
        strains = (  # each strain is a sum of terms (power of n, component, factor)
            [(0, u, slope)],
            [(1, v, value / r), (0, w, value / r)],
            [(0, v, slope), (1, u, -value / r)],
            [(0, w, -bend)],
            [(1, v, value / r**2), (2, w, value / r**2)],
            [(1, w, 2 * slope / r), (0, v, 1.5 * slope / r), (1, u, 0.5 * value / r**2)],
        )
        terms = np.zeros((3, 6, len(z), 3, value.shape[1]))
        for strain, parts in enumerate(strains):
            for power, component, factor in parts:
                terms[power, strain, :, component] = factor
        return terms

    def _sum(self, harmonics: Array, theta: ArrayLike, odd_component: int) -> list[Array]:
        """Sum three components at `theta` from their amplitudes `harmonics`, shape (3, ..., orders).

        The component with the index `odd_component` varies as sin nφ, and the other two as cos nφ.
        """
        even, odd = self._series.weights(theta)
        return [
            np.sum(part * (odd if index == odd_component else even), axis=-1)
            for index, part in enumerate(harmonics)
        ]

    def displacement(self, theta: ArrayLike, z: ArrayLike) -> Displacement:
        """Return the displacement of the mid-wall, in mm/N.

        Args:
            theta: The angle around the ring, in degrees.
            z: The distance from the clamped root, in mm. It broadcasts against `theta`.
        """
        harmonics = np.einsum("...s,ncs->c...n", self._splines(z), self._amplitudes)
        return Displacement(*self._sum(harmonics, theta, odd_component=1))

    def stress(self, theta: ArrayLike, z: ArrayLike, offset: float = 0.0) -> Stress:
        """Return the axial, hoop and shear stress, in MPa/N.

        Args:
            theta: The angle around the ring, in degrees.
            z: The distance from the clamped root, in mm. It broadcasts against `theta`.
            offset: The distance outside the mid-wall, in mm. Half the thickness gives the outer face.
        """
        terms = np.tensordot(self._strain_terms(np.ravel(z)), self._amplitudes, ([3, 4], [1, 2]))
        strains = np.einsum("pizn,np->izn", terms, self._powers())
        harmonics = np.tensordot(self._hooke(), strains[:3] + offset * strains[3:], 1)
        return Stress(*self._sum(harmonics.reshape(3, *np.shape(z), -1), theta, odd_component=2))
