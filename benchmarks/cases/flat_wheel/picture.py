"""The picture of the toothed plate on its cam. The rigid wheel would hide the teeth, and is left out."""

import math
from collections.abc import Sequence

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from benchmarks import Scene
from fem import Contact, Fixed, Reading, Support
from fem.model.constraints import Constraint

_CAM_DEPTH = 0.05  # the drawn depth of the cam, as a fraction of the outer diameter


def scene(drive: FlatWheelDrive, constraints: Sequence[Constraint] = ()) -> Scene:
    """Return the supports, contacts and readings that the report's picture of the plate shows.

    The fixed nodes are taken from the `constraints` of the solve.
    """
    angle = math.radians(drive.cam_angle)
    lowest = -drive.outer_radius * math.tan(angle) - _CAM_DEPTH * drive.outer_diameter

    def cam(points: Array) -> Array:
        x, y, z = points.T
        lift = drive.deflection - (drive.outer_radius - np.abs(x)) * math.sin(angle)
        face = (lift - drive.plate_thickness / 2) / math.cos(angle)
        return np.max([z - face, lowest - z, np.hypot(x, y) - drive.outer_radius], axis=0)

    supports: list[Support | Fixed] = [c for c in constraints if isinstance(c, Fixed)]
    if drive.distinct_waves == 1:  # only half of the plate is meshed
        supports.append(Support("start", repeats="stop"))
    return Scene(
        supports=supports,
        contacts=[Contact("back", obstacle=cam), "flanks"],
        readings={"hub_torque": Reading("reaction_moment_z", total="hub")},
    )
