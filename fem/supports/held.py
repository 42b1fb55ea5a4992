"""Supports that prescribe a place's displacement, at every node or on average."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from analytic.common.errors import InputError
from fem.loads.forces import integration_region, vector_field
from fem.loads.functions import Distribution, evaluate
from fem.loads.load import check_number, check_vector
from fem.loads.nodal import distributed
from fem.model.axis import Axis
from fem.model.body import Body, dimension_of
from fem.model.constraints import Constraint, Fixed, FixedOnAverage, Tied
from fem.supports.cyclic import cyclic_constraints
from fem.supports.directions import CYLINDRICAL, along_normals, cylindrical
from meshes.arguments import checked_arguments
from meshes.mesh import Group
from meshes.places.place import AXES, Place, PlaceLike, as_place
from meshes.places.regions import Regions
from meshes.text.names import folded, known_word, naming

_ALIASES = {"radial": "r", "hoop": "theta", "tangential": "theta", "θ": "theta"}


@checked_arguments("on")
@dataclass(frozen=True, eq=False)
class Support:
    """Prescribes the displacement of every node of a place. With only its place given, it is a clamp.

    Args:
        on: Any place.
        fix: The directions in which the place cannot move, such as "xy" or ["r", "z"]. The directions are x,
            y, z, r and theta about the model's axis, and "normal" for the outward normal of a face.
        displacement: The displacement in mm for each direction. Along theta it is a length too, not an angle.
            Each value is a number, or a function of positions (..., dim).
        repeats: For cyclic symmetry, the second cut of a sector; `on` is the first cut. The body is then one
            of a ring of equal sectors under equal loads. The meshes of the cuts need not match.

    >>> Support("x == 0", fix="x", displacement={"normal": -0.1}).prescribed("solid")
    {'x': 0.0, 'normal': -0.1}
    """

    on: PlaceLike
    fix: str | Sequence[str] = ()
    displacement: Mapping[str, Distribution] = field(default_factory=dict)
    repeats: PlaceLike = field(default=None, kw_only=True)

    @cached_property
    def place(self) -> Place:
        """The place that `on` names."""
        return as_place(self.on)

    def prescribed(self, kind: str) -> dict[str, Distribution]:
        """Return the prescribed displacement for each direction, in a model of this `kind`."""
        axes = AXES[: dimension_of(kind)]
        if not self.fix and not self.displacement and self.repeats is None:
            return dict.fromkeys(axes, 0.0)
        known = [*axes, *CYLINDRICAL, "normal"]
        if kind == "axisymmetric":
            known.remove("theta")  # an axisymmetric model does not twist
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
        """Raise `InputError` for any mistake that shows without a mesh, given a model's `kind` and `axis`."""
        needs_axis = "theta" in self.prescribed(kind) or self.repeats is not None
        if self.repeats is not None:
            with naming("repeats"):
                as_place(self.repeats)
                if kind == "axisymmetric":
                    raise InputError("an axisymmetric model is the whole ring already. Remove `repeats`.")
        if needs_axis and kind.startswith("plane") and axis.unit[2] == 0:
            raise InputError(
                "in a plane model, `theta` and `repeats` need an axis that is normal to the plane. Give the "
                "model an axis along z."
            )

    def on_mesh(self, body: Body, regions: Regions) -> list[Constraint]:
        """Return the constraints of `fix` and `displacement` on a `body`. `regions` finds the place there."""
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
        """Return the constraints of `repeats` on a `body`. They depend on `others`, its other constraints."""
        cut, other_cut = regions.sides(self.place), regions.sides(as_place(self.repeats))
        return cyclic_constraints(body, cut, other_cut, others, regions.warnings)


@checked_arguments("on")
@dataclass(frozen=True, eq=False)
class MeanSupport:
    """Keeps the mean displacement of a place along a direction at zero. The place may still tilt and warp.

    Args:
        on: Any place except a group of cells.
        along: A vector, or a function from positions (..., dim) to vectors. To prevent the mean twist about
            an axis, give the tangents of the circles about that axis, each as long as its radius.
    """

    on: PlaceLike
    along: Distribution

    @cached_property
    def place(self) -> Place:
        """The place that `on` names."""
        return as_place(self.on)

    def check(self, kind: str, axis: Axis) -> None:
        """Raise `InputError` if `along` is no vector for a model of this `kind`. The `axis` plays no part."""
        if not callable(self.along):
            check_vector(self.along, dimension_of(kind))

    def on_mesh(self, body: Body, regions: Regions) -> list[Constraint]:
        """Return the constraint on the mean displacement, on a `body`. `regions` finds the place there."""
        carrier = integration_region(self.place, regions)
        # The mean over cells would couple all their unknowns, and make the stiffness matrix dense.
        if isinstance(carrier, Group) and carrier.dim == body.mesh.dim:
            raise InputError(
                f"'{carrier.name}' is a group of cells. Hold the mean of a face or a curve instead."
            )
        return [FixedOnAverage(distributed(body, carrier, vector_field(self.along)))]


@checked_arguments("on")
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
    """Split `fix` into single directions. Both "xy" and "x, y" give ["x", "y"]."""
    words: list[str] = []
    for word in re.findall(r"[^\s,]+", folded(fix if isinstance(fix, str) else " ".join(fix))):
        words += list(word) if re.fullmatch("[xyz]+", word) else [word.replace("θ", "theta")]
    return words
