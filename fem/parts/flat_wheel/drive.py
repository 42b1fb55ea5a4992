"""The flat-wheel drive by 3-D contact: its backlash, the cam's force and the force on each tooth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from analytic.flat_wheel import FlatWheelDrive, ToothLoads
from analytic.flat_wheel.dimensions import WAVES
from fem.parts.flat_wheel.pilot import find_loaded_region, pilot_solve
from fem.parts.flat_wheel.plate import Configuration, OperatingPoint, ToothedPlate
from fem.parts.flat_wheel.teeth import Unloaded, tooth_loads, unloaded
from fem.solvers.nonlinear.equilibrium import Equilibrium
from meshes.machine import available_memory
from meshes.parts.flat_wheel.density import Density, cell_count, coarser, density_at, face_radii
from meshes.parts.flat_wheel.plate import Plate

_COARSE = Density((2, 1, 1, 1), face=6, idle_face=1, web=(14, 9, 1), rigid=3, points=7)
# A drive with many teeth, or many loaded teeth, gets meshes that are up to two steps coarser. At the
# resolution `_BUDGETED`, its cells and its flank points near contact must fit into 4 GB.
_MOST_STEPS = 2
_BUDGETED, _MOST_CELLS, _MOST_POINTS = 4.5, 14_000, 4_500
_BYTES_PER_CELL = 250_000  # the memory of the whole process, measured on 7,000 to 18,000 cells
_MEMORY_FRACTION = 0.7  # the fraction of the machine's memory that a solve may use


@dataclass(frozen=True, eq=False)
class SolvedDrive:
    """The drive on one mesh, solved at its specified torque and clearance, and under the cam alone.

    Attributes:
        resolution: The resolution of the mesh, as for `density_at`.
        solution: The plate at the specified torque and clearance.
        loads: The forces on the teeth.
        hub_torque: The reaction torque of the clamped hub, in N·m.
        cam_torque: The moment of the cam's forces about the axis, in N·m, signed like the teeth's torque.
        unloaded: The results under the cam alone, with the teeth out of contact.
    """

    resolution: float
    solution: Equilibrium
    loads: ToothLoads
    hub_torque: float
    cam_torque: float
    unloaded: Unloaded


class CoarseDrive:
    """A coarse mesh of the drive, with small cells wherever the teeth are loaded in one of the `drives`.

    It shows where finer meshes need small cells, and it solves further torques and clearances cheaply.

    Args:
        drives: Designs that differ only in torque and clearance. The first is solved at once.
        start: The plate under the cam alone, from an earlier `pilot_solve` of the same wheels.

    Attributes:
        cam_only: The configuration under the cam alone.
        nominal: The configuration at the torque and clearance of the first drive.
    """

    def __init__(self, drives: Sequence[FlatWheelDrive], start: Configuration | None = None) -> None:
        rough, pilot_states = pilot_solve(drives[0], [OperatingPoint.of(drive) for drive in drives], start)
        self.model = ToothedPlate(drives[0], _COARSE, find_loaded_region(rough, pilot_states[1:], spare=1))
        self.cam_only, self.nominal, *others = _solve_from(self.model, rough.plate, pilot_states)
        self._start, self._latest = pilot_states[0], self.nominal
        self._guesses = {guess.operating_point: guess for guess in others}

    def meshed_for(self, drives: Sequence[FlatWheelDrive]) -> "CoarseDrive":
        """Return a new coarse mesh of the same wheels, for the torques and clearances of `drives`."""
        return CoarseDrive(drives, self._start)

    def under(self, drive: FlatWheelDrive) -> ToothLoads:
        """Return the tooth forces at the torque and clearance of `drive`.

        The solve starts from the guess that was prepared for these values, or else from the last solve.
        """
        operating_point = OperatingPoint.of(drive)
        if operating_point == self.nominal.operating_point:
            return tooth_loads(self.model, self.nominal)
        self._latest = self.model.solve(
            self._guesses.get(operating_point) or replace(self._latest, operating_point=operating_point)
        )
        return tooth_loads(self.model, self._latest)


class DriveMeshes:
    """The mesh sequence of one drive. Each level starts from the solution on a coarser level.

    All levels have their small cells at the same teeth.

    Args:
        drive: The design.
        largest_torque: The largest torque, in N·m, for which the mesh `coarse` is prepared.
    """

    def __init__(self, drive: FlatWheelDrive, largest_torque: float) -> None:
        self.drive, self.coarse = drive, CoarseDrive([drive, replace(drive, torque=largest_torque)])
        self.region = find_loaded_region(self.coarse.model, [self.coarse.nominal], spare=0)
        self._starts = {0.0: (self.coarse.model.plate, [self.coarse.cam_only, self.coarse.nominal])}

    @cached_property
    def _steps_coarser(self) -> int:
        """The fewest steps by which the meshes must be coarsened to fit the budget of cells and points."""
        coarse = self.coarse.model
        _, near = coarse.near(self.coarse.nominal)
        flanks_near = near.sum() / (len(coarse.stations) * _COARSE.points)
        for steps in range(_MOST_STEPS):
            density = density_at(coarser(_BUDGETED, steps))
            stations = 2 * len(face_radii(self.drive, density.face, self.region)) - 1
            points = flanks_near * stations * density.points
            if points <= _MOST_POINTS and cell_count(self.drive, density, self.region) <= _MOST_CELLS:
                return steps
        return _MOST_STEPS

    def solve(self, resolution: float) -> SolvedDrive:
        """Solve the mesh of this `resolution`, or a coarser mesh if the drive exceeds the memory budget."""
        drive, resolution = self.drive, coarser(resolution, self._steps_coarser)
        density = density_at(resolution)
        _check_memory(cell_count(drive, density, self.region))
        model = ToothedPlate(drive, density, self.region)
        previous = max(known for known in self._starts if known < resolution)
        cam_only, nominal = _solve_from(model, *self._starts[previous])
        self._starts[resolution] = (
            model.plate,
            [replace(found, solution=None) for found in (cam_only, nominal)],
        )
        assert nominal.solution is not None
        positions = model.plate.mesh.points + nominal.displacement
        hub = model.plate.mesh.group("hub").nodes
        cam_forces = (model.cam.gradient.T @ nominal.cam_forces).reshape(-1, 3)
        return SolvedDrive(
            resolution,
            nominal.solution,
            tooth_loads(model, nominal),
            hub_torque=_torque(drive, positions[hub], nominal.solution.reactions[hub]),
            cam_torque=-_torque(drive, positions, cam_forces),
            unloaded=unloaded(model, cam_only),
        )


def _check_memory(cells: int) -> None:
    needed = cells * _BYTES_PER_CELL
    if needed > _MEMORY_FRACTION * available_memory():
        raise InputError(
            f"a flat wheel of {cells:,} cells needs about {needed / 1e9:.2g} GB, more than this machine can "
            "spare. Use a lower --fidelity."
        )


def _solve_from(model: ToothedPlate, other: Plate, solved: Sequence[Configuration]) -> list[Configuration]:
    """Transfer the configurations `solved` on the coarser mesh `other` to `model`.

    Their order is: the cam alone, the drive's specified operating point, and any other operating points. The
    first two are solved on `model`. The others are returned as guesses.
    """
    cam_only, guess, *others = model.adopt(other, solved)
    model.pair(guess.displacement)
    for found in (cam_only, guess, *others):
        model.add_candidates(found)
    nominal = model.solve(guess)
    # Improve the other guesses by the difference between the two meshes at the specified operating point.
    correction = nominal.displacement - guess.displacement
    cam_only, *others = (
        replace(one, displacement=one.displacement + correction) for one in (cam_only, *others)
    )
    return [model.solve(cam_only), nominal, *others]


def _torque(drive: FlatWheelDrive, positions: Array, forces: Array) -> float:
    """Return the moment about the axis, in N·m for the whole plate, of `forces` on the meshed part of it."""
    return float(np.cross(positions, forces)[:, 2].sum()) * WAVES / drive.distinct_waves / 1000
