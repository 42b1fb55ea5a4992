"""The base class of a problem's loads, and their common checks."""

import numbers
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.loads.follower import FollowerLoad
from fem.model.body import Body
from fem.model.heating import Heat
from meshes.mesh import Group
from meshes.places.patches import Patch
from meshes.places.place import Place, PlaceLike, as_place
from meshes.places.regions import Regions
from meshes.text.names import folded


@dataclass(frozen=True)
class NodalLoad:
    """A load as nodal forces on one mesh.

    Attributes:
        forces: The nodal forces, (nodes, dim), in N.
        concentrated: Whether the load acts on no area: on points, or on a curve in a 3-D model.
        heat: The rise in temperature, if the load is a `Temperature`.
        region: The region that the load is distributed over, if the load can have a shear component. The
            search for singularities looks for abrupt ends of the shear there.
    """

    forces: Array
    concentrated: bool = False
    heat: Heat | None = None
    region: Group | Patch | None = None


@dataclass(frozen=True, eq=False)
class Load(ABC):
    """The base class of all loads.

    Args:
        on: The place where the load acts.
        load_case: The name of the load case that the load acts in, or a list of names. By default, all.
    """

    key: ClassVar[str]  # the load's name in a case file and in messages
    needs: ClassVar[str] = ""  # the optional material property that the load needs, such as "density"

    on: PlaceLike
    load_case: str | Sequence[str] = field(default=(), kw_only=True)

    @cached_property
    def place(self) -> Place:
        """The place that `on` describes."""
        return as_place(self.on)

    @cached_property
    def load_cases(self) -> tuple[str, ...]:
        """The names in `load_case`, in lower case. An empty tuple means all load cases."""
        names = [self.load_case] if isinstance(self.load_case, str) else self.load_case
        return tuple(folded(name) for name in names if name)

    def acts_in(self, load_case: str) -> bool:
        """Return whether the load acts in `load_case`, whose name is given in lower case."""
        return not self.load_cases or load_case in self.load_cases

    @abstractmethod
    def check(self, kind: str) -> None:
        """Raise `InputError` for any fault that shows without a mesh, in a model of this `kind`."""

    @abstractmethod
    def on_mesh(self, body: Body, regions: Regions) -> NodalLoad:
        """Return the load's nodal forces on the mesh of `body`. `regions` finds places on that mesh."""

    def following(self, body: Body, regions: Regions) -> list[FollowerLoad]:
        """Return the follower loads that say how the nodal forces change in large displacement.

        The list is empty for a load that keeps its magnitude and direction, as most loads do.
        """
        return []


def check_vector(vector: Any, dim: int) -> None:
    """Raise `InputError` unless `vector` is a list, tuple or array with `dim` components."""
    if not isinstance(vector, list | tuple | np.ndarray):
        raise InputError(f"a {dim}-D model takes a list of {dim} components, not {vector!r}.")
    if len(vector) != dim:
        raise InputError(f"a {dim}-D model takes {dim} components, not {len(vector)}.")


def check_number(value: Any, may_vary: bool = False) -> None:
    """Raise `InputError` unless `value` is a finite number or, with `may_vary`, a function of position."""
    if may_vary and callable(value):
        return
    if not isinstance(value, numbers.Real) or not np.isfinite(float(value)):
        wanted = "a finite number or a function of position" if may_vary else "a finite number"
        raise InputError(f"the value must be {wanted}, not {value!r}.")
