"""A problem on one mesh: its body, constraints and loads, solved for each load case and read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.analysis.bodies import body_of, prepared
from fem.analysis.nonlinear import NonlinearAnalysis, contact_fields, relative_cost
from fem.analysis.readers import reader_of
from fem.analysis.unread import refuse_unread_definitions
from fem.analysis.warnings import body_warnings, drift_warnings, problem_warnings
from fem.assembly.thermal import ThermalLoad, thermal_load
from fem.errors import SolveError
from fem.loads.load import Load, NodalLoad
from fem.model.body import KINDS
from fem.model.constraints import Constraint
from fem.post.nodal_fields import NodalField
from fem.post.solution import Solution
from fem.problem import Problem, quantity_label
from fem.readings.readers import Reader, ReadingContext
from fem.readings.value import Value
from fem.singularities.detection import Singularities
from fem.singularities.modes import singular_modes
from fem.solvers.eigenvalues import Modes, natural_modes
from fem.solvers.linear.statics import LinearModel, external_solver
from meshes.mesh import Mesh
from meshes.places.regions import Regions
from meshes.places.splitting import is_split
from meshes.sequence.request import Request
from meshes.sequence.sources import mesh_sequence
from meshes.text.names import naming

# The sources of the values that drift from mesh to mesh if a support on a point or a line carries load.
_DRIFTING = ("function", "displacement", "rotation", "energy")


def request_of(problem: Problem, fidelity: str, resolutions: Mapping[str, Sequence[Any]]) -> Request:
    """Return the problem's requirements on its meshes. `resolutions`, by fidelity, are for a mesh builder."""
    return Request(
        fidelity,
        resolutions,
        problem.max_unknowns,
        cost=relative_cost(problem),
        model_kind=problem.kind,
        dimensions=KINDS,
    )


def meshes_of(problem: Problem, fidelity: str, resolutions: Sequence[Any]) -> Iterator[Mesh]:
    """Yield the meshes that every study at this `fidelity` solves, coarsest first.

    The meshes are not refined locally. If a function builds the meshes, it is called with the `resolutions`.
    """
    with naming("mesh"):
        sequence = mesh_sequence(problem.source, request_of(problem, fidelity, {fidelity: resolutions}))
        for _ in range(sequence.required_levels):
            yield sequence.next_mesh().mesh


@dataclass(frozen=True)
class AnalysisResults:
    """The values of a problem's quantities on one mesh, with warnings and fields for the report.

    Attributes:
        values: The value of each quantity, by its name.
        warnings: The warnings about the problem, the mesh and the solutions.
        fields: Further nodal fields for the report, such as mode shapes and contact pressures.
    """

    values: dict[str, Value]
    warnings: list[str]
    fields: list[NodalField]


class Analysis:
    """A problem on one mesh. Each load case is solved when it is first needed.

    Args:
        problem: What is solved.
        mesh: The mesh to solve it on.
        starts: By load case, a solution on another mesh from which a nonlinear solve starts.

    Attributes:
        body: The problem's body on the mesh.
        supports: The constraints of each support, by the support's label.
        constraints: The constraints of all supports in one list.
        next_starts: The `starts` for the next mesh. The dict is filled as the load cases are solved. It
            stays empty for a linear problem, whose solutions need not stay in memory.
    """

    def __init__(self, problem: Problem, mesh: Mesh, starts: Mapping[str, Solution] | None = None) -> None:
        refuse_unread_definitions(problem, mesh)
        self.problem, self._starts = problem, dict(starts or {})
        self.next_starts: dict[str, Solution] = {}
        self._regions = Regions(prepared(problem, mesh))
        self.body = body_of(problem, self._regions)
        self.supports = self._find_supports()
        self.constraints = [constraint for group in self.supports.values() for constraint in group]
        self._loads = [(load, self._nodal(label, load)) for label, load in problem.labelled_loads.items()]
        self._nonlinear = NonlinearAnalysis(problem, self.body, self._regions, self.constraints)
        self._readers: dict[str, Reader] = {}
        self._solved: dict[str, Singularities] = {}  # by load case

    def solution(self, load_case: str = "") -> Solution:
        """Return the solution of a load case. The name may be left out if there is only one load case."""
        return self.singularities(load_case).solution

    def singularities(self, load_case: str = "") -> Singularities:
        """Return the solution of a load case together with its singular places and its error indicator."""
        return self._solve(self.problem.load_case(load_case))

    @property
    def load_cases(self) -> list[Singularities]:
        """The `singularities` of each load case that has been solved, in the order of solving."""
        return list(self._solved.values())

    @cached_property
    def modes(self) -> Modes:
        """The natural modes, up to the highest mode that a quantity reads."""
        external = external_solver()
        solve = external.natural_modes if external else natural_modes
        try:
            return solve(self.body, self.constraints, max(self.problem.frequencies.values()))
        except SolveError as error:
            raise InputError(str(error)) from None

    @cached_property
    def singular_modes(self) -> dict[int, str]:
        """For each mode that is read and whose frequency has no limit, the reason in words."""
        return singular_modes(self.body, self.supports, self.modes, set(self.problem.frequencies.values()))

    def find_places(self) -> None:
        """Find the place of every reading, so that a misspelt place is refused before anything is solved."""
        context, sides = ReadingContext(self.body, self._regions, self.constraints), self._nonlinear.sides
        for name, reading in self.problem.named_readings.items():
            if name not in self._readers and name not in self.problem.frequencies:
                self._readers[name] = reader_of(name, reading, context, sides)

    def read(self) -> AnalysisResults:
        """Solve the load cases and the modes that the quantities need, and read all quantities."""
        self.find_places()
        problem, values = self.problem, {}
        solver_warnings: list[str] = []
        for name, reader in self._readers.items():
            reading = problem.named_readings[name]
            singularities = self._solve(reading.load_case)
            with self._regions.labelled(quantity_label(name)):
                values[name] = reader.read(singularities.solution, singularities)
            solver_warnings += singularities.solution.warnings
            if reading.source in _DRIFTING:
                solver_warnings += drift_warnings(singularities)
        for name, mode in problem.frequencies.items():
            reason = self.singular_modes.get(mode, "")
            values[name] = Value(float(self.modes.frequencies[mode - 1]), singular=reason)
        # The end of a contact, and a border along which cells were split, fall anywhere in a cell.
        if (problem.contacts and not problem.graded_contact) or is_split(self.body.mesh):
            values = {name: replace(value, scatters=True) for name, value in values.items()}
        warnings = [
            *problem.warnings,
            *self._regions.warnings,
            *solver_warnings,
            *problem_warnings(problem, self.body, self._regions),
            *body_warnings(self.body, list(self._nonlinear.interfaces.values())),
        ]
        return AnalysisResults(values, list(dict.fromkeys(warnings)), self._further_fields())

    def _further_fields(self) -> list[NodalField]:
        if not self.problem.is_linear:
            return contact_fields(self.load_cases[0].solution)
        modes = sorted(set(self.problem.frequencies.values()))
        return [NodalField(f"mode_{mode}", "", self.modes.shapes[mode - 1]) for mode in modes]

    def _find_supports(self) -> dict[str, list[Constraint]]:
        supports = {}
        for label, support in self.problem.labelled_supports.items():
            with self._regions.labelled(label):
                supports[label] = support.on_mesh(self.body, self._regions)
        held = [constraint for group in supports.values() for constraint in group]
        for label, support in self.problem.sectors.items():
            with self._regions.labelled(label, "repeats"):
                supports[label] += support.joining(self.body, self._regions, held)
        return supports

    def _nodal(self, label: str, load: Load) -> NodalLoad:
        with self._regions.labelled(label, load.key), np.errstate(all="ignore"):
            nodal = load.on_mesh(self.body, self._regions)
            if not np.isfinite(nodal.forces).all():
                raise InputError(
                    "the load's formula is not finite everywhere on its place. Look for a division by zero."
                )
        return nodal

    @cached_property
    def _model(self) -> LinearModel:
        with naming("support"):
            return LinearModel(self.body, self.constraints)

    def _solve(self, load_case: str) -> Singularities:
        if load_case not in self._solved:
            acting = [nodal for load, nodal in self._loads if load.acts_in(load_case)]
            forces = np.zeros(self.body.mesh.points.shape)
            point_forces = np.zeros(forces.shape, bool)
            for nodal in acting:
                forces += nodal.forces
                if nodal.concentrated:
                    point_forces |= nodal.forces != 0
            heating = [nodal.heat for nodal in acting if nodal.heat]
            with naming("load"):
                thermal = thermal_load(self.body, heating) if heating else None
            try:
                if self.problem.is_linear:
                    solution = self._linear_solution(forces, thermal)
                else:
                    loads = [load for load, _ in self._loads if load.acts_in(load_case)]
                    start = self._starts.pop(load_case, None)
                    solution = self._nonlinear.solve(loads, forces, thermal, start=start)
                    self.next_starts[load_case] = solution
            except SolveError as error:
                raise InputError(str(error)) from None
            self._solved[load_case] = Singularities(solution, self.supports, point_forces, acting)
        return self._solved[load_case]

    def _linear_solution(self, forces: Array, thermal: ThermalLoad | None) -> Solution:
        """Solve a linear load case.

        The solver gets a thermal load as equivalent nodal forces. Afterwards those forces are removed from
        the solution's loads, and their work from its strain energy.
        """
        if thermal is None:
            return self._model.solve(forces)
        solution = self._model.solve(forces + thermal.forces)
        energy = solution.strain_energy - np.vdot(thermal.forces, solution.displacement) + thermal.energy
        return replace(solution, loads=forces, strain_energy=float(energy), thermal=thermal)
