"""The closest-point projection of slave points onto a rigid obstacle, or onto the faces of another body."""

from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array
from fem.contact.obstacles import Distance
from fem.contact.surface import FacePoints, Surface

# Two surfaces face each other if the cosine between one normal and the reverse of the other exceeds this.
_OPPOSED = 0.3
# Limits on the same cosine. Below the first, a point is nearest to the side of an obstacle. Above the second,
# it lies under the face of the obstacle.
_SIDEWAYS, _HEAD_ON = 0.5, 0.7
_BISECTIONS = 50
_STRAIGHT_ON = 0.9995  # above this cosine, a point lies directly opposite the obstacle
# The obstacle is sought along the slave normal, at these multiples of the distance to its tangent plane.
_REACHES = (1.5, 1.02, 4)

# Anchors are the points from which the search for a face starts: the nodes of each face, moved towards its
# middle by this fraction. Unlike a node, an anchor belongs to one face only.
_ANCHOR_INSET = 0.3
_FIRST_ANCHORS, _FURTHER_ANCHORS = 3, 24  # the wider search reaches all faces around a corner
_FURTHER_FACES = 4
_PROJECTION_STEPS, _PROJECTED = 6, 1e-4  # the iteration limit, and the tolerance in reference coordinates
# A point lies over a face if its tangential offset from its projection is less than the sum of these
# fractions of its normal gap and of the face's size. This tolerance closes the slits between neighbouring
# faces, whose normals differ a little.
_SLANT, _MARGIN = 0.02, 1e-3


@dataclass(frozen=True)
class Projection:
    """The closest-point projection of some slave points onto the master side.

    Attributes:
        facing: Whether each point can touch: the surfaces face each other, and the point is not beyond an
            edge of the master side, (points,).
        gaps: The distances in mm, (points,). They are negative for an overlap, and infinite where the formula
            of an obstacle has no surface.
        normals: The directions in which the gaps grow, (points, dim). For a point that can touch, this is the
            normal of the master side.
        master_points: The closest points on the master faces, or None if the master is an obstacle.
    """

    facing: Array
    gaps: Array
    normals: Array
    master_points: FacePoints | None = None


def project_onto_obstacle(distance: Distance, positions: Array, slave_normals: Array | None) -> Projection:
    """Project slave points onto a rigid obstacle.

    Args:
        distance: The signed distance function of the obstacle.
        positions: The slave points, (points, dim) in mm.
        slave_normals: The outward normals of the slave side there, or None if it consists of edges or nodes.
    """
    gaps, normals = distance(positions)
    if slave_normals is None:
        return Projection(np.isfinite(gaps), gaps, normals)
    # A point just inside the edge of a punch is nearest to the punch's side, but the punch's face presses on
    # it.
    opposition = -(normals * slave_normals).sum(axis=1)
    at_side = np.flatnonzero((gaps < 0) & (np.abs(opposition) < _SIDEWAYS))
    if len(at_side):
        depths, exits = _distance_to_exit(
            distance, positions[at_side], -slave_normals[at_side], -gaps[at_side]
        )
        cosines = -(exits * slave_normals[at_side]).sum(axis=1)
        found = cosines > _HEAD_ON
        pressed = at_side[found]
        gaps[pressed], normals[pressed] = -(depths * cosines)[found], exits[found]
        opposition[pressed] = cosines[found]
    facing = opposition > _OPPOSED

    # A point beside a punch is nearest to the punch's edge, but would pass that edge without touching.
    passing = np.flatnonzero(facing & (gaps > 0) & (opposition < _STRAIGHT_ON))
    for reach in _REACHES:
        if len(passing):
            offsets = (reach * gaps[passing] / opposition[passing])[:, None] * slave_normals[passing]
            passing = passing[distance(positions[passing] + offsets)[0] > 0]
    facing[passing] = False
    return Projection(facing, gaps, normals)


def _distance_to_exit(
    distance: Distance, points: Array, directions: Array, least: Array
) -> tuple[Array, Array]:
    """Return how far points inside an obstacle must move along `directions` to leave it, by bisection.

    The normals of the obstacle at the exits are returned too; they are zero where no exit was found. `least`
    is a lower bound on each distance.
    """
    inside, outside = np.zeros(len(points)), np.full(len(points), np.inf)
    for _ in range(_BISECTIONS):
        trial = np.where(np.isfinite(outside), (inside + outside) / 2, np.maximum(4 * inside, least))
        trial = np.minimum(trial, np.ptp(points) + np.abs(points).max() + 1e3 * least.max())
        gaps, normals = distance(points + trial[:, None] * directions)
        inside, outside = np.where(gaps < 0, trial, inside), np.where(gaps < 0, outside, trial)
    return trial, np.where(np.isfinite(outside)[:, None], normals, 0)


@dataclass(frozen=True)
class _FaceProjection:
    """The projections of points, each onto one given face."""

    face_points: FacePoints
    offsets: Array  # the vector from the projection to the point
    normals: Array
    normal_gaps: Array  # the component of that vector along the normal
    over: Array  # whether the point lies over the face, and not beside it


class SurfaceProjector:
    """A surface in one configuration, with a search tree for projecting points onto it.

    Args:
        surface: The faces.
        points: The positions of all nodes of the mesh, (nodes, dim) in mm.
        several_bodies: Whether the faces may belong to several bodies.
    """

    def __init__(self, surface: Surface, points: Array, several_bodies: bool = False) -> None:
        self._surface, self._points, self._several_bodies = surface, points, several_bodies
        self._anchors = surface.node_points(_ANCHOR_INSET)[0]
        self._anchor_positions, self._anchor_tangents = surface.geometry_at(self._anchors, points)
        self._tree = scipy.spatial.KDTree(self._anchor_positions)

    def project(self, positions: Array, slave_normals: Array) -> Projection:
        """Project the points at `positions`, whose surface has the `slave_normals`; both are (points, dim).

        Most points lie over the face that is tried first. For the other points, more faces are searched.
        """
        projected = self._project_onto_faces(
            positions, self._estimate_projections(positions, _FIRST_ANCHORS, 1)[1]
        )
        facing = projected.over & _opposed(projected.normals, slave_normals)
        gaps, normals, face_points = projected.normal_gaps, projected.normals, projected.face_points
        if not facing.all():
            rest = ~facing
            others = self._search(positions[rest], slave_normals[rest])
            assert others.master_points is not None
            facing[rest], gaps[rest], normals[rest] = others.facing, others.gaps, others.normals
            face_points.faces[rest], face_points.local[rest] = (
                others.master_points.faces,
                others.master_points.local,
            )
        return Projection(facing, gaps, normals, face_points)

    def _search(self, positions: Array, slave_normals: Array) -> Projection:
        """Project each point onto several nearby faces, and choose the nearest face that it can touch."""
        point_indices, starts = self._estimate_projections(positions, _FURTHER_ANCHORS, _FURTHER_FACES)
        projected = self._project_onto_faces(positions[point_indices], starts)
        distances = np.linalg.norm(projected.offsets, axis=1)
        can_touch = projected.over & _opposed(projected.normals, slave_normals[point_indices])

        firsts = np.searchsorted(point_indices, np.arange(len(positions)))
        nearest = np.lexsort((distances, point_indices))[firsts]
        best = np.lexsort((distances, ~can_touch, point_indices))[firsts]
        # The backs of two thin walls also have opposed normals, and a negative gap. That is not an overlap.
        outside = (
            projected.normal_gaps[nearest]
            > _MARGIN * self._surface.sizes[projected.face_points.faces[nearest]]
        )
        across_walls = outside & (projected.normal_gaps[best] < 0) & (not self._several_bodies)
        facing = can_touch[best] & ~across_walls

        chosen = np.where(facing, best, nearest)
        away = projected.offsets[chosen] / np.maximum(distances[chosen], np.finfo(float).tiny)[:, None]
        gaps = np.where(facing, projected.normal_gaps[chosen], distances[chosen])
        return Projection(
            facing,
            gaps,
            np.where(facing[:, None], projected.normals[chosen], away),
            projected.face_points[chosen],
        )

    def _estimate_projections(self, positions: Array, anchors: int, faces: int) -> tuple[Array, FacePoints]:
        """Estimate the projections of each point onto its nearest faces, of which at most `faces` are kept.

        The faces are replaced by their tangent planes at the nearest `anchors` of the point. Returns the
        index of the point that each estimate belongs to, in rising order, and the estimates.
        """
        anchors = min(anchors, len(self._anchors))
        near = self._tree.query(positions, anchors)[1].ravel()
        point_indices = np.repeat(np.arange(len(positions)), anchors)
        distinct = np.unique(
            point_indices * len(self._surface) + self._anchors.faces[near], return_index=True
        )[1]
        point_indices, near = point_indices[distinct], near[distinct]

        start, tangents = self._anchors[near], self._anchor_tangents[near]
        offsets = positions[point_indices] - self._anchor_positions[near]
        projected = self._surface.clipped(
            FacePoints(start.faces, start.local + _in_tangents(tangents, offsets))
        )
        offsets -= np.einsum("pij,pj->pi", tangents, projected.local - start.local)
        order = np.lexsort((np.einsum("pi,pi->p", offsets, offsets), point_indices))
        kept = order[np.arange(len(order)) - np.searchsorted(point_indices, point_indices) < faces]
        return point_indices[kept], projected[kept]

    def _project_onto_faces(self, positions: Array, start: FacePoints) -> _FaceProjection:
        """Find the closest point within each given face by Gauss–Newton iteration from `start`."""
        surface = self._surface
        face_points, moving = FacePoints(start.faces, start.local.copy()), np.arange(len(start))
        for _ in range(_PROJECTION_STEPS):
            current = face_points[moving]
            closest, tangents = surface.geometry_at(current, self._points)
            step = _in_tangents(tangents, positions[moving] - closest)
            face_points.local[moving] = surface.clipped(FacePoints(current.faces, current.local + step)).local
            moving = moving[np.abs(face_points.local[moving] - current.local).max(axis=1) > _PROJECTED]
            if not len(moving):
                break
        closest, tangents = surface.geometry_at(face_points, self._points)
        normals, offsets = surface.normals(tangents), positions - closest
        normal_gaps = (offsets * normals).sum(axis=1)
        misses = np.linalg.norm(offsets - normal_gaps[:, None] * normals, axis=1)
        over = misses <= _SLANT * np.abs(normal_gaps) + _MARGIN * surface.sizes[face_points.faces]
        return _FaceProjection(face_points, offsets, normals, normal_gaps, over)


def _opposed(normals: Array, slave_normals: Array) -> Array:
    """Return a mask of the points at which the two surfaces face each other."""
    return -(normals * slave_normals).sum(axis=1) > _OPPOSED


def _in_tangents(tangents: Array, vectors: Array) -> Array:
    """Return the least-squares components (n, 1 or 2) of `vectors` along `tangents` (n, dim, 1 or 2)."""
    first = tangents[..., 0]
    e, along_first = (first * first).sum(axis=1), (first * vectors).sum(axis=1)
    tiny = np.finfo(float).tiny  # a collapsed face has no area at its corner
    if tangents.shape[2] == 1:
        return (along_first / (e + tiny))[:, None]
    second = tangents[..., 1]
    f, g = (first * second).sum(axis=1), (second * second).sum(axis=1)  # with e, the first fundamental form
    along_second = (second * vectors).sum(axis=1)
    solved = np.column_stack([g * along_first - f * along_second, e * along_second - f * along_first])
    return solved / (e * g - f * f + tiny)[:, None]
