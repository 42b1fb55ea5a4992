"""The load sharing of the refined model: one contact problem for all flanks and the back of the plate."""

import math

import numpy as np
import scipy

from analytic.common.arrays import Array, evenly_thinned
from analytic.common.errors import ModelError
from analytic.flat_wheel.annulus import AXIAL, GOES_AS_SINE
from analytic.flat_wheel.bent_plate import ANGLES, HARMONICS, back_compliance, plate_contact, tributary
from analytic.flat_wheel.dimensions import WAVES, Dimensions
from analytic.flat_wheel.edges import leading_edges
from analytic.flat_wheel.loads import ToothLoads
from analytic.flat_wheel.sharing import ToothLayout
from analytic.flat_wheel.wheel import ON_CAM, Wheel

_ITERATIONS = 60
_WARM_UP_ITERATIONS = (
    5  # Before this iteration a large deflection is no error, as too few points may carry the load.
)
_TOLERANCE = 1e-3  # of the last change in the forces, as a fraction of the largest contact force
_BALANCE = 1e-6  # of the torque equilibrium, as a fraction of the sum of the flanks' absolute torques
_ROUND_OFF = 1e-9  # a flank whose force is below this fraction of the largest contact force is open
# Lower bound on the smaller eigenvalue of a section's compliance, over the larger eigenvalue. The ratio tends
# to zero where the two edges nearly coincide.
_LEAST_COMPLIANCE = 1e-3
# New contact candidates per iteration. Early iterations find too many, and the cost grows with the cube of
# their number.
_MOST_ADDED = 300
# Fraction of the tooth height. Teeth that deflect more no longer touch at the paired points.
_MAX_TOOTH_DEFLECTION = 0.2
_NEAR = 0.0005  # a point whose gap is below this fraction of the tooth height becomes a contact candidate
# Compliance of an artificial spring on the rotation, over the largest local compliance. The spring keeps the
# problem regular while no flank touches.
_SPRING_COMPLIANCE = 1e3


class Meshing:
    """The contact problem of the bent plate with the rigid wheel and the cam, for one position of the wave.

    The contact points are the tip edges of each flank that is in mesh, followed by points on the back of the
    plate under each tooth.

    Attributes:
        teeth, stations: The index of the tooth and of the station of each point.
        loads: The loads of each point's unit force on the five fields of the plate, shape (points, 5).
        levers: The distance by which each gap closes when the wheel rotates by 1 mm on the outer diameter.
        gaps: The gap at each point under the cam alone, in mm.
    """

    def __init__(self, drive: Dimensions, wheel: Wheel) -> None:
        self.drive, self.wheel, self.layout = drive, wheel, ToothLayout.of(drive)
        angles, stations = np.radians(self.layout.angles), wheel.stations
        teeth, sides = np.tile(np.arange(len(angles)), 2), np.repeat([1, -1], len(angles))
        as_leading = sides * angles[teeth]
        play = leading_edges(drive, wheel.plate, as_leading, stations).play
        in_mesh = np.isfinite(play).any(axis=(1, 2))
        if not in_mesh.any():
            raise ModelError("no tooth is in mesh at some positions of the wave: lower axial_clearance.")
        self.flank_teeth, self.sides = teeth[in_mesh], sides[in_mesh]
        self.edges = edges = leading_edges(drive, wheel.plate, as_leading[in_mesh], stations)
        self._flanks, edge_stations, _ = np.indices(edges.play.shape).reshape(3, -1)
        edge_loads = edges.loads.reshape(-1, 5).copy()
        edge_loads[np.ix_(self.sides[self._flanks] < 0, GOES_AS_SINE)] *= -1
        edge_gaps = np.nan_to_num(edges.play * edges.levers, nan=np.inf).ravel()

        radii = stations[ON_CAM]
        back_teeth = np.repeat(np.arange(len(angles)), len(radii))
        back_stations = np.tile(np.arange(len(stations))[ON_CAM], len(angles))
        areas = radii * tributary(radii) * 2 * math.pi / drive.flexible_teeth
        self._back_compliance = np.tile(back_compliance(drive, areas), len(angles))

        self.on_edges = len(edge_gaps)
        self.teeth = np.append(self.flank_teeth[self._flanks], back_teeth)
        self.stations = np.append(edge_stations, back_stations)
        self.loads = np.vstack([edge_loads, np.tile(np.eye(5)[AXIAL], (len(back_teeth), 1))])
        self.levers = np.append(edges.levers * self.sides[:, None, None], np.zeros(len(back_teeth)))
        self.gaps = np.append(edge_gaps, wheel.plate.cam_gaps(drive, angles, radii))
        # Remove the effect of the cam forces that bent the plate, since `solve` finds those forces again.
        self._gaps_without_cam_forces = self.gaps - self._opening(self._cam_spectrum(angles[0]))

    def solve(self) -> ToothLoads:
        """Rotate the wheel until the teeth carry the torque, and return the forces on the teeth.

        The solution is iterative for two reasons: a contact strip widens with its load, and each step
        includes only the contact candidates, which are the points that touch or nearly touch.
        """
        drive, near = self.drive, _NEAR * self.drive.flexible.height
        target = 1000 * drive.torque / drive.outer_diameter * drive.distinct_waves
        turn, forces = self._first_touch(), np.zeros(len(self.gaps))
        gaps = self.gaps - self.levers * turn
        closed = candidates = _thinned(gaps <= 0)
        for iteration in range(_ITERATIONS):
            if iteration == 0 or (gaps[~candidates] < 0).any():
                candidates = closed | _thinned(~closed & (gaps < near))
                on_plate = self.teeth[candidates], self.stations[candidates], self.loads[candidates]
                plate = self.wheel.flexibility.between(*on_plate)
            roots = self._section_roots(forces)
            flexibility, levers = self._local_flexibility(candidates, roots), self.levers[candidates]
            spring_compliance = _SPRING_COMPLIANCE * flexibility.diagonal().max(initial=0)
            flexibility += plate + np.outer(spring_compliance * levers, levers)
            free = self._gaps_without_cam_forces[candidates] - levers * (turn + spring_compliance * target)
            last, forces = forces, np.zeros(len(forces))
            forces[candidates] = plate_contact(flexibility, free, closed[candidates])

            unbalanced = target - self.levers @ forces
            turn, closed = turn + spring_compliance * unbalanced, forces > 0
            deflections = self._edge_deflections(forces, roots)
            gaps = self._gaps_without_cam_forces + self._opening(self._spectrum(forces)) - self.levers * turn
            gaps[: self.on_edges] += deflections
            converged = self._has_converged(forces, last, target) and (gaps[~candidates] >= 0).all()
            if deflections.max() > _MAX_TOOTH_DEFLECTION * drive.flexible.height and (
                converged or iteration >= _WARM_UP_ITERATIONS
            ):
                break
            if converged:
                return self._tooth_loads(forces, turn)
        raise ModelError(
            "the refined model finds no equilibrium with small deformations under "
            f"torque = {drive.torque:g} N·m at axial_clearance = {drive.axial_clearance:g} mm. "
            "Lower the torque or the preload."
        )

    def _has_converged(self, forces: Array, last: Array, target: float) -> bool:
        """Return whether the forces have stopped changing, and the flank forces add up to `target`."""
        allowed = _BALANCE * np.abs(self.levers) @ forces + _ROUND_OFF * forces.max()
        is_balanced = abs(target - self.levers @ forces) <= allowed
        return bool(is_balanced and np.abs(forces - last).max() <= _TOLERANCE * forces.max())

    def _first_touch(self) -> float:
        """Return the rotation, in mm on the outer diameter, at which the first driving flank touches."""
        side = np.sign(self.drive.torque)
        if side == 0:
            return 0.0
        return float(side * max(np.nanmin(self.edges.play[self.sides == side]), 0))

    def _cam_spectrum(self, first_angle: float) -> Array:
        """Return the spectrum of the cam's forces on the bent plate, with φ measured from `first_angle`."""
        harmonics, plate = self.wheel.flexibility.harmonics, self.wheel.plate
        quarters = 4 * self.drive.distinct_waves // WAVES
        amplitudes = quarters * np.cos(np.outer(harmonics, ANGLES)) @ plate.cam_forces
        amplitudes[~np.isin(harmonics, HARMONICS)] = 0
        spectrum = np.zeros((len(harmonics), len(self.wheel.stations), 5), complex)
        spectrum[:, ON_CAM, AXIAL] = amplitudes * np.exp(1j * harmonics * first_angle)[:, None]
        return spectrum

    def _spectrum(self, forces: Array) -> Array:
        """Return the FFT over the teeth of the loads that the contact `forces` put on the plate."""
        loads = np.zeros((len(self.layout.angles), len(self.wheel.stations), 5))
        np.add.at(loads, (self.teeth, self.stations), self.loads * forces[:, None])
        return np.fft.rfft(loads, axis=0)

    def _opening(self, spectrum: Array) -> Array:
        """Return how far the plate's deformation opens each gap under loads of this `spectrum`, in mm."""
        fields = self.wheel.flexibility.displacements(spectrum)
        return np.sum(self.loads * fields[self.teeth, self.stations], axis=1)

    def _on_edges(self, forces: Array) -> Array:
        return forces[: self.on_edges].reshape(self.edges.play.shape)

    def _section_roots(self, forces: Array) -> Array:
        """Return the square root R of each section's compliance matrix, (flanks, stations, 2, 2).

        The compliance between the stations i and j of one flank is then spread[i, j] · Rᵢ Rⱼᵀ.
        """
        values, vectors = np.linalg.eigh(self.wheel.pair.of_sections(self.edges, self._on_edges(forces)))
        values = np.maximum(values, _LEAST_COMPLIANCE * values[..., -1:])
        return (vectors * np.sqrt(values)[..., None, :]) @ vectors.swapaxes(-1, -2)

    def _edge_deflections(self, forces: Array, roots: Array) -> Array:
        """Return the deflection of the teeth at each point on a tip edge, in mm."""
        line_loads = self.wheel.pair.spread @ np.einsum("fsek,fse->fsk", roots, self._on_edges(forces))
        return np.einsum("fsek,fsk->fse", roots, line_loads).ravel()

    def _local_flexibility(self, candidates: Array, roots: Array) -> Array:
        """Return the flexibility matrix of the `candidates` without the bending of the plate, in mm/N.

        It holds the compliance of the teeth and the local compliance of the plate's back.
        """
        edges = np.flatnonzero(candidates[: self.on_edges])
        rows, stations, flanks = roots.reshape(-1, 2)[edges], self.stations[edges], self._flanks[edges]
        pairs = (rows @ rows.T) * self.wheel.pair.spread[np.ix_(stations, stations)]
        pairs[flanks != flanks[:, None]] = 0
        return scipy.linalg.block_diag(pairs, np.diag(self._back_compliance[candidates[self.on_edges :]]))

    def _tooth_loads(self, forces: Array, turn: float) -> ToothLoads:
        by_flank = np.sum(self._on_edges(forces) * self.edges.levers, axis=(1, 2))
        by_flank[by_flank <= _ROUND_OFF * forces.max()] = 0
        leading, trailing = np.zeros((2, len(self.layout.angles)))
        leading[self.flank_teeth[self.sides > 0]] = by_flank[self.sides > 0]
        trailing[self.flank_teeth[self.sides < 0]] = by_flank[self.sides < 0]
        return ToothLoads(self.layout.angles, self.layout.waves, leading, trailing, self.drive.torque, turn)


def _thinned(marked: Array) -> Array:
    """Return a mask that keeps at most `_MOST_ADDED` of the `marked` points, evenly spaced."""
    kept = np.zeros(len(marked), bool)
    kept[evenly_thinned(np.flatnonzero(marked), _MOST_ADDED)] = True
    return kept
