"""The loop of local refinement: solve, estimate the errors, shrink the cells, and mesh again."""

from collections.abc import Mapping

from analytic.common.errors import InputError
from fem.adaptivity.estimation import ErrorEstimator
from fem.analysis.successive import SuccessiveAnalyses
from meshes.geometry.size_field import SizeField
from meshes.sequence.geometry import GeometrySequence

_MOST_ROUNDS = 8
_BUDGET = {2: 30_000, 3: 60_000}  # by dimension, the unknowns that the size field may add at factor 1


def refine_locally(
    sequence: GeometrySequence, analyses: SuccessiveAnalyses, accuracies: Mapping[str, float]
) -> None:
    """Give the sequence a size field, which grows until the criteria are met or the budget is spent.

    Args:
        sequence: The meshes of a geometry, before the first level is taken.
        analyses: Solves the problem on each trial mesh.
        accuracies: By quantity, the uncertainty band to aim at, as a fraction.
    """
    if not sequence.can_refine_locally:
        return
    estimator, mesh = ErrorEstimator(analyses.problem, accuracies), sequence.base_mesh
    most_unknowns = min(mesh.points.size + _BUDGET[mesh.dim], sequence.most_base_unknowns)
    for _ in range(_MOST_ROUNDS):
        if mesh.points.size >= most_unknowns:
            return
        present, budget = sequence.size_field, most_unknowns - mesh.points.size
        added = estimator.smaller_sizes(analyses.trial_on(mesh), present, budget).beyond(present)
        if not added:
            return
        size_field = SizeField.joined(mesh.dim, [present, added])
        try:
            mesh = sequence.mesh_with(size_field)
        except InputError:  # the previous mesh was sound, and the study can go on with its size field
            return
        if mesh.points.size > sequence.most_base_unknowns:
            return
        sequence.adopt(size_field, mesh)
        analyses.forget_trial()
