"""One level of a study, as either road to the FEM hands it to the safeguards."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from analytic.common.arrays import Array
from benchmarks.case import Case
from benchmarks.fem_result import FemResult
from benchmarks.results.format import Options
from fem.problem import Problem
from fem.singularities.candidates import SingularCandidate
from meshes.mesh import Mesh
from meshes.sequence.request import FIDELITIES
from meshes.sequence.sizes import is_grid, mean_cell_size

_LEAST_STEP = 1.3  # between resolutions; Celik et al. advise no less


@dataclass(frozen=True)
class Fineness:
    """What is kept of a mesh once it is let go: its dimension, its count of cells and their mean size.

    A `built_grid` is a structured mesh that a program built from a resolution. Such meshes refine one pattern
    even where their counts are rounded.
    """

    dim: int
    cells: int
    size: float
    built_grid: bool


@dataclass(frozen=True)
class Solved:
    """One level of a study.

    Attributes:
        result: What it gave.
        meshes: The one that was solved, or one for each of several problems; none if that is not known.
        fineness: Of each of those.
        counts: The cells and the unknowns, as far as they are known.
        resolution: What the case's own `fem` was called with.
        singular: The quantities that were seen to be read where they have no limit, each with the reason.
        suspects: Values without a limit, which a function may have read.
        roughness: Of those that are stresses, the jumps between cells there as a share of the stress.
        noise: By quantity, the least band that this level alone shows. A finer one has less.
        bounded: The quantities that are known to have a limit.
        refinement: How many times smaller its cells were asked to be, where their count does not tell that.
        could_subdivide: Whether it is a single finished mesh, which other flags would have subdivided.
    """

    result: FemResult
    meshes: Sequence[Mesh]
    fineness: Sequence[Fineness]
    counts: tuple[int | None, int | None]
    resolution: Any = None
    singular: Mapping[str, str] = field(default_factory=dict)
    suspects: Mapping[SingularCandidate, Array] = field(default_factory=dict)
    roughness: Mapping[str, float] = field(default_factory=dict)
    noise: Mapping[str, float] = field(default_factory=dict)
    bounded: Collection[str] = ()
    refinement: float | None = None
    could_subdivide: bool = False
    problems: Sequence[Problem] = ()

    @classmethod
    def of(cls, result: FemResult, meshes: Sequence[Mesh], built: bool, **more: Any) -> "Solved":
        """`built` says that the meshes come from a function of the resolution."""
        fineness = [
            Fineness(mesh.dim, mesh.cell_count, mean_cell_size(mesh), built and is_grid(mesh))
            for mesh in meshes
        ]
        counted = (meshes[0].cell_count, meshes[0].points.size) if meshes else (None, None)
        return cls(result, meshes, fineness, result.counts or counted, **more)

    def lightened(self) -> "Solved":
        """Without its meshes and fields, whose memory the next level needs."""
        result = replace(self.result, solution=None, details={}, mesh=None, fields=(), scene=None)
        return replace(self, result=result, meshes=())


Step = Callable[[], Solved]  # solves the next level


@dataclass(frozen=True)
class Road:
    """The steps of a study, coarsest first.

    Attributes:
        usual: Those that are always taken.
        further: Those that may follow them. Unless the case never goes on, it ends with `NoFinerMeshError`.
    """

    usual: Iterator[Step]
    further: Iterator[Step]


def further_resolutions(resolutions: Mapping[str, Sequence[Any]], fidelity: str) -> Sequence[Any]:
    """Those that the next fidelities list after this one's last."""
    listed = list(resolutions.get(fidelity, ()))
    usual = len(listed)
    for higher in FIDELITIES[FIDELITIES.index(fidelity) + 1 :]:
        if listed:
            listed += _after(listed[-1], list(resolutions.get(higher, ())))
    return listed[usual:]


def _after(last: Any, others: list[Any]) -> list[Any]:
    """Those of `others` that follow `last`. If they pass it over, only rising counts tell which are finer."""
    places = [place for place, other in enumerate(others) if repr(other) == repr(last)]
    if places:
        return others[places[-1] + 1 :]
    if all(isinstance(one, int | float) and one > 0 for one in (last, *others)) and others == sorted(others):
        return [other for other in others if other >= _LEAST_STEP * last]
    return []


def bands_asked(case: Case, options: Options) -> dict[str, float]:
    """By quantity, the widest band that the run or the quantity itself accepts, if either names one."""
    asked = {}
    for quantity in case.quantities:
        own = None if options.fidelity == "quick" else quantity.band
        if bands := [band for band in (options.band, own) if band is not None]:
            asked[quantity.name] = min(bands)
    return asked
