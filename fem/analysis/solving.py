"""A problem on one mesh: its body, constraints and loads, solved for each load case and read."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.analysis.bodies import body_of, prepared
from fem.analysis.nonlinear import NonlinearAnalysis, contact_fields, relative_cost
from fem.analysis.readers import reader_of
from fem.analysis.warnings import body_warnings, drift_warnings, problem_warnings
from fem.assembly.thermal import ThermalLoad, thermal_load
from fem.errors import SolveError
from fem.loads.load import Load, NodalLoad
from fem.model.body import Body, check_dimension
from fem.model.constraints import Constraint
from fem.post.nodal_fields import NodalField
from fem.post.solution import Solution
from fem.problem import Problem, quantity_label
from fem.readings.readers import Reader, Site, Value
from fem.singularities.detection import Singularities
from fem.solvers.eigenvalues import Modes, natural_modes
from fem.solvers.linear.statics import LinearModel
from meshes.mesh import Mesh
from meshes.places.regions import Regions
from meshes.sequence.request import Request
from meshes.sequence.sources import series
from meshes.text.names import naming

_DRIFTING = ("function", "displacement", "rotation", "energy")  # the sources that a point support spoils


@dataclass(frozen=True)
class Solvers:
    """What solves a model under nodal forces, and what finds a body's lowest modes. By default our own do."""

    static: Callable[[LinearModel, Array], Solution] = LinearModel.solve
    modal: Callable[[Body, Sequence[Constraint], int], Modes] = natural_modes


OUR_SOLVERS = Solvers()


def request_of(problem: Problem, fidelity: str, resolutions: Sequence[Any]) -> Request:
    """What a problem asks of its meshes. `resolutions` are for a function that builds them."""
    return Request(
        fidelity,
        resolutions,
        problem.max_unknowns,
        partial(check_dimension, problem.kind),
        cost=relative_cost(problem),
    )


def meshes_of(problem: Problem, fidelity: str, resolutions: Sequence[Any]) -> Iterator[Mesh]:
    """The usual meshes of a problem, coarsest first, without local refinement."""
    with naming("mesh"):
        for stage in series(problem.source, request_of(problem, fidelity, resolutions)).usual:
            yield stage.mesh


@dataclass(frozen=True)
class Readout:
    """What one mesh gave: each quantity's `Value` by name, warnings, and fields such as mode shapes."""

    values: dict[str, Value]
    warnings: list[str]
    fields: list[NodalField]


class Analysis:
    """A problem on one mesh. Every place is looked up before the stiffness is factorised.

    Attributes:
        problem: What is solved.
        body: Its body on that mesh.
        supports: The constraints of each support, by its label.
        constraints: All of those.
    """

    def __init__(
        self,
        problem: Problem,
        mesh: Mesh,
        solvers: Solvers = OUR_SOLVERS,
        starts: Mapping[str, Solution] | None = None,
    ) -> None:
        self.problem, self._solvers = problem, solvers
        self._starts = dict(starts or {})
        self.next_starts: dict[str, Solution] = {}
        self._regions = Regions(prepared(problem, mesh))
        self.body = body_of(problem, self._regions)
        self.supports = self._find_supports()
        self.constraints = [constraint for own in self.supports.values() for constraint in own]
        self._loads = [(load, self._nodal(label, load)) for label, load in problem.labelled_loads.items()]
        self._nonlinear = NonlinearAnalysis(problem, self.body, self._regions, self.constraints)
        self._solved: dict[str, Singularities] = {}  # by load case

    @cached_property
    def readers(self) -> dict[str, Reader]:
        """The reader of each quantity that is not a frequency. Making a reader finds its place."""
        site, sides = Site(self.body, self._regions, self.constraints), self._nonlinear.sides
        return {
            name: reader_of(name, reading, site, sides)
            for name, reading in self.problem.named_readings.items()
            if name not in self.problem.frequencies
        }

    def solution(self, load_case: str = "") -> Solution:
        """That of a load case, which is solved when it is first asked for."""
        return self._solve(self.problem.load_case(load_case)).solution

    def singularities(self, load_case: str = "") -> Singularities:
        """The same solution, with its singular places and its errors."""
        return self._solve(self.problem.load_case(load_case))

    @property
    def load_cases(self) -> list[Singularities]:
        """Each load case that has been solved, in that order, with its singular places."""
        return list(self._solved.values())

    @cached_property
    def modes(self) -> Modes:
        """Up to the highest that a quantity reads."""
        try:
            return self._solvers.modal(self.body, self.constraints, max(self.problem.frequencies.values()))
        except SolveError as error:
            raise InputError(str(error)) from None

    def read(self) -> Readout:
        """Solve the load cases and the modes that the quantities name, and read them."""
        problem, values = self.problem, {}
        of_solutions: list[str] = []
        for name, reader in self.readers.items():
            reading = problem.named_readings[name]
            solved = self._solve(reading.load_case)
            with self._regions.about(quantity_label(name)):
                values[name] = reader.read(solved.solution, solved)
            of_solutions += solved.solution.warnings
            if reading.source in _DRIFTING:
                of_solutions += drift_warnings(solved)
        for name, mode in problem.frequencies.items():
            values[name] = Value(float(self.modes.frequencies[mode - 1]))
        modes = sorted(set(problem.frequencies.values()))
        warnings = [
            *problem.warnings,
            *self._regions.warnings,
            *of_solutions,
            *(value.warning for value in values.values() if value.warning),
            *problem_warnings(problem, self.body, self._regions),
            *body_warnings(self.body, list(self._nonlinear.interfaces.values())),
        ]
        shapes = [NodalField(f"mode_{mode}", "", self.modes.shapes[mode - 1]) for mode in modes]
        if not problem.is_linear:  # where a contact ends falls anywhere in a cell
            values = {
                name: replace(value, scatters=value.scatters or bool(problem.contacts))
                for name, value in values.items()
            }
            shapes += contact_fields(self.load_cases[0].solution)
        return Readout(values, list(dict.fromkeys(warnings)), shapes)

    def _find_supports(self) -> dict[str, list[Constraint]]:
        supports = {}
        for label, support in self.problem.labelled_supports.items():
            with self._regions.about(label):
                supports[label] = support.on_mesh(self.body, self._regions)
        held = [constraint for own in supports.values() for constraint in own]
        for label, support in self.problem.sectors.items():
            with self._regions.about(label, "repeats"):
                supports[label] += support.joining(self.body, self._regions, held)
        return supports

    def _nodal(self, label: str, load: Load) -> NodalLoad:
        with self._regions.about(label, load.key), np.errstate(all="ignore"):
            nodal = load.on_mesh(self.body, self._regions)
            if not np.isfinite(nodal.forces).all():
                raise InputError(
                    "its formula is not finite everywhere on that place. Look for a division by zero."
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
        """To the solver, heat is one more set of nodal forces. They are no loads, and store no energy."""
        if thermal is None:
            return self._solvers.static(self._model, forces)
        solution = self._solvers.static(self._model, forces + thermal.forces)
        energy = solution.strain_energy - np.vdot(thermal.forces, solution.displacement) + thermal.energy
        return replace(solution, loads=forces, strain_energy=float(energy), thermal=thermal)
