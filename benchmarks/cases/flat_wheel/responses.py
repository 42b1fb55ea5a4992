"""The flat-wheel drive under the other loads of the paper's figures: rising torques, and preloads."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from analytic.common.errors import InputError
from analytic.flat_wheel import (
    FlatWheelDrive,
    RefinedDrive,
    ToothLoads,
    lumped_sharing,
    minimum_backlash,
    sliced_sharing,
)
from benchmarks import NoValue
from benchmarks.cases.flat_wheel.models import refined_model

if TYPE_CHECKING:
    from fem.parts.flat_wheel.drive import CoarseDrive

TORQUE_FACTORS = (0.1, 0.25, 0.5, 1.0, 1.75, 2.5)  # multiples of the working torque
_PRELOAD = 0.015  # reduction of axial_clearance beyond zero backlash, as a fraction of the tooth height

ByModel = dict[str, ToothLoads]


@dataclass(frozen=True)
class Preloads:
    """The tooth forces of each model for a preloaded drive, as in the paper's Figs. 7, 8 and 10.

    Attributes:
        pressed: The drive with its axial clearance reduced beyond zero backlash.
        alone: The forces under that preload, without torque.
        driven: The forces under that preload and the working torque.
        half_clearance: The axial clearance that gives half of that preload, in mm.
        half_driven: The forces under half of the preload and the working torque.
    """

    pressed: FlatWheelDrive
    alone: ByModel
    driven: ByModel
    half_clearance: float
    half_driven: ByModel


def working_torque(drive: FlatWheelDrive) -> float:
    """Return the torque of the drive in N·m, or a typical torque if that is zero.

    The typical torque is the default torque, scaled so that it causes the same strains as in the paper's
    drive.
    """
    size = drive.outer_diameter / FlatWheelDrive.outer_diameter
    return (
        drive.torque or FlatWheelDrive.torque * size**3 * drive.youngs_modulus / FlatWheelDrive.youngs_modulus
    )


def analytic_loads(drive: FlatWheelDrive) -> ByModel:
    """Return the tooth forces of each analytic model, the best last. `refined` is omitted if it fails."""
    by_model = {"paper": lumped_sharing(drive), "slices": sliced_sharing(drive)}
    with contextlib.suppress(InputError):
        by_model["refined"] = RefinedDrive(drive).loads
    return by_model


def under_rising_torque(drive: FlatWheelDrive, coarse: "CoarseDrive | None") -> list[ByModel]:
    """Return the tooth forces of each model under a sequence of rising torques.

    The FEM is included if its `coarse` model is given.
    """
    return _responses(
        [replace(drive, torque=factor * working_torque(drive)) for factor in TORQUE_FACTORS], coarse
    )


def preloads(drive: FlatWheelDrive, coarse: "CoarseDrive | None") -> Preloads | None:
    """Return the tooth forces under preload, or None if the teeth would reach the bottom of the grooves.

    If the drive has backlash or only a very light preload, its axial clearance is reduced first. The FEM is
    included if its `coarse` model is given.
    """
    model = refined_model(drive)
    play, _ = minimum_backlash(drive) if isinstance(model, NoValue) else model.minimum_backlash
    without_play = drive.axial_clearance - play / math.tan(drive.flexible.angle)
    step = _PRELOAD * drive.flexible.height
    decimals = 1 - math.floor(math.log10(step))
    clearance = min(round(without_play - step, decimals), drive.axial_clearance)
    try:
        pressed = replace(drive, axial_clearance=clearance, torque=working_torque(drive))
        half = replace(pressed, axial_clearance=round((clearance + without_play) / 2, decimals))
    except InputError:
        return None
    drives = [pressed, half, replace(pressed, torque=0)]
    driven, half_driven, alone = _responses(drives, coarse and coarse.meshed_for(drives))
    return Preloads(pressed, alone, driven, half.axial_clearance, half_driven)


def _responses(drives: Sequence[FlatWheelDrive], coarse: "CoarseDrive | None") -> list[ByModel]:
    if coarse is None:
        return [analytic_loads(drive) for drive in drives]
    return [analytic_loads(drive) | {"fem": coarse.under(drive)} for drive in drives]
