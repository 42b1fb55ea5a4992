"""One solved level of a convergence study, and the interface through which the study gets the next level."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from analytic.common.arrays import Array
from benchmarks.fem_result import FemResult
from benchmarks.study.faceting import Faceting
from fem import Value
from fem.singularities.candidates import SingularCandidate
from meshes.mesh import Mesh
from meshes.sequence.sizes import is_grid, mean_cell_size


@dataclass(frozen=True)
class MeshSummary:
    """What a study keeps of a mesh after the mesh is freed.

    Attributes:
        dim: The mesh's dimension.
        cells: The number of cells.
        size: The mean cell size, in mm.
        is_built_grid: Whether the mesh is structured and was built by a function of the resolution. Such
            meshes refine one pattern even if their cell counts are rounded.
    """

    dim: int
    cells: int
    size: float
    is_built_grid: bool

    @classmethod
    def of(cls, mesh: Mesh, is_built: bool) -> "MeshSummary":
        """Summarise a mesh. `is_built` says that a function of the resolution has built it."""
        return cls(mesh.dim, mesh.cell_count, mean_cell_size(mesh), is_built and is_grid(mesh))


@dataclass(frozen=True, kw_only=True)
class SolvedLevel:
    """The results of one level.

    Attributes:
        values: The value of each quantity that the FEM gives, by its name.
        output: The solution, mesh, scene, details and warnings, for the reports and the case's findings.
        meshes: A summary of the mesh of each problem. It is empty if a user's model does not show its mesh.
        cells, unknowns: The size of the model that was solved, if that is known.
        stated_size: The cell size that the user's model states, if it states one.
        resolution: The argument that the mesh builder or the user's model was called with.
        refinement: The factor by which the cell sizes were divided, if the cell count does not show that.
        singular_candidates: The values without a limit that a user's function may have read.
        end_reason: Why no level follows the required levels and what the user can do, if that is known.
        faceting: By quantity, the effect of a finished mesh's facets, if it was measured on this level.
        solve_again: Repeats the solve on the same mesh, for a cross-check. It is None unless the model is a
            linear solid.
        seconds: The time that the level took, including its meshing.
    """

    values: Mapping[str, Value]
    output: FemResult
    meshes: Sequence[MeshSummary] = ()
    cells: int | None = None
    unknowns: int | None = None
    stated_size: float | None = None
    resolution: Any = None
    refinement: float | None = None
    singular_candidates: Mapping[SingularCandidate, Array] = field(default_factory=dict)
    end_reason: str = ""
    faceting: Mapping[str, Faceting] = field(default_factory=dict)
    solve_again: "Callable[[], SolvedLevel] | None" = None
    seconds: float = 0.0

    def without_fields(self) -> "SolvedLevel":
        """Return the level without its mesh and solution, whose memory the next level needs."""
        return replace(self, output=FemResult({}), solve_again=None)


class LevelSolver(ABC):
    """Solves a case's FEM at ever higher accuracy. The study loop knows nothing else about the levels.

    Attributes:
        required_levels: The number of levels that a study always solves.
    """

    required_levels: int

    def __init__(self) -> None:
        self._clock = time.perf_counter()

    def next_level(self) -> SolvedLevel:
        """Solve the next level.

        Raises:
            NoFinerMeshError: If the required levels are solved, and there is no further level.
        """
        level = self._solve_next()
        started, self._clock = self._clock, time.perf_counter()
        return replace(level, seconds=round(self._clock - started, 4))

    @abstractmethod
    def _solve_next(self) -> SolvedLevel:
        """Return the next level, without its time."""
