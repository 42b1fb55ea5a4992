"""What a solved flat wheel says of its teeth: their forces, and their backlash."""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel import ToothLoads
from fem.parts.flat_wheel.flanks import EDGES, LEADING, TRAILING, tooth_waves
from fem.parts.flat_wheel.plate import Configuration, ToothedPlate


@dataclass(frozen=True, eq=False)
class Unloaded:
    """The plate on the cam, with the teeth clear of each other.

    Attributes:
        cam_force: the axial force per wave, in N.
        angles: φ of each meshed tooth, in degrees.
        trailing: the backlash of each tooth's trailing flank, in mm; NaN out of mesh.
        leading: that of its leading flank.
        min_backlash: the least backlash as the wave passes, in mm.
        min_backlash_angle: how far from the crest that is, in degrees.
        lift_off: the widest gap between the plate's back and the cam under the tooth there, in mm.
    """

    cam_force: float
    angles: Array
    trailing: Array
    leading: Array
    min_backlash: float
    min_backlash_angle: float
    lift_off: float


def tooth_loads(model: ToothedPlate, found: Configuration) -> ToothLoads:
    """The forces on the flanks of a plate that is solved under a duty."""
    assert found.duty is not None
    drive, flanks = model.drive, model.flanks
    waves, from_crest = tooth_waves(drive)
    forces = found.flank_forces * np.abs(flanks.levers) / drive.outer_radius

    def by_tooth(side: int) -> Array:
        return np.bincount(flanks.teeth, np.where(flanks.sides == side, forces, 0), len(waves))

    angles, turn = from_crest * 360 / drive.flexible_teeth, found.turn * drive.outer_radius
    return ToothLoads(angles, waves, by_tooth(LEADING), by_tooth(TRAILING), found.duty.torque, turn)


def unloaded(model: ToothedPlate, clear: Configuration) -> Unloaded:
    """The backlash and the cam's force of a plate that is solved under the cam alone."""
    drive, flanks = model.drive, model.facing(clear.displacement, EDGES)
    waves, from_crest = tooth_waves(drive)
    pitch = 360 / drive.flexible_teeth
    backlash = np.full((2, len(waves)), np.nan)  # trailing, leading
    play = flanks.play(clear.displacement) * drive.outer_radius
    np.fmin.at(backlash, (np.where(flanks.sides == LEADING, 1, 0), flanks.teeth), play)
    side, tooth = np.unravel_index(np.nanargmin(backlash), backlash.shape)
    # The wave moves on, so the least backlash lies between two teeth.
    shift, least = _vertex(*np.take(backlash[side], tooth + np.arange(-1, 2), mode="wrap"))

    cam = model.cam
    around = np.degrees(np.arctan2(cam.positions[:, 1], cam.positions[:, 0]))
    from_tooth = (around - 180 * waves[tooth] - from_crest[tooth] * pitch + 180) % 360 - 180
    cam_gaps = cam.offsets + cam.gradient @ clear.displacement.ravel()
    return Unloaded(
        cam_force=float(clear.cam_forces.sum() * np.cos(np.radians(drive.cam_angle)) / drive.distinct_waves),
        angles=from_crest * pitch,
        trailing=backlash[0],
        leading=backlash[1],
        min_backlash=least,
        min_backlash_angle=float(abs(from_crest[tooth] + shift) * pitch),
        lift_off=float(cam_gaps[np.abs(from_tooth) < pitch / 2].max()),
    )


def _vertex(before: float, least: float, after: float) -> tuple[float, float]:
    """The x and y of the vertex of a parabola through values at x = −1, 0 and 1."""
    if np.isnan(before + after):  # the least backlash is at the end of the mesh
        return 0.0, float(least)
    shift = (before - after) / (2 * (before - 2 * least + after))
    return float(shift), float(least - shift * (before - after) / 4)
