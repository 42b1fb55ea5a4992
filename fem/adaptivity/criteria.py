"""The refinement criteria: the cell sizes that each kind of reading needs.

Each criterion returns a size field. Its `accuracy` is the uncertainty band that the quantity needs, as a
fraction, and the criterion aims at an estimated error of some part of that accuracy. The error indicator of a
stress is its jump between neighbouring cells.
"""

import numpy as np

from analytic.common.arrays import Array
from fem.adaptivity.sizing import RETREAT, Sizing
from fem.post.error_indicator import ErrorIndicator
from fem.readings.peaks import CRUDE, likeliest_peak, peak_candidates, surest_peak
from fem.readings.value import ReadPoints
from fem.singularities.detection import Singularities
from meshes.geometry.size_field import SizeField

# The targets by dimension, as fractions of the accuracy: for a stress's jump, and for the error in energy.
_JUMP_TARGET = {2: 0.4, 3: 0.35}
_ENERGY_TARGET = {2: 0.15, 3: 0.4}
_ENERGY_SLACK = 2.0  # an error in energy below this multiple of its target causes no refinement
_ENERGY_BUDGET = 0.5  # the fraction of the remaining budget that one round may spend on the error in energy
# After the first round, a smaller shrink factor is ignored. Jumps differ nearly so much by chance.
_WORTH_A_ROUND = 1.7
# A mesh with at most these unknowns is refined locally only for at least this shrink factor. The study's
# uniform refinement reaches a smaller factor more cheaply.
_SMALL_MESH, _WORTH_A_SIZE_FIELD = {2: 3_000, 3: 8_000}, 2.3
# If the jump at a peak stays above this multiple of its target, the cell size is halved there and at this
# number of the nearest candidates for the peak.
_PEAK_SLACK, _AROUND_PEAK = 1.6, 30
_SMALL_COMPONENT = 0.05  # a stress component is judged against at least this fraction of the local stress
_QUIET = 0.02  # a local value is judged against at least this fraction of the body's largest value
# Crude cells at candidates for a peak are too stiff, and draw load away from the peak. They get this fraction
# of the budget.
_CRUDE_BUDGET = 0.5
_RIDGE_UNKNOWNS = {2: 5_000, 3: 10_000}  # the most unknowns that the candidates for a peak add in one round


def for_points(
    points: ReadPoints, singularities: Singularities, sizing: Sizing, accuracy: float
) -> SizeField:
    """Return the cell sizes that a value at a point, or along a path, needs to reach the `accuracy`.

    The errors along a path are judged against the path's largest value.
    """
    if points.source == "displacement":
        return _for_displacement(points, singularities, sizing, accuracy)
    solution, jumps = singularities.solution, singularities.error_indicator.at_nodes[points.nodes]
    size = np.abs(points.values).max() / points.change_per_stress(solution)
    around = max(np.abs(solution.stress[points.nodes]).max(), _QUIET * np.abs(solution.stress).max())
    could_be_zero = size < jumps.max()
    scale = around if could_be_zero else max(size, _SMALL_COMPONENT * around)
    return sizing.shrunk(points.nodes, _shrink(jumps, scale, sizing, accuracy), points.positions)


def for_probes_of(singularities: Singularities, sizing: Sizing, accuracy: float) -> SizeField:
    """Return the cell sizes that the stress needs at each point where a user's function read the solution.

    Points with a singular stress are left out.
    """
    solution, parts = singularities.solution, []
    for point, hit in solution.probes.items():
        if not singularities.stress_reason_at(hit.contributing_nodes):
            node = np.array([hit.nearest_node])
            points = ReadPoints("stress", np.array([point]), node, np.abs(solution.stress[node]).max(axis=1))
            parts.append(for_points(points, singularities, sizing, accuracy))
    return SizeField.joined(sizing.mesh.dim, parts)


def for_peak(points: ReadPoints, singularities: Singularities, sizing: Sizing, accuracy: float) -> SizeField:
    """Return the cell sizes that the largest stress or strain in a place needs to reach the `accuracy`.

    Every point that could hold the peak is refined, which leaves fewer candidates in each round. If many
    remain, as around a shaft in torsion, only the most likely candidate is refined to the target.
    """
    jumps = singularities.error_indicator.at_nodes[points.nodes]
    jumps = jumps * points.change_per_stress(singularities.solution)
    values = np.where(singularities.near_singular[points.nodes], np.nan, points.values)
    if np.isnan(values).all():
        return SizeField.joined(sizing.mesh.dim)
    scale = max(abs(np.nanmax(values)), _QUIET * np.nanmax(np.abs(values)))
    wanted = _for_candidates(points, values, jumps, scale, sizing, accuracy)
    if sizing.is_first_round or not scale or sizing.cost(wanted):
        return wanted
    # The peak that is read may lie beside the refined point, where the coarsest level is still noisy.
    peak = surest_peak(values, jumps)
    if jumps[peak] <= _PEAK_SLACK * _JUMP_TARGET[sizing.mesh.dim] * accuracy * scale:
        return wanted
    candidates = peak_candidates(values, jumps)
    distances = np.linalg.norm(points.positions[candidates] - points.positions[peak], axis=1)
    around = candidates[np.argsort(distances)[:_AROUND_PEAK]]
    return sizing.shrunk(points.nodes[around], np.full(len(around), 2.0), points.positions[around])


def _for_candidates(
    points: ReadPoints, values: Array, jumps: Array, scale: float, sizing: Sizing, accuracy: float
) -> SizeField:
    """Return the cell sizes to ask for at the points that could hold the peak on a finer mesh.

    If refining all of these points would add too many unknowns, the first round refines them less. Otherwise
    only the likeliest point and the very coarse cells are refined. `values` has the stress or strain at each
    of the `points`, with NaN near a singularity, and `jumps` has its jump between cells. A jump is judged
    against `accuracy` times `scale`, the size of the peak.
    """
    candidates = peak_candidates(values, jumps)
    positions, values, jumps = points.positions[candidates], values[candidates], jumps[candidates]
    for_all = sizing.shrunk(points.nodes[candidates], _shrink(jumps, scale, sizing, accuracy), positions)
    budget = _RIDGE_UNKNOWNS[sizing.mesh.dim]
    if sizing.cost(for_all) <= budget:
        return for_all
    if sizing.is_first_round and (evenly := sizing.affordable(for_all, budget)):
        return evenly  # with less noise, the next round makes a better choice
    likeliest = for_all.subset(np.array([likeliest_peak(positions, values, jumps)]))
    crude = sizing.affordable(for_all.subset(jumps > CRUDE * scale), _CRUDE_BUDGET * sizing.budget)
    return SizeField.joined(sizing.mesh.dim, [likeliest, crude])


def for_energy(indicator: ErrorIndicator, excluded: Array, sizing: Sizing, accuracy: float) -> SizeField:
    """Return cell sizes that lower the error in energy, which spoils all values, even far from its cause.

    The sizes reach the target with the fewest cells, if each cell's error is proportional to the fourth
    power of its size. Cells that have a node in the mask `excluded` are left as they are.
    """
    mesh = sizing.mesh
    is_excluded = np.concatenate([excluded[block.nodes].any(axis=1) for block in mesh.blocks])
    errors, target = (
        np.where(is_excluded, 0, indicator.relative_energy_errors),
        _ENERGY_TARGET[mesh.dim] * accuracy,
    )
    if errors.sum() <= _ENERGY_SLACK * target:
        return SizeField.joined(mesh.dim)
    relative = errors ** (1 / (4 + mesh.dim))
    shrink = relative * ((relative**mesh.dim).sum() / target) ** (1 / 4)
    while True:  # lowering all shrink factors alike keeps the worst cells in the size field longest
        cells = np.flatnonzero(shrink > 1)
        wanted = sizing.shrunk(indicator.worst_nodes[cells], shrink[cells])
        if sizing.cost(wanted) <= _ENERGY_BUDGET * max(sizing.budget, 0):
            return wanted
        shrink = shrink / RETREAT


def _shrink(jumps: Array, scale: float, sizing: Sizing, accuracy: float) -> Array:
    """Return the factors by which the cells must shrink for the stress's `jumps` to meet their target.

    The error of the stress in a quadratic cell is proportional to the square of the cell's size.
    """
    if not scale:
        return np.ones(len(jumps))
    shrink = np.sqrt(jumps / (_JUMP_TARGET[sizing.mesh.dim] * accuracy * scale))
    if not sizing.is_first_round:
        return np.where(shrink > _WORTH_A_ROUND, shrink, 1)
    is_small = sizing.mesh.points.size <= _SMALL_MESH[sizing.mesh.dim]
    return np.ones(len(jumps)) if is_small and shrink.max() < _WORTH_A_SIZE_FIELD else shrink


def _for_displacement(
    points: ReadPoints, singularities: Singularities, sizing: Sizing, accuracy: float
) -> SizeField:
    """Return the cell sizes that the displacement at the `points` needs to reach the `accuracy`.

    The local error of a displacement is the error of the strain times the cell size. So it is proportional
    to the cube of the cell size.
    """
    solution = singularities.solution
    scale = max(np.abs(points.values).max(), _QUIET * np.abs(solution.displacement).max())
    strains = singularities.error_indicator.at_nodes[points.nodes] / (2 * solution.body.lame[:, 1].max())
    errors = strains * sizing.at_nodes[points.nodes] / (scale or np.inf)
    return sizing.shrunk(points.nodes, np.cbrt(errors / accuracy), points.positions)
