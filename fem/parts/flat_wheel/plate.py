"""One mesh of the flat-wheel drive in large displacement and contact (Krisch & Házkötő, section 7)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from fem.errors import SolveError
from fem.model.body import Body
from fem.model.constraints import Constraint, Fixed, Tied
from fem.parts.flat_wheel.cam import cam_points
from fem.parts.flat_wheel.flanks import FlankPoints, contact_shares, flank_points, station_radii
from fem.parts.flat_wheel.tooth import material
from fem.parts.flat_wheel.yielding import ToothYielding
from fem.solvers.nonlinear.equations import Equations, Loading, State
from fem.solvers.nonlinear.equilibrium import Equilibrium, equilibrium_of
from fem.solvers.nonlinear.gaps import Gaps
from fem.solvers.nonlinear.load_path import LoadPath
from fem.solvers.rigid_motion import supported
from meshes.parts.flat_wheel.density import Density, Focus
from meshes.parts.flat_wheel.plate import Plate, plate_mesh

_TOLERANCE = 1e-4  # of Newton's method; a hundredth of it changes no tooth's force by 0.1 N
# Flank points stand closer than the nodes: their forces are unique only if each yields a little by itself.
_OWN_YIELD = 1e-3
_CLEAR = 1e3  # a lift, in tooth heights, that takes the rigid wheel out of reach
_WATCHED = 0.002  # of the tooth's height: a point so near to touching is given to the solver
_PENETRATED = 1e-5  # of that height: a point that the solver was not given must not go deeper
_ROUNDS = 8  # of solving and then watching further points; one or two are the rule


@dataclass(frozen=True)
class Duty:
    """The torque that the teeth carry, in N·m, and the axial clearance at which they do."""

    torque: float
    axial_clearance: float

    @classmethod
    def of(cls, drive: FlatWheelDrive) -> "Duty":
        return cls(drive.torque, drive.axial_clearance)


@dataclass(frozen=True, eq=False)
class Configuration:
    """A duty, or None for the cam alone, and the plate under it. A guess has no forces or solution.

    `displacement` is (nodes, 3) in mm and `turn` the hub's, in radians. The forces, in N, cover every point
    of the cam and of the flanks.
    """

    duty: Duty | None
    displacement: Array
    turn: float = 0.0
    cam_forces: Array = field(default_factory=lambda: np.empty(0))
    flank_forces: Array = field(default_factory=lambda: np.empty(0))
    solution: Equilibrium | None = None


class ToothedPlate:
    """The plate on its cam, against the elastic teeth of the rigid wheel.

    The hub is clamped and the rigid wheel is free to turn under the torque: the same relative motion.
    Of the many points that could touch, the solver is given only those that come close.
    """

    def __init__(self, drive: FlatWheelDrive, density: Density, focus: Focus) -> None:
        self.drive, self.plate = drive, plate_mesh(drive, density, focus)
        self.body = Body(self.plate.mesh, material(drive))
        self.cam = cam_points(drive, self.plate, self.body)
        self._teeth = ToothYielding(drive, density, focus)
        self._shares = contact_shares(density.points)
        self.stations = station_radii(drive, self._teeth.rigid.shape)
        self._height = drive.flexible.height
        equations = Equations(self.body, supported(self.body, _supports(self.plate)), large=True)
        self._path = LoadPath(equations, _TOLERANCE, reuse_tangent=True)
        self.pair(np.zeros_like(self.plate.mesh.points))

    def facing(self, displacement: Array, shares: Array) -> FlankPoints:
        """The points of the flanks that face each other at `displacement`: see `flank_points`."""
        return flank_points(self.drive, self.plate, self._teeth.rigid.shape, displacement, shares)

    def pair(self, displacement: Array) -> None:
        """Pair the flanks as they stand at `displacement`, and watch no point yet."""
        self.flanks = self.facing(displacement, self._shares)
        self._gradient = sparse.vstack([self.cam.gradient, self.flanks.gradient], "csr")
        self._levers = np.concatenate([np.zeros(len(self.cam.offsets)), self.flanks.levers])
        self._watched = np.zeros(len(self._levers), bool)
        self._compliance: Array | None = None  # of the watched points, once it has been computed
        self._last_forces = np.zeros(len(self._levers))  # of the latest solve under torque

    def adopt(self, other: Plate, solved: Sequence[Configuration]) -> list[Configuration]:
        """The configurations of another mesh of the same drive, as guesses on this one."""
        sampling = other.sampling_of(self.plate)
        return [Configuration(found.duty, sampling @ found.displacement, found.turn) for found in solved]

    def near(self, found: Configuration, margin: float = _WATCHED) -> tuple[Array, Array]:
        """Which points of the cam, and of the flanks, are within `margin` tooth heights of touching."""
        cam, flanks = np.split(self._gaps(found), [len(self.cam.offsets)])
        margin *= self._height
        # The gaps leave out how the rigid teeth yield, which is about half of the deepest penetration.
        yielded = -flanks.min(initial=0) / 2
        return cam < margin, flanks < margin + yielded

    def watch(self, found: Configuration, margin: float = _WATCHED) -> None:
        """Give the solver the points that are `near`."""
        near = np.concatenate(self.near(found, margin))
        if (near & ~self._watched).any():
            self._compliance = None
        self._watched |= near

    def solve(self, guess: Configuration) -> Configuration:
        """Equilibrium under the guess's duty. No point is left penetrated, watched or not."""
        found = guess
        for _ in range(_ROUNDS):
            found = self._solve_watched(found)
            if self._gaps(found)[~self._watched].min(initial=0) > -_PENETRATED * self._height:
                return found
            self.watch(found)
        raise SolveError("the contact of the flat wheel keeps spreading to further points.")

    def flank_gaps(self, found: Configuration) -> Array:
        """The gap at each of `flanks`, in mm, with the rigid teeth undeformed."""
        return self._gaps(found)[len(self.cam.offsets) :]

    def _offsets(self, duty: Duty | None) -> Array:
        lift = _CLEAR * self._height if duty is None else duty.axial_clearance - self.drive.axial_clearance
        return np.concatenate([self.cam.offsets, self.flanks.offsets + lift * self.flanks.rises])

    def _gaps(self, found: Configuration) -> Array:
        """With the rigid teeth undeformed."""
        return (
            self._offsets(found.duty)
            + self._gradient @ found.displacement.ravel()
            + self._levers * found.turn
        )

    def _watched_compliance(self) -> Array:
        """How far the watched points yield, in mm/N: the cam not at all, and the teeth elastically."""
        on_flanks = self._watched[len(self.cam.offsets) :]
        block = self._teeth.compliance(self.flanks, on_flanks)
        block[np.diag_indices_from(block)] *= 1 + _OWN_YIELD
        return np.pad(block, (self._watched.sum() - len(block), 0))

    def _solve_watched(self, guess: Configuration) -> Configuration:
        if self._compliance is None:
            self._path.forget_tangent()
            self._compliance = self._watched_compliance()
        duty, watched = guess.duty, self._watched
        levers, gradient = self._levers[watched], self._gradient[watched]
        offsets = self._offsets(duty)[watched] + levers * guess.turn

        def contact(displacement: Array, motion: Array) -> Gaps:
            gaps = offsets + gradient @ displacement.ravel() + levers * motion.sum()
            return Gaps(gaps, gradient, None if duty is None else levers[:, None])

        torques = np.array([] if duty is None else [1000 * duty.torque * self.drive.distinct_waves / 2])
        loading = Loading(
            np.zeros(self.body.unknowns), contact, rigid_loads=torques, compliance=self._compliance
        )
        # The latest contact forces tell the solver which points are likely to be closed.
        known = np.zeros(len(levers)) if duty is None else self._last_forces[watched]
        state = self._path.correct(loading, State(guess.displacement.ravel(), np.zeros(len(torques)), known))
        solution = equilibrium_of(self._path.equations, loading, state)
        forces = np.zeros(len(watched))
        forces[watched] = solution.contact_forces
        if duty is not None:
            self._last_forces = forces
        turn = guess.turn + float(solution.motion.sum())
        on_cam, on_flanks = np.split(forces, [len(self.cam.offsets)])
        return Configuration(duty, solution.displacement, turn, on_cam, on_flanks, solution)


def _supports(plate: Plate) -> list[Constraint]:
    """The clamped hub, and the seams. A node on two seams follows the first."""
    supports: list[Constraint] = [Fixed("hub")]
    tied = np.zeros(len(plate.chart), bool)
    for seam in plate.seams:
        loose, cos, sin = ~tied[seam.nodes], round(math.cos(seam.turn)), round(math.sin(seam.turn))
        rotation = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1.0]])
        supports.append(Tied(seam.nodes[loose], plate.sampling(seam.faces, seam.chart[loose]), rotation))
        tied[seam.nodes] = True
    return supports
