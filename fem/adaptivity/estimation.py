"""Error estimation: where the cells of a solved mesh are too large for the problem's quantities."""

from collections.abc import Iterator, Mapping

import numpy as np

from analytic.common.arrays import Array
from fem.adaptivity.contact import for_contacts, sized_by_contact
from fem.adaptivity.criteria import for_energy, for_peak, for_points, for_probes_of
from fem.adaptivity.sizing import Sizing
from fem.analysis.solving import Analysis
from fem.post.error_indicator import ErrorIndicator
from fem.post.solution import Solution
from fem.problem import Problem
from fem.readings.value import ReadPoints
from fem.singularities.detection import Singularities
from meshes.geometry.size_field import SizeField

_DEFAULT_ACCURACY = 0.01
# Refinement for the error in energy goes on only while each round lowers that error to this fraction.
_ENERGY_PAYS = 0.7


class ErrorEstimator:
    """Applies all refinement criteria to the trial meshes of one problem, round by round.

    Args:
        problem: The problem that is solved on the trial meshes.
        accuracies: By quantity, the uncertainty band to aim at, as a fraction.
    """

    def __init__(self, problem: Problem, accuracies: Mapping[str, float]) -> None:
        self._problem = problem
        self._accuracies = {name: accuracies.get(name, _DEFAULT_ACCURACY) for name in problem.named_readings}
        self._energy_error = np.inf  # in the last round that refined for the error in energy

    def smaller_sizes(self, analysis: Analysis, present: SizeField, budget: float) -> SizeField:
        """Solve the analysis, and return the cell sizes to add to the size field.

        Args:
            analysis: The problem on a trial mesh.
            present: The size field that the trial mesh was made with.
            budget: The number of unknowns that the new sizes may add.
        """
        sizing = Sizing(analysis.body.mesh, present, budget)
        self._refine_for_contacts(analysis, sizing)
        if sizing.accepted:  # until the contact is resolved, the other errors mean nothing
            return sizing.accepted
        sizing.accept(SizeField.joined(sizing.mesh.dim, self._sizes_for_readings(analysis, sizing)))
        self._refine_for_energy(analysis, sizing)
        return sizing.accepted

    def _refine_for_contacts(self, analysis: Analysis, sizing: Sizing) -> None:
        if self._problem.contacts:
            readings = self._problem.named_readings.values()
            for load_case in dict.fromkeys(reading.load_case for reading in readings):
                sizing.accept(for_contacts(self._problem, analysis.solution(load_case), sizing))

    def _refine_for_energy(self, analysis: Analysis, sizing: Sizing) -> None:
        """Add cell sizes that lower the error in energy to `sizing`, unless the last round gained little.

        A round gains little if the error lies in hundreds of small fillets, for example.
        """
        errors = list(_energy_errors(analysis))
        total = sum(indicator.relative_energy_errors.sum() for indicator, _ in errors)
        if total < _ENERGY_PAYS * self._energy_error:
            self._energy_error = total
            for indicator, excluded in errors:
                sizing.accept(for_energy(indicator, excluded, sizing, min(self._accuracies.values())))

    def _sizes_for_readings(self, analysis: Analysis, sizing: Sizing) -> Iterator[SizeField]:
        values = analysis.read().values
        for name, reading in self._problem.named_readings.items():
            points, accuracy = values[name].points_read, self._accuracies[name]
            if name in self._problem.frequencies:
                continue
            singularities = analysis.singularities(reading.load_case)
            if values[name].singular and not _could_be_smooth(points, singularities, sizing):
                continue
            if callable(reading.field):
                yield for_probes_of(singularities, sizing, accuracy)
            elif points and points.is_peak:
                yield for_peak(points, singularities, sizing, accuracy)
            elif points:
                yield for_points(points, singularities, sizing, accuracy)


def _could_be_smooth(points: ReadPoints | None, singularities: Singularities, sizing: Sizing) -> bool:
    """Return whether a value that looks singular on a trial mesh is still worth refining for.

    A point gets one round. A peak is refined while it lies away from the singular places, since a coarse
    mesh of a curved face may show a corner that the finer meshes do not have.
    """
    if points is None:
        return False
    if points.is_peak:
        return not singularities.near_singular[points.nodes[np.nanargmax(points.values)]]
    return sizing.is_first_round


def _energy_errors(analysis: Analysis) -> Iterator[tuple[ErrorIndicator, Array]]:
    """Yield the error indicator of each load case and mode that is read, and a mask of nodes to exclude."""
    for singularities in analysis.load_cases:
        excluded = singularities.singular_energy_mask | sized_by_contact(singularities.solution)
        yield singularities.error_indicator, excluded
    body = analysis.body
    for mode in sorted(set(analysis.problem.frequencies.values())):
        if mode in analysis.singular_modes:  # no mesh would give its frequency a limit
            continue
        shape = analysis.modes.shapes[mode - 1]
        unloaded = Solution(body, shape, np.zeros_like(shape), np.zeros_like(shape), 0.0, 0.0)
        yield ErrorIndicator.of(unloaded), np.zeros(len(shape), bool)
