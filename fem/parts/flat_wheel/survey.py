"""A very coarse solve of the flat wheel, which tells the finer meshes where they need their cells."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from analytic.flat_wheel.design import check_passing
from fem.parts.flat_wheel.flanks import tooth_waves
from fem.parts.flat_wheel.plate import Configuration, Duty, ToothedPlate
from meshes.parts.flat_wheel.density import Density, Focus

_DENSITY = Density((1, 1, 1, 1), face=4, idle_face=1, web=(12, 7, 1), rigid=1, points=4)
_MARGIN = 0.02  # of the tooth's height; wide, since nothing is known yet of where the load will go
_FIRST_PRESS = 0.01  # of a pitch: a turn beyond the play that reaches the teeth which a torque may load
_LOADED_END = 0.2  # of the force: an end of the face that carries more gets small cells
_NEARLY_CLOSED = 0.0005  # of the tooth's height: so small a gap may close on a finer, softer mesh
_SOFTER = 1.2  # on such a mesh the load also reaches further along the face


def survey(
    drive: FlatWheelDrive, duties: Sequence[Duty], start: Configuration | None = None
) -> tuple[ToothedPlate, list[Configuration]]:
    """The coarse model, and the plate under the cam alone and then under each duty.

    `start` is the first of those from an earlier survey of the same wheels, at any torque and clearance.
    """
    model = ToothedPlate(drive, _DENSITY, Focus(frozenset(), drive.face_width / 3, drive.face_width / 3))
    clear = start
    if clear is None:
        flat = Configuration(None, np.zeros_like(model.plate.mesh.points))
        model.watch(flat)
        clear = model.solve(flat)
    model.pair(clear.displacement)
    check_passing(drive, tooth_waves(drive)[1][model.flanks.teeth] * 360 / drive.flexible_teeth)
    model.watch(clear, _MARGIN)
    guesses = []
    for duty in duties:
        turn = _turn_to_contact(model, clear, duty)
        guesses.append(Configuration(duty, clear.displacement, turn))
        press = np.sign(duty.torque) * _FIRST_PRESS * drive.flexible.pitch / drive.outer_radius
        model.watch(replace(guesses[-1], turn=turn + press), _MARGIN)
    return model, [clear, *map(model.solve, guesses)]


def _turn_to_contact(model: ToothedPlate, clear: Configuration, duty: Duty) -> float:
    """The turn, in radians, at which the duty's torque has taken up the play."""
    if duty.torque == 0:
        return 0.0
    flanks, side = model.flanks, int(np.sign(duty.torque))
    lift = duty.axial_clearance - model.drive.axial_clearance
    play = flanks.play(clear.displacement) + lift * flanks.rises / np.abs(flanks.levers)
    return side * max(play[flanks.sides == side].min(), 0)


def find_focus(model: ToothedPlate, solved: Sequence[Configuration], spare: int) -> Focus:
    """Where any of the configurations loads the teeth, and `spare` more teeth on either side of those."""
    flanks, drive = model.flanks, model.drive
    forces = np.array([found.flank_forces for found in solved])
    closed = forces.any(axis=0)
    if not closed.any():
        return Focus()
    gaps = np.min([model.flank_gaps(found) for found in solved], axis=0)
    loaded = flanks.teeth[closed | (gaps < _NEARLY_CLOSED * drive.flexible.height)]
    teeth = np.intersect1d(loaded[:, None] + np.arange(-spare, spare + 1), flanks.teeth)

    deciding = next(own for own in forces if own.any())
    by_station = np.bincount(flanks.stations, deciding, len(model.stations))
    least_gaps = np.full(len(model.stations), drive.flexible.height)
    np.minimum.at(least_gaps, flanks.stations, gaps)
    inner = _reach(model.stations - model.stations[0], by_station, least_gaps)
    outer = _reach(model.stations[-1] - model.stations[::-1], by_station[::-1], least_gaps[::-1])
    if not inner and not outer:  # a plate that bows may press the middle of the face
        inner = outer = drive.face_width
    return Focus(frozenset(teeth.tolist()), outer, inner)


def _reach(from_end: Array, forces: Array, gaps: Array) -> float:
    """How far the load may reach from one end of the face, in mm; 0 for an end that carries little.

    The arrays list the stations from that end on.
    """
    near_half = from_end <= from_end[-1] / 2
    if gaps[0] >= 0 or forces[near_half].sum() < _LOADED_END * forces.sum():
        return 0.0
    if (gaps <= 0).all():
        return float(from_end[-1])
    first_open = np.argmax(gaps > 0)
    around = [first_open - 1, first_open]
    return _SOFTER * float(np.interp(0, gaps[around], from_end[around]))
