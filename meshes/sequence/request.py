"""What a convergence study asks of its meshes: the fidelity, the dimension and the limits on unknowns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from analytic.common.errors import InputError

FIDELITIES = ("quick", "standard", "fine")
MAX_UNKNOWNS = 1_500_000  # suits 24 GB of memory
# By fidelity, the most unknowns of a mesh that a study adds to its required levels. 400,000 suit 2 GB.
BUDGETS = {"quick": 0, "standard": 400_000, "fine": 1_000_000}


class NoFinerMeshError(Exception):
    """A mesh sequence has no further mesh. The message says why, and what the user can do about it."""


@dataclass(frozen=True)
class Request:
    """The requirements on the meshes of one study. A request holds plain data only.

    Attributes:
        fidelity: One of `FIDELITIES`.
        resolutions: By fidelity, the arguments for a function that builds meshes, coarsest first.
        max_unknowns: The limit on the unknowns of every mesh.
        wants_band: Whether the user asked for an uncertainty band of a certain width. The study may then
            exceed the budget of its fidelity, up to `max_unknowns`.
        cost: The time of one solve, as a multiple of a linear solve's time. The budget is divided by it.
        model_kind: The kind of model that the meshes are for, such as "plane-stress".
        dimensions: For every kind of model, the dimension of the meshes that suit it.
    """

    fidelity: str
    resolutions: Mapping[str, Sequence[Any]]
    max_unknowns: float
    wants_band: bool = False
    cost: float = 1.0
    model_kind: str = ""
    dimensions: Mapping[str, int] = field(default_factory=dict)

    @property
    def budget(self) -> float:
        """The most unknowns that an optional mesh may have. Optional meshes follow those always solved."""
        if self.wants_band:
            return self.max_unknowns
        return min(BUDGETS[self.fidelity] / self.cost, self.max_unknowns)

    def check_dimension(self, dim: int, mesh_name: str) -> None:
        """Raise `InputError` if a mesh of dimension `dim` does not suit the kind of model."""
        suitable = [kind for kind in self.dimensions if self.dimensions[kind] == dim]
        if self.model_kind not in suitable:
            raise InputError(
                f"{mesh_name} is {dim}-D, but the model's kind is '{self.model_kind}'. The kinds that suit "
                f"this mesh are: {', '.join(suitable)}."
            )

    def check_unknowns(self, count: float | None, subject: str, fix: str) -> None:
        """Raise `InputError` if a required mesh has more than `max_unknowns`.

        Args:
            count: The number of unknowns, or None if the mesh is known to be small enough.
            subject: The words before the count in the message, such as "the finest mesh has".
            fix: What the user can change, such as "Use a coarser mesh".
        """
        if count and count > self.max_unknowns:
            raise InputError(
                f"{subject} {count:,.0f} unknowns, past the limit of {self.max_unknowns:,.0f}. "
                f"{fix}, or raise max_unknowns if the machine has the memory."
            )

    def check_budget(self, count: float) -> None:
        """Raise `NoFinerMeshError` if an optional mesh with `count` unknowns would exceed the budget."""
        if count <= self.budget:
            return
        if self.budget == self.max_unknowns:
            bound, fix = "the limit", "Raise max_unknowns if the machine has the memory"
        elif self.fidelity == "standard":
            bound, fix = "the budget of standard fidelity", "Use --fidelity fine or --band to go further"
        else:
            bound, fix = "the budget of fine fidelity", "Use --band to go further"
        raise NoFinerMeshError(
            f"a finer mesh would have about {float(f'{count:.2g}'):,.0f} unknowns, past {bound}, "
            f"{self.budget:,.0f}. {fix}. A model of a sector or of half the part needs fewer unknowns."
        )
