"""The spots that each kind of reading asks for. Errors aim at shares of the `accuracy` it needs."""

import numpy as np

from analytic.common.arrays import Array
from fem.adaptivity.sizing import RETREAT, Sizing
from fem.post.error_indicator import ErrorIndicator
from fem.readings.peaks import contenders, likeliest, surest_peak
from fem.readings.readers import Seen
from fem.singularities.detection import Singularities
from meshes.geometry.size_field import SizeField

_JUMP_SHARE = {2: 0.4, 3: 0.35}  # by dimension: the jumps that a stress is left with
_ENERGY_SHARE = {2: 0.15, 3: 0.4}  # and the estimated error in energy
_FOR_ENERGY = 0.5  # of the room that the readings leave, so that later rounds still have some
_ENERGY_SLACK = 2.0  # an estimate within so many times its aim asks for nothing
_WORTH_A_ROUND = 1.7  # the least shrink after the first round: the jumps of like meshes differ nearly so much
# On a mesh of so few unknowns, the study's even refinement gives a milder shrink for less than spots do.
_SMALL_MESH, _WORTH_SPOTS = {2: 3_000, 3: 8_000}, 2.3
_PEAK_SLACK = 1.6  # times its aim: a peak whose own jumps stay above gets cells of half the size
_AROUND_PEAK = 30  # there and at so many of the nearest contenders
_SMALL_COMPONENT = 0.05  # of the stress at a point: a smaller component is judged against that much
_QUIET = 0.02  # of the body's largest stress or displacement: likewise
# Contenders whose jumps are above this share of the peak are too stiff, and draw load away from it.
_CRUDE, _FOR_CRUDE = 0.15, 0.5  # the second is their share of the room
_RIDGE_UNKNOWNS = {2: 5_000, 3: 10_000}  # what the contenders for a peak may add in one round


def for_points(seen: Seen, solved: Singularities, sizing: Sizing, accuracy: float) -> SizeField:
    """At a probe, or along a path, which is judged against its largest value."""
    solution, jumps = solved.solution, solved.error_indicator.at_nodes[seen.nodes]
    size = np.abs(seen.values).max()
    if seen.source == "displacement":
        return _for_displacement(seen, solved, sizing, accuracy)
    size /= seen.per_stress(solution)
    around = max(np.abs(solution.stress[seen.nodes]).max(), _QUIET * np.abs(solution.stress).max())
    could_be_zero = size < jumps.max()
    scale = around if could_be_zero else max(size, _SMALL_COMPONENT * around)
    return sizing.shrunk(seen.nodes, _shrink(jumps, scale, sizing, accuracy), seen.positions)


def for_probes_of(solved: Singularities, sizing: Sizing, accuracy: float) -> SizeField:
    """At each point that a function of the user's own has read."""
    solution, parts = solved.solution, []
    for point, hit in solution.probes.items():
        if not solved.stress_on(hit.bearing_nodes):
            node = np.array([hit.nearest_node])
            seen = Seen("stress", np.array([point]), node, np.abs(solution.stress[node]).max(axis=1))
            parts.append(for_points(seen, solved, sizing, accuracy))
    return SizeField.joined(sizing.mesh.dim, parts)


def for_peak(seen: Seen, solved: Singularities, sizing: Sizing, accuracy: float) -> SizeField:
    """Every place that could hold the peak is refined, which leaves fewer of them in each round.

    Where they stay many, as round a shaft in torsion, only the most likely one is refined to the end.
    """
    jumps = solved.error_indicator.at_nodes[seen.nodes] * seen.per_stress(solved.solution)
    values = np.where(solved.near_singular[seen.nodes], np.nan, seen.values)
    if np.isnan(values).all():
        return SizeField.joined(sizing.mesh.dim)
    scale = max(abs(np.nanmax(values)), _QUIET * np.nanmax(np.abs(values)))
    spots = _for_contenders(seen, values, jumps, scale, sizing, accuracy)
    if sizing.is_first_round or not scale or sizing.cost(spots):
        return spots
    # The place that is read may lie beside the last spot, where the coarsest level is still noisy.
    read = surest_peak(values, jumps)
    if jumps[read] <= _PEAK_SLACK * _JUMP_SHARE[sizing.mesh.dim] * accuracy * scale:
        return spots
    rivals = contenders(values, jumps)
    distances = np.linalg.norm(seen.positions[rivals] - seen.positions[read], axis=1)
    around = rivals[np.argsort(distances)[:_AROUND_PEAK]]
    return sizing.shrunk(seen.nodes[around], np.full(len(around), 2.0), seen.positions[around])


def _for_contenders(
    seen: Seen, values: Array, jumps: Array, scale: float, sizing: Sizing, accuracy: float
) -> SizeField:
    rivals = contenders(values, jumps)
    shrink = _shrink(jumps[rivals], scale, sizing, accuracy)
    every = sizing.shrunk(seen.nodes[rivals], shrink, seen.positions[rivals])
    room = _RIDGE_UNKNOWNS[sizing.mesh.dim]
    if sizing.cost(every) <= room:
        return every
    if sizing.is_first_round and (evenly := sizing.affordable(every, room)):
        return evenly  # with less noise, the next round makes a better choice
    leader = every.subset(np.array([likeliest(seen.positions[rivals], values[rivals], jumps[rivals])]))
    crude = every.subset(jumps[rivals] > _CRUDE * scale)
    return SizeField.joined(sizing.mesh.dim, [leader, sizing.affordable(crude, _FOR_CRUDE * sizing.room)])


def for_energy(jumps: ErrorIndicator, unbounded: Array, sizing: Sizing, accuracy: float) -> SizeField:
    """Where the error in energy lies. It spoils displacements and frequencies, and stresses from afar.

    The sizes are those that reach the aim with the fewest cells, if each one's error goes with the fourth
    power of its size. Cells at the `unbounded` nodes are left out, since no size would do for them.
    """
    mesh = sizing.mesh
    is_hopeless = np.concatenate([unbounded[block.nodes].any(axis=1) for block in mesh.blocks])
    shares, aim = np.where(is_hopeless, 0, jumps.energy_shares), _ENERGY_SHARE[mesh.dim] * accuracy
    if shares.sum() <= _ENERGY_SLACK * aim:
        return SizeField.joined(mesh.dim)
    relative = shares ** (1 / (4 + mesh.dim))
    shrink = relative * ((relative**mesh.dim).sum() / aim) ** (1 / 4)
    while True:  # what costs too much aims lower, which keeps the worst cells first
        cells = np.flatnonzero(shrink > 1)
        spots = sizing.shrunk(jumps.worst_nodes[cells], shrink[cells])
        if sizing.cost(spots) <= _FOR_ENERGY * max(sizing.room, 0):
            return spots
        shrink = shrink / RETREAT


def _shrink(jumps: Array, scale: float, sizing: Sizing, accuracy: float) -> Array:
    """The error of a quadratic cell's stress goes with the square of its size."""
    if not scale:
        return np.ones(len(jumps))
    shrink = np.sqrt(jumps / (_JUMP_SHARE[sizing.mesh.dim] * accuracy * scale))
    if not sizing.is_first_round:
        return np.where(shrink > _WORTH_A_ROUND, shrink, 1)
    is_small = sizing.mesh.points.size <= _SMALL_MESH[sizing.mesh.dim]
    return np.ones(len(jumps)) if is_small and shrink.max() < _WORTH_SPOTS else shrink


def _for_displacement(seen: Seen, solved: Singularities, sizing: Sizing, accuracy: float) -> SizeField:
    """Its local error is that of the strain times the cell's size, and goes with the cube of that size."""
    solution = solved.solution
    scale = max(np.abs(seen.values).max(), _QUIET * np.abs(solution.displacement).max())
    strains = solved.error_indicator.at_nodes[seen.nodes] / (2 * solution.body.lame[:, 1].max())
    errors = strains * sizing.at_nodes[seen.nodes] / (scale or np.inf)
    return sizing.shrunk(seen.nodes, np.cbrt(errors / accuracy), seen.positions)
