"""Where a contact presses with an edge, so that its pressure has no limit."""

from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array
from fem.contact.counterparts import PlacedSurface, meet_obstacle
from fem.contact.interface import INCLINED
from fem.contact.pairing import tangents
from fem.contact.state import ContactState
from fem.contact.surface import Surface
from meshes.rows import label_rows, occurs_once

UNDER_EDGE = "it is read under a sharp edge of a contact. Model the edge's radius, or read it further away."
_WHOLE_COVER = 0.95  # a hat with less of its area on the counterpart reaches over an end
_PROBE_RADIUS = 0.8  # of a face's size
_PROBES = 16  # round a corner in three dimensions, of which two must agree: one may graze a rim
_STILL_ALONG = 0.35  # of that radius: a surface that strays further from the tangent plane has turned away
_ON_CORNER = 0.75  # of a hat


@dataclass(frozen=True)
class Edges:
    """Masks of a contact's loaded corners.

    Attributes:
        inclined: Those where the two sides meet at an angle.
        at_ends: Those where one side ends on the other.
        cut_off: Those among the latter where both bodies go on, and only the named faces end.
    """

    inclined: Array
    at_ends: Array
    cut_off: Array

    @property
    def sharp(self) -> Array:
        """Those whose pressure has no limit."""
        return self.inclined | self.at_ends


def find_edges(state: ContactState, supported: Array) -> Edges:
    """`supported` marks the mesh's nodes that a support holds, as on a plane of symmetry.

    Where both bodies end together the pressure is finite, and so it is under a smooth block on a rigid plane.
    Where one goes on beyond the other, or they meet at an angle, it is not.
    """
    interface, pairing, own = state.interface, state.pairing, state.interface.own
    loaded = state.corner_pressures > 0
    at_ends, cut_off = np.zeros((2, len(loaded)), bool)
    if not own.has_normals:
        return Edges(loaded, loaded, cut_off)
    opposition = -(pairing.own_normals * pairing.other_normals).sum(axis=1)
    inclined = loaded & ((pairing.means @ opposition)[pairing.carriers] < INCLINED)

    at_end = _on_rim(own) | (pairing.cover < _WHOLE_COVER)
    ends = np.flatnonzero(loaded & at_end)
    if not len(ends):
        return Edges(inclined, at_ends, cut_off)
    probes, on_own, on_other, named = _probe(state, ends)
    least = own.dim  # of the probes

    # Across slender faces, a probe may reach past an unloaded margin. The contact has then ended by itself.
    border = scipy.spatial.KDTree(state.points[own.corners[at_end]])
    border_is_loaded = loaded[at_end][border.query(probes)[1]]
    cut_off[ends] = (on_own & on_other & ~named & border_is_loaded).sum(axis=1) >= least
    other_ends = (on_own & ~on_other).sum(axis=1) >= least
    own_ends = (on_other & ~on_own).sum(axis=1) >= least
    if not isinstance(interface.other, Surface):
        inner_load = np.zeros(len(loaded), bool)
        inner_load[own.hats_of_face[(loaded & ~at_end)[own.hats_of_face].any(axis=1)]] = True
        one_cell_wide = at_end[own.hats_of_face].all()
        line_load = ~inner_load[ends] & ~one_cell_wide
        own_ends &= ~supported[own.corners[ends]] & (line_load | (interface.friction > 0))
    at_ends[ends] = other_ends | own_ends
    return Edges(inclined, at_ends | cut_off, cut_off)


def nodes_under(state: ContactState, corners: Array) -> Array:
    """A mask of the mesh's nodes, on either side, that lie at the corners that a mask marks."""
    mask = np.zeros(len(state.points), bool)
    mask[state.interface.own.corners[corners]] = True
    for side in state.sides if corners.any() else ():
        spots, nodes = side.node_spots()
        mask[nodes[state.interpolation(side, spots) @ corners >= _ON_CORNER]] = True
    return mask


def _on_rim(surface: Surface) -> Array:
    """A mask of the corners on the surface's border."""
    faces = surface.hats_of_face
    rims = faces.reshape(-1, 1)
    if surface.dim == 2:
        rims = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1).reshape(-1, 2), axis=1)
        rims = rims[rims[:, 0] != rims[:, 1]]
    labels = label_rows(rims)
    mask = np.zeros(len(surface.corners), bool)
    mask[rims[occurs_once(labels)]] = True
    return mask


def _probe(state: ContactState, corners: Array) -> tuple[Array, Array, Array, Array]:
    """Points on a circle around each of these corners, (corners, probes, dim), and three masks of them.

    The masks tell whether the own body goes on there, whether the other does, and whether the named faces do.
    """
    interface, pairing, own = state.interface, state.pairing, state.interface.own
    mesh, means = own.mesh, pairing.means[pairing.carriers[corners]]
    normals = means @ pairing.own_normals
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    sizes = np.full(len(own.corners), np.inf)
    np.minimum.at(sizes, own.hats_of_face, own.sizes[:, None])

    across = np.array(tangents(normals, np.eye(mesh.dim)[np.abs(normals).argmin(axis=1)]))
    angles = 2 * np.pi * (np.arange(_PROBES) + 0.5) / _PROBES
    weights = np.column_stack([np.cos(angles), np.sin(angles)]) if own.dim == 2 else np.array([[1.0], [-1.0]])
    radii = _PROBE_RADIUS * sizes[corners]
    probes = state.points[own.corners[corners], None] + np.einsum("pd,dci,c->cpi", weights, across, radii)
    probes = probes.reshape(-1, mesh.dim)
    normals, allowed, gaps = (
        np.repeat(values, len(weights), axis=0)
        for values in (normals, _STILL_ALONG * radii, means @ pairing.gaps)
    )
    opposite = probes + gaps[:, None] * normals

    def lies_on(surface: Surface, points: Array, facing: Array) -> Array:
        meeting = PlacedSurface(surface, state.points, several_bodies=True).meet(points, facing)
        assert meeting.feet is not None
        return meeting.facing & (np.abs(meeting.gaps) < allowed) & surface.includes(meeting.feet)

    boundary = Surface(mesh, mesh.boundary)
    on_own, named = lies_on(boundary, probes, -normals), lies_on(own, probes, -normals)
    if isinstance(interface.other, Surface):
        on_other = lies_on(boundary, opposite, normals)
        named &= lies_on(interface.other, opposite, normals)
    else:
        meeting = meet_obstacle(interface.other, opposite, normals)
        on_other = meeting.facing & (np.abs(meeting.gaps) < allowed)
    on_own, on_other, named = (mask.reshape(len(corners), -1) for mask in (on_own, on_other, named))
    return probes.reshape(len(corners), -1, mesh.dim), on_own, on_other, named
