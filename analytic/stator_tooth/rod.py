"""The refined model: a spatial Timoshenko rod, solved exactly by integrating its flexibility.

A wrench is a force and a moment, and a motion is a translation and a rotation. Each has six components.
Unless stated otherwise, both are given in the drive's axes and refer to the centre of the loaded
cross-section.
"""

from functools import lru_cache

import numpy as np

from analytic.common.arrays import Array, gauss_rule
from analytic.stator_tooth.deflection import Deflection
from analytic.stator_tooth.design import StatorTooth
from analytic.stator_tooth.section import stiffnesses

# Degrees of `StatorTooth.turn` per integration panel. With four Gauss points per panel, the integrals are
# accurate to ten digits.
_PANEL_TURN = 8
_GAUSS_POINTS = 4
# Which of the three translations and three rotations of an end, in local axes, each support fixes.
_FIXED = {"clamped": (True,) * 6, "pinned": (True, True, True, False, False, True)}


@lru_cache(maxsize=4)  # both the values and the warnings of a design call this function
def timoshenko_rod(tooth: StatorTooth) -> Deflection:
    """Solve the tooth as a spatial Timoshenko rod. This is our refined model, not the paper's.

    The strains are γ = Q(u′ + t × ψ) and κ = Qψ′, where Q is the frame of the cross-section, t the tangent, u
    the displacement and ψ the rotation. The wrench w is constant on each side of the load, and the motion m
    of a cross-section follows m′ = D(s) w, where D is the compliance per unit length. With Φ = ∫ D ds, the
    twelve boundary conditions determine m and w.

    Args:
        tooth: The design.

    Returns:
        The displacements along the tooth.

    >>> timoshenko_rod(StatorTooth()).in_section_axes(20).round(6)
    array([-2.72e-04,  3.84e-04, -5.30e-05])
    """
    flexibility = _Flexibility(tooth)
    applied = np.concatenate([tooth.force, np.zeros(3)])
    to_load, to_end = flexibility.up_to(np.array([tooth.load_angle, tooth.end_angle]))
    first_motion, first_wrench = _solve_ends(tooth, to_end, to_load, applied)

    def motions_at(angles: Array) -> Array:
        to_here = flexibility.up_to(angles)
        motions = first_motion + to_here @ first_wrench
        past_load = angles > tooth.load_angle
        motions[past_load] -= (to_here[past_load] - to_load) @ applied
        return motions

    def displacements(angles: Array) -> Array:
        motions = motions_at(angles)
        return motions[:, :3] + np.cross(motions[:, 3:], _lever_arms(tooth, angles))

    return Deflection(tooth, displacements, lambda angles: motions_at(angles)[:, 3:])


class _Flexibility:
    """The flexibility Φ = ∫ D ds: the motion of a section relative to the start, per unit wrench."""

    def __init__(self, tooth: StatorTooth) -> None:
        self._tooth, self._compliances = tooth, 1 / stiffnesses(tooth)
        panels = int(np.ceil(tooth.turn / _PANEL_TURN)) + 4
        self._edges = np.linspace(tooth.start_angle, tooth.end_angle, panels + 1)
        of_panels = self._between(self._edges[:-1], self._edges[1:])
        self._to_edges = np.concatenate([np.zeros((1, 6, 6)), np.cumsum(of_panels, axis=0)])

    def up_to(self, angles: Array) -> Array:
        """Return Φ from the start of the tooth to each of the `angles`, shape (angles, 6, 6)."""
        panel = np.clip(np.searchsorted(self._edges, angles) - 1, 0, len(self._edges) - 2)
        return self._to_edges[panel] + self._between(self._edges[panel], angles)

    def _between(self, low: Array, high: Array) -> Array:
        angles, weights = gauss_rule(low, high, _GAUSS_POINTS)
        lengths = np.radians(weights) * self._tooth.speed(angles)
        to_section = _to_section(self._tooth, angles)
        weighted = to_section * (lengths[..., None] * self._compliances)[..., None]
        stacked = (-1, 6 * _GAUSS_POINTS, 6)  # so that one product also sums over the Gauss points
        return to_section.reshape(stacked).swapaxes(1, 2) @ weighted.reshape(stacked)


def _lever_arms(tooth: StatorTooth, angles: Array) -> Array:
    """Return the vectors (..., 3) from the centre of the loaded section to the centres at `angles`."""
    return tooth.centre(angles) - tooth.centre(tooth.load_angle)


def _to_section(tooth: StatorTooth, angles: Array) -> Array:
    """Return the matrices (..., 6, 6) that refer a wrench to the centre and axes of each section."""
    frame = tooth.frame(angles)
    matrix = np.zeros((*angles.shape, 6, 6))
    matrix[..., :3, :3] = matrix[..., 3:, 3:] = frame
    matrix[..., 3:, :3] = np.cross(_lever_arms(tooth, angles)[..., None, :], frame)
    return matrix


def _solve_ends(tooth: StatorTooth, to_end: Array, to_load: Array, applied: Array) -> tuple[Array, Array]:
    """Return the motion and the wrench at the start of the tooth, from the boundary conditions.

    In each of its six directions, an end has either zero motion or zero force or moment. `to_end` and
    `to_load` are Φ up to the second end and up to the load, and `applied` is the wrench of the load.
    """
    wrench_at = _to_section(tooth, np.array([tooth.start_angle, tooth.end_angle]))
    motion_at = np.linalg.inv(wrench_at).swapaxes(1, 2)
    # The unknowns are the motion, then the wrench. Six equations for the first end precede six for the
    # second.
    zero = np.zeros((6, 6))
    zero_motion = np.block([[motion_at[0], zero], [motion_at[1], motion_at[1] @ to_end]])
    zero_motion_rhs = np.concatenate([np.zeros(6), motion_at[1] @ (to_end - to_load) @ applied])
    zero_wrench = np.block([[zero, wrench_at[0]], [zero, wrench_at[1]]])
    zero_wrench_rhs = np.concatenate([np.zeros(6), wrench_at[1] @ applied])
    fixed = np.tile(_FIXED[tooth.supports], 2)
    matrix = np.where(fixed[:, None], zero_motion, zero_wrench)
    unknowns = np.linalg.solve(matrix, np.where(fixed, zero_motion_rhs, zero_wrench_rhs))
    return unknowns[:6], unknowns[6:]
