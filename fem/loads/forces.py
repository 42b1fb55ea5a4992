"""Forces, tractions, pressures and body forces."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.loads.follower import FollowerLoad, follower_pressures
from fem.loads.functions import Distribution, evaluate
from fem.loads.load import Load, NodalLoad, check_number, check_vector
from fem.loads.nodal import distributed, pressure, total_force
from fem.model.body import Body, dimension_of
from meshes.arguments import checked_arguments
from meshes.mesh import Group
from meshes.places.patches import Patch, cut_patch
from meshes.places.place import Place
from meshes.places.regions import Regions


@checked_arguments("on", "force")
@dataclass(frozen=True, eq=False)
class Force(Load):
    """A total force, distributed uniformly over a place. Separate points each take an equal part.

    Args:
        on: The place where the force acts: cells, faces, curves or points.
        force: The force vector, in N. In an axisymmetric model, give the total around the whole circle.
        load_case: The name of the load case that the load acts in, or a list of names. By default, all.

    >>> Force("tip", [0, 0, -1000]).place.groups
    ('tip',)
    """

    key = "force"
    force: Sequence[float] | Array

    def check(self, kind: str) -> None:
        check_vector(self.force, dimension_of(kind))
        for component in self.force:
            check_number(component)

    def on_mesh(self, body: Body, regions: Regions) -> NodalLoad:
        region = integration_region(self.place, regions)
        if self.force[0] and isinstance(region, Group) and body.on_axis[region.nodes].all():
            raise InputError(
                "in an axisymmetric model x is the radius, so a force on the axis can act only along y. For "
                "a force across the axis, use a solid model."
            )
        return NodalLoad(total_force(body, region, self.force), has_no_area(region, body), region=region)


@checked_arguments("on")
@dataclass(frozen=True, eq=False)
class Traction(Load):
    """A force per unit area, in a given direction.

    Args:
        on: The place where the traction acts: faces, or curves in a two-dimensional model.
        traction: The traction vector, in MPa. Each component is a number or a function of the positions
            (points, dim). One function that returns whole vectors (points, dim) is accepted too.
        load_case: The name of the load case that the load acts in, or a list of names. By default, all.

    >>> bending = Traction("end", [lambda p: 20 * p[:, 1], 0])  # along x, in proportion to y
    """

    key = "traction"
    traction: Distribution

    def check(self, kind: str) -> None:
        _check_force_density(self.traction, dimension_of(kind))

    def on_mesh(self, body: Body, regions: Regions) -> NodalLoad:
        sides = sides_of(self.place, regions)
        return NodalLoad(distributed(body, sides, vector_field(self.traction)), region=sides)


@checked_arguments("on")
@dataclass(frozen=True, eq=False)
class Pressure(Load):
    """A pressure normal to the surface. A positive pressure pushes into the body.

    Args:
        on: The place where the pressure acts: outer faces, or outer curves in a two-dimensional model.
        pressure: The pressure in MPa: a number, or a function of the positions (points, dim).
        load_case: The name of the load case that the load acts in, or a list of names. By default, all.

    >>> inside = Pressure("bore", 80, load_case="proof test")
    """

    key = "pressure"
    pressure: Distribution

    def check(self, kind: str) -> None:
        check_number(self.pressure, may_vary=True)

    def on_mesh(self, body: Body, regions: Regions) -> NodalLoad:
        return NodalLoad(pressure(body, sides_of(self.place, regions), partial(evaluate, self.pressure)))

    def following(self, body: Body, regions: Regions) -> list[FollowerLoad]:
        return follower_pressures(body, sides_of(self.place, regions), self.pressure)


@checked_arguments("on")
@dataclass(frozen=True, eq=False)
class BodyForce(Load):
    """A force per unit volume.

    Args:
        on: The cells where the force acts, or "all".
        body_force: The force vector, in N/mm³. It may depend on the position, as in a `Traction`.
        load_case: The name of the load case that the load acts in, or a list of names. By default, all.

    >>> weight_of_steel = BodyForce("all", [0, 0, -7.85e-9 * 9810])
    """

    key = "body_force"
    body_force: Distribution

    def check(self, kind: str) -> None:
        _check_force_density(self.body_force, dimension_of(kind))

    def on_mesh(self, body: Body, regions: Regions) -> NodalLoad:
        return NodalLoad(distributed(body, regions.cells(self.place), vector_field(self.body_force)))


def sides_of(place: Place, regions: Regions) -> Group | Patch:
    """Return the sides that make up a place, or an exact `Patch` if the place's border cuts through sides."""
    return cut_patch(place, regions, of_boundary=True) or regions.sides(place)


def integration_region(place: Place, regions: Regions) -> Group | Patch:
    """Return the cells, sides, edges or nodes over which a total force or a mean at `place` is integrated.

    A condition selects a surface, a curve or points, and never the cells behind them.
    """
    dim = regions.mesh.dim
    highest = dim - 1 if place.condition else dim
    return cut_patch(place, regions, of_boundary=True) or regions.entities_of(place, range(highest, 0, -1))


def has_no_area(region: Group | Patch, body: Body) -> bool:
    """Return whether a load on `region` is concentrated: on points, or on a curve in a 3-D model."""
    return isinstance(region, Group) and region.dim < body.mesh.dim - 1


def vector_field(vector: Distribution) -> Distribution:
    """Return a function from positions (..., dim) to vectors (..., dim).

    `vector` is a user's function that returns vectors, or a list of components that are numbers or functions.
    """

    def field(positions: Array) -> Array:
        if callable(vector):
            return evaluate(vector, positions, positions.shape[-1:])
        return np.stack([evaluate(part, positions) for part in vector], axis=-1)

    return field


def _check_force_density(density: Distribution, dim: int) -> None:
    if not callable(density):
        check_vector(density, dim)
        for component in density:
            check_number(component, may_vary=True)
