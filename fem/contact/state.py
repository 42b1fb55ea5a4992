"""The state of a solved contact: its pressure, gap, force and area."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from fem.contact.counterparts import Projection
from fem.contact.interface import Interface
from fem.contact.pairing import Pairing
from fem.contact.surface import FacePoints, Surface
from fem.solvers.nonlinear.gaps import AT_LIMIT

Selection = Callable[[Surface, FacePoints], Array]  # returns a mask of the face points that lie in a place

# The zone of a smooth contact ends between two corners. Take the ratio of the pressure at the last loaded
# corner to the largest pressure beside it. This ratio grows in proportion to the part of the next cell that
# touches, and has this value when the whole cell touches. The value was fitted to Hertz's line contact. It
# reduces the error in the area of Hertz's point contact from several per cent to under one per cent.
_RATIO_AT_WHOLE_CELL = 0.92


@dataclass(frozen=True, eq=False)
class ContactState:
    """One contact under the full load.

    Places refer to the undeformed body. In large displacement, areas are those of the deformed faces. Arrays
    with a row for each corner follow the order of the slave side's `corners`.

    Attributes:
        interface: The two sides of the contact.
        pairing: The integration points and their projections, as they were last computed.
        normal_forces: The normal force at each corner, (corners,) in N.
        friction_forces: The tangential forces, (corners, directions) in N.
        axes: The vectors that orient the tangential directions, (corners, dim). See `pairing.tangents`.
        displacement: The displacement of the mesh's nodes, (nodes, dim) in mm.
        large: Whether the contact was solved in large displacement.
    """

    interface: Interface
    pairing: Pairing
    normal_forces: Array
    friction_forces: Array
    axes: Array
    displacement: Array
    large: bool

    @property
    def sides(self) -> list[Surface]:
        return self.interface.sides

    @cached_property
    def points(self) -> Array:
        """The positions (nodes, dim) at which the sides are paired: deformed only in large displacement."""
        points = self.interface.body.mesh.points
        return points + self.displacement if self.large else points

    @cached_property
    def corner_pressures(self) -> Array:
        """The pressure at each corner in MPa. It is in N/mm on edges, and in N on single nodes."""
        areas = self.pairing.areas
        return np.divide(self.normal_forces, areas, out=np.zeros(len(areas)), where=areas > 0)[
            self.pairing.pressure_corners
        ]

    @cached_property
    def sticking(self) -> Array:
        """A mask of the corners that stick: their tangential force is below Coulomb's limit."""
        limits = AT_LIMIT * self.interface.friction * self.normal_forces
        return np.linalg.norm(self.friction_forces, axis=1) < limits

    @cached_property
    def pressure(self) -> Array:
        """The pressure at each node of the mesh, in MPa. It is NaN at nodes outside the contact's faces."""
        return self._at_nodes(self.pressure_at, np.fmax)

    @cached_property
    def gap(self) -> Array:
        """The distance that remains to the opposite side under load, at each node of the mesh, in mm.

        It is zero where the sides touch, and never negative. It is NaN at nodes outside the contact's faces.
        """
        return self._at_nodes(self.gap_at, np.fmin)

    def pressure_at(self, side: Surface, face_points: FacePoints) -> Array:
        """Return the pressure in MPa at `face_points` of `side`, which may be the slave or the master."""
        return self.interpolation(side, face_points) @ self._reported_pressures

    def gap_at(self, side: Surface, face_points: FacePoints) -> Array:
        """Return the gap in mm at `face_points` of `side`, which may be the slave or the master.

        The solver closes only the weighted mean gaps, so the gap at a point ripples about zero. Where all
        corners of a face carry pressure, the gap is therefore returned as exactly zero.
        """
        interface = self.interface if side is self.interface.slave else self.interface.swapped()
        projection = interface.project(face_points, self.points)
        gaps = projection.gaps - interface.interference
        if not self.large:
            moved = side.sampling(face_points) @ self.displacement
            if isinstance(interface.master, Surface) and projection.master_points is not None:
                moved -= interface.master.sampling(projection.master_points) @ self.displacement
            gaps = gaps + (moved * projection.normals).sum(axis=1)
        closed = np.isclose(
            self._interpolation(side, face_points, projection) @ (self.corner_pressures > 0), 1
        )
        return np.where(closed, 0, np.where(np.isfinite(gaps), np.maximum(gaps, 0), np.nan))

    def interpolation(self, side: Surface, face_points: FacePoints) -> sparse.csr_array:
        """Return the matrix that interpolates values at the slave corners to `face_points` of either `side`.

        The row of a point is zero if the point does not face the opposite side.
        """
        interface = self.interface if side is self.interface.slave else self.interface.swapped()
        return self._interpolation(side, face_points, interface.project(face_points, self.points))

    def force(self, side: Surface, selection: Selection | None = None) -> Array:
        """Return the contact force (dim,) in N, with friction, on a `side` or on a `selection` of it.

        This is the force that the opposite side exerts on `side`, in the global axes.
        """
        total = self._point_forces[self._chosen(side, selection)].sum(axis=0)
        return total if side is self.interface.slave else -total

    def normal_force(self, side: Surface, selection: Selection | None = None) -> float:
        """Return the integral of the pressure, in N, over a `side` or over a `selection` of it."""
        return float((self.normal_forces @ self.pairing.means)[self._chosen(side, selection)].sum())

    def area(self, side: Surface, selection: Selection | None = None) -> float:
        """Return the area that touches, in mm², of a `side` or of a `selection` of it.

        It includes the thickness of a plane model, or the whole circumference of an axisymmetric model.
        """
        pairing = self.pairing
        return float(
            (pairing.weights * (pairing.corner_hats @ self._touching))[self._chosen(side, selection)].sum()
        )

    @cached_property
    def _reported_pressures(self) -> Array:
        """The corner pressures that are reported. In 3-D, each is a mean weighted by the hat function.

        That smoothing reduces the ripple on an unstructured mesh to a third.
        """
        pressures, pairing = self.corner_pressures, self.pairing
        if self.interface.slave.dim < 2:
            return pressures
        return np.where(
            pressures > 0, (pairing.means @ (pairing.corner_hats @ pressures))[pairing.pressure_corners], 0
        )

    @cached_property
    def _touching(self) -> Array:
        """For each corner, the area that touches, divided by the integral of its hat function."""
        faces, pressures = self.interface.slave.face_corners, self.corner_pressures
        largest_beside = np.zeros(len(pressures))
        np.maximum.at(largest_beside, faces, pressures[faces].max(axis=1, keepdims=True))
        is_open = (pressures == 0) & (self.pairing.coverage > 0)
        last = np.unique(faces[is_open[faces].any(axis=1)])
        last = last[(pressures[last] > 0) & (pressures[last] < largest_beside[last])]
        fractions = (pressures > 0).astype(float)
        fractions[last] = 0.5 + pressures[last] / largest_beside[last] / _RATIO_AT_WHOLE_CELL
        return fractions

    @cached_property
    def _point_forces(self) -> Array:
        """The contact force on each integration point of the slave side, (points, dim) in N."""
        pairing = self.pairing
        forces = (self.normal_forces @ pairing.means)[:, None] * pairing.normals
        with_friction = np.flatnonzero(self.friction_forces.any(axis=1))
        if len(with_friction):
            forces += pairing.friction_forces(
                with_friction, self.axes[with_friction], self.friction_forces[with_friction]
            )
        return forces

    def _chosen(self, side: Surface, selection: Selection | None) -> Array:
        """Return a mask of the integration points whose position on `side` lies in the `selection`."""
        face_points = self.pairing.face_points if side is self.interface.slave else self.pairing.projections
        assert face_points is not None
        return np.ones(len(face_points), bool) if selection is None else selection(side, face_points)

    def _interpolation(
        self, side: Surface, face_points: FacePoints, projection: Projection
    ) -> sparse.csr_array:
        slave_points = face_points if side is self.interface.slave else projection.master_points
        assert slave_points is not None
        return (
            sparse.diags_array(projection.facing.astype(float)) @ self.interface.slave.hats(slave_points)
        ).tocsr()

    def _at_nodes(self, values_at: Callable[[Surface, FacePoints], Array], choose: np.ufunc) -> Array:
        """Return a value for each node. `choose` picks it from the values on the faces around the node."""
        values = np.full(len(self.points), np.nan)
        for side in self.sides:
            face_points, nodes = side.node_points()
            choose.at(values, nodes, values_at(side, face_points))
        return values
