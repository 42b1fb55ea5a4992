"""A solved contact, and what can be read from it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from fem.contact.counterparts import Meeting
from fem.contact.interface import Interface
from fem.contact.pairing import Pairing
from fem.contact.surface import FacePoints, Surface
from fem.solvers.nonlinear.gaps import AT_LIMIT

Selection = Callable[[Surface, FacePoints], Array]  # a mask of the spots that lie in some place

# A smooth contact ends between two corners. The last pressure over the largest beside it rises in proportion
# to the share of the next cell that is covered, to this ratio at a whole cell. That was found on Hertz's line
# contact, and takes the error in the area of his point contact from several per cent to under one.
_RATIO_AT_WHOLE_CELL = 0.92


@dataclass(frozen=True, eq=False)
class ContactState:
    """A contact under the whole load. Places on it are undeformed ones; areas are true ones.

    Attributes:
        interface: Its two sides. Arrays by corner refer to `interface.own.corners`.
        pairing: Their points, as they were last paired.
        normal_forces: In N, (corners,).
        friction_forces: In N, (corners, directions).
        axes: What orients those directions, (corners, dim).
        displacement: Of the mesh's nodes, (nodes, dim).
        large: Whether that is a large one.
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
        """Where the nodes stood when the sides were paired."""
        points = self.interface.body.mesh.points
        return points + self.displacement if self.large else points

    @cached_property
    def corner_pressures(self) -> Array:
        """In MPa, (corners,). On edges or nodes it is a force per length, or a force."""
        areas = self.pairing.areas
        return np.divide(self.normal_forces, areas, out=np.zeros(len(areas)), where=areas > 0)[
            self.pairing.carriers
        ]

    @cached_property
    def sticking(self) -> Array:
        """A mask of the corners that friction holds."""
        limits = AT_LIMIT * self.interface.friction * self.normal_forces
        return np.linalg.norm(self.friction_forces, axis=1) < limits

    @cached_property
    def pressure(self) -> Array:
        """At every node of the mesh, in MPa; NaN off the contact's faces."""
        return self._at_nodes(self.pressure_at, np.fmax)

    @cached_property
    def gap(self) -> Array:
        """At every node of the mesh, in mm; NaN off the contact's faces."""
        return self._at_nodes(self.gap_at, np.fmin)

    def pressure_at(self, side: Surface, spots: FacePoints) -> Array:
        return self.interpolation(side, spots) @ self._read_pressures

    def gap_at(self, side: Surface, spots: FacePoints) -> Array:
        """Only a gap's means are closed, so its ripple about zero is left out."""
        interface = self.interface if side is self.interface.own else self.interface.swapped()
        meeting = interface.meet(spots, self.points)
        gaps = meeting.gaps - interface.interference
        if not self.large:
            moved = side.sampling(spots) @ self.displacement
            if isinstance(interface.other, Surface) and meeting.feet is not None:
                moved -= interface.other.sampling(meeting.feet) @ self.displacement
            gaps = gaps + (moved * meeting.normals).sum(axis=1)
        closed = np.isclose(self._interpolation(side, spots, meeting) @ (self.corner_pressures > 0), 1)
        return np.where(closed, 0, np.where(np.isfinite(gaps), np.maximum(gaps, 0), np.nan))

    def interpolation(self, side: Surface, spots: FacePoints) -> sparse.csr_array:
        """From values at the corners to these spots of either side; zero where they face nothing."""
        interface = self.interface if side is self.interface.own else self.interface.swapped()
        return self._interpolation(side, spots, interface.meet(spots, self.points))

    def force(self, side: Surface, selection: Selection | None = None) -> Array:
        """The total (dim,) on a side, or on a part of it, in N and with friction."""
        total = self._point_forces[self._chosen(side, selection)].sum(axis=0)
        return total if side is self.interface.own else -total

    def normal_force(self, side: Surface, selection: Selection | None = None) -> float:
        """The integral of the pressure."""
        return float((self.normal_forces @ self.pairing.means)[self._chosen(side, selection)].sum())

    def area(self, side: Surface, selection: Selection | None = None) -> float:
        """Of the part that touches, in mm², with a plane model's thickness or around the whole circle."""
        pairing = self.pairing
        return float(
            (pairing.weights * (pairing.plain_hats @ self._touching))[self._chosen(side, selection)].sum()
        )

    @cached_property
    def _read_pressures(self) -> Array:
        """On faces, the mean under each loaded hat. That cuts a free mesh's ripple to a third."""
        pressures, pairing = self.corner_pressures, self.pairing
        if self.interface.own.dim < 2:
            return pressures
        return np.where(
            pressures > 0, (pairing.means @ (pairing.plain_hats @ pressures))[pairing.carriers], 0
        )

    @cached_property
    def _touching(self) -> Array:
        """For each corner, the area that touches over that of its hat."""
        faces, pressures = self.interface.own.hats_of_face, self.corner_pressures
        largest_beside = np.zeros(len(pressures))
        np.maximum.at(largest_beside, faces, pressures[faces].max(axis=1, keepdims=True))
        is_open = (pressures == 0) & (self.pairing.cover > 0)
        last = np.unique(faces[is_open[faces].any(axis=1)])
        last = last[(pressures[last] > 0) & (pressures[last] < largest_beside[last])]
        shares = (pressures > 0).astype(float)
        shares[last] = 0.5 + pressures[last] / largest_beside[last] / _RATIO_AT_WHOLE_CELL
        return shares

    @cached_property
    def _point_forces(self) -> Array:
        """On each of the own side's integration points, (points, dim)."""
        pairing = self.pairing
        forces = (self.normal_forces @ pairing.means)[:, None] * pairing.normals
        rubbing = np.flatnonzero(self.friction_forces.any(axis=1))
        if len(rubbing):
            forces += pairing.friction_forces(rubbing, self.axes[rubbing], self.friction_forces[rubbing])
        return forces

    def _chosen(self, side: Surface, selection: Selection | None) -> Array:
        spots = self.pairing.spots if side is self.interface.own else self.pairing.feet
        assert spots is not None
        return np.ones(len(spots), bool) if selection is None else selection(side, spots)

    def _interpolation(self, side: Surface, spots: FacePoints, meeting: Meeting) -> sparse.csr_array:
        own_spots = spots if side is self.interface.own else meeting.feet
        assert own_spots is not None
        return (sparse.diags_array(meeting.facing.astype(float)) @ self.interface.own.hats(own_spots)).tocsr()

    def _at_nodes(self, values_at: Callable[[Surface, FacePoints], Array], choose: np.ufunc) -> Array:
        """A node takes what `choose` picks from the values on its faces."""
        values = np.full(len(self.points), np.nan)
        for side in self.sides:
            spots, nodes = side.node_spots()
            choose.at(values, nodes, values_at(side, spots))
        return values
