"""Finds mirror planes and cyclic symmetry in the supports, so that the picture can show the whole part."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.picture.drawn_cells import DrawnCells, cells_within
from benchmarks.reports.picture.marks import Mark, Sites, mark_on
from benchmarks.reports.picture.supports import LocatedSupport, direction
from fem import Body
from fem.model.axis import in_space
from fem.supports.cyclic import sector_angle
from meshes.measure import jacobians, side_normals, unit_vectors
from meshes.mesh import Group, Mesh, merge_blocks
from meshes.places.groups import node_mask

NO_COPIES = np.empty((0, 4, 4))
# Nodes within this fraction of the mesh's extent lie on a plane. Single precision moves nodes that far.
_FLAT = 1e-5
_ALIGNED = 1e-3  # the tolerance within which a cosine counts as 1
_WHOLE_COUNT = 5e-3  # the relative tolerance within which 360° divided by an angle counts as a whole number
_MOST_COPIES = 1000  # more copies mean that the mirrors enclose the part, and repeat it without end


@dataclass(frozen=True, eq=False)
class Symmetry:
    """The copies that, with the modelled part, form the whole part.

    Attributes:
        copies: For each copy, the matrix that takes a position (x, y, z, 1) of the model to the copy,
            (copies, 4, 4). The copies nearest to the model come first.
        cuts: The marks of the faces where the model meets a copy, by the label of their support.
    """

    copies: Array
    cuts: dict[str, Mark]


@dataclass(frozen=True, eq=False)
class _Mirror:
    """A mirror plane, normal · x = offset, and its support. The `normal` (3,) points out of the body."""

    normal: Array
    offset: float
    support: LocatedSupport

    @property
    def matrix(self) -> Array:
        matrix = np.eye(4)
        matrix[:3] -= 2 * np.outer(self.normal, [*self.normal, -self.offset])
        return matrix


def symmetry_of(body: Body, supports: Sequence[LocatedSupport], drawn: DrawnCells) -> Symmetry:
    """Return the symmetry that the supports imply. A close-up gets only the copies that join on to it."""
    mirrors = [mirror for support in supports for mirror in _mirrors(support, supports, body)]
    mirrors = [mirror for mirror in _compatible(mirrors) if _touches(mirror, drawn)]
    steps: list[Array] = []
    cuts = {}
    for support in supports:
        if support.other_cut is not None and not steps and (count := _sector_count(support, body, drawn)):
            steps = [_turn(body, 2 * np.pi / count), _turn(body, -2 * np.pi / count)]
            both = Group(
                support.place,
                support.group.dim,
                merge_blocks([*support.group.blocks, *support.other_cut.blocks]),
            )
            cuts[support.label] = mark_on(
                drawn, both, "cut", support.label, f"{support.place}: repeats {count} times"
            )
            mirrors = [mirror for mirror in mirrors if abs(mirror.normal @ body.axis.unit) > 1 - _ALIGNED]
    for support in (mirror.support for mirror in mirrors):
        text = f"{support.place}: mirror, {support.description(body.mesh.dim)}"
        cuts[support.label] = mark_on(drawn, support.group, "cut", support.label, text)
    copies = _all_products(
        [*steps, *(mirror.matrix for mirror in mirrors)], in_space(body.mesh.points.mean(axis=0))
    )
    return Symmetry(copies, cuts if len(copies) else {})


def _mirrors(support: LocatedSupport, supports: Sequence[LocatedSupport], body: Body) -> list[_Mirror]:
    """Return the mirror planes of a support.

    A plane is a mirror if the support fixes all faces in the plane along their normal only, and the whole
    body lies on one side of the plane.
    """
    mesh = body.mesh
    if (
        support.group.dim != mesh.dim - 1
        or support.other_cut is not None
        or support.moved
        or len(support.fixed) != 1
    ):
        return []
    sites = Sites.on(mesh, support.group)
    if np.abs((direction(support.fixed[0], sites, body) * sites.normals).sum(axis=1)).min() < 1 - _ALIGNED:
        return []
    mirrors: list[_Mirror] = []
    left = np.ones(len(sites.positions), bool)
    while left.any():
        normal = sites.normals[left & (sites.normals @ sites.normals[left.argmax()] > 1 - _ALIGNED)].mean(
            axis=0
        )
        normal /= np.linalg.norm(normal)
        offset = float(sites.positions[left.argmax()] @ normal)
        heights = (mesh.points @ normal[: mesh.dim] - offset) / mesh.extent
        is_across_axis = abs(normal[1]) > 1 - _ALIGNED
        if (
            heights.max() > _FLAT
            or (body.axisymmetric and not is_across_axis)
            or len(mirrors) == 2 * mesh.dim
        ):
            return []
        if not _slides_all_over(support, supports, body, _sides_in_plane(mesh, heights > -_FLAT, normal)):
            return []
        mirrors.append(_Mirror(normal, offset, support))
        left &= np.abs(sites.positions @ normal - offset) > _FLAT * mesh.extent
    return mirrors


def _touches(mirror: _Mirror, drawn: DrawnCells) -> bool:
    """Return whether a drawn node lies on the mirror plane."""
    mesh = drawn.mesh
    heights = mesh.points[drawn.has_node] @ mirror.normal[: mesh.dim] - mirror.offset
    return bool(heights.max() > -_FLAT * mesh.extent)


def _sides_in_plane(mesh: Mesh, on_plane: Array, normal: Array) -> list[Array]:
    """Return the nodes of the boundary's sides that lie in a plane, given a mask of the nodes near it.

    In a steeply graded mesh, a tiny side may be near the plane although it stands upright on it.
    """
    found = []
    for block in cells_within(mesh.boundary.blocks, on_plane):
        gradients = block.type.shapes(block.type.corners.mean(axis=0, keepdims=True))[1]
        normals = unit_vectors(side_normals(jacobians(mesh.points[block.nodes], gradients))[:, 0])
        found.append(block.nodes[np.abs(normals @ normal[: mesh.dim]) > 1 - _ALIGNED])
    return found


def _slides_all_over(
    support: LocatedSupport, supports: Sequence[LocatedSupport], body: Body, sides: Sequence[Array]
) -> bool:
    """Return whether all sides in a plane are fixed like `support`, and no other support covers them all.

    `sides` holds the nodes of those sides, (sides, nodes of a side) for each kind of side.
    """
    alike = np.zeros(len(body.mesh.points), bool)
    for other in supports:
        is_supported = node_mask(body.mesh, other.group.nodes)
        covers_plane = all(is_supported[nodes].all() for nodes in sides)
        if other.fixed == support.fixed and not other.moved:
            alike |= is_supported
        elif other.prescribed and other.group.dim < body.mesh.dim and covers_plane:
            return False
    return all(alike[nodes].all() for nodes in sides)


def _compatible(mirrors: list[_Mirror]) -> list[_Mirror]:
    """Return the mirrors whose copies can close into one whole part.

    Mirrors are dropped if they face each other, as in plane strain, or if their angle is not 180°/n for a
    whole n.
    """
    unfit = set()
    for pair in combinations(mirrors, 2):
        cosine = pair[0].normal @ pair[1].normal
        if cosine < 1 - _ALIGNED and not _count(2 * float(np.arccos(np.clip(-cosine, -1, 1)))):
            unfit |= {mirror.support.label for mirror in pair}
    return [mirror for mirror in mirrors if mirror.support.label not in unfit]


def _count(angle: float) -> int:
    """Return how many times an angle in radians fits into a circle, or 0 if that is not a whole number."""
    if angle < 2 * np.pi / _MOST_COPIES:
        return 0
    count = 2 * np.pi / angle
    return round(count) if abs(count / round(count) - 1) < _WHOLE_COUNT else 0


def _sector_count(support: LocatedSupport, body: Body, drawn: DrawnCells) -> int:
    """Return the number of sectors in the ring, or 0 if copies of the drawn cells form no closed ring."""
    assert support.other_cut is not None
    if not (len(drawn.crop(support.group)) and len(drawn.crop(support.other_cut))):
        return 0
    return _count(abs(sector_angle(body, support.group, support.other_cut, [])))


def _turn(body: Body, angle: float) -> Array:
    matrix = np.eye(4)
    matrix[:3, :3] = body.axis.rotation(angle)
    matrix[:3, 3] = body.axis.origin - matrix[:3, :3] @ body.axis.origin
    return matrix


def _all_products(steps: Sequence[Array], inner_point: Array) -> Array:
    """Return all distinct products (n, 4, 4) of the matrices in `steps`, without the identity.

    Two products count as equal if they take `inner_point` (3,) to the same position.
    """
    point = np.append(inner_point, 1)
    apart = min((float(np.linalg.norm(step @ point - point)) for step in steps), default=0) / 2
    found, images = [np.eye(4)], point[None]
    for known in found:
        for product in (known @ step for step in steps):
            if np.linalg.norm(images - product @ point, axis=1).min() > apart:
                found.append(product)
                images = np.vstack([images, product @ point])
        if len(found) > _MOST_COPIES:
            return NO_COPIES
    return np.array(found)[1:]
