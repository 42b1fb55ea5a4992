"""The marks of supports."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.picture.drawn_cells import DrawnCells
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
from meshes.text.names import known_word

_GUIDE_ARROW = 0.8  # the length of a guided support's arrows, as a fraction of the longest arrow of a load


@dataclass(frozen=True, eq=False)
class LocatedSupport:
    """A support of any kind, with its place found on one mesh.

    Attributes:
        label: The name that messages use, such as "support 2".
        place: The support's place as the user wrote it.
        group: The sides, edges or nodes that the support acts on.
        prescribed: The prescribed displacement in mm, by the name of its direction.
        other_cut: For cyclic symmetry, the sides at the other end of the sector.
        mean_along: For a `MeanSupport`, the direction in which the mean displacement is zero.
        guided_along: For a `GuidedSupport`, the axis along which all nodes move together.
    """

    label: str
    place: str
    group: Group
    prescribed: Mapping[str, Distribution]
    other_cut: Group | None = None
    mean_along: Distribution | None = None
    guided_along: str = ""

    @classmethod
    def of(cls, label: str, support: AnySupport | Fixed, body: Body, regions: Regions) -> "LocatedSupport":
        dim = body.mesh.dim
        if isinstance(support, Fixed):
            group = body.mesh.group(support.on)
            value = float(np.ravel(support.value)[np.abs(support.value).argmax()])
            return cls(label, group.name, group, dict.fromkeys(support.axes or AXES[:dim], value))
        place, group = place_text(support.place), regions.entities_of(support.place, range(dim - 1, 0, -1))
        if isinstance(support, MeanSupport):
            return cls(label, place, group, {}, mean_along=support.along)
        if isinstance(support, GuidedSupport):
            return cls(label, place, group, {}, guided_along=known_word("axis", support.along, AXES[:dim]))
        if support.repeats is None:
            return cls(label, place, group, support.prescribed(body.kind))
        other = as_place(support.repeats)
        both = f"{place} and {place_text(other)}"
        return cls(label, both, group, support.prescribed(body.kind), regions.sides(other))

    @property
    def moved(self) -> dict[str, Distribution]:
        """The prescribed displacements that are not zero, by direction."""
        return {way: value for way, value in self.prescribed.items() if callable(value) or value != 0}

    @property
    def fixed(self) -> list[str]:
        """The directions in which the displacement is zero."""
        return [way for way in self.prescribed if way not in self.moved]

    def description(self, dim: int) -> str:
        """Say for the legend what the support does in a model with `dim` dimensions."""
        if self.mean_along is not None:
            return "held on average"
        if self.guided_along:
            return f"guided, all nodes move together in {self.guided_along}"
        if len(self.fixed) >= dim:
            return "clamped" if self.group.dim >= dim - 1 else "pinned"
        parts = [f"fixed in {', '.join(self.fixed)}"] if self.fixed else []
        for way, value in self.moved.items():
            parts.append(f"moved in {way}" if callable(value) else f"moved {value:.4g} mm in {way}")
        return ", ".join(parts)


def support_mark(support: LocatedSupport, body: Body, drawn: DrawnCells) -> Mark:
    """Return the mark of a support.

    Cones point along the fixed directions. Arrows show a prescribed displacement, and double arrows show
    the axis of a guided support.
    """
    text = f"{support.place}: {support.description(body.mesh.dim)}"
    mark = mark_on(drawn, support.group, "support", support.label, text)
    if mark.is_outside:
        return mark
    sites = Sites.on(drawn.mesh, drawn.crop(support.group))
    chosen = sites.spread(drawn.extent)
    symbols = [sites.symbols(vectors, chosen) for vectors in _symbol_directions(support, sites, body)]
    has_arrows = bool(support.moved or support.guided_along)
    return replace(mark, symbols=np.vstack([np.empty((0, 9)), *symbols]), arrows=has_arrows)


def _symbol_directions(support: LocatedSupport, sites: Sites, body: Body) -> list[Array]:
    """Return one array of directions (sites, 3) for each symbol that stands on a site."""
    points = sites.positions[:, : body.mesh.dim]
    if support.moved:
        displacements = [
            evaluate(value, points)[..., None] * direction(way, sites, body)
            for way, value in support.moved.items()
        ]
        total = np.sum(displacements, axis=0)
        return [total / (np.linalg.norm(total, axis=1).max() or 1)]
    if support.guided_along:
        axis = direction(support.guided_along, sites, body)
        return [_GUIDE_ARROW * axis, -_GUIDE_ARROW * axis]
    if support.mean_along is not None:
        return [unit_vectors(in_space(vector_field(support.mean_along)(points)))]
    if len(support.fixed) >= body.mesh.dim and sites.normals.any():
        return [-sites.normals]
    return [_from_outside(direction(way, sites, body), sites, body) for way in support.fixed]


def direction(way: str, sites: Sites, body: Body) -> Array:
    """Return the unit vectors (sites, 3) of a named direction, such as "x", "theta" or "normal"."""
    if way == "normal":
        return sites.normals
    if way in CYLINDRICAL:
        return body.axis.frames(sites.positions, body.mesh.extent)[:, CYLINDRICAL.index(way)]
    return np.broadcast_to(np.eye(3)[AXES.index(way)], sites.positions.shape)


def _from_outside(directions: Array, sites: Sites, body: Body) -> Array:
    """Reverse the directions (sites, 3) that point outwards, so that every cone stands outside the body."""
    outward = sites.normals
    if not outward.any():
        outward = sites.positions - in_space(body.mesh.points.mean(axis=0))
    return np.where((directions * outward).sum(axis=1, keepdims=True) > 0, -directions, directions)
