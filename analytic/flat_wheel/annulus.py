"""The flexible wheel as an annular Mindlin plate, with the teeth smeared into its stiffness.

The plate has five fields: the radial, circumferential and axial displacement of the mid-plane, and the radial
and circumferential rotation of the normal. In the Fourier harmonic m, the two circumferential fields vary as
sin mφ and the other three as cos mφ. The web is the part without teeth, between the hub and the toothed ring.
"""

import math

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.flat_wheel.dimensions import WAVES, Dimensions
from analytic.flat_wheel.polynomials import Cubics
from analytic.flat_wheel.section import shear_stiffness

RADIAL, AROUND, AXIAL, RADIAL_ROTATION, AROUND_ROTATION = range(5)
GOES_AS_SINE = np.array([False, True, False, False, True])
# the breakpoints of the Ritz functions in the web, as fractions of its span
_WEB = np.array([0, 0.12, 0.4, 0.8])


class Annulus:
    """The Ritz model of the plate, clamped at its hub.

    The unknowns are ordered field by field, with `count` Ritz functions for each field.

    Args:
        drive: The dimensions.
        toothed: The section stiffness of the toothed ring at its inner and its outer radius, shape (2, 8, 8).
        face: The radii of the breakpoints of the Ritz functions in the toothed ring, in mm.
    """

    def __init__(self, drive: Dimensions, toothed: Array, face: Array) -> None:
        hub = drive.hub_diameter / 2
        # Reduced integration with three Gauss points, one fewer than exact, prevents shear locking.
        self._cubics = Cubics(np.concatenate([hub + (face[0] - hub) * _WEB, face]), order=3)
        self.radii, self.count = self._cubics.points, self._cubics.count - 1
        along_face = ((self.radii - face[0]) / drive.face_width)[:, None, None]
        stiffness = np.where(
            along_face < 0, _web_stiffness(drive), toothed[0] + along_face * (toothed[1] - toothed[0])
        )
        self.stiffness = stiffness * (self.radii * self._cubics.weights)[:, None, None]
        """The section stiffness at each of the Gauss `radii`, times its weight in ∫ r dr, (radii, 8, 8)."""

    def values(self, radii: Array) -> Array:
        """Return the Ritz functions of one field at the `radii`, shape (radii, count)."""
        return self._cubics.values(radii)[..., 1:]

    def slopes(self, radii: Array) -> Array:
        """Return the radial derivatives of the Ritz functions at the `radii`, shape (radii, count)."""
        return self._cubics.slopes(radii)[..., 1:]

    def strains(self, m: int) -> Array:
        """Return the matrix B (radii, 8, unknowns) from the unknowns of harmonic m to the linear strains."""
        value, slope = self.values(self.radii), self.slopes(self.radii)
        over_r = value / self.radii[:, None]
        b = np.zeros((len(self.radii), 8, 5, self.count))
        for first, radial, around in ((0, RADIAL, AROUND), (3, RADIAL_ROTATION, AROUND_ROTATION)):
            b[:, first, radial] = slope
            b[:, first + 1, radial], b[:, first + 1, around] = over_r, m * over_r
            b[:, first + 2, radial], b[:, first + 2, around] = -m * over_r, slope - over_r
        b[:, 6, AXIAL], b[:, 6, RADIAL_ROTATION] = slope, value
        b[:, 7, AXIAL], b[:, 7, AROUND_ROTATION] = -m * over_r, value
        return b.reshape(len(self.radii), 8, -1)

    def energy_matrix(self, strains: Array) -> Array:
        """Return ∫ Bᵀ D B r dr, where B is `strains` (radii, 8, columns) and D the section stiffness."""
        columns = strains.shape[-1]
        return strains.reshape(-1, columns).T @ (self.stiffness @ strains).reshape(-1, columns)


def _web_stiffness(drive: Dimensions) -> Array:
    """Return the section stiffness (8, 8) of the plate without teeth: membrane, bending and shear."""
    nu, thickness = drive.poisson, drive.plate_thickness
    plane = drive.youngs_modulus / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    stiffness = np.zeros((8, 8))
    stiffness[:3, :3], stiffness[3:6, 3:6] = plane * thickness, plane * thickness**3 / 12
    stiffness[6:, 6:] = shear_stiffness(drive, thickness) * np.eye(2)
    return stiffness


class Flexibility:
    """The linear flexibility of the plate under point loads at its teeth.

    A load acts on one tooth at one of the radii `stations`, and has a force or moment for each of the five
    fields. With an even tooth count, the teeth of one wave are numbered and the other wave carries the same
    loads. With an odd count, the teeth of the whole plate are numbered. Harmonics above half the tooth count
    describe the deformation within one pitch, which `flexible_tooth` provides.
    """

    def __init__(self, drive: Dimensions, annulus: Annulus, stations: Array) -> None:
        repeats, pitch = WAVES // drive.distinct_waves, 2 * math.pi / drive.flexible_teeth
        self.teeth, self.stations = drive.flexible_teeth // repeats, stations
        self.harmonics = np.arange(0, drive.flexible_teeth // 2 + 1, repeats)
        # The strains are linear in m, so the stiffness is quadratic.
        fixed = annulus.strains(0)
        both = annulus.energy_matrix(np.concatenate([fixed, annulus.strains(1) - fixed], axis=2))
        (constant, linear), (_, quadratic) = (np.hsplit(rows, 2) for rows in np.vsplit(both, 2))
        at_stations = np.einsum("fg,sn->gnsf", np.eye(5), annulus.values(stations)).reshape(len(constant), -1)
        responses = []
        for m in self.harmonics:
            factor = np.linalg.cholesky(constant + m * (linear + linear.T) + m**2 * quadratic)
            half_solved = scipy.linalg.solve_triangular(factor, at_stations, lower=True)
            responses.append(half_solved.T @ half_solved)
        phase = np.tile(np.where(GOES_AS_SINE, -1j, 1), len(stations))
        self._responses = np.array(responses) * (np.outer(phase, phase.conj()) / pitch)
        # by the distance between two teeth, in pitches
        self._by_distance = np.fft.irfft(self._responses, self.teeth, axis=0)

    def displacements(self, spectrum: Array) -> Array:
        """Return the five fields at each tooth and station, shape (teeth, stations, 5).

        `spectrum`, of shape (harmonics, stations, 5), is the real FFT of the loads over the teeth.
        """
        amplitudes = self._responses @ spectrum.reshape(len(spectrum), -1, 1)
        return np.fft.irfft(amplitudes, self.teeth, axis=0).reshape(self.teeth, -1, 5)

    def between(self, teeth: Array, stations: Array, loads: Array) -> Array:
        """Return the flexibility matrix (points, points) between the given points.

        Point i lies on the tooth `teeth[i]` at the station with the index `stations[i]`. Its unit force puts
        `loads[i]` on the five fields.
        """
        points, fields = np.nonzero(loads)
        per_tooth = 5 * len(self.stations)
        loaded, columns = np.unique(
            per_tooth * teeth[points] + 5 * stations[points] + fields, return_inverse=True
        )
        selection = scipy.sparse.csr_array(
            (loads[points, fields], (points, columns)), (len(loads), len(loaded))
        )
        tooth, within = np.divmod(loaded, per_tooth)
        flexibility = np.empty((len(loaded), len(loaded)))
        for loaded_tooth in np.unique(tooth):
            rows = np.flatnonzero(tooth == loaded_tooth)
            flexibility[rows] = self._by_distance[
                (loaded_tooth - tooth) % self.teeth, within[rows, None], within
            ]
        return selection @ (selection @ flexibility).T
