"""Williams's (1952) eigenvalue problem, which says whether the stress is infinite where wedges meet.

Near the tip, the displacement is r^λ f(θ), so the stress is infinite if some λ lies between 0 and 1. We do
not solve the characteristic equation of each special case. Instead f is a piecewise polynomial in θ, which
works for any materials, angles and supports.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from analytic.common.arrays import Array

# A larger exponent counts as regular: the stress grows by less than 7 % while the cells shrink by 1000 times.
SINGULAR_BELOW = 0.99
_RIGID = 0.01  # a smaller λ belongs to a rigid translation, whose exact λ is zero
_DEGREE = 6  # of the polynomial on each piece of a wedge
_MAX_PIECE_ANGLE = 90.0  # degrees

# Whether a face is fixed along r, along θ and, in a solid, along the edge.
FixedDirections = tuple[bool, ...]


@dataclass(frozen=True)
class Wedge:
    """A wedge of one material: its `angle` in degrees, and Lamé's constants `lam` and `mu`."""

    angle: float
    lam: float
    mu: float


@cache
def least_exponent(
    wedges: tuple[Wedge, ...], ends: tuple[FixedDirections, FixedDirections] | None, dim: int
) -> float:
    """Return the smallest positive real part of the exponents λ. Below 1, the stress is infinite.

    Args:
        wedges: The wedges that meet at the edge, in their order around it.
        ends: The supports of the first and the last face, or None if the wedges fill the whole circle.
        dim: 2 for a plane model, or 3 to include the displacement along the edge.

    >>> free = (False, False)
    >>> round(least_exponent((Wedge(360, 1, 1),), (free, free), 2), 4)  # a crack
    0.5
    """
    pieces = [
        Wedge(wedge.angle / count, wedge.lam, wedge.mu)
        for wedge in wedges
        for count in [math.ceil(wedge.angle / _MAX_PIECE_ANGLE)]
        for _ in range(count)
    ]
    is_closed = ends is None  # the last node is then the same as the first
    size = dim * (_DEGREE * len(pieces) + (0 if is_closed else 1))
    matrices = np.zeros((3, size, size))
    for number, piece in enumerate(pieces):
        unknowns = (dim * _DEGREE * number + np.arange(dim * (_DEGREE + 1))) % size
        matrices[:, unknowns[:, None], unknowns] += _matrices(piece, dim)
    is_free = np.ones(size, bool)
    if ends is not None:
        is_free[:dim], is_free[-dim:] = np.logical_not(ends)
    constant, linear, square = matrices[:, is_free][:, :, is_free]
    count = len(square)
    first_order = np.vstack(
        [np.eye(count, 2 * count, count), np.linalg.solve(square, np.hstack([constant, linear]))]
    )
    exponents = np.linalg.eigvals(first_order).real
    return float(exponents[exponents > _RIGID].min())


def _matrices(piece: Wedge, dim: int) -> Array:
    """Return the matrices A, B and C of (A + λ B − λ² C) f = 0, for one piece of a wedge.

    The equation is the virtual work of the stress of r^λ f(θ) on the strain of a test function r^−λ g(θ).
    """
    points, weights = legendre.leggauss(_DEGREE + 1)
    nodes = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
    coefficients, half = np.linalg.inv(legendre.legvander(nodes, _DEGREE)), math.radians(piece.angle) / 2
    shapes = legendre.legval(points, coefficients).T  # (points, nodes)
    slopes = legendre.legval(points, legendre.legder(coefficients)).T / half

    # The strains rr, θθ, rθ, rz and θz are (fixed + λ · scaled) f: (strains, components, points, nodes).
    fixed, scaled = np.zeros((2, 5, 3, *shapes.shape))
    scaled[0, 0] = scaled[2, 1] = scaled[3, 2] = fixed[1, 0] = shapes
    fixed[1, 1] = fixed[2, 0] = fixed[4, 2] = slopes
    fixed[2, 1] = -shapes
    hooke = piece.mu * np.diag([2.0, 2, 1, 1, 1])
    hooke[:2, :2] += piece.lam

    def work(virtual: Array, real: Array) -> Array:
        stress = np.tensordot(hooke, real[:, :dim], 1) * half * weights[:, None]
        return np.einsum("sapm,sbpn->manb", virtual[:, :dim], stress).reshape(dim * len(nodes), -1)

    return np.array([work(fixed, fixed), work(fixed, scaled) - work(scaled, fixed), work(scaled, scaled)])
