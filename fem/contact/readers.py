"""Readers of a contact's pressure, gap, force and area.

The border of the contact zone may fall anywhere within a cell, so these values scatter from mesh to mesh.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.contact.counterparts import SurfaceProjector
from fem.contact.edges import UNDER_EDGE
from fem.contact.faces import selection_of
from fem.contact.solution import ContactSolution
from fem.contact.surface import FacePoints, Surface, joined
from fem.post.solution import Solution
from fem.readings.fields import Field
from fem.readings.paths import path_points
from fem.readings.readers import Reader, ReadingContext
from fem.readings.reading import Reading
from fem.readings.value import Profile, Value
from fem.singularities.detection import Singularities, neighbourhood
from meshes.mesh import Group, merge_blocks
from meshes.places.groups import without_repeats

_ON_FACE = 0.05  # a point within this fraction of a face's size lies on that face
# The divisions of a face's edges, for each dimension of the faces. They resolve the border of a place, and a
# peak between nodes.
_DIVISIONS = {1: 16, 2: 3}
_SINGULAR_WEIGHT = 0.5  # a point is singular if singular nodes have more than this weight there


def contact_reader(
    reading: Reading, field: Field, context: ReadingContext, sides: Sequence[Surface]
) -> Reader:
    """Return the reader for a reading of a contact field.

    Args:
        reading: What to read, and where.
        field: The contact field that the reading names.
        context: The meshed model on which it is read.
        sides: The surfaces of all contacts of the problem.
    """
    ways = {
        "at": _AtPoints,
        "along": _AtPoints,
        "mean": _Mean,
        "max": _Extreme,
        "min": _Extreme,
        "total": _Total,
    }
    return ways[reading.way](reading, field, context, _united(sides))


def _united(sides: Sequence[Surface]) -> Surface:
    """Return one surface with the faces of all `sides`."""
    blocks = without_repeats(merge_blocks(block for side in sides for block in side.group.blocks))
    return Surface(sides[0].mesh, Group("the contacts", sides[0].dim, blocks))


class _OnContact(Reader):
    """The base of the readers that read on the faces of the contacts."""

    def __init__(self, reading: Reading, field: Field, context: ReadingContext, surface: Surface) -> None:
        self._reading, self._field, self._context, self._surface = reading, field, context, surface
        self._is_pressure = field.source == "contact pressure"

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        assert isinstance(solution, ContactSolution)
        return self._read(solution)

    def _read(self, solution: ContactSolution) -> Value:
        raise NotImplementedError

    def _interpolated(self, solution: ContactSolution, surface: Surface, face_points: FacePoints) -> Array:
        """Return the contact pressure in MPa or the gap in mm, whichever this reader reads, at `face_points`.

        The nodal values of the `solution` are interpolated on the faces of `surface`. Neither field can be
        negative, so negative values of the quadratic interpolation are set to zero.
        """
        values = surface.sampling(face_points) @ (
            solution.contact_pressure if self._is_pressure else solution.gap
        )
        if not np.isfinite(values).all():
            raise InputError(
                "the obstacle has no surface opposite this place, so the gap is not defined there. Read the "
                "gap nearer to the obstacle."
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
    """Reads at one point, or at the points of a path."""

    def __init__(self, reading: Reading, field: Field, context: ReadingContext, surface: Surface) -> None:
        super().__init__(reading, field, context, surface)
        self._distances: Array | None = None
        if reading.way == "at":
            self._points = np.array([reading.at], float)
        else:
            self._distances, self._points = path_points(reading, context)
        on_face = self._project_points(surface)[1]
        if not on_face.all():
            point = ", ".join(f"{x:.6g}" for x in self._points[~on_face][0])
            raise InputError(
                f"the point ({point}) lies on no face of a contact. Give a point on such a face, in the "
                "coordinates of the undeformed part."
            )

    def _project_points(self, surface: Surface) -> tuple[FacePoints, Array]:
        """Return the projections of the points onto `surface`, and a mask of the points that lie on it."""
        projection = SurfaceProjector(surface, surface.mesh.points).project(
            self._points, np.zeros(self._points.shape)
        )
        assert projection.master_points is not None
        return projection.master_points, projection.gaps <= _ON_FACE * surface.sizes[
            projection.master_points.faces
        ]

    def _read(self, solution: ContactSolution) -> Value:
        values, under_edge = np.zeros((2, len(self._points)))
        # If a point lies on both sides of a contact, the slave side is read last, so that its value is kept.
        for surface in (self._surface, _united([state.interface.slave for state in solution.contacts])):
            face_points, on_face = self._project_points(surface)
            values[on_face] = self._interpolated(solution, surface, face_points[on_face])
            under_edge[on_face] = surface.sampling(face_points[on_face]) @ solution.under_edges
        singular = bool((under_edge > _SINGULAR_WEIGHT).any())
        if self._distances is None:
            return self._value(solution, float(values[0]), singular)
        profile = Profile(self._distances, self._points, values)
        return self._value(solution, profile.largest, singular, profile)


class _OverPlace(_OnContact):
    """The base of the readers that read over the contact faces within a place."""

    def __init__(self, reading: Reading, field: Field, context: ReadingContext, surface: Surface) -> None:
        super().__init__(reading, field, context, surface)
        self._selection = partial(selection_of, reading.place, context.regions)
        face_points, weights = surface.gauss_points(np.arange(len(surface)), _DIVISIONS[surface.dim])
        inside = self._selection(surface, face_points)
        self._inner, self._weights = face_points[inside], weights[inside]
        self._nodes = np.intersect1d(
            surface.group.nodes, context.regions.nodes(reading.place, required=False).nodes
        )
        if not len(self._nodes if reading.way in ("max", "min") else self._inner):
            raise InputError("this place contains no face of a contact. Name faces that belong to a contact.")


class _Mean(_OverPlace):
    """Reads the mean pressure or the mean gap over the area of a place."""

    def _read(self, solution: ContactSolution) -> Value:
        positions, tangents = self._surface.geometry_at(self._inner, solution.contacts[0].points)
        areas = self._weights * self._surface.jacobians(tangents) * solution.body.depth(positions)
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
    """Reads the largest or the smallest pressure or gap in a place."""

    def _read(self, solution: ContactSolution) -> Value:
        sign = 1 if self._reading.way == "max" else -1
        face_points, nodes = self._surface.node_points()
        inside = np.isin(nodes, self._nodes)
        if self._is_pressure:  # the pressure is linear between corners, so its extremes lie at nodes
            signed = sign * self._interpolated(solution, self._surface, face_points[inside])
            around = neighbourhood(solution.body.mesh, nodes[inside][[signed.argmax()]])
            return self._value(
                solution, sign * float(signed.max()), sign > 0 and bool(solution.under_edges[around].any())
            )
        signed = sign * self._interpolated(
            solution, self._surface, joined([face_points[inside], self._inner])
        )
        return self._value(solution, sign * float(signed.max()), False)


class _Total(_OverPlace):
    """Reads a component of the contact force on a place, or the area of the place that touches."""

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
                self._context.regions.warnings.append(
                    "the place contains both sides of a contact, so their forces cancel. Name the group of "
                    "one side only."
                )
        return Value(total, whole, scatters=True)
