"""What the levels of a study show only together: their cell sizes, scatter, and values without a limit."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from benchmarks.study.level import SolvedLevel
from fem import Value
from meshes.sequence.resolutions import is_positive_number
from meshes.sequence.sizes import LEAST_MESHES, LEAST_RATIO, are_far_apart, refine_one_pattern, size_ratio

# A value is a multiple of a singular candidate if their ratio is constant to the first fraction. That means
# something only if the value changes from mesh to mesh by more than the second fraction.
_SAME_RATIO, _CHANGES = 1e-9, 1e-6
# The jump of a smooth stress between cells falls with the square of the cell size. The jump of a singular
# stress does not fall. So a stress is smooth if its jump falls with this order, to below this fraction.
_SMOOTH_ORDER, _SMOOTH_BELOW = 1.5, 0.002
_SETTLING_ORDER = 0.8  # this order is enough at a place where the model shows no cause for a singularity

_TOO_ALIKE = (
    f"the mean cell size shrinks by a factor below {LEAST_RATIO} from mesh to mesh, so the uncertainty band "
    "uses 1 / resolution as the cell size. Choose the resolutions further apart, unless they refine the mesh "
    "in one direction only."
)


def cell_sizes(levels: Sequence[SolvedLevel]) -> tuple[list[float], list[str]]:
    """Return the cell size of each level, and a list of warnings.

    The size comes from the first of these that is known: the refinement factor, the size that a user's model
    states, the number of cells, and 1 / resolution.
    """
    if refinements := [level.refinement for level in levels if level.refinement]:
        return [levels[0].meshes[0].size * refinements[0] / refinement for refinement in refinements], []
    if all(level.meshes and not level.stated_size for level in levels):
        first = levels[0].meshes[0]
        sizes = [first.size / size_ratio(first.cells, level.meshes[0].cells, first.dim) for level in levels]
        if are_far_apart(sizes) or not _follow_their_resolutions(levels):
            return sizes, []
        return [1 / level.resolution for level in levels], [_TOO_ALIKE]
    return [_stated_size(level) for level in levels], []


def finest_value(name: str, levels: Sequence[SolvedLevel], sizes: Sequence[float]) -> Value:
    """Return the value of the quantity `name` on the finest mesh. `sizes` has each level's cell size.

    The value is marked if the last three levels show that its error scatters, or that it has no limit.
    """
    last = levels[-LEAST_MESHES:]
    scatters = any(level.values[name].scatters for level in last if name in level.values)
    singular = _why_singular(name, last)
    if singular and _smooths_out(name, levels, sizes):
        singular = ""
    return replace(
        last[-1].values[name], scatters=scatters or not _refine_one_pattern(last), singular=singular
    )


def presumed_bounded(level: SolvedLevel) -> SolvedLevel:
    """Return the level with each value marked as having a limit, unless the model shows a singularity.

    This is for the three coarse meshes of a quick study, on which a smooth value may grow like a singular
    value. Such a value then gets a very wide uncertainty band, in place of the status "not converging".
    """
    values = {name: replace(value, has_limit=True) for name, value in level.values.items()}
    return replace(level, values=values)


def is_smooth(name: str, levels: Sequence[SolvedLevel], sizes: Sequence[float]) -> bool:
    """Return whether a quantity is a stress whose jump between cells dies away as the cells shrink.

    `name` is the quantity's name, and `sizes` has the cell size of each level, coarsest first.
    """
    return _jump_falls(name, levels, sizes, _SETTLING_ORDER)


def _follow_their_resolutions(levels: Sequence[SolvedLevel]) -> bool:
    """Return whether the resolutions are numbers, and each mesh is finer in one direction at least."""
    counts = [level.meshes[0].cells for level in levels]
    grow = all(fine >= LEAST_RATIO * coarse for coarse, fine in pairwise(counts))
    return grow and all(is_positive_number(level.resolution) for level in levels)


def _stated_size(level: SolvedLevel) -> float:
    if level.stated_size:
        return float(level.stated_size)
    if not is_positive_number(level.resolution):
        raise InputError(
            f"no cell size follows from the resolution {level.resolution!r}. Return a FemResult with its "
            "size, or with its solution."
        )
    return 1 / float(level.resolution)


def _refine_one_pattern(levels: Sequence[SolvedLevel]) -> bool:
    """Return whether the meshes of all levels are one structured grid, divided ever more finely.

    If a user's model does not return its meshes, they are assumed to be such a grid.
    """
    for meshes in zip(*(level.meshes for level in levels), strict=False):
        by_counts = refine_one_pattern([mesh.cells for mesh in meshes], meshes[0].dim)
        if not by_counts and not all(mesh.is_built_grid for mesh in meshes):
            return False
    return True


def _smooths_out(name: str, levels: Sequence[SolvedLevel], sizes: Sequence[float]) -> bool:
    """Return whether a stress is smooth at a singular place, as under a support that moves with the body."""
    largest_jump = _SMOOTH_BELOW if len(levels) > 1 else 0
    jump = levels[-1].values[name].relative_jump
    return jump is not None and jump <= largest_jump and _jump_falls(name, levels, sizes, _SMOOTH_ORDER)


def _jump_falls(name: str, levels: Sequence[SolvedLevel], sizes: Sequence[float], order: float) -> bool:
    """Return whether a stress's relative jump falls with at least this order over the last three levels."""
    levels, sizes = levels[-LEAST_MESHES:], sizes[-LEAST_MESHES:]
    values = [level.values[name] for level in levels if name in level.values]
    jumps = [value.relative_jump for value in values if value.relative_jump is not None]
    return len(jumps) == len(levels) and bool(jumps[-1] <= jumps[0] * (sizes[-1] / sizes[0]) ** order)


def _why_singular(name: str, levels: Sequence[SolvedLevel]) -> str:
    """Return why the quantity `name` has no limit as the cells shrink, or "" if no reason is known.

    Either the value's reading gives the reason, or the value is a multiple of a singular candidate.
    """
    if reason := levels[-1].values[name].singular:
        return reason
    numbers = np.array([[level.values[name].number if name in level.values else np.nan] for level in levels])
    if len(levels) > 1 and not np.ptp(numbers) > _CHANGES * np.abs(numbers).max():
        return ""
    for candidate in levels[-1].singular_candidates:
        if all(candidate in level.singular_candidates for level in levels):
            components = np.array([level.singular_candidates[candidate] for level in levels])
            if _is_multiple(numbers, components):
                return candidate.reason
    return ""


def _is_multiple(numbers: Array, components: Array) -> bool:
    """Return whether `numbers` (levels, 1) keep their ratio to a column of `components` (levels, columns)."""
    with np.errstate(all="ignore"):
        ratios = np.abs(numbers / components)
        first = ratios[0] if len(numbers) > 1 else 1  # a single mesh shows only the ratio 1 as special
        keeps_ratio = np.abs(ratios / first - 1) < _SAME_RATIO
    return bool(keeps_ratio.all(axis=0).any())
