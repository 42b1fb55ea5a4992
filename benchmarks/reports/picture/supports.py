"""The marks of supports."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.picture.marks import Mark, Sites, mark_on, place_text
from fem import Body, Fixed, GuidedSupport, MeanSupport
from fem.loads.forces import vector_field
from fem.loads.functions import Distribution, evaluate
from fem.model.axis import in_space
from fem.supports.directions import CYLINDRICAL
from fem.supports.held import AnySupport
from meshes.measure import unit_vectors
from meshes.mesh import Group
from meshes.places.place import AXES, as_place
from meshes.places.regions import Regions


@dataclass(frozen=True, eq=False)
class Held:
    """A support on one mesh.

    Attributes:
        label: Such as "support 2".
        place: In words.
        group: The sides, edges or nodes that it holds.
        prescribed: Its displacement by direction.
        other_cut: The sides that it repeats.
        mean_along: The direction in which it holds a mean.
    """

    label: str
    place: str
    group: Group
    prescribed: Mapping[str, Distribution]
    other_cut: Group | None = None
    mean_along: Distribution | None = None

    @classmethod
    def of(cls, label: str, support: AnySupport | Fixed, body: Body, regions: Regions) -> "Held":
        dim = body.mesh.dim
        if isinstance(support, Fixed):
            group = body.mesh.group(support.on)
            value = float(np.ravel(support.value)[np.abs(support.value).argmax()])
            return cls(label, group.name, group, dict.fromkeys(support.axes or AXES[:dim], value))
        place, group = place_text(support.place), regions.spread(support.place, range(dim - 1, 0, -1))
        if isinstance(support, MeanSupport):
            return cls(label, place, group, {}, mean_along=support.along)
        if isinstance(support, GuidedSupport):
            return cls(label, place, group, {})
        if support.repeats is None:
            return cls(label, place, group, support.prescribed(body.kind))
        other = as_place(support.repeats)
        both = f"{place} and {place_text(other)}"
        return cls(label, both, group, support.prescribed(body.kind), regions.sides(other))

    @property
    def moved(self) -> dict[str, Distribution]:
        return {way: value for way, value in self.prescribed.items() if callable(value) or value != 0}

    @property
    def fixed(self) -> list[str]:
        return [way for way in self.prescribed if way not in self.moved]

    def words(self, dim: int) -> str:
        """What it does."""
        if self.mean_along is not None:
            return "held on average"
        if len(self.fixed) >= dim:
            return "clamped" if self.group.dim >= dim - 1 else "pinned"
        parts = [f"fixed in {', '.join(self.fixed)}"] if self.fixed else []
        for way, value in self.moved.items():
            parts.append(f"moved in {way}" if callable(value) else f"moved {value:.4g} mm in {way}")
        return ", ".join(parts)


def support_mark(held: Held, body: Body) -> Mark:
    """Cones point along the directions that are fixed. Where it moves the body, arrows do instead."""
    mesh, sites = body.mesh, Sites.on(body.mesh, held.group)
    points = sites.positions[:, : mesh.dim]
    if held.moved:
        moves = [
            evaluate(value, points)[..., None] * direction(way, sites, body)
            for way, value in held.moved.items()
        ]
        total = np.sum(moves, axis=0)
        directions = [total / (np.linalg.norm(total, axis=1).max() or 1)]
    elif held.mean_along is not None:
        directions = [unit_vectors(in_space(vector_field(held.mean_along)(points)))]
    elif len(held.fixed) >= mesh.dim and sites.normals.any():
        directions = [-sites.normals]
    else:
        directions = [_from_outside(direction(way, sites, body), sites, body) for way in held.fixed]
    chosen = sites.spread(mesh.extent)
    symbols = np.vstack([np.empty((0, 9)), *(sites.symbols(own, chosen) for own in directions)])
    mark = mark_on(mesh, held.group, "support", held.label, f"{held.place}: {held.words(mesh.dim)}")
    return replace(mark, symbols=symbols, arrows=bool(held.moved))


def direction(way: str, sites: Sites, body: Body) -> Array:
    """The unit vectors (sites, 3) that a support's word for a direction means."""
    if way == "normal":
        return sites.normals
    if way in CYLINDRICAL:
        return body.axis.frames(sites.positions, body.mesh.extent)[:, CYLINDRICAL.index(way)]
    return np.broadcast_to(np.eye(3)[AXES.index(way)], sites.positions.shape)


def _from_outside(directions: Array, sites: Sites, body: Body) -> Array:
    """Each reversed where a cone that points along it would stand inside the body."""
    outward = sites.normals
    if not outward.any():
        outward = sites.positions - in_space(body.mesh.points.mean(axis=0))
    return np.where((directions * outward).sum(axis=1, keepdims=True) > 0, -directions, directions)
