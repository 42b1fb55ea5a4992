"""The flexible wheel bent by the cam alone: a von Kármán annular plate in unilateral contact.

The teeth do not touch in this state. The back of the plate is the side without teeth, which faces the cam.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.common.errors import ModelError
from analytic.common.unilateral import contact_forces
from analytic.flat_wheel.annulus import AROUND, AXIAL, GOES_AS_SINE, RADIAL, Annulus
from analytic.flat_wheel.dimensions import WAVES, Dimensions

HARMONICS = WAVES * np.arange(16)
_TURN_INTEGRALS = np.where(HARMONICS == 0, 2 * math.pi, math.pi)  # ∫ cos² mφ dφ around the plate
# The angles on a quarter of the plate at which strains are sampled and the back may touch the cam.
ANGLES = (np.arange(2 * len(HARMONICS)) + 0.5) * math.pi / (4 * len(HARMONICS))
_FACE = np.array([0, 0.25, 0.7, 1])  # the breakpoints in the toothed ring, as fractions of its width
_ITERATIONS = 60
_TOLERANCE = 1e-6  # of Newton's last step, as a fraction of `deflection`: a few nanometres
# Factors on the geometric stiffness, tried in turn. If both fail, the tangent omits that stiffness.
_GEOMETRIC_FACTORS = (1.0, 0.5)


@dataclass(frozen=True, eq=False)
class BentPlate:
    """The shape of the plate under the cam alone.

    Attributes:
        annulus: The Ritz model of the plate.
        amplitudes: The solution, shape (harmonics, 5 fields, Ritz functions).
        cam_forces: The axial forces of the cam on a quarter of the plate, shape (`ANGLES`, radii), in N.
    """

    annulus: Annulus
    amplitudes: Array
    cam_forces: Array

    def fields(self, angles: Array, radii: Array) -> Array:
        """Return the plate's deformation at the `angles` φ (radians) and `radii`, shape (angles, radii, 5).

        The five fields are the radial, circumferential and axial displacement in mm, then the radial and
        circumferential rotation of the normal in radians.
        """
        phases = np.outer(angles, HARMONICS)[..., None]
        waves = np.where(GOES_AS_SINE, np.sin(phases), np.cos(phases))
        return np.einsum("amf,mfr->arf", waves, self.amplitudes @ self.annulus.values(radii).T)

    def cam_gaps(self, drive: Dimensions, angles: Array, radii: Array) -> Array:
        """Return the axial gap between the plate and the cam, shape (angles, radii), in mm.

        The `angles` φ are in radians, and must lie within a quarter turn of the crest of the wave.
        """
        fields, beta = self.fields(angles, radii), math.radians(drive.cam_angle)
        cos, sin = np.cos(angles)[:, None], np.sin(angles)[:, None]
        towards_crest = (radii + fields[..., RADIAL]) * cos - fields[..., AROUND] * sin
        hinge = drive.outer_radius - drive.deflection / math.sin(beta)
        return fields[..., AXIAL] - (towards_crest - hinge) * math.tan(beta)


def back_compliance(drive: Dimensions, areas: Array) -> Array:
    """Return the local compliance of the plate's back in mm/N, for a force spread over each of `areas`.

    This is the displacement of the back relative to the mean displacement through the thickness.
    """
    return drive.plate_thickness / (3 * drive.youngs_modulus * areas)


def tributary(stations: Array) -> Array:
    """Return the tributary length of each of the radii `stations`: half the way to each neighbour."""
    return np.diff(np.concatenate([stations[:1], (stations[1:] + stations[:-1]) / 2, stations[-1:]]))


def plate_contact(flexibility: Array, gaps: Array, closed: Array) -> Array:
    """Return the contact forces (n,) in N for which no gap is negative, or raise `ModelError`.

    `flexibility` (n, n) is in mm/N, and `gaps` (n,) are the gaps in mm without any contact force. The mask
    `closed` marks the gaps that are likely to close.
    """
    try:
        return contact_forces(flexibility, gaps, closed)
    except (np.linalg.LinAlgError, RuntimeError):  # nnls raises RuntimeError at its step limit
        raise ModelError("the refined model cannot solve its contact: the plate is too flexible.") from None


class _Energy:
    """The strain energy of a quarter plate, as a function of the axial deflection w alone.

    The other four fields are eliminated by static condensation. Each harmonic stores the energy ½ zᵀ Q z. The
    vector z holds the unknowns of w, followed by von Kármán's membrane strains ½ ∇w ⊗ ∇w at the Gauss radii
    of the annulus.
    """

    def __init__(self, annulus: Annulus) -> None:
        count, radii = annulus.count, annulus.radii
        self.annulus = annulus
        self._is_deflection = np.repeat(np.arange(5) == AXIAL, count)
        given = np.append(self._is_deflection, np.ones(3 * len(radii), bool))
        membrane = np.einsum("sc,rq->rscq", np.eye(8, 3), np.eye(len(radii))).reshape(len(radii), 8, -1)
        condensed, recovery = [], []
        for m, integral in zip(HARMONICS, _TURN_INTEGRALS / 4, strict=True):
            full = integral * annulus.energy_matrix(
                np.concatenate([annulus.strains(int(m)), membrane], axis=2)
            )
            coupling = full[np.ix_(~given, given)]
            recovery.append(-np.linalg.solve(full[np.ix_(~given, ~given)], coupling))
            condensed.append(full[np.ix_(given, given)] + coupling.T @ recovery[-1])
        self.condensed, self._recovery = np.array(condensed), np.array(recovery)

        phases = np.outer(ANGLES, HARMONICS)
        cos, sin = np.cos(phases), np.sin(phases)
        # The slopes ∂w/∂r and ∂w/(r ∂φ). Each is a pair of an angular factor (angles, harmonics) and a radial
        # factor (radii, Ritz functions).
        self._slopes = (
            (cos, annulus.slopes(radii)),
            (-HARMONICS * sin, annulus.values(radii) / radii[:, None]),
        )
        # From samples at `ANGLES` to harmonics, for the three membrane strains, (3, harmonics, angles).
        sample = 2 * math.pi / len(ANGLES) / _TURN_INTEGRALS
        self._to_harmonics = np.array([cos.T, cos.T, sin.T]) * sample[:, None]

    def measures(self, deflection: Array) -> Array:
        """Return z, shape (harmonics, entries of z), for a `deflection` (harmonics, Ritz functions)."""
        radial, around = (waves @ deflection @ shapes.T for waves, shapes in self._slopes)
        strains = self._to_harmonics @ np.array([radial**2 / 2, around**2 / 2, radial * around])
        return np.hstack([deflection, *strains])

    def jacobian(self, deflection: Array) -> Array:
        """Return the derivative of z with respect to the deflection, (harmonics, entries of z, unknowns)."""
        radial, around = (waves @ deflection @ shapes.T for waves, shapes in self._slopes)

        def term(strain: int, factor: Array, slope: int) -> Array:
            waves, shapes = self._slopes[slope]
            mixed = np.tensordot(self._to_harmonics[strain], factor[:, :, None] * waves[:, None, :], 1)
            return (mixed[..., None] * shapes[:, None, :]).reshape(*mixed.shape[:2], -1)

        identity = np.eye(deflection.size).reshape(*deflection.shape, -1)
        return np.hstack(
            [identity, term(0, radial, 0), term(1, around, 1), term(2, around, 0) + term(2, radial, 1)]
        )

    def geometric_stiffness(self, stresses: Array) -> Array:
        """Return the geometric stiffness (unknowns, unknowns) of the membrane forces in `stresses` = Q z."""
        by_strain = stresses[:, self.annulus.count :].reshape(len(HARMONICS), 3, -1)
        radial, around, shear = np.einsum("cma,mcr->car", self._to_harmonics, by_strain)

        def term(force: Array, first: int, second: int) -> Array:
            (waves, shapes), (other_waves, other_shapes) = self._slopes[first], self._slopes[second]
            mixed = np.tensordot(force.T, waves[:, :, None] * other_waves[:, None, :], 1)
            matrix = np.tensordot(mixed, shapes[:, :, None] * other_shapes[:, None, :], (0, 0))
            return matrix.transpose(0, 2, 1, 3).reshape(len(HARMONICS) * self.annulus.count, -1)

        crossed = term(shear, 0, 1)
        return term(radial, 0, 0) + term(around, 1, 1) + crossed + crossed.T

    def amplitudes(self, deflection: Array) -> Array:
        """Return the amplitudes of all five fields for a `deflection`, (harmonics, 5, Ritz functions)."""
        amplitudes = np.empty((len(HARMONICS), len(self._is_deflection)))
        amplitudes[:, self._is_deflection] = deflection
        amplitudes[:, ~self._is_deflection] = np.einsum(
            "myz,mz->my", self._recovery, self.measures(deflection)
        )
        return amplitudes.reshape(len(HARMONICS), 5, -1)


def bend(drive: Dimensions, toothed: Array, radii: Array) -> BentPlate:
    """Press the plate onto the cam by Newton's method, and return its shape.

    Args:
        drive: The dimensions.
        toothed: The section stiffness of the toothed ring, as for `Annulus`.
        radii: The radii at which the back of the plate may touch the cam, in mm.
    """
    annulus = Annulus(drive, toothed, drive.inner_diameter / 2 + drive.face_width * _FACE)
    energy = _Energy(annulus)
    lifts = np.kron(np.cos(np.outer(ANGLES, HARMONICS)), annulus.values(radii))  # (cam points, unknowns)
    areas = np.tile(radii * tributary(radii) * (ANGLES[1] - ANGLES[0]), len(ANGLES))
    local_compliance = np.diag(back_compliance(drive, areas))
    deflection, forces = np.zeros((len(HARMONICS), annulus.count)), np.zeros(len(lifts))
    predicted, step = energy.measures(deflection), np.full(deflection.size, np.inf)
    for _ in range(_ITERATIONS):
        plate = BentPlate(annulus, energy.amplitudes(deflection), forces.reshape(len(ANGLES), -1))
        if np.abs(step).max() < _TOLERANCE * drive.deflection:
            return plate
        measures, jacobian = energy.measures(deflection), energy.jacobian(deflection)
        stress_jacobian = (energy.condensed @ jacobian).reshape(-1, deflection.size)
        material = jacobian.reshape(stress_jacobian.shape).T @ stress_jacobian
        # Use the stress that the last step predicted linearly. The current stress contains a spurious
        # stretch, because a linear step does not follow a rotation.
        geometric = energy.geometric_stiffness(np.einsum("myz,mz->my", energy.condensed, predicted))
        cholesky = _tangent_factor(material, geometric)
        scaled_lifts = scipy.linalg.solve_triangular(cholesky, lifts.T, lower=True)
        scaled_residual = scipy.linalg.solve_triangular(
            cholesky, -measures.ravel() @ stress_jacobian, lower=True
        )
        gaps = plate.cam_gaps(drive, ANGLES, radii).ravel() + scaled_residual @ scaled_lifts
        forces = plate_contact(scaled_lifts.T @ scaled_lifts + local_compliance, gaps, forces > 0)
        step = scipy.linalg.solve_triangular(
            cholesky, scaled_residual + scaled_lifts @ forces, lower=True, trans="T"
        )
        deflection, predicted = deflection + step.reshape(deflection.shape), measures + jacobian @ step
    raise ModelError(
        "the refined model finds no shape in which the plate rests on the cam. The plate may buckle. Lower "
        "deflection or cam_angle, or raise plate_thickness."
    )


def _tangent_factor(material: Array, geometric: Array) -> Array:
    """Return the Cholesky factor of the tangent stiffness, `material` + `geometric`.

    If only the cam keeps the plate stable, that sum is not positive definite. The geometric part is then
    reduced or dropped.
    """
    for weight in _GEOMETRIC_FACTORS:
        try:
            return np.linalg.cholesky(material + weight * geometric)
        except np.linalg.LinAlgError:
            continue
    return np.linalg.cholesky(material)
