"""One contact on one mesh: the surface that carries the pressure, and what it may touch."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from fem.contact.counterparts import Meeting, PlacedSurface, meet_obstacle
from fem.contact.obstacles import Distance
from fem.contact.pairing import Pairing
from fem.contact.surface import FacePoints, Surface, joined
from fem.model.body import Body

# A face that meets several others, or an edge, is cut into small cells for its integration. By the faces'
# dimension: the fewest and the most divisions of an edge for each face that it meets, and the most in all.
# The fewest leave an even pressure a ripple of about 0.4 %.
_DIVISIONS = {1: (16, 256, 1024), 2: (4, 12, 16)}
_CHEAP_CELLS = {1: 4_000, 2: 12_000}  # so many small cells are paired in a fraction of a second
_FAR_DIVISIONS = 2  # of a face that is further from touching than it is wide, in three dimensions
_EDGE_FINER = 2  # at an edge of the counterpart the integrand jumps, where elsewhere it only kinks
_PROBE_INSET = 0.02  # nodes probe from just inside their faces, so that meshes which match cut nothing

INCLINED = np.cos(np.radians(12))  # surfaces that touch at a larger angle touch with an edge
_COARSER = 1.5  # a ratio of cell sizes
_CLOSE = 0.05  # of a face's size: a gap this near to the least is among the first to close
_SAME = 1e-3  # of two areas, or of a gap over a face's size


@dataclass(frozen=True, eq=False)
class Interface:
    """A contact's two sides. Those of two bodies may be given in either order: see `oriented`.

    Attributes:
        own: The surface that carries the pressure's unknowns.
        other: Another body's faces, or a rigid obstacle.
        interference: A further overlap, in mm.
        friction: Coulomb's coefficient.
        own_share: In small displacement, how much of the contact's direction is the own surface's normal.
        matching: Whether each face is known to meet one smooth face only, which spares it a fine rule.
        floats_along: The number of an axis along which a rigid obstacle follows the surface, if there is one.
    """

    body: Body
    own: Surface
    other: Surface | Distance
    interference: float = 0.0
    friction: float = 0.0
    own_share: float = 0.0
    matching: bool = False
    floats_along: int | None = None

    @cached_property
    def undeformed(self) -> Pairing:
        return self.pair(self.body.mesh.points)

    @property
    def sides(self) -> list[Surface]:
        """The own surface, and the other unless that is an obstacle."""
        return [side for side in (self.own, self.other) if isinstance(side, Surface)]

    def swapped(self) -> "Interface":
        assert isinstance(self.other, Surface)
        return replace(self, own=self.other, other=self.own)

    def meet(self, spots: FacePoints, points: Array) -> Meeting:
        """What these points of the own surface meet, with the nodes at `points`."""
        return self._meet(spots, points, self._placed(points))[0]

    def pair(self, points: Array) -> Pairing:
        """With the nodes at `points` (nodes, dim)."""
        own, placed = self.own, self._placed(points)
        spots, weights = self._integration_points(points, placed)
        meeting, positions, tangents = self._meet(spots, points, placed)
        weights = weights * own.stretches(tangents) * self.body.depth(positions)
        hats, facing = own.hats(spots), np.flatnonzero(meeting.facing)

        spots, feet = spots[facing], None if meeting.feet is None else meeting.feet[facing]
        other_normals, relative = meeting.normals[facing], own.sampling(spots)
        own_normals = own.normals(tangents[facing]) if own.has_normals else -other_normals
        if isinstance(self.other, Surface) and feet is not None:
            relative = relative - self.other.sampling(feet)
        normals = (1 - self.own_share) * other_normals - self.own_share * own_normals
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        gaps = meeting.gaps[facing] / (normals * other_normals).sum(axis=1)
        return Pairing(
            spots,
            feet,
            weights[facing],
            gaps,
            normals,
            own_normals,
            other_normals,
            relative,
            hats[facing],
            weights @ hats,
            own.hats_of_face,
        )

    def _placed(self, points: Array) -> PlacedSurface | None:
        return PlacedSurface(self.other, points) if isinstance(self.other, Surface) else None

    def _meet(
        self, spots: FacePoints, points: Array, placed: PlacedSurface | None
    ) -> tuple[Meeting, Array, Array]:
        """The meeting, between the true surfaces and within their borders; and the spots' own geometry."""
        own = self.own
        positions, tangents = own.place(spots, points)
        normals = own.normals(tangents) if own.has_normals else None
        if isinstance(self.other, Surface):
            assert placed is not None and normals is not None
            meeting = placed.meet(positions, normals)
            assert meeting.feet is not None
            gaps = meeting.gaps - self.other.bulges(meeting.feet)
            facing = meeting.facing & self.other.includes(meeting.feet)
        else:
            meeting = self._meet_obstacle(self.other, spots, positions, normals)
            gaps, facing = meeting.gaps, meeting.facing
        meeting = replace(meeting, gaps=gaps - own.bulges(spots), facing=facing & own.includes(spots))
        return meeting, positions, tangents

    def _meet_obstacle(
        self, distance: Distance, spots: FacePoints, positions: Array, normals: Array | None
    ) -> Meeting:
        if self.floats_along is None:
            return meet_obstacle(distance, positions, normals)
        along = np.arange(positions.shape[1]) == self.floats_along
        undeformed = self.own.place(spots, self.body.mesh.points)[0]
        meeting = meet_obstacle(distance, np.where(along, undeformed, positions), normals)
        return replace(meeting, normals=np.where(along, 0, meeting.normals))

    def _integration_points(self, points: Array, placed: PlacedSurface | None) -> tuple[FacePoints, Array]:
        faces = np.arange(len(self.own))
        divisions = np.ones(len(faces), int)
        if self.own.has_normals and not self.matching:
            divisions = self._divisions(points, placed)
        rules = [self.own.gauss_points(faces[divisions == count], count) for count in np.unique(divisions)]
        return joined([spots for spots, _ in rules]), np.concatenate([weights for _, weights in rules])

    def _divisions(self, points: Array, placed: PlacedSurface | None) -> Array:
        """Of each face's edges, from what its nodes meet."""
        own, probes = self.own, self.own.node_spots(_PROBE_INSET)[0]
        meeting = self._meet(probes, points, placed)[0]

        def least(values: Array) -> Array:
            result = np.full(len(own), np.inf)
            np.minimum.at(result, probes.faces, values)
            return result

        gaps = least(meeting.gaps)
        near = gaps < max(gaps.min(), 0) + own.sizes
        all_facing, any_facing = least(meeting.facing) > 0, least(~meeting.facing) == 0
        # A small obstacle may hide between a face's probes. A small body would be the own side.
        at_edge = ~all_facing & (any_facing if isinstance(self.other, Surface) else any_facing | near)
        cut, faces_met = at_edge, np.ones(len(own))
        if isinstance(self.other, Surface) and meeting.feet is not None:
            cut = cut | (any_facing & (least(meeting.feet.faces) != -least(-meeting.feet.faces)))
            faces_met = np.maximum(np.round(own.sizes / least(self.other.sizes[meeting.feet.faces])), 1)
        fewest, most, most_in_all = _DIVISIONS[own.dim]
        factors = faces_met * np.where(at_edge & any_facing, _EDGE_FINER, 1)
        cheap = (_CHEAP_CELLS[own.dim] / max((factors[cut] ** own.dim).sum(), 1)) ** (1 / own.dim)
        divisions = np.minimum(np.clip(int(cheap), fewest, most) * factors, most_in_all)
        if own.dim == 2:
            divisions[~near] = _FAR_DIVISIONS
        return np.where(cut, divisions, 1).astype(int)


def oriented(interface: Interface, large: bool) -> Interface:
    """The same contact with the better side as its own, so that the order they were given in is immaterial.

    An edge presses along the normal of the face that it meets, so its side carries the pressure. Otherwise
    the coarser side does, since a finer one would feel the other's every node; or else the smaller.
    """
    if not isinstance(interface.other, Surface):
        return interface
    first, second = sorted((_Approach(interface), _Approach(interface.swapped())), key=lambda a: a.rank)
    nearer, further = (second, first) if second.gap < first.gap - _SAME * first.size else (first, second)
    if nearer.inclined:
        return nearer.interface
    if second.size > _COARSER * first.size and first.width > 2 * second.size:
        first, second = second, first
    if large or not np.isfinite(further.gap):
        return first.interface
    # Pressed together, two surfaces take the shape of the stiffer one.
    return replace(first.interface, own_share=first.modulus / (first.modulus + second.modulus))


class _Approach:
    """How the nodes of an interface's own surface come nearest to the other."""

    def __init__(self, interface: Interface) -> None:
        self.interface, own, body = interface, interface.own, interface.body
        spots, points = own.node_spots()[0], body.mesh.points
        meeting = interface.meet(spots, points)
        gaps = np.where(meeting.facing, meeting.gaps, np.inf)
        self.gap = float(gaps.min())
        sizes = own.sizes[spots.faces]
        self.size = float(np.exp(np.log(sizes[gaps <= self.gap + _CLOSE * sizes]).mean()))
        self.width = float(np.linalg.norm(np.ptp(points[own.group.nodes], axis=0)))
        opposition = -(meeting.normals * own.normals(own.place(spots, points)[1])).sum(axis=1)
        self.inclined = bool(
            opposition[gaps <= self.gap + _SAME * sizes].max() < INCLINED and np.isfinite(self.gap)
        )

        gauss, weights = own.gauss_points(np.arange(len(own)))
        area = weights @ own.stretches(own.place(gauss, points)[1])
        self.rank = round(np.log(area) / _SAME), -round(np.log(self.size) / _SAME), int(own.group.nodes[0])
        node = own.nodes[spots.faces[gaps.argmin()], -1]
        cell = np.concatenate([(block.nodes == node).any(axis=1) for block in body.mesh.blocks]).argmax()
        material = body.materials[body.cell_materials[cell]]
        self.modulus = material.youngs_modulus / (1 - material.poisson**2)
