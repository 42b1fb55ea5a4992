"""What a study asks of its meshes, and what it gets."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from analytic.common.errors import InputError
from meshes.geometry.size_field import SizeField
from meshes.mesh import Mesh

FIDELITIES = ("quick", "standard", "fine")
MAX_UNKNOWNS = 1_500_000  # suits 24 GB
# The most unknowns of a mesh that a study adds by itself, by fidelity. The first suits 2 GB.
BUDGETS = {"quick": 0, "standard": 400_000, "fine": 1_000_000}

# It solves a mesh, and gives the spots that ask for smaller cells than those that the mesh was made with.
# The last argument is how many unknowns they may add.
Survey = Callable[[Mesh, SizeField, float], SizeField]


class NoFinerMeshError(Exception):
    """A study cannot go on. The message says why, and what would help."""


@dataclass(frozen=True)
class Request:
    """What a study asks of its meshes.

    Attributes:
        fidelity: One of `FIDELITIES`.
        resolutions: What a function that builds meshes is called with, coarsest first.
        max_unknowns: No mesh may have more.
        check_dimension: Given a mesh's dimension and its name, it refuses one that does not suit the model.
        survey: It finds where a geometry needs small cells. Without it none is refined locally.
        further_resolutions: Those that may follow the `resolutions`.
        wants_band: Whether a band of some width is asked for, for which only `max_unknowns` is the limit.
        cost: How many linear solves one of its solves is worth. It divides the budget, and what is cheap.
    """

    fidelity: str
    resolutions: Sequence[Any]
    max_unknowns: float
    check_dimension: Callable[[int, str], None]
    survey: Survey | None = None
    further_resolutions: Sequence[Any] = ()
    wants_band: bool = False
    cost: float = 1.0

    @property
    def budget(self) -> float:
        """The most unknowns of a mesh beyond the usual ones."""
        return (
            self.max_unknowns
            if self.wants_band
            else min(BUDGETS[self.fidelity] / self.cost, self.max_unknowns)
        )

    def check_unknowns(self, count: float | None, about: str, fix: str) -> None:
        """Refuse a mesh past the limit. `about` leads up to the count, as in "the finest mesh has"."""
        if count and count > self.max_unknowns:
            raise InputError(
                f"{about} {count:,.0f} unknowns, past the limit of {self.max_unknowns:,.0f}. "
                f"{fix}, or raise max_unknowns if the machine has the memory."
            )

    def check_budget(self, count: float) -> None:
        """End the study if a further mesh of so many unknowns is past the budget."""
        if count <= self.budget:
            return
        if self.budget == self.max_unknowns:
            bound, fix = "the limit", "Raise max_unknowns if the machine has the memory"
        elif self.fidelity == "standard":
            bound, fix = "the budget of standard fidelity", "--fidelity fine or --band goes further"
        else:
            bound, fix = "the budget of fine fidelity", "--band goes further"
        raise NoFinerMeshError(
            f"a finer mesh would have about {float(f'{count:.2g}'):,.0f} unknowns, past {bound}, "
            f"{self.budget:,.0f}. {fix}; a model of a sector or of half the part needs fewer."
        )


@dataclass(frozen=True)
class Stage:
    """One mesh of a series.

    Attributes:
        mesh: The mesh.
        refinement: How many times smaller its cells were asked to be, on a scale that the series shares.
            None where the count of cells tells that.
    """

    mesh: Mesh
    refinement: float | None = None


@dataclass(frozen=True)
class Series:
    """The meshes of a study, coarsest first. Each is made when it is asked for.

    Attributes:
        usual: Those that are always solved.
        further: Those that may follow them. It ends by raising `NoFinerMeshError`.
    """

    usual: Iterator[Stage]
    further: Iterator[Stage]


def no_further(reason: str) -> Iterator[Any]:
    """The further meshes of a series that has none."""
    yield from ()
    raise NoFinerMeshError(reason)
