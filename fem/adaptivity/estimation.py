"""From a problem, solved on one mesh, to the spots where the next mesh is to be finer."""

from collections.abc import Iterator, Mapping

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.adaptivity.contact import for_contacts, sized_by_contact
from fem.adaptivity.criteria import for_energy, for_peak, for_points, for_probes_of
from fem.adaptivity.sizing import Sizing
from fem.analysis.solving import Analysis
from fem.post.error_indicator import ErrorIndicator
from fem.post.solution import Solution
from fem.problem import Problem
from meshes.geometry.size_field import SizeField
from meshes.mesh import Mesh
from meshes.progress import PROGRESS

_ACCURACY = 0.01  # of a quantity for which none is given
_ENERGY_PAYS = 0.7  # of the last round's error


class SurveyError(Exception):
    """Carries a problem's bad input past the mesher, whose fault it is not."""

    def __init__(self, cause: InputError) -> None:
        super().__init__(cause)
        self.cause = cause


class Surveyor:
    """Solves a problem on trial meshes, and says where they are too coarse.

    Args:
        problem: What is solved.
        accuracies: By quantity, the band that it needs, as a fraction.
    """

    def __init__(
        self, problem: Problem, accuracies: Mapping[str, float], starts: Mapping[str, Solution]
    ) -> None:
        self._problem, self._starts = problem, starts
        self._accuracies = {name: accuracies.get(name, _ACCURACY) for name in problem.named_readings}
        self._energy_error = np.inf  # when spots were last granted for it
        self._last: tuple[Mesh, Analysis] | None = None  # that mesh becomes a level, if it asks for nothing

    def analysis(self, mesh: Mesh) -> Analysis:
        """The problem on a mesh. The last one that was surveyed is not solved again."""
        if self._last and self._last[0] is mesh:
            (_, analysis), self._last = self._last, None
            self._starts = analysis.next_starts
            return analysis
        PROGRESS.info(f"solving {mesh.points.size:,} unknowns")
        return self._new_analysis(mesh)

    def _new_analysis(self, mesh: Mesh) -> Analysis:
        analysis = Analysis(self._problem, mesh, starts=self._starts)
        self._starts = analysis.next_starts
        _ = analysis.readers  # a misspelt place is refused before anything is solved
        return analysis

    def survey(self, mesh: Mesh, given: SizeField, room: float) -> SizeField:
        """The spots that ask for less than the `given` ones, and add no more than `room` unknowns."""
        self._last = None
        PROGRESS.info(f"solving {mesh.points.size:,} unknowns, to see where to refine")
        try:
            analysis = self._new_analysis(mesh)
            self._last = mesh, analysis
            sizing = Sizing(analysis.body.mesh, given, room)
            self._grant_for_contacts(analysis, sizing)
            if sizing.granted:  # until the contact is found, no other error means anything
                return sizing.granted
            sizing.grant(SizeField.joined(mesh.dim, self._for_readings(analysis, sizing)))
            self._grant_for_energy(analysis, sizing)
        except InputError as error:
            raise SurveyError(error) from None
        return sizing.granted

    def _grant_for_contacts(self, analysis: Analysis, sizing: Sizing) -> None:
        if self._problem.contacts:
            for load_case in dict.fromkeys(own.load_case for own in self._problem.named_readings.values()):
                sizing.grant(for_contacts(self._problem, analysis.solution(load_case), sizing))

    def _grant_for_energy(self, analysis: Analysis, sizing: Sizing) -> None:
        """It stops once it no longer pays, as where the error lies in hundreds of coarse fillets."""
        errors = list(_energy_errors(analysis))
        total = sum(jumps.energy_shares.sum() for jumps, _ in errors)
        if total < _ENERGY_PAYS * self._energy_error:
            self._energy_error = total
            for jumps, unbounded in errors:
                sizing.grant(for_energy(jumps, unbounded, sizing, min(self._accuracies.values())))

    def _for_readings(self, analysis: Analysis, sizing: Sizing) -> Iterator[SizeField]:
        values = analysis.read().values
        for name, reading in self._problem.named_readings.items():
            value, accuracy = values[name], self._accuracies[name]
            could_be_smooth = sizing.is_first_round and value.seen is not None and not value.seen.is_peak
            if (value.singular and not could_be_smooth) or name in self._problem.frequencies:
                continue
            solved = analysis.singularities(reading.load_case)
            if callable(reading.field):
                yield for_probes_of(solved, sizing, accuracy)
            elif value.seen and value.seen.is_peak:
                yield for_peak(value.seen, solved, sizing, accuracy)
            elif value.seen:
                yield for_points(value.seen, solved, sizing, accuracy)


def _energy_errors(analysis: Analysis) -> Iterator[tuple[ErrorIndicator, Array]]:
    """The jumps of each load case and mode that is read, with a mask of the nodes to be left out."""
    for solved in analysis.load_cases:
        yield solved.error_indicator, solved.of_energy | sized_by_contact(solved.solution)
    body = analysis.body
    for mode in sorted(set(analysis.problem.frequencies.values())):
        shape = analysis.modes.shapes[mode - 1]
        unloaded = Solution(body, shape, np.zeros_like(shape), np.zeros_like(shape), 0.0, 0.0)
        yield ErrorIndicator.of(unloaded), np.zeros(len(shape), bool)
