"""Selects the faces that a contact names, and cuts the mesh open where these faces are bonded."""

from functools import partial

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.contact.surface import FacePoints, Surface
from meshes.cutting import cut_open, inner_sides
from meshes.defects import body_of_node
from meshes.mesh import DIMENSION_WORDS, Cells, Group, Mesh, merge_blocks
from meshes.places.conditions import Border
from meshes.places.groups import node_mask
from meshes.places.place import Place
from meshes.places.regions import Regions
from meshes.rows import find_rows

_PROBE_DIVISIONS = 4  # each face is sampled this finely, to see whether a border crosses it
# The factor on the tolerance of a condition. Between its nodes, a quadratic face departs from the true
# surface by more than round-off.
_ON_SURFACE = 1000


def faces_of(place: Place, regions: Regions) -> Surface:
    """Return the boundary faces that lie in `place`, on the mesh of `regions`.

    If the border of the place crosses some faces, the surface keeps that border exactly.
    """
    mesh = regions.mesh
    group = _sides_in_place(place, regions, mesh.boundary)
    if not len(group):
        sides = DIMENSION_WORDS[mesh.dim - 1]
        raise InputError(
            f"'{group.name}' selects no {sides} on the surface of a body. Check the contact's place."
        )
    surface = Surface(mesh, group)
    if place.condition is None or not place.condition.relations - {"==", "!="}:
        return surface

    within = partial(regions.holds, place, tolerance_factor=_ON_SURFACE)
    probes = surface.gauss_points(np.arange(len(surface)), _PROBE_DIVISIONS)[0]
    inside = np.bincount(probes.faces, within(surface.geometry_at(probes, mesh.points)[0])) / np.bincount(
        probes.faces
    )
    reached = (inside > 0) | regions.holds(place, mesh.points, Border.EXCLUDED)[surface.nodes].any(axis=1)
    if not reached.any():
        raise InputError(f"'{place.where}' selects nothing of '{group.name}'. Check the condition.")
    return Surface(mesh, _kept(group, reached), None if (inside[reached] == 1).all() else within)


def selection_of(place: Place, regions: Regions, side: Surface, face_points: FacePoints) -> Array:
    """Return a mask of the `face_points` of the surface `side` that lie in `place`."""
    mesh = regions.mesh
    chosen = np.asarray(node_mask(mesh, regions.named(place).nodes)[side.nodes].all(axis=1))[
        face_points.faces
    ]
    if place.condition is None:
        return chosen
    return chosen & regions.holds(
        place, side.geometry_at(face_points, mesh.points)[0], tolerance_factor=_ON_SURFACE
    )


def without_shared_faces(first: Surface, second: Surface) -> tuple[Surface, Surface]:
    """Return the two surfaces, with each face that both contain given to only one of them.

    Both places select the same faces if they name a face that was bonded, or if a condition describes two
    surfaces that coincide or nearly coincide. Such a face goes to the surface that has other faces on the
    same body.
    """
    shared = _among(first.group, second.group), _among(second.group, first.group)
    if not shared[0].any():
        return first, second
    body = body_of_node(first.mesh)
    bodies = body[first.nodes[:, 0]], body[second.nodes[:, 0]]
    shared_bodies = np.unique(bodies[0][shared[0]])
    only_first, only_second = (
        np.isin(shared_bodies, face_bodies[~both]) for face_bodies, both in zip(bodies, shared, strict=True)
    )
    if not only_first.any() and not only_second.any():
        if len(shared_bodies) != 2:
            raise InputError(
                "this place names the same faces as 'on'. Such faces must lie on two bodies, but they lie "
                f"on {len(shared_bodies)}. Name one side in 'on', and the other side in 'against'."
            )
        to_first = shared_bodies[:1]
    elif only_first.any() and only_second.any():
        to_first = shared_bodies[only_first]
    else:  # one place lies within the other; the larger keeps only the bodies where it has more faces
        to_first = shared_bodies[only_first] if only_first.any() else shared_bodies[~only_second]
    kept = ~shared[0] | np.isin(bodies[0], to_first), ~shared[1] | ~np.isin(bodies[1], to_first)
    if not kept[0].any() or not kept[1].any():  # the larger place has more faces on every body
        kept = (~shared[0], shared[1]) if kept[0].any() else (shared[0], ~shared[1])
    return first.with_faces(_kept(first.group, kept[0])), second.with_faces(_kept(second.group, kept[1]))


def unbonded(mesh: Mesh, first: Place, second: Place) -> Mesh:
    """Return the mesh, cut open so that the places `first` and `second` share no face and no node."""
    regions, inner = Regions(mesh), inner_sides(mesh)
    one, other = (_sides_in_place(place, regions, mesh.boundary) for place in (first, second))
    common = node_mask(mesh, np.intersect1d(one.nodes, other.nodes))
    one, other = (_bonded_faces(place, regions, inner) for place in (first, second))
    return cut_open(mesh, _kept(one, _among(one, other)).blocks, common)


def _bonded_faces(place: Place, regions: Regions, inner: Group) -> Group:
    """Return the `inner` faces that a place may mean.

    A face between two cells of the same group is not part of that group's surface, and is left out.
    """
    mesh, named = regions.mesh, regions.named(place)
    is_surface = place.condition is not None and "==" in place.condition.relations
    if named.dim == mesh.dim and not place.groups and not is_surface:
        return Group(named.name, inner.dim, ())
    faces = _sides_in_place(place, regions, inner)
    if named.dim == mesh.dim and place.groups:
        faces = _kept(faces, _among(faces, Mesh(mesh.points, named.blocks).boundary))
    if place.condition is not None and len(faces):
        closure = regions.closure(place, mesh.points)
        faces = _kept(faces, np.concatenate([closure[block.corners].all(axis=1) for block in faces.blocks]))
    return faces


def _sides_in_place(place: Place, regions: Regions, sides: Group) -> Group:
    """Return the `sides` that lie in the place's groups, and on the surface that its equalities describe."""
    mesh, named = regions.mesh, regions.named(place)
    name = " + ".join(place.groups) or place.where or "all"
    if named.dim == sides.dim:
        chosen = _among(sides, named)
    else:
        inside = node_mask(mesh, named.nodes)
        chosen = np.concatenate([np.empty(0, bool), *(inside[b.nodes].all(axis=1) for b in sides.blocks)])
    if place.condition is not None and len(sides):
        has_border = bool(place.condition.relations - {"==", "!="})
        on_surface = regions.holds(place, mesh.points, Border.ANYWHERE if has_border else Border.INCLUDED)
        # A mesh of linear cells has only its corners on a curved surface.
        for nodes in ([b.nodes for b in sides.blocks], [b.corners for b in sides.blocks]):
            lying = chosen & np.concatenate([on_surface[face_nodes].all(axis=1) for face_nodes in nodes])
            if lying.any():
                break
        chosen = lying
    return _kept(Group(name, sides.dim, sides.blocks), chosen)


def _among(group: Group, others: Group) -> Array:
    """Return a mask of the faces of `group` that are also in `others`."""
    known = {block.kind: block.sorted_corners for block in others.blocks if len(block)}
    masks = [np.empty(0, bool)]
    for block in group.blocks:
        if block.kind in known and len(block):
            masks.append(find_rows(known[block.kind], block.sorted_corners) >= 0)
        else:
            masks.append(np.zeros(len(block), bool))
    return np.concatenate(masks)


def _kept(group: Group, mask: Array) -> Group:
    """Return the faces of `group` that the `mask` selects."""
    starts = np.cumsum([0, *map(len, group.blocks)])
    blocks = (
        Cells(b.kind, b.nodes[mask[start : start + len(b)]])
        for b, start in zip(group.blocks, starts, strict=False)
    )
    return Group(group.name, group.dim, merge_blocks(blocks))
