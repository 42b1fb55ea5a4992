"""What the levels of a study show together: their true cell sizes, scatter, and values without a limit.

Every case gets these, whether it states a problem or solves by itself, as long as its meshes are known.
"""

import numbers
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from benchmarks.fem_result import FemResult
from benchmarks.study.solved import Solved
from meshes.sequence.sizes import LEAST_MESHES, LEAST_RATIO, are_far_apart, refine_one_pattern, size_ratio

_SAME_RATIO = 1e-9  # how well a value must keep its ratio to a suspect to be that suspect
_CHANGES = 1e-6  # and how much it must change from mesh to mesh for that to mean anything

# The jumps of a smooth stress fall with the square of the cell size, and those of a singular one stay.
_SMOOTH_ORDER, _SMOOTH_BELOW = 1.5, 0.002
_SETTLING_ORDER = 0.8  # is enough where the model shows no cause for a singularity

_SINGLE_MESH = "A single mesh was solved: its uncertainty is unknown, and verdicts rest on the error alone."
_SUBDIVIDE = " --fidelity fine or --band subdivides its cells for a band."
_TOO_ALIKE = (
    f"the mean cell shrinks by less than {LEAST_RATIO} times from mesh to mesh, so the band rests on the "
    "resolutions instead. Unless they refine in one direction only, choose them further apart."
)


def cell_sizes(solved: Sequence[Solved]) -> tuple[list[float], list[str]]:
    """The size of each level, and any warning. It is the case's own, else the mesh's, else 1 / resolution."""
    if refinements := [level.refinement for level in solved if level.refinement]:
        return [solved[0].fineness[0].size * refinements[0] / own for own in refinements], []
    if all(level.fineness and not level.result.size for level in solved):
        first = solved[0].fineness[0]
        sizes = [first.size / size_ratio(first.cells, level.fineness[0].cells, first.dim) for level in solved]
        if are_far_apart(sizes) or not all(_is_scale(level.resolution) for level in solved):
            return sizes, []
        return [1 / level.resolution for level in solved], [_TOO_ALIKE]
    return [_stated_size(level) for level in solved], []


def guarded(solved: Sequence[Solved], sizes: Sequence[float], warnings: Sequence[str]) -> FemResult:
    """The finest result, with its scattered and singular values marked and these further warnings."""
    finest, last = solved[-1].result, solved[-LEAST_MESHES:]
    scattered = {name for level in last for name in level.result.scattered}
    if not _refine_one_pattern(last):
        scattered = set(finest.values)
    singular = {
        name: why
        for name in finest.values
        if (why := _singular(name, last)) and not _smooths_out(name, last, sizes[-LEAST_MESHES:])
    }
    warnings = [*finest.warnings, *warnings]
    if len(solved) == 1:  # one mesh shows no trend, so it only warns
        warnings += [
            f"{name} depends on the mesh and has no finite limit: {why}" for name, why in singular.items()
        ]
        advice = _SUBDIVIDE if solved[0].could_subdivide else ""
        return replace(finest, warnings=[*warnings, _SINGLE_MESH + advice])
    return replace(finest, scattered=scattered, singular={**singular, **finest.singular}, warnings=warnings)


def smooth_stresses(solved: Sequence[Solved], sizes: Sequence[float]) -> list[str]:
    """Those whose jumps between cells die away. If their steps grow all the same, that is scatter."""
    last, last_sizes = solved[-LEAST_MESHES:], sizes[-LEAST_MESHES:]
    return [name for name in last[-1].roughness if _jumps_fall(name, last, last_sizes, _SETTLING_ORDER)]


def _is_scale(resolution: object) -> bool:
    return isinstance(resolution, numbers.Real) and float(resolution) > 0


def _stated_size(level: Solved) -> float:
    if level.result.size:
        return float(level.result.size)
    if not _is_scale(level.resolution):
        raise InputError(
            f"the resolution {level.resolution!r} tells no cell size. Return a FemResult with its size, or "
            "with its solution."
        )
    return 1 / float(level.resolution)


def _refine_one_pattern(solved: Sequence[Solved]) -> bool:
    """True too where the meshes are not known: the case then answers for them."""
    for meshes in zip(*(level.fineness for level in solved), strict=False):
        by_counts = refine_one_pattern([mesh.cells for mesh in meshes], meshes[0].dim)
        if not by_counts and not all(mesh.built_grid for mesh in meshes):
            return False
    return True


def _smooths_out(name: str, solved: Sequence[Solved], sizes: Sequence[float]) -> bool:
    """Whether a stress is smooth where it could be singular, as under a support that moves with the body."""
    most = _SMOOTH_BELOW if len(solved) > 1 else 0
    return _jumps_fall(name, solved, sizes, _SMOOTH_ORDER) and solved[-1].roughness[name] <= most


def _jumps_fall(name: str, solved: Sequence[Solved], sizes: Sequence[float], order: float) -> bool:
    if not all(name in level.roughness for level in solved):
        return False
    return bool(solved[-1].roughness[name] <= solved[0].roughness[name] * (sizes[-1] / sizes[0]) ** order)


def _singular(name: str, solved: Sequence[Solved]) -> str:
    """Why a value has no limit: its reading says so, or it is a multiple of a suspect on every mesh."""
    if name in solved[-1].singular:
        return solved[-1].singular[name]
    values = np.array([level.result.values.get(name, np.nan) for level in solved])[:, None]
    if len(solved) > 1 and not np.ptp(values) > _CHANGES * np.abs(values).max():
        return ""
    for suspect in solved[-1].suspects:
        on_levels = [level.suspects[suspect] for level in solved if suspect in level.suspects]
        if len(on_levels) == len(solved) and _is_multiple(values, np.array(on_levels)):
            return suspect.reason
    return ""


def _is_multiple(values: Array, components: Array) -> bool:
    """Whether values (levels, 1) keep their ratio to one of the components (levels, components)."""
    with np.errstate(all="ignore"):
        ratios = np.abs(values / components)
        first = ratios[0] if len(values) > 1 else 1  # with one mesh, only the value itself can be recognised
        keeps_ratio = np.abs(ratios / first - 1) < _SAME_RATIO
    return bool(keeps_ratio.all(axis=0).any())
