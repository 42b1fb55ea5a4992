"""Our model of the flat-wheel drive: a plate that bends on its cam, and teeth that touch with their edges."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel.design import FlatWheelDrive, check_passing
from analytic.flat_wheel.edges import leading_edges
from analytic.flat_wheel.gaps import least_along
from analytic.flat_wheel.loads import ToothLoads
from analytic.flat_wheel.meshing import Meshing
from analytic.flat_wheel.wheel import wheel_of

# The drive is solved at enough positions of the wave within one pitch to sample the force history of a tooth
# at `_SAMPLES` points. The sampled peak is then about 0.1 % below the true peak.
_SAMPLES, _MOST_POSITIONS = 32, 12
_QUARTER = np.linspace(0, 90, 181)  # degrees from the crest


class RefinedDrive:
    """Our refined model of the flat-wheel drive. Use this model to size a flat wheel.

    The plate is a von Kármán annulus in unilateral contact with the cam, so it may lift off the cam. The
    teeth press each other with the edges of their tips, and the deformation of the plate couples them.

    Args:
        drive: The design.

    Raises:
        ModelError: If the model does not converge.
        InputError: If the bent plate brings no teeth into mesh, or does not withdraw them in time to pass.

    >>> model = RefinedDrive(FlatWheelDrive())
    >>> model.loads.loaded_pairs, round(model.loads.peak_force, -1), round(model.cam_force, -1)
    (5.0, 370.0, 280.0)
    """

    def __init__(self, drive: FlatWheelDrive) -> None:
        self._drive, self._wheel = drive, wheel_of(drive)
        in_mesh = _QUARTER[np.isfinite(self.backlash(_QUARTER))]
        check_passing(drive, in_mesh)
        self._overlap_angle = float(in_mesh.max())

    @property
    def cam_force(self) -> float:
        """The axial force of the cam per wave while the teeth do not touch, in N."""
        return 2 * float(self._wheel.plate.cam_forces.sum())

    def backlash(self, angle: Array | float) -> Array:
        """Return the backlash of the trailing flank at φ = `angle` degrees, in mm on the outer diameter.

        The backlash of the leading flank is `backlash(-angle)`. A negative value is an interference, which
        preloads the teeth. NaN means that the tooth is out of mesh.
        """
        mirrored = -np.radians(np.ravel(angle))
        play = leading_edges(self._drive, self._wheel.plate, mirrored, self._wheel.stations).play
        return np.fmin.reduce(play, axis=(1, 2)).reshape(np.shape(angle))

    @cached_property
    def minimum_backlash(self) -> tuple[float, float]:
        """The least backlash in mm, and its angle |φ| from the crest in degrees."""
        return least_along(self.backlash, self._overlap_angle)

    @property
    def lift_off(self) -> float:
        """The widest gap between the plate and the cam under the tooth of least backlash, in mm."""
        angle = np.array([math.radians(self.minimum_backlash[1])])
        return float(self._wheel.plate.cam_gaps(self._drive, angle, self._wheel.stations).max())

    @cached_property
    def loads(self) -> ToothLoads:
        """The force on each tooth, for the position of the wave that the drive's `tooth_offset` gives."""
        return Meshing(self._drive, self._wheel).solve()

    @cached_property
    def passing(self) -> list[ToothLoads]:
        """The tooth forces at evenly spaced positions of the wave within one pitch. The first is `loads`.

        If more teeth share the load, the forces vary less and fewer positions are solved.
        """
        positions = min(math.ceil(_SAMPLES / max(self.loads.loaded_pairs, 1)), _MOST_POSITIONS)
        offsets = (self._drive.tooth_offset + np.arange(1, positions) / positions + 0.5) % 1 - 0.5
        moved = (replace(self._drive, tooth_offset=float(offset)) for offset in offsets)
        return [self.loads, *(Meshing(drive, self._wheel).solve() for drive in moved)]

    @property
    def passing_peak_force(self) -> float:
        """The largest force on a flank over all positions of the wave, in N."""
        return max(loads.peak_force for loads in self.passing)
