"""The cup as a thick shell of revolution: its strains and its linear stiffness for each Fourier harmonic.

The displacement is a Fourier series around the axis, piecewise cubic along the meridian and quadratic through
the wall. So the wall can shear and change its thickness, and the thicker rim and a small fillet need no
special theory. The components are radial, hoop and axial. For each even order m, the hoop component varies as
sin mθ and the other two as cos mθ.
"""

import numpy as np
import scipy

from analytic.common.arrays import Array, gauss_rule
from analytic.flexspline_cam.meridian import Meridian
from analytic.flexspline_cam.profile import QUARTER

RADIAL, HOOP = 0, 1
DEGREE = 3  # along the meridian
_LOBATTO = np.array([0, 0.5 - 0.5 / np.sqrt(5), 0.5 + 0.5 / np.sqrt(5), 1])  # the nodes of one cubic piece
DEPTHS = np.array([0, 0.5, 1])  # the layers: inner surface, middle and outer surface

_IS_SINE = np.array([False, True, False])
_GRADIENT_IS_SINE = _IS_SINE[:, None] ^ _IS_SINE


class Shell:
    """The linear elastic model of a quarter of the flexspline's cup, clamped at the hub (boss) of its bottom.

    A station is a node along the meridian, and a layer is a node through the wall. A displacement in mm, or a
    load in N, is an array of amplitudes of shape (stations, layers, 3, harmonics).

    Attributes:
        arc_lengths: The position of each station along the meridian, in mm. Every third station is an end of
            a cubic piece.
        radius, height: r and z of each node, shape (stations, layers), in mm.
        orders: The Fourier orders 0, 2, 4 and so on, shape (harmonics,).
        angles: Evenly spaced sections from the major to the minor axis, in radians. There are as many
            sections as harmonics.
    """

    def __init__(self, meridian: Meridian, ends: Array, harmonics: int) -> None:
        starts, lengths = ends[:-1, None], np.diff(ends)[:, None]
        self.arc_lengths = np.append(starts + lengths * _LOBATTO[:-1], ends[-1])
        self.radius, self.height = meridian.points(self.arc_lengths[:, None], DEPTHS)
        self.orders, self.angles = 2 * np.arange(harmonics), np.linspace(0, QUARTER, harmonics)
        self.shape = (*self.radius.shape, 3, harmonics)
        phase = np.outer(self.orders, self.angles)
        self._cos, self._sin = np.cos(phase), np.sin(phase)
        # The trapezoidal rule, under which the harmonics are orthogonal.
        self._arcs = np.full(harmonics, self.angles[1])
        self._arcs[[0, -1]] /= 2

        modulus, nu = meridian.cup.youngs_modulus, meridian.cup.poisson
        self._lame, self._shear = modulus * nu / ((1 + nu) * (1 - 2 * nu)), modulus / (2 * (1 + nu))
        self._gradient, self._gradient_per_order, self._areas = self._differentiate()
        self._clamped = 3 * len(DEPTHS)  # the first station's unknowns
        self._factors = self._factorise()

    def around(self, amplitudes: Array) -> Array:
        """Return the values (..., 3, sections) of a vector from its `amplitudes` (..., 3, harmonics)."""
        return np.where(_IS_SINE[:, None], amplitudes @ self._sin, amplitudes @ self._cos)

    def amplitudes_of(self, forces: Array) -> Array:
        """Return the load amplitudes (..., 3, harmonics) of point `forces` (..., 3, sections) in N."""
        return np.where(_IS_SINE[:, None], forces @ self._sin.T, forces @ self._cos.T)

    def gradient(self, displacement: Array) -> Array:
        """Return the displacement gradient ∂u_i/∂x_j at the Gauss points, (3, 3, points, sections)."""
        flat = displacement.reshape(-1, len(self.orders))
        amplitudes = self._gradient @ flat + self._gradient_per_order @ flat * self.orders
        return _by_parity(amplitudes.reshape(3, 3, -1, len(self.orders)), self._sin, self._cos)

    def hooke(self, strain: Array) -> Array:
        """Return the stress (3, 3, ...) in MPa for the symmetric part of `strain` (3, 3, ...)."""
        stress = self._shear * (strain + strain.swapaxes(0, 1))
        stress[range(3), range(3)] += self._lame * np.trace(strain)
        return stress

    def internal_forces(self, stress: Array) -> Array:
        """Return the load that is in equilibrium with a first Piola `stress` (3, 3, points, sections)."""
        weighted = stress * np.outer(self._areas, self._arcs)
        flat = _by_parity(weighted, self._sin.T, self._cos.T).reshape(-1, len(self.orders))
        return (self._gradient.T @ flat + self._gradient_per_order.T @ flat * self.orders).reshape(self.shape)

    def solve(self, load: Array) -> Array:
        """Return the displacement under a `load`, by linear theory."""
        free = load.reshape(-1, len(self.orders))[self._clamped :]
        displacement = np.zeros((self._clamped + len(free), len(self.orders)))
        for harmonic, factor in enumerate(self._factors):
            displacement[self._clamped :, harmonic] = _solve_banded(factor, free[:, harmonic])
        return displacement.reshape(self.shape)

    def bore_flexibility(self, stations: Array) -> Array:
        """Return the radial flexibility matrix in mm/N between the points of the bore at these `stations`.

        The points are ordered by station, and within a station by section.
        """
        unknowns = np.ravel_multi_index((stations, 0, RADIAL), self.shape[:3]) - self._clamped
        units = np.zeros((self._factors[0].shape[1], len(stations)))
        units[unknowns, np.arange(len(stations))] = 1
        by_harmonic = np.stack([_solve_banded(factor, units)[unknowns] for factor in self._factors], axis=-1)
        blocks = (by_harmonic[:, :, None] * self._cos.T) @ self._cos  # (station, station, section, section)
        return blocks.swapaxes(1, 2).reshape(len(stations) * len(self.angles), -1)

    def surface_strain(self, displacement: Array, layer: int) -> tuple[Array, Array, Array]:
        """Return the meridional, hoop and shear Green strain in one `layer`, each (stations, sections)."""
        radius, in_layer = self.radius[:, layer], displacement[:, layer]
        slope = _slope_at_stations(self.arc_lengths)
        meridional = np.column_stack([slope @ radius, np.zeros_like(radius), slope @ self.height[:, layer]])
        speed = np.linalg.norm(meridional, axis=1)[:, None, None]
        along = (meridional[..., None] + self.around(np.tensordot(slope, in_layer, 1))) / speed

        u, v, w = in_layer.swapaxes(0, 1)
        m = self.orders
        around_axis = [
            (-m * u - v) @ self._sin,
            radius[:, None] + (m * v + u) @ self._cos,
            -m * w @ self._sin,
        ]
        hoop = np.stack(around_axis, axis=1) / radius[:, None, None]
        return (
            ((along**2).sum(axis=1) - 1) / 2,
            ((hoop**2).sum(axis=1) - 1) / 2,
            (along * hoop).sum(axis=1) / 2,
        )

    def _differentiate(self) -> tuple["scipy.sparse.csr_array", "scipy.sparse.csr_array", Array]:
        """Return G₀, G₁ and the weight r dA of each Gauss point.

        G₀ + m G₁, of shape (9 · points, unknowns), maps the amplitudes of order m to the displacement
        gradient.
        """
        sparse = scipy.sparse
        pieces = len(self.arc_lengths) // DEGREE
        along, along_weights = gauss_rule(0, 1, DEGREE + 1)
        across, across_weights = gauss_rule(0, 1, len(DEPTHS))
        values, slopes = (_piecewise(basis, pieces) for basis in _lagrange(_LOBATTO, along))
        depth_values, depth_slopes = _lagrange(DEPTHS, across)
        value = sparse.csr_array(sparse.kron(values, depth_values))
        by_length = sparse.csr_array(sparse.kron(slopes, depth_values))
        by_depth = sparse.csr_array(sparse.kron(values, depth_slopes))

        r, z = self.radius.ravel(), self.height.ravel()
        jacobian = (by_length @ r) * (by_depth @ z) - (by_depth @ r) * (by_length @ z)
        by_r = by_length * (by_depth @ z / jacobian)[:, None] - by_depth * (by_length @ z / jacobian)[:, None]
        by_z = by_depth * (by_length @ r / jacobian)[:, None] - by_length * (by_depth @ r / jacobian)[:, None]
        over_r, zero = value / (value @ r)[:, None], sparse.csr_array(value.shape)

        u, v, w = (lambda operator, row=row: sparse.kron(operator, [row]) for row in np.eye(3))
        none = u(zero)
        plain = [u(by_r), -v(over_r), u(by_z), v(by_r), u(over_r), v(by_z), w(by_r), none, w(by_z)]
        per_order = [none, -u(over_r), none, none, v(over_r), none, none, -w(over_r), none]
        weights = np.outer(np.tile(along_weights, pieces), across_weights).ravel()
        gradient, gradient_per_order = (sparse.csr_array(sparse.vstack(rows)) for rows in (plain, per_order))
        gradient.eliminate_zeros()
        gradient_per_order.eliminate_zeros()
        return gradient, gradient_per_order, weights * np.abs(jacobian) * (value @ r)

    def _factorise(self) -> list[Array]:
        """Return the banded Cholesky factor of the stiffness K₀ + m K₁ + m² K₂ for each order m."""
        moduli = self.hooke(np.eye(9).reshape(3, 3, 9)).reshape(9, 9)
        elasticity = scipy.sparse.kron(moduli, scipy.sparse.diags_array(self._areas), format="csr")
        g0, g1 = (g[:, self._clamped :] for g in (self._gradient, self._gradient_per_order))
        mixed = g0.T @ elasticity @ g1
        k0, k1, k2 = map(_lower_bands, (g0.T @ elasticity @ g0, mixed + mixed.T, g1.T @ elasticity @ g1))
        mean_squares = self._cos**2 @ self._arcs
        return [
            scipy.linalg.cholesky_banded(square * (k0 + m * k1 + m**2 * k2), lower=True)
            for m, square in zip(self.orders, mean_squares, strict=True)
        ]


def _by_parity(tensor: Array, sine: Array, cosine: Array) -> Array:
    """Multiply each component of a `tensor` (3, 3, points, n) by the matrix `sine` or `cosine` (n, n).

    The choice depends on whether that component is a sine series or a cosine series.
    """
    product = np.empty_like(tensor)
    for i, j in np.ndindex(3, 3):
        product[i, j] = tensor[i, j] @ (sine if _GRADIENT_IS_SINE[i, j] else cosine)
    return product


def _lagrange(nodes: Array, at: Array) -> tuple[Array, Array]:
    """Return the values and derivatives (at, nodes) of the Lagrange polynomials on these `nodes`."""
    polynomials = scipy.interpolate.KroghInterpolator(nodes, np.eye(len(nodes)))
    return polynomials(at), polynomials.derivative(at)


def _piecewise(basis: Array, pieces: int) -> Array:
    """Repeat the `basis` (points, 4) of one piece along the meridian. Neighbours share a station."""
    whole = np.zeros((pieces, len(basis), DEGREE * pieces + 1))
    for piece in range(pieces):
        whole[piece, :, DEGREE * piece : DEGREE * (piece + 1) + 1] = basis
    return whole.reshape(-1, whole.shape[-1])


def _slope_at_stations(arc_lengths: Array) -> Array:
    """Return the matrix (stations, stations) of d/ds. Where two pieces meet, their slopes are averaged."""
    lengths = np.diff(arc_lengths[::DEGREE])
    values, slopes = (_piecewise(basis, len(lengths)) for basis in _lagrange(_LOBATTO, _LOBATTO))
    return (values / values.sum(axis=0)).T @ (slopes / np.repeat(lengths, DEGREE + 1)[:, None])


def _lower_bands(matrix: "scipy.sparse.csr_array") -> Array:
    """Return the lower band of the `matrix` in LAPACK's storage. It is as wide as one piece's unknowns."""
    count = 3 * len(DEPTHS) * (DEGREE + 1)
    return np.array([np.pad(matrix.diagonal(-band), (0, band)) for band in range(count)])


def _solve_banded(factor: Array, load: Array) -> Array:
    return scipy.linalg.cho_solve_banded((factor, True), load, check_finite=False)
