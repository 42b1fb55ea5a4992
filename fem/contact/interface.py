"""One contact on one mesh: its slave side, its master side, and the integration points between them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from fem.contact.counterparts import Projection, SurfaceProjector, project_onto_obstacle
from fem.contact.obstacles import Distance
from fem.contact.pairing import Pairing
from fem.contact.surface import FacePoints, Surface, joined
from fem.model.body import Body

# A slave face that lies opposite several master faces, or opposite an edge, is divided into subcells for
# integration. For each dimension of the faces, this gives the fewest and the most divisions of an edge per
# opposite face, and the most divisions in total. With the fewest, a uniform pressure ripples by about 0.4 %.
_DIVISIONS = {1: (16, 256, 1024), 2: (4, 12, 16)}
_CHEAP_CELLS = {1: 4_000, 2: 12_000}  # this many subcells are projected in a fraction of a second
_FAR_DIVISIONS = 2  # the divisions of a face in 3-D whose gap is larger than its width
# The factor on the divisions at an edge of the master side. The integrand jumps there; elsewhere it only
# kinks.
_EDGE_FINER = 2
# The nodes of a face are tested from just inside the face, so that matching meshes need no subcells.
_PROBE_INSET = 0.02

INCLINED = np.cos(np.radians(12))  # surfaces that touch at a larger angle touch with an edge
_COARSER = 1.5  # a side counts as coarser if its faces are larger by this factor
# A gap is among the first to close if it exceeds the smallest gap by less than this fraction of a face's
# size.
_CLOSE = 0.05
_SAME = 1e-3  # the relative tolerance within which two areas, sizes or gaps count as equal


@dataclass(frozen=True, eq=False)
class Interface:
    """The two sides of a contact on one mesh. For two bodies, `oriented` chooses which side is the slave.

    Attributes:
        body: The meshed model, which contains both sides.
        slave: The surface that carries the unknown pressures.
        master: The faces of another body, or the signed distance function of a rigid obstacle.
        interference: An additional overlap, in mm.
        friction: Coulomb's coefficient of friction.
        slave_normal_weight: The weight of the slave normal in the contact direction, from 0 to 1. The master
            normal has the remaining weight. It is used in small displacement only.
        matching: Whether each slave face is known to lie opposite one smooth face, and so needs no subcells.
        floats_along: The index of the axis along which a rigid obstacle follows the slave side, or None.
    """

    body: Body
    slave: Surface
    master: Surface | Distance
    interference: float = 0.0
    friction: float = 0.0
    slave_normal_weight: float = 0.0
    matching: bool = False
    floats_along: int | None = None

    @cached_property
    def undeformed(self) -> Pairing:
        """The pairing of the two sides before any displacement."""
        return self.pair(self.body.mesh.points)

    @property
    def sides(self) -> list[Surface]:
        """The slave surface, and the master surface unless the master is a rigid obstacle."""
        return [side for side in (self.slave, self.master) if isinstance(side, Surface)]

    def swapped(self) -> "Interface":
        """Return the same contact with slave and master exchanged."""
        assert isinstance(self.master, Surface)
        return replace(self, slave=self.master, master=self.slave)

    def project(self, face_points: FacePoints, points: Array) -> Projection:
        """Project `face_points` of the slave side onto the master, with the mesh's nodes at `points`."""
        return self._project(face_points, points, self._projector(points))[0]

    def pair(self, points: Array) -> Pairing:
        """Pair the slave's integration points with their projections, for nodes at `points` (nodes, dim)."""
        slave, projector = self.slave, self._projector(points)
        face_points, weights = self._integration_points(points, projector)
        projection, positions, tangents = self._project(face_points, points, projector)
        weights = weights * slave.jacobians(tangents) * self.body.depth(positions)
        hats, facing = slave.hats(face_points), np.flatnonzero(projection.facing)

        face_points, projections = (
            face_points[facing],
            None if projection.master_points is None else projection.master_points[facing],
        )
        master_normals, relative = projection.normals[facing], slave.sampling(face_points)
        slave_normals = slave.normals(tangents[facing]) if slave.has_normals else -master_normals
        if isinstance(self.master, Surface) and projections is not None:
            relative = relative - self.master.sampling(projections)
        normals = (1 - self.slave_normal_weight) * master_normals - self.slave_normal_weight * slave_normals
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        gaps = projection.gaps[facing] / (normals * master_normals).sum(axis=1)
        return Pairing(
            face_points,
            projections,
            weights[facing],
            gaps,
            normals,
            slave_normals,
            master_normals,
            relative,
            hats[facing],
            weights @ hats,
            slave.face_corners,
        )

    def _projector(self, points: Array) -> SurfaceProjector | None:
        return SurfaceProjector(self.master, points) if isinstance(self.master, Surface) else None

    def _project(
        self, face_points: FacePoints, points: Array, projector: SurfaceProjector | None
    ) -> tuple[Projection, Array, Array]:
        """Return the projection of the slave's `face_points`, and their positions and tangents.

        The gaps are corrected to be those between the true surfaces. A point cannot touch if it or its
        projection lies outside the border of the named place.
        """
        slave = self.slave
        positions, tangents = slave.geometry_at(face_points, points)
        normals = slave.normals(tangents) if slave.has_normals else None
        if isinstance(self.master, Surface):
            assert projector is not None and normals is not None
            projection = projector.project(positions, normals)
            assert projection.master_points is not None
            gaps = projection.gaps - self.master.curvature_corrections(projection.master_points)
            facing = projection.facing & self.master.includes(projection.master_points)
        else:
            projection = self._project_onto_obstacle(self.master, face_points, positions, normals)
            gaps, facing = projection.gaps, projection.facing
        projection = replace(
            projection,
            gaps=gaps - slave.curvature_corrections(face_points),
            facing=facing & slave.includes(face_points),
        )
        return projection, positions, tangents

    def _project_onto_obstacle(
        self, distance: Distance, face_points: FacePoints, positions: Array, normals: Array | None
    ) -> Projection:
        if self.floats_along is None:
            return project_onto_obstacle(distance, positions, normals)
        along = np.arange(positions.shape[1]) == self.floats_along
        undeformed = self.slave.geometry_at(face_points, self.body.mesh.points)[0]
        projection = project_onto_obstacle(distance, np.where(along, undeformed, positions), normals)
        return replace(projection, normals=np.where(along, 0, projection.normals))

    def _integration_points(
        self, points: Array, projector: SurfaceProjector | None
    ) -> tuple[FacePoints, Array]:
        """Return the integration points of all slave faces, and their weights in the reference cell."""
        faces = np.arange(len(self.slave))
        divisions = np.ones(len(faces), int)
        if self.slave.has_normals and not self.matching:
            divisions = self._divisions(points, projector)
        rules = [self.slave.gauss_points(faces[divisions == count], count) for count in np.unique(divisions)]
        return joined([face_points for face_points, _ in rules]), np.concatenate(
            [weights for _, weights in rules]
        )

    def _divisions(self, points: Array, projector: SurfaceProjector | None) -> Array:
        """Return into how many parts the edges of each slave face are divided for integration, (faces,).

        A face is divided if only a part of it faces the master side, or if it lies opposite several master
        faces. `points` are the positions of the mesh's nodes.
        """
        slave, probes = self.slave, self.slave.node_points(_PROBE_INSET)[0]
        projection = self._project(probes, points, projector)[0]

        def least(values: Array) -> Array:
            result = np.full(len(slave), np.inf)
            np.minimum.at(result, probes.faces, values)
            return result

        gaps = least(projection.gaps)
        near = gaps < max(gaps.min(), 0) + slave.sizes
        all_facing, any_facing = least(projection.facing) > 0, least(~projection.facing) == 0
        # A small obstacle may lie between the probes of a face. A small body cannot: it would be the slave.
        at_edge = ~all_facing & (any_facing if isinstance(self.master, Surface) else any_facing | near)
        cut, faces_met = at_edge, np.ones(len(slave))
        if isinstance(self.master, Surface) and projection.master_points is not None:
            cut = cut | (
                any_facing
                & (least(projection.master_points.faces) != -least(-projection.master_points.faces))
            )
            faces_met = np.maximum(
                np.round(slave.sizes / least(self.master.sizes[projection.master_points.faces])), 1
            )
        fewest, most, most_in_all = _DIVISIONS[slave.dim]
        factors = faces_met * np.where(at_edge & any_facing, _EDGE_FINER, 1)
        cheap = (_CHEAP_CELLS[slave.dim] / max((factors[cut] ** slave.dim).sum(), 1)) ** (1 / slave.dim)
        divisions = np.minimum(np.clip(int(cheap), fewest, most) * factors, most_in_all)
        if slave.dim == 2:
            divisions[~near] = _FAR_DIVISIONS
        return np.where(cut, divisions, 1).astype(int)


def oriented(interface: Interface, large: bool) -> Interface:
    """Return the contact with the better side as the slave, so that the user's order does not matter.

    An edge presses along the normal of the face that it touches, so a side that touches with an edge is the
    slave. Otherwise the coarser side is the slave, because the pressure on a finer side would ripple with the
    nodes of the master. If neither side is coarser, the smaller side is the slave.

    Args:
        interface: The contact, with its sides in any order.
        large: Whether the displacement is large. If not, the normals of the sides are weighted by stiffness.
    """
    if not isinstance(interface.master, Surface):
        return interface
    if interface.matching:  # the faces were built to match along the normals of the given slave side
        return replace(interface, slave_normal_weight=0.0 if large else 1.0)
    first, second = sorted((_Approach(interface), _Approach(interface.swapped())), key=lambda a: a.rank)
    nearer, further = (second, first) if second.gap < first.gap - _SAME * first.size else (first, second)
    if nearer.inclined:
        return nearer.interface
    if second.size > _COARSER * first.size and first.width > 2 * second.size:
        first, second = second, first
    if large or not np.isfinite(further.gap):
        return first.interface
    # Pressed together, two surfaces take the shape of the stiffer one.
    return replace(first.interface, slave_normal_weight=first.modulus / (first.modulus + second.modulus))


class _Approach:
    """Describes the slave side of an interface where its nodes are closest to the master side.

    Attributes:
        gap: The smallest gap, in mm.
        size: The geometric mean size of the faces that touch first, in mm.
        width: The diagonal of the side's bounding box, in mm.
        inclined: Whether the side touches first with an edge.
        rank: A sort key that puts the smaller side first, and of two equal sides the coarser.
        modulus: The plane-strain modulus E / (1 − ν²) at the smallest gap, in MPa.
    """

    def __init__(self, interface: Interface) -> None:
        self.interface, slave, body = interface, interface.slave, interface.body
        face_points, points = slave.node_points()[0], body.mesh.points
        projection = interface.project(face_points, points)
        gaps = np.where(projection.facing, projection.gaps, np.inf)
        self.gap = float(gaps.min())
        sizes = slave.sizes[face_points.faces]
        self.size = float(np.exp(np.log(sizes[gaps <= self.gap + _CLOSE * sizes]).mean()))
        self.width = float(np.linalg.norm(np.ptp(points[slave.group.nodes], axis=0)))
        opposition = -(projection.normals * slave.normals(slave.geometry_at(face_points, points)[1])).sum(
            axis=1
        )
        self.inclined = bool(
            opposition[gaps <= self.gap + _SAME * sizes].max() < INCLINED and np.isfinite(self.gap)
        )

        gauss, weights = slave.gauss_points(np.arange(len(slave)))
        area = weights @ slave.jacobians(slave.geometry_at(gauss, points)[1])
        self.rank = round(np.log(area) / _SAME), -round(np.log(self.size) / _SAME), int(slave.group.nodes[0])
        node = slave.nodes[face_points.faces[gaps.argmin()], -1]
        cell = np.concatenate([(block.nodes == node).any(axis=1) for block in body.mesh.blocks]).argmax()
        material = body.materials[body.cell_materials[cell]]
        self.modulus = material.youngs_modulus / (1 - material.poisson**2)
