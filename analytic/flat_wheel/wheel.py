"""The part of the refined model that does not depend on tooth contact. It is expensive, so it is cached."""

import math
from dataclasses import asdict, dataclass
from functools import lru_cache

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel.annulus import Annulus, Flexibility
from analytic.flat_wheel.bent_plate import BentPlate, bend
from analytic.flat_wheel.dimensions import Dimensions
from analytic.flat_wheel.edges import PairCompliance
from analytic.flat_wheel.section import flexible_tooth, rigid_tooth

_STATIONS = 19  # the number of radii along the face width at which the flanks may touch
ON_CAM = slice(None, None, 3)  # the stations at which the back may touch the cam, including both ends


@dataclass(frozen=True, eq=False)
class Wheel:
    """The shape of the plate on the cam, and the compliances for loads that are added to that state.

    Attributes:
        stations: The radii at which the flanks may touch, in mm.
        plate: The plate as the cam bends it.
        flexibility: The linear flexibility of the plate.
        pair: The compliance of a pair of teeth.
    """

    stations: Array
    plate: BentPlate
    flexibility: Flexibility
    pair: PairCompliance


def wheel_of(drive: Dimensions) -> Wheel:
    """Return the `Wheel` of a drive.

    Drives that differ only in torque, axial_clearance and tooth_offset share one cached result.
    """
    return _wheel(Dimensions(**asdict(drive) | {"torque": 0, "axial_clearance": 1, "tooth_offset": 0}))


@lru_cache(maxsize=1)
def _wheel(drive: Dimensions) -> Wheel:
    # A flank touches first at an end of the face, so the stations are closest together at both ends.
    along_face = (1 - np.cos(np.linspace(0, math.pi, _STATIONS))) / 2
    stations = drive.inner_diameter / 2 + drive.face_width * along_face
    teeth, toothed = zip(*(flexible_tooth(drive, scale) for scale in (drive.inner_scale, 1.0)), strict=True)
    return Wheel(
        stations,
        bend(drive, np.array(toothed), stations[ON_CAM]),
        Flexibility(drive, Annulus(drive, np.array(toothed), stations[ON_CAM]), stations),
        PairCompliance(drive, list(teeth), rigid_tooth(drive), stations),
    )
