"""A pilot solve of the flat wheel on a very coarse mesh, which shows where finer meshes need small cells."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from analytic.flat_wheel.design import check_passing
from fem.parts.flat_wheel.flanks import tooth_waves
from fem.parts.flat_wheel.plate import Configuration, OperatingPoint, ToothedPlate
from meshes.parts.flat_wheel.density import Density, LoadedRegion

_DENSITY = Density((1, 1, 1, 1), face=4, idle_face=1, web=(12, 7, 1), rigid=1, points=4)
# The largest gap of a contact candidate, in tooth heights. It is wide, as the loaded teeth are unknown.
_MARGIN = 0.02
_TRIAL_ROTATION = (
    0.01  # a rotation beyond first contact, in pitches, that reaches the teeth a torque may load
)
_LOADED_END = 0.2  # a half of the face that carries more than this fraction of the force gets small cells
_NEARLY_CLOSED = 0.0005  # a gap below this fraction of the tooth height may close on a finer, softer mesh
_LENGTH_MARGIN = 1.2  # the factor by which the loaded length of the face may grow on a finer, softer mesh


def pilot_solve(
    drive: FlatWheelDrive, operating_points: Sequence[OperatingPoint], start: Configuration | None = None
) -> tuple[ToothedPlate, list[Configuration]]:
    """Solve the drive on a very coarse mesh.

    Args:
        drive: The design.
        operating_points: The pairs of torque and axial clearance to solve.
        start: The state under the cam alone from an earlier pilot solve of the same wheels, at any torque and
            clearance. It saves solving that state again.

    Returns:
        The coarse model, and its solved states: first under the cam alone, then under each of the
        `operating_points`.
    """
    model = ToothedPlate(
        drive, _DENSITY, LoadedRegion(frozenset(), drive.face_width / 3, drive.face_width / 3)
    )
    clear = start
    if clear is None:
        flat = Configuration(None, np.zeros_like(model.plate.mesh.points))
        model.add_candidates(flat)
        clear = model.solve(flat)
    model.pair(clear.displacement)
    check_passing(drive, tooth_waves(drive)[1][model.flanks.teeth] * 360 / drive.flexible_teeth)
    model.add_candidates(clear, _MARGIN)
    guesses = []
    for operating_point in operating_points:
        turn = _turn_to_contact(model, clear, operating_point)
        guesses.append(Configuration(operating_point, clear.displacement, turn))
        trial = np.sign(operating_point.torque) * _TRIAL_ROTATION * drive.flexible.pitch / drive.outer_radius
        model.add_candidates(replace(guesses[-1], turn=turn + trial), _MARGIN)
    return model, [clear, *map(model.solve, guesses)]


def _turn_to_contact(model: ToothedPlate, clear: Configuration, operating_point: OperatingPoint) -> float:
    """Return the rotation of the hub, in radians, at which the first driving flank touches.

    `clear` is the solution under the cam alone. The `operating_point` gives the direction of the torque and
    the axial clearance.
    """
    if operating_point.torque == 0:
        return 0.0
    flanks, side = model.flanks, int(np.sign(operating_point.torque))
    lift = operating_point.axial_clearance - model.drive.axial_clearance
    play = flanks.play(clear.displacement) + lift * flanks.axial_normals / np.abs(flanks.levers)
    return side * max(play[flanks.sides == side].min(), 0)


def find_loaded_region(model: ToothedPlate, solved: Sequence[Configuration], spare: int) -> LoadedRegion:
    """Return the teeth, and the parts of their faces, that are loaded in any of the `solved` states.

    `spare` further teeth are included on each side of the loaded teeth.
    """
    flanks, drive = model.flanks, model.drive
    forces = np.array([found.flank_forces for found in solved])
    closed = forces.any(axis=0)
    if not closed.any():
        return LoadedRegion()
    gaps = np.min([model.flank_gaps(found) for found in solved], axis=0)
    loaded = flanks.teeth[closed | (gaps < _NEARLY_CLOSED * drive.flexible.height)]
    teeth = np.intersect1d(loaded[:, None] + np.arange(-spare, spare + 1), flanks.teeth)

    first_loaded = next(row for row in forces if row.any())
    by_station = np.bincount(flanks.stations, first_loaded, len(model.stations))
    least_gaps = np.full(len(model.stations), drive.flexible.height)
    np.minimum.at(least_gaps, flanks.stations, gaps)
    inner = _loaded_length(model.stations - model.stations[0], by_station, least_gaps)
    outer = _loaded_length(model.stations[-1] - model.stations[::-1], by_station[::-1], least_gaps[::-1])
    if not inner and not outer:  # a curved plate may touch in the middle of the face
        inner = outer = drive.face_width
    return LoadedRegion(frozenset(teeth.tolist()), outer, inner)


def _loaded_length(from_end: Array, forces: Array, gaps: Array) -> float:
    """Return how far the contact may extend from one end of the face, in mm, or 0 for a lightly loaded end.

    The three arrays list the stations, starting at that end: their distance from the end, their force and
    their gap.
    """
    near_half = from_end <= from_end[-1] / 2
    if gaps[0] >= 0 or forces[near_half].sum() < _LOADED_END * forces.sum():
        return 0.0
    if (gaps <= 0).all():
        return float(from_end[-1])
    first_open = np.argmax(gaps > 0)
    around = [first_open - 1, first_open]
    return _LENGTH_MARGIN * float(np.interp(0, gaps[around], from_end[around]))
