"""The choice of the refinement factors by which a geometry's cell sizes are divided, level by level.

A study takes the first three factors whose meshes differ enough, and may go on with the following factors.
"""

from collections.abc import Collection, Sequence

from meshes.sequence.request import Request
from meshes.sequence.sizes import LEAST_MESHES

_FREE = (1 / 1.5, *(1.5**power for power in range(13)))  # for unstructured meshes
_HALVES = (0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)  # keeps structured cell counts whole numbers
_WHOLES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)  # for a structured count of 1 or 3, which has no half
# The values on coarse meshes scatter, so a model that stays cheap is refined in steps of two.
_DOUBLES = (1, 2, 4, 8, 12, 16, 24, 32, 48, 64, 96, 128)
_NEARLY_DOUBLES = (1, 2, 4, 6, 8, 12, 16, 24, 32, 48, 64)  # if the factor 8 is no longer cheap

_CHEAP_UNKNOWNS = {2: 100_000, 3: 80_000}  # by dimension
_NEGLIGIBLE_UNKNOWNS = {2: 15_000, 3: 8_000}  # solving so few takes less time than starting the program
_TINY = 8  # a quick study that stays this many times below the cheap size skips its coarsest mesh


def default_factors(counts: Collection[int], fidelity: str) -> Sequence[float]:
    """Return the factors for a model that is not cheap. `counts` are a structured geometry's cell counts."""
    if not counts:
        return _from_fidelity(_FREE, fidelity)
    return _from_fidelity(_WHOLES if 1 in counts or 3 in counts else _HALVES, fidelity)


def uniform_factors(counts: Collection[int], dim: int, unknowns: int, request: Request) -> Sequence[float]:
    """Return the factors of a study without local refinement. The mesh at factor 1 has `unknowns`."""
    factors = default_factors(counts, request.fidelity)
    affordable_growth = min(_CHEAP_UNKNOWNS[dim] / request.cost, request.max_unknowns / 2) / unknowns
    if request.fidelity == "quick":
        is_tiny = not counts and affordable_growth >= _TINY * _FREE[LEAST_MESHES] ** dim
        return factors[1:] if is_tiny else factors
    if affordable_growth >= 8**dim:
        return _from_fidelity(_DOUBLES, request.fidelity)
    if affordable_growth >= 4**dim:
        return _from_fidelity(_NEARLY_DOUBLES, request.fidelity)
    return factors


def local_factors(
    uniform: Sequence[float], dim: int, uniform_unknowns: int, local_unknowns: int, request: Request
) -> Sequence[float]:
    """Return the factors of a study with local refinement.

    That study starts as coarse as it must in order to cost no more than the study without local refinement.

    Args:
        uniform: The factors of the study without local refinement.
        dim: The dimension of the meshes.
        uniform_unknowns: The unknowns at factor 1 without local refinement.
        local_unknowns: The unknowns at factor 1 with local refinement.
        request: The fidelity and the limit on unknowns.
    """
    uniform_cost = uniform_unknowns * required_growth(uniform, dim)
    affordable = min(max(uniform_cost, _NEGLIGIBLE_UNKNOWNS[dim]), request.max_unknowns)
    for factors in (uniform, _from_fidelity(_FREE, request.fidelity)):
        if local_unknowns * required_growth(factors, dim) <= affordable:
            return factors
    return coarsest_factors(request.fidelity)


def coarsest_factors(fidelity: str) -> Sequence[float]:
    """Return the smallest factors that a locally refined study may take."""
    return _FREE[1:] if fidelity == "fine" else _FREE


def required_growth(factors: Sequence[float], dim: int) -> float:
    """Return roughly how many times more unknowns the last required level has than the mesh at factor 1."""
    return factors[LEAST_MESHES - 1] ** dim


def _from_fidelity(factors: Sequence[float], fidelity: str) -> Sequence[float]:
    """A quick study may start below the factor 1, a standard study starts at 1, and a fine study above 1."""
    if fidelity == "standard":
        return [factor for factor in factors if factor >= 1]
    if fidelity == "fine":
        return [factor for factor in factors if factor > 1]
    return factors
