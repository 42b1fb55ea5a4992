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
from fem.parts.flat_wheel.compliance import FlankCompliance
from fem.parts.flat_wheel.flanks import FlankPoints, contact_intervals, flank_points, station_radii
from fem.parts.flat_wheel.tooth import material
from fem.solvers.nonlinear.equations import Equations, Loading, State
from fem.solvers.nonlinear.equilibrium import Equilibrium, equilibrium_of
from fem.solvers.nonlinear.gaps import Gaps
from fem.solvers.nonlinear.load_path import LoadPath
from fem.solvers.rigid_motion import supported_dofs
from meshes.parts.flat_wheel.density import Density, LoadedRegion
from meshes.parts.flat_wheel.plate import Plate, plate_mesh

_TOLERANCE = 1e-4  # for Newton's method; a hundredth of it changes no tooth's force by 0.1 N
# The contact points on the flanks lie closer together than the nodes. Their forces are unique only if the
# diagonal of their compliance is increased by this fraction.
_REGULARISATION = 1e-3
_DISENGAGED_LIFT = 1e3  # the rigid wheel is lifted by this many tooth heights, so that no teeth touch
_CANDIDATE_GAP = 0.002  # a point with a smaller gap, in tooth heights, is a contact candidate
_PENETRATED = 1e-5  # the allowed penetration of a point that is no candidate, in tooth heights
_ROUNDS = 8  # the most solves, each with more candidates than the last; one or two are usual


@dataclass(frozen=True)
class OperatingPoint:
    """An operating point: the torque that the teeth carry, in N·m, and the axial clearance, in mm."""

    torque: float
    axial_clearance: float

    @classmethod
    def of(cls, drive: FlatWheelDrive) -> "OperatingPoint":
        """Return the torque and the axial clearance that the `drive` specifies."""
        return cls(drive.torque, drive.axial_clearance)


@dataclass(frozen=True, eq=False)
class Configuration:
    """The state of the plate at one operating point. A guess has no forces and no solution.

    Attributes:
        operating_point: The torque and the clearance, or None if only the cam loads the plate.
        displacement: The displacement of the plate, (nodes, 3) in mm.
        turn: The rotation of the hub relative to the rigid wheel, in radians.
        cam_forces: The force at every contact point of the cam, in N.
        flank_forces: The force at every contact point of the flanks, in N.
        solution: The full solution.
    """

    operating_point: OperatingPoint | None
    displacement: Array
    turn: float = 0.0
    cam_forces: Array = field(default_factory=lambda: np.empty(0))
    flank_forces: Array = field(default_factory=lambda: np.empty(0))
    solution: Equilibrium | None = None


class ToothedPlate:
    """The flexible plate on its cam, in contact with the elastic teeth of the rigid wheel.

    The model clamps the hub and lets the rigid wheel turn under the torque, which gives the same relative
    motion as in the drive. Of the many points that could touch, the solver is given only the contact
    candidates: the points that come close.

    Args:
        drive: The design.
        density: The numbers of cells and of contact points.
        region: The teeth, and the ends of the face, that get small cells.
    """

    def __init__(self, drive: FlatWheelDrive, density: Density, region: LoadedRegion) -> None:
        self.drive, self.plate = drive, plate_mesh(drive, density, region)
        self.body = Body(self.plate.mesh, material(drive))
        self.cam = cam_points(drive, self.plate, self.body)
        self._teeth = FlankCompliance(drive, density, region)
        self._intervals = contact_intervals(density.points)
        self.stations = station_radii(drive, self._teeth.rigid.shape)
        self._height = drive.flexible.height
        equations = Equations(self.body, supported_dofs(self.body, _supports(self.plate)), large=True)
        self._path = LoadPath(equations, _TOLERANCE, reuse_tangent=True)
        self.pair(np.zeros_like(self.plate.mesh.points))

    def facing(self, displacement: Array, intervals: Array) -> FlankPoints:
        """Return the contact points between the flexible and the rigid flanks at `displacement` (nodes, 3).

        One point lies in each of the `intervals` (count, 2), which run from 0 at the rigid tip to 1 at the
        flexible tip.
        """
        return flank_points(self.drive, self.plate, self._teeth.rigid.shape, displacement, intervals)

    def pair(self, displacement: Array) -> None:
        """Pair the flanks at the `displacement` (nodes, 3), and empty the set of contact candidates."""
        self.flanks = self.facing(displacement, self._intervals)
        self._gradient = sparse.vstack([self.cam.gradient, self.flanks.gradient], "csr")
        self._lever_arms = np.concatenate([np.zeros(len(self.cam.offsets)), self.flanks.levers])
        self._candidates = np.zeros(len(self._lever_arms), bool)
        self._compliance: Array | None = None  # the compliance of the candidates, once it is computed
        self._last_forces = np.zeros(len(self._lever_arms))  # from the latest solve under torque

    def adopt(self, other: Plate, solved: Sequence[Configuration]) -> list[Configuration]:
        """Return the configurations `solved` on the `other` mesh of this drive, as guesses on this mesh."""
        sampling = other.sampling_of(self.plate)
        return [
            Configuration(found.operating_point, sampling @ found.displacement, found.turn)
            for found in solved
        ]

    def near(self, found: Configuration, margin: float = _CANDIDATE_GAP) -> tuple[Array, Array]:
        """Return masks of the cam's points and of the flanks' points whose gap is below `margin`.

        The gaps are those of the configuration `found`, and `margin` is in tooth heights.
        """
        cam, flanks = np.split(self._gaps(found), [len(self.cam.offsets)])
        margin *= self._height
        # The gaps leave out the deflection of the rigid wheel's teeth, which is about half the deepest
        # penetration.
        deflection = -flanks.min(initial=0) / 2
        return cam < margin, flanks < margin + deflection

    def add_candidates(self, found: Configuration, margin: float = _CANDIDATE_GAP) -> None:
        """Add the points that are `near` in the configuration `found` to the contact candidates."""
        near = np.concatenate(self.near(found, margin))
        if (near & ~self._candidates).any():
            self._compliance = None
        self._candidates |= near

    def solve(self, guess: Configuration) -> Configuration:
        """Return the equilibrium at the operating point of the `guess`.

        If a point that is no candidate penetrates, candidates are added and the solve is repeated.
        """
        found = guess
        for _ in range(_ROUNDS):
            found = self._solve_with_candidates(found)
            if self._gaps(found)[~self._candidates].min(initial=0) > -_PENETRATED * self._height:
                return found
            self.add_candidates(found)
        raise SolveError(
            f"the contact of the flat wheel still spreads to new points after {_ROUNDS} solves, so the FEM "
            "gives no value. Use --analytic-only to run the formulas alone."
        )

    def flank_gaps(self, found: Configuration) -> Array:
        """Return the gap at each point of `flanks` in mm, with the rigid wheel's teeth undeformed."""
        return self._gaps(found)[len(self.cam.offsets) :]

    def _offsets(self, operating_point: OperatingPoint | None) -> Array:
        """Return the constant terms of the linearised gaps of the cam and then of the flanks, in mm."""
        lift = (
            _DISENGAGED_LIFT * self._height
            if operating_point is None
            else operating_point.axial_clearance - self.drive.axial_clearance
        )
        return np.concatenate([self.cam.offsets, self.flanks.offsets + lift * self.flanks.axial_normals])

    def _gaps(self, found: Configuration) -> Array:
        """Return the gaps of the cam and then of the flanks in mm, with the rigid wheel undeformed."""
        return (
            self._offsets(found.operating_point)
            + self._gradient @ found.displacement.ravel()
            + self._lever_arms * found.turn
        )

    def _candidate_compliance(self) -> Array:
        """Return the compliance of the candidates in mm/N. The cam is rigid, and the teeth are elastic."""
        on_flanks = self._candidates[len(self.cam.offsets) :]
        block = self._teeth.compliance(self.flanks, on_flanks)
        block[np.diag_indices_from(block)] *= 1 + _REGULARISATION
        return np.pad(block, (self._candidates.sum() - len(block), 0))

    def _solve_with_candidates(self, guess: Configuration) -> Configuration:
        """Return the equilibrium with the present contact candidates, starting from `guess`."""
        if self._compliance is None:
            self._path.forget_tangent()
            self._compliance = self._candidate_compliance()
        operating_point, candidates = guess.operating_point, self._candidates
        lever_arms, gradient = self._lever_arms[candidates], self._gradient[candidates]
        offsets = self._offsets(operating_point)[candidates] + lever_arms * guess.turn

        def contact(displacement: Array, motion: Array) -> Gaps:
            gaps = offsets + gradient @ displacement.ravel() + lever_arms * motion.sum()
            return Gaps(gaps, gradient, None if operating_point is None else lever_arms[:, None])

        torques = np.array(
            [] if operating_point is None else [1000 * operating_point.torque * self.drive.distinct_waves / 2]
        )
        loading = Loading(
            np.zeros(self.body.unknowns), contact, rigid_loads=torques, compliance=self._compliance
        )
        # The latest contact forces tell the solver which points are likely to be closed.
        known = np.zeros(len(lever_arms)) if operating_point is None else self._last_forces[candidates]
        state = self._path.correct(loading, State(guess.displacement.ravel(), np.zeros(len(torques)), known))
        solution = equilibrium_of(self._path.equations, loading, state)
        forces = np.zeros(len(candidates))
        forces[candidates] = solution.contact_forces
        if operating_point is not None:
            self._last_forces = forces
        turn = guess.turn + float(solution.motion.sum())
        on_cam, on_flanks = np.split(forces, [len(self.cam.offsets)])
        return Configuration(operating_point, solution.displacement, turn, on_cam, on_flanks, solution)


def _supports(plate: Plate) -> list[Constraint]:
    """Return the constraints of the clamped hub and of the ties, where parts of the mesh are tied together.

    A node that lies on two ties is tied by the first tie only.
    """
    supports: list[Constraint] = [Fixed("hub")]
    tied = np.zeros(len(plate.parametric), bool)
    for tie in plate.ties:
        untied, cos, sin = ~tied[tie.nodes], round(math.cos(tie.turn)), round(math.sin(tie.turn))
        rotation = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1.0]])
        supports.append(Tied(tie.nodes[untied], plate.sampling(tie.faces, tie.parametric[untied]), rotation))
        tied[tie.nodes] = True
    return supports
