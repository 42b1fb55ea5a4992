"""What the report's picture shows of a model, beside its mesh and its field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fem import Body, Contact, Fixed, Reading, Solution
    from fem.loads.load import Load
    from fem.post.nodal_fields import NodalField
    from fem.supports.held import AnySupport
    from meshes.places.place import PlaceLike


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene:
    """What to mark on the picture of a model of your own, stated as for a `fem.Problem`. It changes no value.

    Args:
        supports: Such as `fem.Support`. Planes of symmetry and `repeats` also draw the part whole.
        loads: Such as `fem.Force`.
        contacts: Each a `fem.Contact`, whose obstacle is drawn too; or a place, for the faces alone.
        readings: A `fem.Reading` by the name of each quantity. Its place is marked, and its field offered.
        solutions: By load case, if the readings name several. All are on one mesh, and the first is shown
            unless another is chosen. By default there is one, the result's own.

    >>> from fem import Pressure, Support
    >>> planes = [Support("x == 0", fix="x"), Support("y == 0", fix="y")]
    >>> quarter = Scene(supports=planes, loads=[Pressure("bore", 5)])
    """

    supports: "Sequence[AnySupport | Fixed]" = ()
    loads: "Sequence[Load]" = ()
    contacts: "Sequence[Contact | PlaceLike]" = ()
    readings: "Mapping[str, Reading]" = field(default_factory=dict)
    solutions: "Mapping[str, Solution]" = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class SolvedScene(Scene):
    """A scene with all that it is drawn from.

    Attributes:
        body: What was solved.
        fields: Further ones, such as mode shapes.
        others: Those of the case's further problems.
        close_up: The cells to draw, by default all.
    """

    body: "Body"
    fields: "Sequence[NodalField]" = ()
    others: "Sequence[SolvedScene]" = ()
    close_up: "PlaceLike" = None
