"""What the report's picture shows of a model, besides its mesh and its field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Union

from meshes.arguments import checked_arguments

if TYPE_CHECKING:
    from fem import Body, Contact, Fixed, GuidedSupport, MeanSupport, Reading, Solution, Support
    from fem.loads.load import Load
    from fem.post.nodal_fields import NodalField
    from meshes.places.place import Place, PlaceLike


@checked_arguments(loads="A load is an object such as fem.Force.")
@dataclass(frozen=True, eq=False, kw_only=True)
class Scene:
    """What to mark in the picture of your own model, stated as for a `fem.Problem`. It changes no value.

    Args:
        supports: Support objects, for example `fem.Support`. With planes of symmetry or `repeats`, the
            picture can also show the whole part.
        loads: Load objects, for example `fem.Force`.
        contacts: Each is a `fem.Contact`, whose obstacle is drawn too, or a place whose faces are marked.
        readings: A `fem.Reading` by the name of each quantity. The picture marks the reading's place, and
            offers its field.
        solutions: The solution of each load case by name, if the readings name several. All must be on one
            mesh, and the first is shown first. By default the result's solution is the only one.

    >>> from fem import Pressure, Support
    >>> planes = [Support("x == 0", fix="x"), Support("y == 0", fix="y")]
    >>> quarter = Scene(supports=planes, loads=[Pressure("bore", 5)])
    """

    supports: Sequence["Support | MeanSupport | GuidedSupport | Fixed"] = ()
    loads: Sequence["Load"] = ()
    contacts: Sequence[Union["Contact | Place", str, int, Sequence[str | int], None]] = ()
    readings: Mapping[str, "Reading"] = field(default_factory=dict)
    solutions: Mapping[str, "Solution"] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class SolvedScene(Scene):
    """A scene together with the body and the fields that the picture is drawn from.

    Attributes:
        body: The body that was solved.
        fields: Nodal fields besides the solutions, such as mode shapes.
        others: The scenes of the case's further problems.
        close_up: The cells to draw, by default all.
    """

    body: "Body"
    fields: "Sequence[NodalField]" = ()
    others: "Sequence[SolvedScene]" = ()
    close_up: "PlaceLike" = None
