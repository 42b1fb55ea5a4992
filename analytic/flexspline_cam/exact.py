"""The geometrically exact ring, which bends, stretches and shears, in frictionless contact with its cam."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.common.errors import ModelError
from analytic.common.unilateral import contact_forces
from analytic.flexspline_cam.deformed import DeformedRing
from analytic.flexspline_cam.design import RingOnCam
from analytic.flexspline_cam.profile import QUARTER
from analytic.flexspline_cam.wall import SHEAR_FACTOR, wall_response

_LONGEST_SEGMENT = np.radians(0.75)
_SHORTEST_SEGMENT = 0.08  # fraction of the thickness; a contact spreads over about one thickness
_GROWTH = 0.12  # the length of a segment over its distance from the nearest peak
_TOLERANCE = 1e-5  # of Newton's last step in rotation and in hoop force, relative to their size
_MOST_ITERATIONS = 40  # typical designs need four to six


@lru_cache(maxsize=32)
def exact_ring(design: RingOnCam) -> DeformedRing:
    """Solve the ring in large displacement, free to lift off its cam. Use this model to size a ring.

    The ring is a curved beam that also stretches and shears. The exact local response of the wall to the
    contact pressure is added. Two coarse solves locate the peaks of stress and pressure, and the final solve
    has its shortest segments there.

    Args:
        design: A ring on any cam.

    Returns:
        The stresses, membrane strain, gap and pressure around a quadrant. The arrays are read-only.

    Raises:
        ModelError: If Newton's method does not converge.

    >>> from analytic.flexspline_cam import CombinedCam
    >>> round(float(exact_ring(CombinedCam()).bending_stress.max()))
    282
    """
    peaks: Sequence[float] = ()
    for coarsening in (3, 2, 1):
        ring = _SegmentedRing(design, _joints(design, peaks, coarsening)).solve_equilibrium()
        peaks = np.radians(ring.angle[[ring.bending_stress.argmax(), ring.pressure.argmax()]]).tolist()
    for values in vars(ring).values():
        values.flags.writeable = False  # the cache hands the same arrays to every caller
    return ring


def _joints(design: RingOnCam, peaks: Sequence[float], coarsening: float) -> Array:
    """Return the angles of the joints between segments, in radians. Segments are shortest at the `peaks`.

    The `peaks` are angles in radians too. `coarsening` multiplies the length of every segment.
    """
    angle = np.linspace(0, QUARTER, 4001)
    distance = np.abs(angle[:, None] - np.asarray(peaks)).min(axis=1, initial=np.inf)
    shortest = _SHORTEST_SEGMENT * design.thickness / design.mean_radius
    size = coarsening * np.minimum(_LONGEST_SEGMENT, np.hypot(shortest, _GROWTH * distance))
    count = scipy.integrate.cumulative_trapezoid(1 / size, angle, initial=0)
    return np.interp(np.linspace(0, count[-1], round(count[-1]) + 1), count, angle)


@dataclass(frozen=True)
class _Shape:
    """The deformed geometry of a `_SegmentedRing`.

    Attributes:
        tangents: The unit normals of the cross-sections, shape (segments, 2).
        gaps: The distance of each joint from the cam, shape (joints,), in mm.
        normals: The normal of the cam at each joint, shape (joints, 2).
        gradient: The derivatives of the gaps with respect to the unknowns, shape (joints, 3 · segments).
    """

    tangents: Array
    gaps: Array
    normals: Array
    gradient: Array


class _SegmentedRing:
    """A quarter ring of unit width, divided into segments. The joints between them may touch the cam.

    The unknowns have the shape (3, segments): the rotation φ of the cross-section, the axial strain ε and the
    shear strain γ. The energy per unit length is ½ EI k² + ½ EA ε² + ½ GA γ², with the change of curvature k
    = φ′ − ε/R.
    """

    def __init__(self, design: RingOnCam, joints: Array) -> None:
        self.design, self.joints = design, joints
        self.centres = (joints[1:] + joints[:-1]) / 2
        self.edges = np.concatenate([[0], self.centres, [QUARTER]])  # of each joint's tributary arc
        r, h, modulus = design.mean_radius, design.thickness, design.youngs_modulus
        self.lengths, self.joint_lengths = r * np.diff(joints), r * np.diff(self.edges)
        self.wall = wall_response(design, self.edges)

        # These matrices are (joints, segments). The cross-sections on both axes of symmetry do not rotate.
        count = len(self.lengths)
        after = scipy.sparse.eye_array(count + 1, count)
        before = scipy.sparse.eye_array(count + 1, count, k=-1)
        self.to_joints = scipy.sparse.diags_array(1 / (after + before).sum(axis=1)) @ (after + before)
        slope = scipy.sparse.diags_array(1 / self.joint_lengths) @ (after - before)
        self.bending = scipy.sparse.hstack([slope, -self.to_joints / r, 0 * slope])  # from the unknowns to k

        self.rigidity = modulus * h**3 / 12 * (1 + 0.15 * (h / r) ** 2)  # E ∫ z² / (1 + z/R) dz
        moduli = np.outer([0, modulus * h, modulus * h / SHEAR_FACTOR], self.lengths)
        hinges = scipy.sparse.diags_array(self.rigidity * self.joint_lengths)
        self.stiffness = self.bending.T @ hinges @ self.bending + scipy.sparse.diags_array(moduli.ravel())

    def solve_equilibrium(self) -> DeformedRing:
        """Solve by Newton's method, starting from the unstretched ring on its intended neutral line."""
        design = self.design
        normal, arc_length = design.neutral_line.stations(181)
        unknowns = np.zeros((3, len(self.lengths)))
        unknowns[0] = np.interp(design.mean_radius * self.centres, arc_length, normal) - self.centres
        tension = np.zeros(len(self.lengths))
        for _ in range(_MOST_ITERATIONS):
            shape = self._shape(unknowns)
            step, forces, gaps = self._step(unknowns, shape, tension)
            unknowns = unknowns + step
            previous, tension = tension, self._tension(shape, forces)
            rotation_change = np.abs(step[0]).max() * design.mean_radius / design.wave_height
            force_change = np.abs(tension - previous).max() / np.abs(tension).max()
            if max(rotation_change, force_change) < _TOLERANCE:
                return self._read(unknowns, forces, tension, gaps)
        raise ModelError(
            f"the exact ring found no equilibrium on this cam in {_MOST_ITERATIONS} iterations. Use the FEM."
        )

    def _shape(self, unknowns: Array) -> _Shape:
        _, stretch, shear = unknowns[..., None]
        direction = self.centres + unknowns[0]
        outward = np.column_stack([np.cos(direction), np.sin(direction)])
        tangents = np.column_stack([-np.sin(direction), np.cos(direction)])
        # A bent segment is longer than its chord. The difference is as large as the stretch that the cam
        # causes.
        curvature = 1 / self.design.mean_radius + self.bending @ unknowns.ravel()
        turn = self.lengths * (curvature[1:] + curvature[:-1]) / 2
        chord_lengths = (self.lengths * np.sinc(turn / (2 * np.pi)))[:, None]
        chords = chord_lengths * ((1 + stretch) * tangents + shear * outward)
        # The first joint stays on the x axis, and the last on the y axis.
        positions = np.vstack([[0, 0], np.cumsum(chords, axis=0)])
        positions[:, 0] -= positions[-1, 0]
        gaps, normals = self.design.cam.distance(positions)

        # So a segment moves the joints after it along y, and those before it along −x.
        rotated = np.column_stack([-chords[:, 1], chords[:, 0]])
        moves = np.stack([rotated, chord_lengths * tangents, chord_lengths * outward])  # (3, segments, 2)
        joint_is_after = np.arange(len(positions))[:, None, None] > np.arange(len(chords))
        along_x, along_y = normals.T[..., None, None]
        gradient = np.where(joint_is_after, along_y * moves[..., 1], -along_x * moves[..., 0])
        return _Shape(tangents, gaps, normals, gradient.reshape(len(positions), -1))

    def _step(self, unknowns: Array, shape: _Shape, tension: Array) -> tuple[Array, Array, Array]:
        """Return Newton's step for the unknowns, and the contact forces and gaps at the joints after it."""
        stiffening = np.outer([1, 0, 0], np.maximum(tension, 0) * self.lengths)
        tangent = self.stiffness + scipy.sparse.diags_array(stiffening.ravel())
        solve = scipy.sparse.linalg.splu(tangent.tocsc()).solve
        free_step = solve(-self._internal_forces(unknowns))
        responses = solve(shape.gradient.T)
        # In plane stress, Poisson's ratio only moves the bore outward by ν N / E.
        thinning = self.design.poisson * (self.to_joints @ tension) / self.design.youngs_modulus
        free_gaps = shape.gaps + thinning + shape.gradient @ free_step
        flexibility = shape.gradient @ responses + self.wall.dent
        forces = contact_forces(flexibility, free_gaps)
        step = free_step + responses @ forces
        return step.reshape(unknowns.shape), forces, free_gaps + flexibility @ forces

    def _internal_forces(self, unknowns: Array) -> Array:
        """Return the gradient (3 · segments,) of the energy, for the FEM's St Venant–Kirchhoff material.

        A fibre with the strain e carries the stress E (e + 1.5 e²), so pure bending causes a hoop force. This
        force is very small, but it matters because the stretch that opens the gap is very small too.
        """
        k = self.bending @ unknowns.ravel()
        pull = 1.5 * self.rigidity * (k[1:] ** 2 + k[:-1] ** 2) / 2
        return self.stiffness @ unknowns.ravel() + np.outer([0, 1, 0], pull * self.lengths).ravel()

    def _tension(self, shape: _Shape, forces: Array) -> Array:
        """Return the hoop force (segments,) in N/mm, by statics. The cuts on the axes carry no shear."""
        accumulated = np.cumsum(forces[:, None] * shape.normals, axis=0)
        across_section = np.column_stack([-accumulated[:-1, 0], accumulated[-1, 1] - accumulated[:-1, 1]])
        return (across_section * shape.tangents).sum(axis=1)

    def _read(self, unknowns: Array, forces: Array, tension: Array, gaps: Array) -> DeformedRing:
        r, h, modulus = self.design.mean_radius, self.design.thickness, self.design.youngs_modulus
        k, stretch = self.bending @ unknowns.ravel(), self.to_joints @ unknowns[1]

        def true_stress(z: float) -> Array:
            """Return the Cauchy stress at `z` from the neutral line, to second order in the strain."""
            strain = stretch + z * k / (1 + z / r)
            return modulus * strain * (1 + (1.5 + 2 * self.design.poisson) * strain)

        outer = true_stress(h / 2) + self.wall.outer_stress @ forces
        inner = true_stress(-h / 2) + self.wall.inner_stress @ forces
        return DeformedRing(
            angle=np.degrees(self.joints),
            bending_stress=(outer - inner) / 2,
            outer_stress=outer,
            membrane_strain=self.to_joints @ tension / (modulus * h),
            gap=np.where(forces > 0, 0, np.maximum(gaps, 0)),
            pressure=forces / (self.joint_lengths * (1 - h / (2 * r))),
        )
