"""What every load of a problem has."""

import numbers
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.loads.following import Following
from fem.model.body import Body
from fem.model.heating import Heat
from meshes.mesh import Group
from meshes.places.patches import Patch
from meshes.places.place import Place, PlaceLike, as_place
from meshes.places.regions import Regions
from meshes.text.names import folded


@dataclass(frozen=True)
class NodalLoad:
    """A load on one mesh.

    Attributes:
        forces: (nodes, dim), in N.
        concentrated: Whether they act on no area.
        heat: That of a temperature.
        carrier: What they are spread over, if they may shear it.
    """

    forces: Array
    concentrated: bool = False
    heat: Heat | None = None
    carrier: Group | Patch | None = None


@dataclass(frozen=True, eq=False)
class Load(ABC):
    """A load on the place `on`. It acts in the load cases that `load_case` names, or in all."""

    key: ClassVar[str]  # its name in a case file and in messages
    needs: ClassVar[str] = ""  # a property of the material, beyond its elasticity

    on: PlaceLike
    load_case: str | Sequence[str] = field(default=(), kw_only=True)

    @cached_property
    def place(self) -> Place:
        return as_place(self.on)

    @cached_property
    def load_cases(self) -> tuple[str, ...]:
        """The names in `load_case`, without their letter case."""
        names = [self.load_case] if isinstance(self.load_case, str) else self.load_case
        return tuple(folded(name) for name in names if name)

    def acts_in(self, load_case: str) -> bool:
        return not self.load_cases or load_case in self.load_cases

    @abstractmethod
    def check(self, kind: str) -> None:
        """Refuse what is wrong without a mesh, in a model of this kind."""

    @abstractmethod
    def on_mesh(self, body: Body, regions: Regions) -> NodalLoad:
        """Its nodal forces."""

    def following(self, body: Body, regions: Regions) -> list[Following]:
        """How those change in large displacement. Most loads keep their size and direction."""
        return []


def check_vector(vector: Any, dim: int) -> None:
    """Refuse what has not one component for each axis."""
    if not isinstance(vector, list | tuple | np.ndarray):
        raise InputError(f"a {dim}-D model takes a list of {dim} components, not {vector!r}.")
    if len(vector) != dim:
        raise InputError(f"a {dim}-D model takes {dim} components, not {len(vector)}.")


def check_number(value: Any, may_vary: bool = False) -> None:
    """Refuse what is neither a finite number nor, where it `may_vary`, a function of position."""
    if may_vary and callable(value):
        return
    if not isinstance(value, numbers.Real) or not np.isfinite(float(value)):
        wanted = "a finite number or a function of position" if may_vary else "a finite number"
        raise InputError(f"it must be {wanted}, not {value!r}.")
