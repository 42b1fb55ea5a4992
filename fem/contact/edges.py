"""Finds where a contact presses with a sharp edge. The pressure is singular there."""

from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array
from fem.contact.counterparts import SurfaceProjector, project_onto_obstacle
from fem.contact.interface import INCLINED
from fem.contact.pairing import tangents
from fem.contact.state import ContactState
from fem.contact.surface import Surface
from meshes.rows import label_rows, occurs_once

UNDER_EDGE = (
    "the value is read under a sharp edge of a contact. Model the edge's radius, or read further away."
)
_FULL_COVERAGE = 0.95  # a corner with a smaller coverage lies at an end of the master side
# Probes are test points on a circle around a corner. This is its radius, as a fraction of the face's size.
_PROBE_RADIUS = 0.8
# The number of probes in three dimensions. Two must agree, because a single probe may graze a border.
_PROBES = 16
# A surface has ended if it is further from the tangent plane than this fraction of the circle's radius.
_MAX_DEVIATION = 0.35
_ON_CORNER = 0.75  # a node lies at a corner if the corner's hat function reaches this value there


@dataclass(frozen=True)
class Edges:
    """Masks (corners,) of the slave corners that carry pressure at an edge.

    Attributes:
        inclined: The corners where the two sides meet at an angle.
        at_ends: The corners where one side ends and the other side continues. They include `cut_off`.
        cut_off: The corners where both bodies continue, and only the faces that the contact names end.
    """

    inclined: Array
    at_ends: Array
    cut_off: Array

    @property
    def sharp(self) -> Array:
        """A mask of the corners at which the pressure is singular."""
        return self.inclined | self.at_ends


def find_edges(state: ContactState, supported: Array) -> Edges:
    """Find the corners at which a solved contact presses with an edge.

    The pressure is singular where one body continues beyond the other, or where the bodies meet at an angle.
    It is finite where both bodies end together, and under a frictionless block on a rigid plane.

    Args:
        state: The solved contact.
        supported: A mask of the mesh's nodes that have a support, for example on a plane of symmetry.
    """
    interface, pairing, slave = state.interface, state.pairing, state.interface.slave
    loaded = state.corner_pressures > 0
    at_ends, cut_off = np.zeros((2, len(loaded)), bool)
    if not slave.has_normals:
        return Edges(loaded, loaded, cut_off)
    opposition = -(pairing.slave_normals * pairing.master_normals).sum(axis=1)
    inclined = loaded & ((pairing.means @ opposition)[pairing.pressure_corners] < INCLINED)

    at_end = _on_border(slave) | (pairing.coverage < _FULL_COVERAGE)
    ends = np.flatnonzero(loaded & at_end)
    if not len(ends):
        return Edges(inclined, at_ends, cut_off)
    probes, on_slave, on_master, named = _probe(state, ends)
    least = slave.dim  # the number of probes that must agree

    # On slender faces, a probe may reach past a border that carries no pressure. The contact then ends before
    # the faces do, so it is not cut off.
    border = scipy.spatial.KDTree(state.points[slave.corners[at_end]])
    border_is_loaded = loaded[at_end][border.query(probes)[1]]
    cut_off[ends] = (on_slave & on_master & ~named & border_is_loaded).sum(axis=1) >= least
    master_ends = (on_slave & ~on_master).sum(axis=1) >= least
    slave_ends = (on_master & ~on_slave).sum(axis=1) >= least
    if not isinstance(interface.master, Surface):
        inner_load = np.zeros(len(loaded), bool)
        inner_load[slave.face_corners[(loaded & ~at_end)[slave.face_corners].any(axis=1)]] = True
        one_cell_wide = at_end[slave.face_corners].all()
        line_load = ~inner_load[ends] & ~one_cell_wide
        slave_ends &= ~supported[slave.corners[ends]] & (line_load | (interface.friction > 0))
    at_ends[ends] = master_ends | slave_ends
    return Edges(inclined, at_ends | cut_off, cut_off)


def nodes_under(state: ContactState, corners: Array) -> Array:
    """Return a mask of the nodes of both sides that lie at the slave corners in the mask `corners`."""
    mask = np.zeros(len(state.points), bool)
    mask[state.interface.slave.corners[corners]] = True
    for side in state.sides if corners.any() else ():
        face_points, nodes = side.node_points()
        mask[nodes[state.interpolation(side, face_points) @ corners >= _ON_CORNER]] = True
    return mask


def _on_border(surface: Surface) -> Array:
    """Return a mask of the corners that lie on the border of the surface."""
    faces = surface.face_corners
    rims = faces.reshape(-1, 1)
    if surface.dim == 2:
        rims = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1).reshape(-1, 2), axis=1)
        rims = rims[rims[:, 0] != rims[:, 1]]
    labels = label_rows(rims)
    mask = np.zeros(len(surface.corners), bool)
    mask[rims[occurs_once(labels)]] = True
    return mask


def _probe(state: ContactState, corners: Array) -> tuple[Array, Array, Array, Array]:
    """Test which surfaces continue around each of the slave `corners`.

    Returns the probes, which lie on a circle around each corner, (corners, probes, dim), and three masks
    (corners, probes). The masks tell whether a probe lies on the slave body, on the master body, and on the
    faces that the contact names.
    """
    interface, pairing, slave = state.interface, state.pairing, state.interface.slave
    mesh, means = slave.mesh, pairing.means[pairing.pressure_corners[corners]]
    normals = means @ pairing.slave_normals
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    sizes = np.full(len(slave.corners), np.inf)
    np.minimum.at(sizes, slave.face_corners, slave.sizes[:, None])

    across = np.array(tangents(normals, np.eye(mesh.dim)[np.abs(normals).argmin(axis=1)]))
    angles = 2 * np.pi * (np.arange(_PROBES) + 0.5) / _PROBES
    weights = (
        np.column_stack([np.cos(angles), np.sin(angles)]) if slave.dim == 2 else np.array([[1.0], [-1.0]])
    )
    radii = _PROBE_RADIUS * sizes[corners]
    probes = state.points[slave.corners[corners], None] + np.einsum("pd,dci,c->cpi", weights, across, radii)
    probes = probes.reshape(-1, mesh.dim)
    normals, allowed, gaps = (
        np.repeat(values, len(weights), axis=0)
        for values in (normals, _MAX_DEVIATION * radii, means @ pairing.gaps)
    )
    opposite = probes + gaps[:, None] * normals

    def lies_on(surface: Surface, points: Array, facing: Array) -> Array:
        projection = SurfaceProjector(surface, state.points, several_bodies=True).project(points, facing)
        assert projection.master_points is not None
        return (
            projection.facing
            & (np.abs(projection.gaps) < allowed)
            & surface.includes(projection.master_points)
        )

    boundary = Surface(mesh, mesh.boundary)
    on_slave, named = lies_on(boundary, probes, -normals), lies_on(slave, probes, -normals)
    if isinstance(interface.master, Surface):
        on_master = lies_on(boundary, opposite, normals)
        named &= lies_on(interface.master, opposite, normals)
    else:
        projection = project_onto_obstacle(interface.master, opposite, normals)
        on_master = projection.facing & (np.abs(projection.gaps) < allowed)
    on_slave, on_master, named = (mask.reshape(len(corners), -1) for mask in (on_slave, on_master, named))
    return probes.reshape(len(corners), -1, mesh.dim), on_slave, on_master, named
