"""The facets of a finished mesh: which of them lie in flat faces, and which of them join smoothly."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analytic.common.arrays import Array
from meshes.measure import jacobians, side_normals, unit_vectors
from meshes.mesh import Cells, Mesh, cells_at, merge_blocks
from meshes.rows import equal_pairs, label_rows

# Facets with straight edges may stand for a curved face if their normals differ by at most this angle. So a
# circle needs six facets.
_LARGEST_KINK = np.radians(62)
# Two curved facets join smoothly if their normals differ by less than this angle, plus this fraction of the
# angle by which the normal turns within a facet.
_LEAST_KINK, _KINK_PER_TURN = np.radians(2), 0.5
_ROUND_OFFS = 4  # a node within this multiple of the mesh's round-off of a plane or a line lies on it


class _Shapes(NamedTuple):
    """The shape of each facet, (facets,). `turns` is the angle by which the normal turns within the facet."""

    has_bent_edge: Array
    turns: Array
    angle_round_off: Array


@dataclass(frozen=True, eq=False)
class Joints:
    """The edges that two facets share, or in two dimensions the nodes.

    Attributes:
        corners: The corners of the two facets that meet at each joint, (joints, 2, dim - 1).
        facets: The two facets, (joints, 2).
        kinks: The angle between the normals of the two facets, (joints,), in radians.
    """

    corners: Array
    facets: Array
    kinks: Array

    def subset(self, chosen: Array) -> "Joints":
        """Return the joints that the mask `chosen` selects."""
        return Joints(self.corners[chosen], self.facets[chosen], self.kinks[chosen])

    def fans(self, corner_count: int) -> Array:
        """Label each corner with its fan, which is the facets around its node that these joints connect."""
        return components(corner_count, self.corners.swapaxes(1, 2).reshape(-1, 2))


@dataclass(frozen=True, eq=False)
class Facets:
    """The sides of cells that form the boundary of a mesh, or the border between two groups of cells.

    A "corner" is a corner of one facet, so a node has as many corners as it has facets.

    Attributes:
        blocks: The facets, which are counted through all blocks.
        planes: A label for each facet, which neighbouring facets in one plane share, (facets,).
        is_flat: Whether each facet lies in a flat face of the part, (facets,).
        is_quadratic: Whether a facet's mid-side nodes lie on a curved face, and not on chords, (facets,).
        corner_facets, corner_nodes: The facet and the node of each corner, (corners,).
        corner_normals: The facet's unit normal at each corner, (corners, dim).
        joints: All joints between the facets.
        curved_joints: The joints that may lie inside a curved face.
    """

    blocks: tuple[Cells, ...]
    planes: Array
    is_flat: Array
    is_quadratic: Array
    corner_facets: Array
    corner_nodes: Array
    corner_normals: Array
    joints: Joints
    curved_joints: Joints


def facets_of(mesh: Mesh) -> Facets:
    """Return the facets of a mesh, and tell the flat faces of the part from the facets of curved faces."""
    blocks, surfaces = _surfaces(mesh)
    normals = [_nodal_normals(mesh, block) for block in blocks]
    of_blocks = [_shapes(mesh, block, nodal) for block, nodal in zip(blocks, normals, strict=True)]
    shapes = _Shapes(*map(np.concatenate, zip(*of_blocks, strict=True)))
    corner_counts = np.concatenate([np.full(len(block), len(block.type.corners)) for block in blocks])
    corner_facets = np.repeat(np.arange(len(surfaces)), corner_counts)
    corner_nodes = np.concatenate([block.corners.ravel() for block in blocks])
    corner_normals = np.vstack(
        [at[:, : len(b.type.corners)].reshape(-1, mesh.dim) for b, at in zip(blocks, normals, strict=True)]
    )

    ends, edge_normals = map(np.concatenate, zip(*_edges(blocks, normals), strict=True))
    edge_facets = corner_facets[ends[:, 0]]
    pairs = np.transpose(
        equal_pairs(label_rows(np.column_stack([corner_nodes[ends], surfaces[edge_facets]])))
    )
    joints = Joints(ends[pairs], edge_facets[pairs], _angles(*edge_normals[pairs.T]))
    planes, is_flat, is_quadratic, is_curved = _classified(shapes, joints, len(corner_nodes))
    corners = corner_facets, corner_nodes, corner_normals
    return Facets(blocks, planes, is_flat, is_quadratic, *corners, joints, joints.subset(is_curved))


def zones_of(count: int, groups: Iterable[Array]) -> Array:
    """Label `count` items so that items which belong to exactly the same `groups` have the same label.

    Each group is a mask of the items, or an array of their indices.
    """
    zones = np.zeros(count, np.int64)
    for members in groups:
        zones[members] += zones.max() + 1
        zones = np.unique(zones, return_inverse=True)[1]
    return zones


def components(count: int, pairs: Array) -> Array:
    """Label `count` items, so that the two items of each of the `pairs` (pairs, 2) have the same label."""
    graph = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


def _classified(shapes: _Shapes, joints: Joints, corner_count: int) -> tuple[Array, Array, Array, Array]:
    """Tell the flat faces from the facets of curved faces. Return four arrays.

    Three have an entry for each facet: the label of its plane, whether it lies in a flat face, and whether
    its mid-side nodes lie on a curved face. The fourth marks the joints that may lie inside a curved face.
    """
    pairs, kinks = joints.facets, joints.kinks
    is_planar = shapes.turns <= shapes.angle_round_off
    is_quadratic = shapes.has_bent_edge & ~is_planar
    is_coplanar = is_planar[pairs].all(axis=1) & (kinks <= shapes.angle_round_off[pairs].max(axis=1))
    of_quadratic = np.minimum(_LEAST_KINK + _KINK_PER_TURN * shapes.turns[pairs].max(axis=1), _LARGEST_KINK)
    may_be_smooth = kinks <= np.where(is_quadratic[pairs].any(axis=1), of_quadratic, _LARGEST_KINK)

    # The facets of a cylinder form planar strips too. Only a flat face has a joint free of kinks at its ends.
    fans = joints.subset(may_be_smooth).fans(corner_count)
    is_kinked = np.isin(fans, fans[joints.corners[may_be_smooth & ~is_coplanar]])
    inside_flat = is_coplanar & ~is_kinked[joints.corners].any(axis=(1, 2))
    planes = components(len(is_planar), pairs[is_coplanar])
    is_flat = np.isin(planes, np.append(planes[pairs[inside_flat]], planes[is_planar & shapes.has_bent_edge]))

    # A plane that continues into no curved face is a flat face as well, such as a chamfer of one facet.
    are_alike = is_quadratic[pairs[:, 0]] == is_quadratic[pairs[:, 1]]
    is_curved = may_be_smooth & are_alike & ~is_flat[pairs].any(axis=1)
    is_flat |= is_planar & ~np.isin(planes, planes[pairs[is_curved & ~is_coplanar]])
    return planes, is_flat, is_quadratic, is_curved & ~is_flat[pairs].any(axis=1)


def _surfaces(mesh: Mesh) -> tuple[tuple[Cells, ...], Array]:
    """Return the facets, and a label for each facet's surface: the boundary, or one border between groups."""
    zones = zones_of(mesh.cell_count, (g.indices for g in mesh.groups.values() if g.indices is not None))
    cells, labels = mesh.side_labels
    one, other = equal_pairs(labels)
    neighbours = np.full(len(labels), -1)  # the zone beyond each side, or -1 outside the body
    neighbours[one], neighbours[other] = zones[cells[other]], zones[cells[one]]
    chosen = np.flatnonzero(neighbours < zones[cells])
    surfaces = np.where(neighbours < 0, 0, zones[cells] * (zones.max() + 1) + neighbours)
    return merge_blocks(cells_at(mesh.entities(mesh.dim - 1), chosen)), surfaces[chosen]


def _nodal_normals(mesh: Mesh, block: Cells) -> Array:
    """Return each facet's unit normal at each of its nodes, (facets, nodes of a facet, dim).

    The normals are taken slightly inside the facet, since a quarter-point cell has no normal at its tip.
    """
    kind = block.type
    inside = kind.nodes + 1e-3 * (kind.corners.mean(axis=0) - kind.nodes)
    return unit_vectors(side_normals(jacobians(mesh.points[block.nodes], kind.shapes(inside)[1])))


def _shapes(mesh: Mesh, block: Cells, normals: Array) -> _Shapes:
    kind, points = block.type, mesh.points[block.nodes]
    starts, ends = (points[:, list(column)] for column in zip(*kind.edges, strict=True))
    to_middles = points[:, len(kind.corners) :][:, : len(kind.edges)] - starts
    along = unit_vectors(ends - starts)
    bulges = np.linalg.norm(to_middles - (to_middles * along).sum(axis=2, keepdims=True) * along, axis=2)
    tolerance = _ROUND_OFFS * mesh.round_off
    shortest = np.linalg.norm(ends - starts, axis=2).min(axis=1)
    turns = _angles(normals, unit_vectors(normals.mean(axis=1, keepdims=True))).max(axis=1)
    return _Shapes(bulges.max(axis=1) > tolerance, turns, tolerance / np.maximum(shortest, tolerance))


def _edges(blocks: tuple[Cells, ...], normals: list[Array]) -> Iterator[tuple[Array, Array]]:
    """Yield for each edge of the facets its corners, in the order of their nodes, and its normal."""
    first_corner = 0
    for block, nodal in zip(blocks, normals, strict=True):
        kind = block.type
        corners = first_corner + np.arange(block.corners.size).reshape(block.corners.shape)
        first_corner += block.corners.size
        ((_, edges),) = kind.entities(kind.dim - 1)
        for local in edges[: len(kind.corners)]:
            order = np.argsort(block.corners[:, local[: kind.dim]], axis=1)
            yield np.take_along_axis(corners[:, local[: kind.dim]], order, axis=1), nodal[:, local[-1]]


def _angles(first: Array, second: Array) -> Array:
    """Return the angles between unit vectors (..., dim), in radians. Small angles keep their digits."""
    return 2 * np.arcsin(np.minimum(np.linalg.norm(first - second, axis=-1) / 2, 1))
