"""What is to be solved. A case file, a Python case and a built-in case all state a `Problem`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from analytic.common.errors import InputError, unknown_name
from fem.contact.contact import Contact
from fem.loads.gravity import Gravity
from fem.loads.load import Load
from fem.model.axis import Axis, model_axis
from fem.model.body import dimension_of
from fem.model.materials import Material, check_magnitudes, missing_property_error
from fem.post.solution import Solution
from fem.readings.fields import field_name
from fem.readings.reading import Reading
from fem.supports.held import AnySupport, Support
from meshes.arguments import checked_arguments
from meshes.geometry.meshing import Geometry
from meshes.places.place import PlaceLike, as_place
from meshes.sequence.request import MAX_UNKNOWNS
from meshes.sequence.sources import Source, SourceLike, as_source
from meshes.text.names import folded, naming


@checked_arguments("mesh", "materials", "supports", "loads", "contacts", "readings")
@dataclass(frozen=True, eq=False)
class Problem:
    """A part with its materials, supports and loads, and what is to be read from it.

    A problem names places, not nodes, so that it can be solved on every mesh of a convergence study. Every
    fault that can be seen without a mesh raises `InputError` at once.

    Args:
        mesh: A geometry, as a path or a `meshes.Geometry`, which is meshed afresh at each level. Or a
            finished mesh, as a path, a `meshes.MeshFile` or a `meshes.Mesh`; or a list of three or more,
            from coarse to fine. Or a function that builds a `meshes.Mesh` for each of the case's
            `resolutions`.
        materials: One `Material`, or a list of them with their places.
        supports: A list of `Support`, `MeanSupport` and `GuidedSupport`.
        loads: A list of loads, such as `Force` and `Pressure`.
        contacts: A list of `Contact`.
        readings: For the name of each quantity, a `Reading` or a function from the `Solution` to a number.
        kind: "solid", "plane-stress", "plane-strain" or "axisymmetric". If axisymmetric, x is the radius.
        thickness: The thickness of a plane model, in mm. By default it is 1.
        axis: The axis of cylindrical components, `repeats` and `Spin`: "x", "y" or "z" through the origin, or
            an `Axis`. By default it is z, and in an axisymmetric model it is y.
        large_displacement: Whether equilibrium is found on the deformed body. Places still refer to the
            undeformed body, stresses are Cauchy stresses, pressures follow their faces, and forces keep their
            direction. Without friction, each mesh starts from the solution on the coarser mesh.
        max_unknowns: The limit on the size of a mesh. A study that needs a larger one is refused.
        warnings: Remarks of your own, to be shown with the results.
        pilot: A `PilotSolve`, for a mesh builder that grades its cells by a first, coarse solution.
        close_up: The cells that the report's picture shows, if the whole model would hide what matters.
        graded_contact: With contact, every value gets the wide uncertainty band, because the end of a contact
            falls anywhere in a cell. Say True if your mesh builder grades its cells so well towards the
            contact that the values converge regularly. It counts only where the numbers of cells grow in
            exact proportion.

    >>> from fem import Force, Material, Reading, Support
    >>> beam = Problem(
    ...     "beam.geo",
    ...     materials=Material(210e3, 0.3),
    ...     supports=[Support("root")],
    ...     loads=[Force("tip", [0, 0, -1000])],
    ...     readings={"sag": Reading("uz", mean="tip")},
    ... )
    >>> beam.dim
    3
    """

    mesh: SourceLike
    _: KW_ONLY
    materials: Material | Sequence[Material]
    supports: Sequence[AnySupport] = ()
    loads: Sequence[Load] = ()
    contacts: Sequence[Contact] = ()
    readings: Mapping[str, Reading | Callable[[Solution], float]] = field(default_factory=dict)
    kind: str = "solid"
    thickness: float | None = None
    axis: Axis | str | None = None
    large_displacement: bool = False
    max_unknowns: float = MAX_UNKNOWNS
    warnings: Sequence[str] = ()
    pilot: "PilotSolve | None" = None
    close_up: PlaceLike = None
    graded_contact: bool = False

    def __post_init__(self) -> None:
        dimension_of(self.kind)
        with naming("mesh"):
            as_source(self.mesh)
        with naming("model, thickness"):
            if self.thickness is not None and not self.kind.startswith("plane"):
                raise InputError(
                    f"only a plane model has a thickness, and this model is {self.kind}. Remove it."
                )
        with naming("model, axis"):
            axis = model_axis(self.axis, self.kind)
        self._check_materials()
        for label, support in self.labelled_supports.items():
            with naming(label):
                as_place(support.on)
                support.check(self.kind, axis)
        for label, load in self.labelled_loads.items():
            with naming(f"{label}, {load.key}"):
                as_place(load.on)
                load.check(self.kind)
                if isinstance(load, Gravity) and self.sectors:
                    load.check_on_sector(axis)
                if load.needs:
                    self._check_property(load.needs, everywhere=False)
        if not self.named_readings:
            raise InputError("nothing is read from the body. Add a quantity.")
        self._check_nonlinear()
        self._check_frequencies()
        if len(self.frequencies) < len(self.named_readings):
            self._check_loaded()

    @cached_property
    def dim(self) -> int:
        """The number of dimensions of the model, 2 or 3."""
        return dimension_of(self.kind)

    @cached_property
    def source(self) -> Source:
        """The geometry, the finished meshes or the mesh builder that `mesh` gives."""
        source = as_source(self.mesh)
        if isinstance(source, Geometry) and any(
            c.against is not None for c in self.labelled_contacts.values()
        ):
            return replace(source, keep_overlaps=True)
        return source

    @cached_property
    def labelled_materials(self) -> dict[str, Material]:
        """The materials by their labels in messages, such as "material 2"."""
        return dict(_labelled("material", self.materials, Material))

    @cached_property
    def labelled_supports(self) -> dict[str, AnySupport]:
        """The supports by their labels in messages, such as "support 2"."""
        return dict(_labelled("support", self.supports, AnySupport))

    @cached_property
    def labelled_loads(self) -> dict[str, Load]:
        """The loads by their labels in messages, such as "load 2"."""
        return dict(_labelled("load", self.loads, Load))

    @cached_property
    def labelled_contacts(self) -> dict[str, Contact]:
        """The contacts by their labels in messages, such as "contact 2"."""
        return dict(_labelled("contact", self.contacts, Contact))

    @property
    def outline_files(self) -> list[Path]:
        """The CSV files that the contacts read their outlines from."""
        return [contact.file for contact in self.labelled_contacts.values() if contact.file]

    @property
    def is_linear(self) -> bool:
        """Whether the problem has neither contact nor large displacement."""
        return not self.labelled_contacts and not self.large_displacement

    @cached_property
    def named_readings(self) -> dict[str, Reading]:
        """The checked reading of each quantity, with its load case and the standard spelling of its field."""
        if not isinstance(self.readings, Mapping):
            raise InputError('readings are given by name, as in {"sag": Reading("uz", mean="tip")}.')
        found = {}
        for name, given in self.readings.items():
            with naming(quantity_label(name)):
                reading = Reading(given) if callable(given) else given
                if not isinstance(reading, Reading):
                    raise InputError(f"give a fem.Reading or a function of the solution, not {given!r}.")
                reading.check(self.kind)
                if not callable(reading.field):
                    reading = replace(reading, field=field_name(reading.field, self.kind))
                if reading.source != "frequency":
                    reading = replace(reading, load_case=self.load_case(reading.load_case))
                found[name] = reading
        return found

    @cached_property
    def frequencies(self) -> dict[str, int]:
        """The mode number of each quantity that is a natural frequency."""
        return {name: int(reading.mode) for name, reading in self.named_readings.items() if reading.mode}

    @cached_property
    def sectors(self) -> dict[str, Support]:
        """The supports with `repeats`, which make the body one sector of a ring, by their labels."""
        supports = self.labelled_supports.items()
        return {label: s for label, s in supports if isinstance(s, Support) and s.repeats is not None}

    def load_case(self, written: str) -> str:
        """The standard spelling of a load case's name. The name may be empty if there is one load case."""
        cases = list(dict.fromkeys(case for load in self.labelled_loads.values() for case in load.load_cases))
        if written and folded(written) not in cases:
            raise InputError(unknown_name("load case", written, cases))
        if written or not cases:
            return folded(written)
        if len(cases) > 1:
            raise InputError(f"the loads form several cases, so name one as load_case: {', '.join(cases)}.")
        return cases[0]

    def _check_materials(self) -> None:
        placeless = 0
        for label, material in self.labelled_materials.items():
            with naming(label):
                place = as_place(material.on)
                if not material.unusual:
                    check_magnitudes(vars(material))
            if not place.groups and not place.where:
                placeless += 1
        if not self.labelled_materials:
            raise InputError("the body has no material. Add a material.")
        if placeless > 1:
            raise InputError(
                f"{placeless} materials have no place, but only one material may fill the rest of the body. "
                'Add on = "group" to the others.'
            )

    def _check_property(self, name: str, everywhere: bool) -> None:
        """Refuse the problem unless one material has this property, or with `everywhere` all of them.

        Without a mesh, it is not known which materials a load reaches.
        """
        given = [getattr(material, name) is not None for material in self.labelled_materials.values()]
        if not (all(given) if everywhere else any(given)):
            raise missing_property_error(name)

    def _check_nonlinear(self) -> None:
        for label, contact in self.labelled_contacts.items():
            with naming(label):
                contact.check(self.dim)
        for name, reading in self.named_readings.items():
            with naming(quantity_label(name)):
                if reading.source.startswith("contact") and not self.labelled_contacts:
                    raise InputError(
                        f"{reading.field} is read on a contact, and the problem has none. Add a contact."
                    )
                if reading.source in ("contact pressure", "contact area") and any(
                    contact.at_nodes for contact in self.labelled_contacts.values()
                ):
                    raise InputError(
                        f"a contact with at_nodes has no {reading.field}. Remove at_nodes, or read its force."
                    )
                if reading.source == "frequency" and not self.is_linear:
                    raise InputError(
                        "a frequency cannot be found together with contact or large_displacement. Read it "
                        "in a case of its own, with the faces bonded or supported."
                    )
        for label, support in self.labelled_supports.items():
            turns = isinstance(support, Support) and support.prescribed(self.kind).get("theta")
            if turns and self.large_displacement:
                raise InputError(
                    f"{label}: a large theta displacement would run along the tangent and leave the circle. "
                    "Give x and y as formulas of the turn, or apply a moment."
                )

    def _check_frequencies(self) -> None:
        for name in self.frequencies:
            with naming(f"{quantity_label(name)}, frequency"):
                self._check_property("density", everywhere=True)
                if self.sectors:
                    raise InputError(
                        "with 'repeats' only the modes in which all sectors move alike would be found, and "
                        "most would be missed. Model the whole ring."
                    )

    def _check_loaded(self) -> None:
        displaced = any(isinstance(s, Support) and s.displacement for s in self.labelled_supports.values())
        if not self.labelled_loads and not displaced and not self.labelled_contacts:
            raise InputError("nothing loads the body. Add a load, or a support with a displacement.")


@checked_arguments()
@dataclass(frozen=True)
class PilotSolve:
    """A coarse solve before the convergence study, which tells a mesh builder where to put small cells.

    Args:
        resolution: What the problem's mesh builder is called with for this solve.
        restate: A function from that `Solution` to the `Problem` that is studied in place of the first one.
            The new problem may ask for a further pilot solve. With several load cases, the solution is that
            of the first reading.
    """

    resolution: Any
    restate: Callable[[Solution], Problem]


def quantity_label(name: str) -> str:
    """The label of a quantity in messages, such as "quantity 'sag'"."""
    return f"quantity '{name}'"


def _labelled(word: str, given: Any, allowed: Any) -> Iterator[tuple[str, Any]]:
    for number, item in enumerate(given if isinstance(given, list | tuple) else [given], 1):
        if not isinstance(item, allowed):
            example = {
                "material": "Material",
                "support": "Support",
                "load": "Force",
                "contact": "Contact",
            }[word]
            raise InputError(
                f"{word} {number} is a {type(item).__name__}. Each {word} must be a {word} object, for "
                f"example fem.{example}."
            )
        yield f"{word} {number}", item
