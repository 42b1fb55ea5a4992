"""The flat-wheel drive by 3-D contact: its backlash, the cam's force and the force on each tooth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from analytic.flat_wheel import FlatWheelDrive, ToothLoads
from analytic.flat_wheel.dimensions import WAVES
from fem.parts.flat_wheel.plate import Configuration, Duty, ToothedPlate
from fem.parts.flat_wheel.survey import find_focus, survey
from fem.parts.flat_wheel.teeth import Unloaded, tooth_loads, unloaded
from fem.solvers.linear.cholesky import physical_memory
from fem.solvers.nonlinear.equilibrium import Equilibrium
from meshes.parts.flat_wheel.density import Density, cell_count, coarser, density_at, face_radii
from meshes.parts.flat_wheel.plate import Plate

_COARSE = Density((2, 1, 1, 1), face=6, idle_face=1, web=(14, 9, 1), rigid=3, points=7)
# A drive with many teeth, or many of them loaded, takes meshes that are up to two steps coarser, so that at
# the budgeted resolution it has no more cells, and flank points near contact, than fit into 4 GB.
_MOST_STEPS = 2
_BUDGETED, _MOST_CELLS, _MOST_POINTS = 4.5, 14_000, 4_500
_BYTES_PER_CELL = 250_000  # of the whole process, as measured on 7,000 to 18,000 cells
_MEMORY_SHARE = 0.7  # of the machine's


@dataclass(frozen=True, eq=False)
class SolvedDrive:
    """The drive on one mesh, under its own torque and clearance and under the cam alone.

    Attributes:
        resolution: that of the mesh, as for `density_at`.
        solution: the plate under the drive's own load.
        loads: the forces on its teeth.
        hub_torque: the clamp's reaction, in N·m.
        cam_torque: the moment of the cam's forces about the axis, in N·m, with the sign of the teeth's.
        unloaded: the plate with the teeth clear.
    """

    resolution: float
    solution: Equilibrium
    loads: ToothLoads
    hub_torque: float
    cam_torque: float
    unloaded: Unloaded


class CoarseDrive:
    """A coarse mesh that is fine wherever the teeth are loaded in one of `drives`.

    These differ only in torque and clearance, and the first is solved at once. The mesh shows finer ones
    where they need their cells, and solves further loads cheaply. `start` is as for `survey`.
    """

    def __init__(self, drives: Sequence[FlatWheelDrive], start: Configuration | None = None) -> None:
        rough, surveyed = survey(drives[0], [Duty.of(drive) for drive in drives], start)
        self.model = ToothedPlate(drives[0], _COARSE, find_focus(rough, surveyed[1:], spare=1))
        self.clear, self.own, *others = _solve_from(self.model, rough.plate, surveyed)
        self._start, self._latest = surveyed[0], self.own
        self._guesses = {guess.duty: guess for guess in others}

    def meshed_for(self, drives: Sequence[FlatWheelDrive]) -> "CoarseDrive":
        """Another such mesh of the same wheels, for other torques and clearances."""
        return CoarseDrive(drives, self._start)

    def under(self, drive: FlatWheelDrive) -> ToothLoads:
        """The forces at this drive's torque and clearance. Each solve goes on from the last one."""
        duty = Duty.of(drive)
        if duty == self.own.duty:
            return tooth_loads(self.model, self.own)
        self._latest = self.model.solve(self._guesses.get(duty) or replace(self._latest, duty=duty))
        return tooth_loads(self.model, self._latest)


class DriveMeshes:
    """Ever finer meshes of one drive, with one focus. Each starts from the solution on a coarser one.

    `coarse` is ready for any torque up to `largest_torque`.
    """

    def __init__(self, drive: FlatWheelDrive, largest_torque: float) -> None:
        self.drive, self.coarse = drive, CoarseDrive([drive, replace(drive, torque=largest_torque)])
        self.focus = find_focus(self.coarse.model, [self.coarse.own], spare=0)
        self._starts = {0.0: (self.coarse.model.plate, [self.coarse.clear, self.coarse.own])}

    @cached_property
    def _steps_coarser(self) -> int:
        """The fewest that fit the budget."""
        coarse = self.coarse.model
        _, near = coarse.near(self.coarse.own)
        flanks_near = near.sum() / (len(coarse.stations) * _COARSE.points)
        for steps in range(_MOST_STEPS):
            density = density_at(coarser(_BUDGETED, steps))
            stations = 2 * len(face_radii(self.drive, density.face, self.focus)) - 1
            points = flanks_near * stations * density.points
            if points <= _MOST_POINTS and cell_count(self.drive, density, self.focus) <= _MOST_CELLS:
                return steps
        return _MOST_STEPS

    def solve(self, resolution: float) -> SolvedDrive:
        """Solve the mesh of this resolution, or a coarser one if the drive is heavy."""
        drive, resolution = self.drive, coarser(resolution, self._steps_coarser)
        density = density_at(resolution)
        _check_memory(cell_count(drive, density, self.focus))
        model = ToothedPlate(drive, density, self.focus)
        previous = max(known for known in self._starts if known < resolution)
        clear, own = _solve_from(model, *self._starts[previous])
        self._starts[resolution] = model.plate, [replace(found, solution=None) for found in (clear, own)]
        assert own.solution is not None
        positions = model.plate.mesh.points + own.displacement
        hub = model.plate.mesh.group("hub").nodes
        cam_forces = (model.cam.gradient.T @ own.cam_forces).reshape(-1, 3)
        return SolvedDrive(
            resolution,
            own.solution,
            tooth_loads(model, own),
            hub_torque=_torque(drive, positions[hub], own.solution.reactions[hub]),
            cam_torque=-_torque(drive, positions, cam_forces),
            unloaded=unloaded(model, clear),
        )


def _check_memory(cells: int) -> None:
    needed = cells * _BYTES_PER_CELL
    if needed > _MEMORY_SHARE * physical_memory():
        raise InputError(
            f"a flat wheel of {cells:,} cells needs about {needed / 1e9:.2g} GB, more than this machine can "
            "spare. Use a lower --fidelity."
        )


def _solve_from(model: ToothedPlate, other: Plate, solved: Sequence[Configuration]) -> list[Configuration]:
    """Take a coarser mesh's configurations to `model`: the cam alone, the drive's own duty, and any others.

    The first two are solved. The others stay guesses.
    """
    clear, guess, *others = model.adopt(other, solved)
    model.pair(guess.displacement)
    for found in (clear, guess, *others):
        model.watch(found)
    own = model.solve(guess)
    # From here on the best guess is this mesh's solution, changed as the coarser one's changes.
    correction = own.displacement - guess.displacement
    clear, *others = (replace(one, displacement=one.displacement + correction) for one in (clear, *others))
    return [model.solve(clear), own, *others]


def _torque(drive: FlatWheelDrive, positions: Array, forces: Array) -> float:
    """The moment about the axis, in N·m on the whole plate, of nodal forces (nodes, 3) on the meshed part."""
    return float(np.cross(positions, forces)[:, 2].sum()) * WAVES / drive.distinct_waves / 1000
