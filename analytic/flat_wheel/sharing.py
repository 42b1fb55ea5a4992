"""How the teeth share the torque and the preload (Krisch & Házkötő, sections 5 and 6)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array, gauss_rule
from analytic.common.errors import InputError
from analytic.flat_wheel.compliance import pair_stiffness, slice_stiffness
from analytic.flat_wheel.design import FlatWheelDrive
from analytic.flat_wheel.dimensions import Dimensions
from analytic.flat_wheel.gaps import backlash, end_gaps
from analytic.flat_wheel.loads import ToothLoads

# Without torque the search ends where the backlash just closes, and round-off may leave a tiny force.
_ROUND_OFF = 1e-12  # fraction of the force that would compress a pair of teeth by one pitch


@dataclass(frozen=True)
class ToothLayout:
    """The angle φ in degrees and the wave (0 or 1) of each tooth that `ToothLoads` lists."""

    angles: Array
    waves: Array

    @classmethod
    def of(cls, drive: Dimensions) -> "ToothLayout":
        angles = [drive.tooth_angles(wave) for wave in range(drive.distinct_waves)]
        return cls(np.concatenate(angles), np.repeat(np.arange(len(angles)), [len(a) for a in angles]))

    @property
    def flanks(self) -> Array:
        """The angles at which Eq. 16 gives the leading and the trailing flank of each tooth, (2, teeth)."""
        return np.stack([-self.angles, self.angles])


def lumped_sharing(drive: FlatWheelDrive, stiffness: float | None = None) -> ToothLoads:
    """Return the forces on the teeth by the paper's model (sections 5 and 6): one spring for each pair.

    A spring is compressed by the rotation of the wheel minus the backlash of the pair (Eq. 16). We depart
    from Eq. 17, whose sum of forces is a quarter of what equilibrium needs.

    Args:
        drive: The design, with its torque and preload.
        stiffness: The stiffness of a pair of teeth, in N/mm. The paper gives none. The default is
            `pair_stiffness(drive)`.

    >>> loads = lumped_sharing(FlatWheelDrive())
    >>> loads.loaded_pairs, round(loads.peak_force)
    (2.0, 540)
    """
    teeth = ToothLayout.of(drive)
    gaps = backlash(drive, teeth.flanks)
    spring = pair_stiffness(drive) if stiffness is None else stiffness
    if not spring > 0:
        raise InputError(f"the stiffness of a pair of teeth must be positive, not {spring:g} N/mm.")
    return _balance(drive, teeth, lambda closing: spring * np.fmax(closing - gaps, 0))


def sliced_sharing(drive: FlatWheelDrive) -> ToothLoads:
    """Return the forces on the teeth of `drive`, with each pair cut into independent radial slices.

    The gaps are those of Eq. 16. Unlike in the paper, a flank carries load only on the part of its face width
    that touches.
    """
    teeth = ToothLayout.of(drive)
    gaps = end_gaps(drive, teeth.flanks)
    stiffness, inner_scale = slice_stiffness(drive) * drive.face_width, drive.inner_scale

    def forces(closing: Array) -> Array:
        outer, inner = np.nan_to_num([closing - gaps[0], closing * inner_scale - gaps[1]])
        # The compression is linear along the face (0 outside, 1 inside), so two Gauss points are exact.
        crossing = np.divide(outer, outer - inner, out=np.zeros_like(outer), where=outer * inner < 0)
        start, stop = np.where(outer < 0, crossing, 0), np.where(inner < 0, crossing, 1)
        along, weights = gauss_rule(start, stop, 2)
        compression = np.maximum(outer[..., None] + (inner - outer)[..., None] * along, 0)
        scale = 1 + (inner_scale - 1) * along
        return stiffness * np.sum(weights * compression * scale, axis=-1)

    return _balance(drive, teeth, forces)


def _balance(drive: FlatWheelDrive, teeth: ToothLayout, forces: Callable[[Array], Array]) -> ToothLoads:
    """Rotate the wheel until the tooth forces of one wave add up to T/dk, and return those forces.

    `forces` is a function from the closing of the leading and trailing flanks, (2, 1) in mm, to the force on
    each flank, (2, teeth) in N. Eq. 17 has T/(2d) for both waves together, which is a quarter of what
    equilibrium needs.
    """
    target = 1000 * drive.torque / drive.outer_diameter * drive.distinct_waves
    sides = np.array([[1.0], [-1.0]])

    def excess(turn: float) -> float:
        return float(np.sum(sides * forces(sides * turn))) - target

    largest_turn = drive.flexible.pitch
    if not excess(-largest_turn) <= 0 <= excess(largest_turn):
        raise InputError(
            f"the teeth cannot carry torque = {drive.torque:g} N·m: they would deflect by more than a "
            "pitch. Lower the torque."
        )
    turn = 0.0
    if excess(0.0) != 0:
        turn = scipy.optimize.brentq(excess, -largest_turn, largest_turn, xtol=1e-15)
    flank_forces = forces(sides * turn)
    flank_forces[flank_forces < _ROUND_OFF * pair_stiffness(drive) * largest_turn] = 0
    return ToothLoads(teeth.angles, teeth.waves, flank_forces[0], flank_forces[1], drive.torque, turn)
