"""The Ritz method of Xu & Zheng, Eqs. 10 to 19, as printed."""

from functools import lru_cache

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from analytic.common.arrays import Array
from analytic.stator_tooth.deflection import Deflection
from analytic.stator_tooth.design import StatorTooth
from analytic.stator_tooth.section import stiffnesses

# Smaller components of the unit tangent are raised to this value, so that Eq. 14 stays finite.
_MIN_TANGENT_COMPONENT = 1e-4


@lru_cache(maxsize=4)  # both the values and the warnings of a design call this function
def paper_ritz(tooth: StatorTooth, *, length_unit: float = 1000.0, mended: bool = False) -> Deflection:
    """Solve the tooth by the paper's Ritz method: the sine series of Eq. 15, with Eq. 19's coefficients.

    We depart from the print in one place: we drop the stray factor S after the EIx2 terms of Eq. 19. The
    series has no rotations, so the result does not depend on `supports`.

    Args:
        tooth: The design.
        length_unit: The unit of length in which Eq. 19 is evaluated, in mm. Eq. 19 adds terms of different
            dimensions, so the result depends on this unit. The paper's unit is the metre.
        mended: Whether to also drop the factor 2 of Eq. 19, and to restore the missing R of ds = R S dφ1.

    Returns:
        The displacements along the tooth.
    """
    start, span = tooth.start_angle, tooth.end_angle - tooth.start_angle
    orders = np.arange(1, tooth.terms + 1)

    def sines(angles: Array) -> Array:
        """Return each sine divided by its order, (angles, K). This removes the factor i j from C_ij."""
        return np.sin(np.pi * np.outer((angles - start) / span, orders)) / orders

    forces = np.outer(tooth.force, sines(np.array([tooth.load_angle]))).ravel()
    # The matrix is symmetric, and its transpose has the memory order that LAPACK factorises in place.
    matrix = _stiffness_matrix(tooth, length_unit).T
    factor = scipy.linalg.cho_factor(matrix, lower=True, overwrite_a=True, check_finite=False)
    solution = scipy.linalg.cho_solve(factor, forces, check_finite=False)
    coefficients = solution.reshape(3, -1).T * length_unit * 2 * np.radians(span) / np.pi**2
    if mended:
        coefficients *= 2 / (tooth.planet_radius / length_unit)
    return Deflection(tooth, lambda angles: sines(angles) @ coefficients)


def _stiffness_matrix(tooth: StatorTooth, length_unit: float) -> Array:
    """Return the matrix of Eq. 19, (3K, 3K), without the factor i j π²/(2Δθ) of its entries.

    Since 2 cos(iτ) cos(jτ) = cos((i − j)τ) + cos((i + j)τ), each of the nine blocks is a Toeplitz matrix plus
    a Hankel matrix. Both matrices follow from the same 2K + 1 integrals.
    """
    terms = tooth.terms
    midpoints, weighted_cosines = _cosine_table(terms)
    angles = tooth.start_angle + (tooth.end_angle - tooth.start_angle) * midpoints
    density = _energy_density(tooth, angles, length_unit)
    moments = (weighted_cosines @ density.reshape(-1, 9)).T.reshape(3, 3, -1)  # (3, 3, 2K + 1)
    by_difference = moments[..., abs(np.arange(1 - terms, terms))]
    toeplitz = sliding_window_view(by_difference, terms, axis=2)[:, :, ::-1]
    hankel = sliding_window_view(moments[..., 2:], terms, axis=2)
    matrix = np.empty((3, terms, 3, terms))
    np.add(toeplitz, hankel, out=matrix.swapaxes(1, 2))
    return matrix.reshape(3 * terms, 3 * terms)


def _energy_density(tooth: StatorTooth, angles: Array, length_unit: float) -> Array:
    """Return the factor that multiplies C_ij inside the integrals of Eq. 19, shape (angles, 3, 3)."""
    frame, speed = tooth.frame(angles), tooth.speed(angles)
    # As printed, Eq. 14 takes ∂φ1/∂x as 1/(∂x/∂φ1), and likewise for y and z.
    tangent = np.copysign(np.maximum(np.abs(frame[:, 2]), _MIN_TANGENT_COMPONENT), frame[:, 2])
    angle_gradient = length_unit / (speed[:, None] * tangent)
    in_section = np.einsum("qij,qj->qi", frame, angle_gradient)
    # Eqs. 10a and 11. The array axes are (angle, direction of the derivative, local component, u v w).
    gradient = frame[:, None] * in_section[:, :, None, None]
    normal = [gradient[:, i, i] for i in range(3)]
    shear = [gradient[:, i, j] + gradient[:, j, i] for i, j in ((0, 1), (1, 2), (2, 0))]
    strains = np.stack(normal + shear, axis=1)
    kga, _, ea = stiffnesses(tooth)[:3]
    eix, eiy, gj = stiffnesses(tooth)[3:] / length_unit**2
    s = speed / tooth.planet_radius
    factors = 2 * np.column_stack([eix * s, eiy * s, ea * s, kga * s, kga * s, np.full_like(s, gj)])
    return strains.swapaxes(1, 2) @ (factors[..., None] * strains)


@lru_cache(maxsize=4)
def _cosine_table(terms: int) -> tuple[Array, Array]:
    """Return the points τ of a midpoint rule on (0, 1), and cos(mπτ) times the weights for m = 0 … 2K.

    The integrals diverge at the poles of Eq. 14, but a finer rule changes the displacements by less than 0.1
    %.
    """
    count = max(3 * terms, 200)
    midpoints = (np.arange(count) + 0.5) / count
    return midpoints, np.cos(np.pi * np.outer(np.arange(2 * terms + 1), midpoints)) / count
