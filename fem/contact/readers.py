"""Readers of a contact's pressure, gap, force and area.

Where a contact ends falls anywhere in a cell, so all of these scatter from mesh to mesh.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.contact.counterparts import PlacedSurface
from fem.contact.edges import UNDER_EDGE
from fem.contact.faces import selection_of
from fem.contact.solution import ContactSolution
from fem.contact.surface import FacePoints, Surface, joined
from fem.post.solution import Solution
from fem.readings.fields import Field
from fem.readings.paths import path_points
from fem.readings.readers import Profile, Reader, Site, Value
from fem.readings.reading import Reading
from fem.singularities.detection import Singularities, neighbourhood
from meshes.mesh import Group, merge_blocks
from meshes.places.groups import without_repeats

_ON_FACE = 0.05  # of a face's size: a point of the true surface lies no further from its facets
_DIVISIONS = {1: 16, 2: 3}  # of a face's edges, by its dimension: for a border, and for a peak between nodes
_SINGULAR_SHARE = 0.5  # of a point's shape functions


def contact_reader(reading: Reading, field: Field, site: Site, sides: Sequence[Surface]) -> Reader:
    """`sides` are those of all the problem's contacts."""
    ways = {
        "at": _AtPoints,
        "along": _AtPoints,
        "mean": _Mean,
        "max": _Extreme,
        "min": _Extreme,
        "total": _Total,
    }
    return ways[reading.way](reading, field, site, _united(sides))


def _united(sides: Sequence[Surface]) -> Surface:
    blocks = without_repeats(merge_blocks(block for side in sides for block in side.group.blocks))
    return Surface(sides[0].mesh, Group("the contacts", sides[0].dim, blocks))


class _OnContact(Reader):
    def __init__(self, reading: Reading, field: Field, site: Site, surface: Surface) -> None:
        self._reading, self._field, self._site, self._surface = reading, field, site, surface
        self._is_pressure = field.source == "contact pressure"

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        assert isinstance(solution, ContactSolution)
        return self._read(solution)

    def _read(self, solution: ContactSolution) -> Value:
        raise NotImplementedError

    def _interpolated(self, solution: ContactSolution, surface: Surface, spots: FacePoints) -> Array:
        """The pressure or the gap. Neither is negative, though a parabola through its nodes may be."""
        values = surface.sampling(spots) @ (solution.contact_pressure if self._is_pressure else solution.gap)
        if not np.isfinite(values).all():
            raise InputError(
                "the obstacle's formula has no surface opposite that place. Read the gap nearer to it."
            )
        return np.maximum(values, 0)

    def _value(
        self, solution: ContactSolution, number: float, singular: bool, profile: Profile | None = None
    ) -> Value:
        largest = (
            np.nanmax(solution.contact_pressure) if self._is_pressure else np.abs(solution.displacement).max()
        )
        return Value(
            number, float(largest), UNDER_EDGE if singular and self._is_pressure else "", True, profile
        )


class _AtPoints(_OnContact):
    """At one point, or at those of a path."""

    def __init__(self, reading: Reading, field: Field, site: Site, surface: Surface) -> None:
        super().__init__(reading, field, site, surface)
        self._distances: Array | None = None
        if reading.way == "at":
            self._points = np.array([reading.at], float)
        else:
            self._distances, self._points = path_points(reading, site)
        on_face = self._spots(surface)[1]
        if not on_face.all():
            point = ", ".join(f"{x:.6g}" for x in self._points[~on_face][0])
            raise InputError(f"the point ({point}) lies on no face of a contact. Places are undeformed ones.")

    def _spots(self, surface: Surface) -> tuple[FacePoints, Array]:
        """The nearest ones, and a mask of the points that lie there."""
        meeting = PlacedSurface(surface, surface.mesh.points).meet(self._points, np.zeros(self._points.shape))
        assert meeting.feet is not None
        return meeting.feet, meeting.gaps <= _ON_FACE * surface.sizes[meeting.feet.faces]

    def _read(self, solution: ContactSolution) -> Value:
        values, under_edge = np.zeros((2, len(self._points)))
        # Where both sides pass through a point, the one that carries the pressure's unknowns is read last.
        for surface in (self._surface, _united([state.interface.own for state in solution.contacts])):
            spots, on_face = self._spots(surface)
            values[on_face] = self._interpolated(solution, surface, spots[on_face])
            under_edge[on_face] = surface.sampling(spots[on_face]) @ solution.under_edges
        singular = bool((under_edge > _SINGULAR_SHARE).any())
        if self._distances is None:
            return self._value(solution, float(values[0]), singular)
        profile = Profile(self._distances, self._points, values)
        return self._value(solution, profile.largest, singular, profile)


class _OverPlace(_OnContact):
    """Over the contacts' faces that lie in a place."""

    def __init__(self, reading: Reading, field: Field, site: Site, surface: Surface) -> None:
        super().__init__(reading, field, site, surface)
        self._selection = partial(selection_of, reading.place, site.regions)
        spots, weights = surface.gauss_points(np.arange(len(surface)), _DIVISIONS[surface.dim])
        inside = self._selection(surface, spots)
        self._inner, self._weights = spots[inside], weights[inside]
        self._nodes = np.intersect1d(
            surface.group.nodes, site.regions.nodes(reading.place, required=False).nodes
        )
        if not len(self._nodes if reading.way in ("max", "min") else self._inner):
            raise InputError("that place holds no face of a contact. Name faces that a contact names too.")


class _Mean(_OverPlace):
    def _read(self, solution: ContactSolution) -> Value:
        positions, tangents = self._surface.place(self._inner, solution.contacts[0].points)
        areas = self._weights * self._surface.stretches(tangents) * solution.body.depth(positions)
        if self._is_pressure:
            total = sum(
                state.normal_force(side, self._selection)
                for state in solution.contacts
                for side in state.sides
            )
        else:
            total = float(areas @ self._interpolated(solution, self._surface, self._inner))
        return self._value(solution, total / float(areas.sum()), False)


class _Extreme(_OverPlace):
    def _read(self, solution: ContactSolution) -> Value:
        sign = 1 if self._reading.way == "max" else -1
        spots, nodes = self._surface.node_spots()
        inside = np.isin(nodes, self._nodes)
        if self._is_pressure:  # it is linear between its corners
            signed = sign * self._interpolated(solution, self._surface, spots[inside])
            around = neighbourhood(solution.body.mesh, nodes[inside][[signed.argmax()]])
            return self._value(
                solution, sign * float(signed.max()), sign > 0 and bool(solution.under_edges[around].any())
            )
        signed = sign * self._interpolated(solution, self._surface, joined([spots[inside], self._inner]))
        return self._value(solution, sign * float(signed.max()), False)


class _Total(_OverPlace):
    """A component of the force on a place, or the area of it that touches."""

    def _read(self, solution: ContactSolution) -> Value:
        total, whole = 0.0, 0.0
        for state in solution.contacts:
            areas = [state.area(side, self._selection) for side in state.sides]
            if self._field.source == "contact area":
                total, whole = total + max(areas), whole + state.area(state.sides[0])
                continue
            total += sum(float(state.force(side, self._selection)[self._field.axis]) for side in state.sides)
            whole += float(state.normal_forces.sum())
            if len(areas) == 2 and all(areas):
                self._site.regions.warnings.append(
                    "its place holds both sides of a contact, whose forces cancel. Name one side's group."
                )
        return Value(total, whole, scatters=True)
