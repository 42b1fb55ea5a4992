"""The tooth forces and the backlash, read from a solved flat wheel."""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel import ToothLoads
from fem.parts.flat_wheel.flanks import EDGES, LEADING, TRAILING, tooth_waves
from fem.parts.flat_wheel.plate import Configuration, ToothedPlate


@dataclass(frozen=True, eq=False)
class Unloaded:
    """The results for the plate under the cam alone, while the teeth do not touch.

    Attributes:
        cam_force: The axial force of the cam per wave, in N.
        angles: φ of each meshed tooth, in degrees.
        trailing: The backlash of the trailing flank of each tooth, in mm; NaN out of mesh.
        leading: The backlash of the leading flank of each tooth, in mm; NaN out of mesh.
        min_backlash: The least backlash over all positions of the wave, in mm.
        min_backlash_angle: The angle from the crest to the least backlash, in degrees.
        lift_off: The widest gap between the plate and the cam under the tooth of least backlash, in mm.
    """

    cam_force: float
    angles: Array
    trailing: Array
    leading: Array
    min_backlash: float
    min_backlash_angle: float
    lift_off: float


def tooth_loads(model: ToothedPlate, found: Configuration) -> ToothLoads:
    """Return the forces on the flanks in the solved state `found`, in which the teeth are in mesh."""
    assert found.operating_point is not None
    drive, flanks = model.drive, model.flanks
    waves, from_crest = tooth_waves(drive)
    forces = found.flank_forces * np.abs(flanks.levers) / drive.outer_radius

    def by_tooth(side: int) -> Array:
        return np.bincount(flanks.teeth, np.where(flanks.sides == side, forces, 0), len(waves))

    angles, turn = from_crest * 360 / drive.flexible_teeth, found.turn * drive.outer_radius
    return ToothLoads(
        angles, waves, by_tooth(LEADING), by_tooth(TRAILING), found.operating_point.torque, turn
    )


def unloaded(model: ToothedPlate, clear: Configuration) -> Unloaded:
    """Return the backlash and the cam's force in the state `clear`, which is solved under the cam alone."""
    drive, flanks = model.drive, model.facing(clear.displacement, EDGES)
    waves, from_crest = tooth_waves(drive)
    pitch = 360 / drive.flexible_teeth
    backlash = np.full((2, len(waves)), np.nan)  # trailing, leading
    play = flanks.play(clear.displacement) * drive.outer_radius
    np.fmin.at(backlash, (np.where(flanks.sides == LEADING, 1, 0), flanks.teeth), play)
    side, tooth = np.unravel_index(np.nanargmin(backlash), backlash.shape)
    # The wave travels past the teeth, so the minimum over all positions lies between two teeth.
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
    """Return x and y of the vertex of the parabola through three values at x = −1, 0 and 1."""
    if np.isnan(before + after):  # the least backlash is at the last tooth that is engaged
        return 0.0, float(least)
    shift = (before - after) / (2 * (before - 2 * least + after))
    return float(shift), float(least - shift * (before - after) / 4)
