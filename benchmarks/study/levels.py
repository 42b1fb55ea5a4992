"""The FEM's side of a study: every level solved, by the road that the case takes."""

import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from analytic.common.errors import InputError
from benchmarks.case import Case
from benchmarks.fem_result import FemResult
from benchmarks.results.format import Level, Options
from benchmarks.study.own_models import own_steps
from benchmarks.study.problems import problem_road
from benchmarks.study.safeguards import cell_sizes, guarded, smooth_stresses
from benchmarks.study.solved import Road, Solved, Step, bands_asked, further_resolutions
from fem.problem import Problem
from meshes.mesh import Mesh
from meshes.sequence.request import NoFinerMeshError, no_further
from meshes.sequence.sources import NO_FINER_RESOLUTION


@dataclass(frozen=True)
class Levels:
    """The FEM on all meshes, coarsest first.

    Attributes:
        levels: Each mesh's size, counts and time.
        results: What each gave. Only the last keeps its solution, and it has what the safeguards found.
        finest_meshes: The last level's mesh, or one for each of several problems.
        bounded: The quantities that are known to have a limit.
        noise: By quantity, the least band that the finest mesh alone shows.
        smooth: The stresses that are seen to be smooth where they are read.
    """

    levels: list[Level]
    results: list[FemResult]
    finest_meshes: Sequence[Mesh]
    bounded: Collection[str] = ()
    noise: Mapping[str, float] = field(default_factory=dict)
    smooth: Collection[str] = ()
    problems: Sequence[Problem] = ()


class Ladder:
    """Solves a case's usual levels, and further ones on demand.

    Args:
        case, design: What is solved.
        options: The fidelity, and any band that is asked for.
        accuracies: By quantity, the band that would decide it, as a fraction. Local refinement aims at it.
    """

    def __init__(self, case: Case, design: Any, options: Options, accuracies: Mapping[str, float]) -> None:
        if case.problem is None:
            self._road = _own_road(case, design, options)
        else:
            self._road = problem_road(case, design, options, accuracies)
        self._solved: list[Solved] = []
        self._seconds: list[float] = []
        self._started = time.perf_counter()
        for step in self._road.usual:
            self._take(step)
        if not self._solved:
            raise InputError(
                f"its resolutions have no '{options.fidelity}'. Give three for it, from coarse to fine."
            )

    def climb(self) -> bool:
        """Solve one more level, and say whether the case goes further at all.

        Raises:
            NoFinerMeshError: If it would, but cannot.
        """
        step = next(self._road.further, None)
        if step is None:
            return False
        finest = self._solved[-1]
        try:
            self._take(step)
        except InputError as error:  # such as a limit of the solver. The levels so far stand.
            self._solved[-1] = finest
            raise NoFinerMeshError(f"a finer mesh could not be solved: {error}") from None
        return True

    def levels(self) -> Levels:
        """Those solved so far, with the safeguards applied."""
        solved = self._solved
        sizes, warnings = cell_sizes(solved)
        levels = [
            Level(size, *level.counts, seconds=taken)
            for size, level, taken in zip(sizes, solved, self._seconds, strict=True)
        ]
        results = [level.result for level in solved[:-1]]
        return Levels(
            levels,
            [*results, guarded(solved, sizes, warnings)],
            solved[-1].meshes,
            solved[-1].bounded,
            solved[-1].noise,
            smooth_stresses(solved, sizes),
            solved[-1].problems,
        )

    def _take(self, step: Step) -> None:
        if self._solved:
            self._solved[-1] = self._solved[-1].lightened()
        self._solved.append(step())
        previous, self._started = self._started, time.perf_counter()
        self._seconds.append(round(self._started - previous, 4))


def _own_road(case: Case, design: Any, options: Options) -> Road:
    """What a model of the user's own costs is not known, so it goes further only if a band is asked for."""
    usual = own_steps(case, design, case.resolutions.get(options.fidelity, ()))
    if not bands_asked(case, options):
        return Road(usual, iter(()))
    further = own_steps(case, design, further_resolutions(case.resolutions, options.fidelity))
    return Road(usual, chain(further, no_further(NO_FINER_RESOLUTION)))
