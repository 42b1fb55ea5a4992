"""Supports that prescribe a place's displacement, at every node or on average."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from analytic.common.errors import InputError
from fem.loads.forces import carrier_of, vector_field
from fem.loads.functions import Distribution, evaluate
from fem.loads.load import check_number, check_vector
from fem.loads.nodal import distributed
from fem.model.axis import Axis
from fem.model.body import Body, dimension_of
from fem.model.constraints import Constraint, Fixed, HeldOnAverage, Tied
from fem.supports.cyclic import cyclic_constraints
from fem.supports.directions import CYLINDRICAL, along_normals, cylindrical
from meshes.mesh import Group
from meshes.places.place import AXES, Place, PlaceLike, as_place
from meshes.places.regions import Regions
from meshes.text.names import folded, known_word, naming

_ALIASES = {"radial": "r", "hoop": "theta", "tangential": "theta", "θ": "theta"}


@dataclass(frozen=True, eq=False)
class Support:
    """Holds every node of a place. With nothing but its place it is a clamp.

    Args:
        on: Any place.
        fix: The directions in which it cannot move, as "xy" or ["r", "z"]. Besides x, y and z there are r and
            theta, about the model's axis, and a face's outward normal.
        displacement: By direction, how far it is moved in mm, along theta too: a number, or a function of
            positions (..., dim).
        repeats: The other cut of a sector, of which the place is one. The body is then one of a ring of
            equal sectors under equal loads. The meshes of the cuts need not match.

    >>> Support("x == 0", fix="x", displacement={"normal": -0.1}).prescribed("solid")
    {'x': 0.0, 'normal': -0.1}
    """

    on: PlaceLike
    fix: str | Sequence[str] = ()
    displacement: Mapping[str, Distribution] = field(default_factory=dict)
    repeats: PlaceLike = field(default=None, kw_only=True)

    @cached_property
    def place(self) -> Place:
        """That in `on`."""
        return as_place(self.on)

    def prescribed(self, kind: str) -> dict[str, Distribution]:
        """The displacement by direction, in a model of this `kind`."""
        axes = AXES[: dimension_of(kind)]
        if not self.fix and not self.displacement and self.repeats is None:
            return dict.fromkeys(axes, 0.0)
        known = [*axes, *CYLINDRICAL, "normal"]
        if kind == "axisymmetric":
            known.remove("theta")  # it does not twist
        with naming("fix"):
            values: dict[str, Distribution] = {_direction(w, known): 0.0 for w in _words(self.fix)}
        with naming("displacement"):
            for written, value in self.displacement.items():
                direction = _direction(written, known)
                if direction in values:
                    raise InputError(f"{direction} is both fixed and displaced. Take it out of 'fix'.")
                check_number(value, may_vary=True)
                values[direction] = value
        return values

    def check(self, kind: str, axis: Axis) -> None:
        """Refuse what is wrong without a mesh, in a model of this `kind` and `axis`."""
        goes_round = "theta" in self.prescribed(kind) or self.repeats is not None
        if self.repeats is not None:
            with naming("repeats"):
                as_place(self.repeats)
                if kind == "axisymmetric":
                    raise InputError("an axisymmetric model is the whole ring already. Remove it.")
        if goes_round and kind.startswith("plane") and axis.unit[2] == 0:
            raise InputError("circles about this axis leave the plane. Give the model an axis along z.")

    def on_mesh(self, body: Body, regions: Regions) -> list[Constraint]:
        """The constraints of `fix` and `displacement` on a `body`, whose places the `regions` find."""
        constraints: list[Constraint] = []
        for direction, value in self.prescribed(body.kind).items():
            if direction == "normal":
                constraints += along_normals(body, regions.sides(self.place), value)
                continue
            group = regions.nodes(self.place)
            if direction in CYLINDRICAL:
                constraints += cylindrical(body, group, direction, value)
            else:
                constraints.append(Fixed(group, direction, evaluate(value, body.mesh.points[group.nodes])))
        return constraints

    def joining(self, body: Body, regions: Regions, others: Sequence[Constraint]) -> list[Constraint]:
        """Likewise those of `repeats`, which depend on the `others` that hold the body."""
        cut, other_cut = regions.sides(self.place), regions.sides(as_place(self.repeats))
        return cyclic_constraints(body, cut, other_cut, others, regions.warnings)


@dataclass(frozen=True, eq=False)
class MeanSupport:
    """Holds a place's mean displacement along a direction, and leaves it free to tilt and warp.

    Args:
        on: Any place but cells.
        along: A vector, or a function from positions (..., dim) to vectors. The tangents of circles about
            an axis, as long as their radii, hold the mean twist.
    """

    on: PlaceLike
    along: Distribution

    @cached_property
    def place(self) -> Place:
        return as_place(self.on)

    def check(self, kind: str, axis: Axis) -> None:
        """Refuse what is wrong without a mesh, in a model of this `kind` and `axis`."""
        if not callable(self.along):
            check_vector(self.along, dimension_of(kind))

    def on_mesh(self, body: Body, regions: Regions) -> list[Constraint]:
        """Its constraint."""
        carrier = carrier_of(self.place, regions)
        if isinstance(carrier, Group) and carrier.dim == body.mesh.dim:  # it would fill the whole matrix
            raise InputError(f"'{carrier.name}' is a group of cells. Hold the mean of a face or a curve.")
        return [HeldOnAverage(distributed(body, carrier, vector_field(self.along)))]


@dataclass(frozen=True, eq=False)
class GuidedSupport:
    """Makes all nodes of a place move by the same amount along one axis, without prescribing that amount.

    A flat face normal to the axis then stays flat and cannot tilt, as under a rigid, guided platen without
    friction. A load on the place decides how far it moves.

    Args:
        on: Any place.
        along: The axis: "x", "y" or "z".
    """

    on: PlaceLike
    along: str

    @cached_property
    def place(self) -> Place:
        """The place that `on` names."""
        return as_place(self.on)

    def check(self, kind: str, axis: Axis) -> None:
        """Refuse a direction that a model of this `kind` does not have. The model's `axis` plays no part."""
        with naming("along"):
            known_word("axis", str(self.along), AXES[: dimension_of(kind)])

    def on_mesh(self, body: Body, regions: Regions) -> list[Constraint]:
        """The constraint that ties every node of the place to its first node, on a `body` with `regions`."""
        leader, *followers = regions.nodes(self.place).nodes
        leaders = np.full(len(followers), leader)
        return [Tied(np.array(followers, int), leaders, axes=known_word("axis", self.along, AXES))]


AnySupport = Support | MeanSupport | GuidedSupport


def _direction(written: str, known: Sequence[str]) -> str:
    return known_word("axis", _ALIASES.get(str(written).casefold(), written), known)


def _words(fix: str | Sequence[str]) -> list[str]:
    """Each direction by itself: "xy" and "x, y" are two."""
    words: list[str] = []
    for word in re.findall(r"[^\s,]+", folded(fix if isinstance(fix, str) else " ".join(fix))):
        words += list(word) if re.fullmatch("[xyz]+", word) else [word.replace("θ", "theta")]
    return words
