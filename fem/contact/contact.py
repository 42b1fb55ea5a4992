"""A contact as the user states it in a problem, before there is a mesh."""

import os
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.contact.faces import faces_of, without_shared_faces
from fem.contact.interface import Interface
from fem.contact.obstacles import Distance, FormulaObstacle, checked_distance
from fem.contact.outline import Outline
from fem.loads.load import check_number
from fem.model.body import Body
from meshes.arguments import checked_arguments
from meshes.places.formulas import Formula
from meshes.places.place import AXES, Place, PlaceLike, as_place, coordinates
from meshes.places.regions import Regions
from meshes.text.names import known_word, naming

_COUNTERPARTS = ("against", "obstacle", "outline", "distance")


@checked_arguments("on", "against", distance="A formula goes in `obstacle`.")
@dataclass(frozen=True, eq=False)
class Contact:
    """Faces that may touch another body or a rigid obstacle.

    Give one of `against`, `obstacle`, `outline` and `distance`.
    Loads, displacements and overlaps grow together from zero. A body may be held by contact alone.

    Args:
        on: The faces that may touch; in two dimensions, curves. A group of cells stands for its surface.
        against: Another body's faces. The two meshes need not match. `on` and `against` may be swapped.
        obstacle: A rigid body: a formula of x, y and z, or a function of positions (..., dim), that is
            negative inside it. Its value need not be the distance from the surface.
        outline: A rigid prism along z: a CSV file of points, or the points (n, 2) themselves, in mm. A closed
            spline joins them.
        distance: A rigid body whose exact distance is known, which is faster than `obstacle`. It is a
            function from positions (n, dim) to two arrays: their distances (n,) in mm, negative inside the
            body, and the gradients (n, dim) of that distance.
        interference: An additional overlap along the normal, in mm. A negative value is a clearance.
        friction: Coulomb's coefficient of friction.
        matching: Say True if you built the meshes so that each face of `on` lies opposite exactly one face
            of `against`, along its normal. The gaps are then integrated with far fewer points, which saves
            time. In small displacement the contact presses along the normals of `on`.
        at_nodes: Close the gap to a rigid body at each node of the faces (node-to-surface contact), in place
            of its mean around each corner (mortar contact). Use this where the part rides on an edge of the
            faces. The contact then has forces, but no pressure and no area.
        floats_along: An axis, "x", "y" or "z", along which the rigid body follows the faces, as a floating
            bearing does. Its shape is then taken at each point's undeformed coordinate on that axis, and it
            does not press along that axis.

    >>> fit = Contact("bore", against="seat", interference=0.02, friction=0.15)
    >>> floor = Contact("rim", obstacle="y + 10")
    """

    on: PlaceLike
    _: KW_ONLY
    against: PlaceLike = None
    obstacle: str | Callable[[Array], Array] | None = None
    outline: str | os.PathLike[str] | Sequence[Sequence[float]] | Array | None = None
    distance: Distance | None = None
    interference: float = 0.0
    friction: float = 0.0
    matching: bool = False
    at_nodes: bool = False
    floats_along: str | None = None

    @cached_property
    def place(self) -> Place:
        """The faces that may touch, which `on` names, as a `Place`."""
        return as_place(self.on)

    @property
    def file(self) -> Path | None:
        """The path of the outline's CSV file, or None if no such file is given."""
        return Path(self.outline) if isinstance(self.outline, str | os.PathLike) else None

    def counted_from(self, folder: Path) -> "Contact":
        """Return this contact with the outline's path taken relative to `folder`, if the file is there."""
        if self.file is None or not (folder / self.file).is_file():
            return self
        return replace(self, outline=folder / self.file)

    def check(self, dim: int) -> None:
        """Raise `InputError` for any mistake that shows without a mesh, in a model of `dim` dimensions.

        An outline file with a relative path is not read yet, because its folder may still be unknown.
        """
        given = [key for key in _COUNTERPARTS if getattr(self, key) is not None]
        if not given:
            raise InputError(
                f"the contact does not say what its faces touch. Add one of: {', '.join(_COUNTERPARTS)}."
            )
        if len(given) > 1:
            raise InputError(
                f"the contact has both '{given[0]}' and '{given[1]}'. Write a separate contact for each."
            )
        as_place(self.on)
        with naming("interference"):
            check_number(self.interference)
        with naming("friction"):
            check_number(self.friction)
            if self.friction < 0:
                raise InputError(f"it cannot be negative, but is {self.friction:g}. Give 0 for no friction.")
        if self.against is not None and (self.at_nodes or self.floats_along is not None):
            raise InputError(
                "at_nodes and floats_along are for a rigid body, not for `against`. Remove at_nodes and "
                "floats_along from this contact."
            )
        if self.floats_along is not None:
            with naming("floats_along"):
                known_word("axis", str(self.floats_along), AXES[:dim])
        with naming(given[0]):
            if self.against is not None:
                as_place(self.against)
            elif self.obstacle is not None:
                _function_of(self.obstacle)
            elif self.outline is not None and (self.file is None or self.file.is_absolute()):
                self.prism  # noqa: B018 (making it checks the points)

    @cached_property
    def prism(self) -> Outline:
        """The obstacle that `outline` describes."""
        return Outline(np.asarray(self.outline)) if self.file is None else Outline.read(self.file)

    def on_mesh(self, body: Body, regions: Regions) -> Interface:
        """Return the two sides of this contact on the mesh of `body`. `regions` finds the places there."""
        slave = faces_of(self.place, regions)
        if self.against is None:
            if self.at_nodes:
                slave = slave.as_nodes()
            floats_along = None
            if self.floats_along is not None:
                floats_along = AXES.index(known_word("axis", self.floats_along, AXES))
            distance = self._distance(body)
            return Interface(
                body, slave, distance, self.interference, self.friction, floats_along=floats_along
            )
        with naming("against"):
            slave, master = without_shared_faces(slave, faces_of(as_place(self.against), regions))
        if self.matching and len(slave) != len(master):
            raise InputError(
                f"matching says that the two meshes match, but they have {len(slave)} and {len(master)} "
                "faces. Remove matching."
            )
        return Interface(body, slave, master, self.interference, self.friction, matching=self.matching)

    def _distance(self, body: Body) -> Distance:
        if self.obstacle is not None:
            return FormulaObstacle(_function_of(self.obstacle), body.mesh.extent)
        if self.distance is not None:
            return checked_distance(self.distance)
        with naming("outline"):
            return self.prism


def _function_of(obstacle: str | Callable[[Array], Array]) -> Callable[[Array], Array]:
    if callable(obstacle):
        return obstacle
    if not isinstance(obstacle, str):
        raise InputError(
            f'the value must be a formula of x, y and z, such as "hypot(x, y) - 10", not {obstacle!r}.'
        )
    formula = Formula(obstacle)
    formula.check(AXES)
    check_obstacle(formula)
    return lambda positions: formula(coordinates(positions))


def check_obstacle(formula: Formula) -> None:
    """Raise `InputError` if the `formula` of an obstacle is a constant or a condition, and so no surface."""
    if not formula.names & set(AXES):
        raise InputError(
            f"'{formula.text}' does not depend on x, y or z. Write a formula that is negative inside the "
            'obstacle, for example "hypot(x, y) - 10".'
        )
    if formula.relations and " if " not in formula.text:
        raise InputError(
            f"'{formula.text}' is a condition. Write a formula that is negative inside the obstacle: "
            'for example, "y - 5" in place of "y < 5".'
        )
