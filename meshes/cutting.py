"""Cutting a mesh open along inner sides, so that the cells on the two sides share no nodes there."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analytic.common.arrays import Array
from meshes.mesh import Cells, Group, Mesh, merge_blocks
from meshes.rows import equal_pairs, find_rows, first_rows, label_rows


def inner_sides(mesh: Mesh) -> Group:
    """Return the group of all sides that lie between two cells, each listed once."""
    blocks = [sides.subset(_shared_pairs(sides)[0]) for sides in mesh.entities(mesh.dim - 1)]
    return Group("inner sides", mesh.dim - 1, merge_blocks(blocks))


def cut_open(mesh: Mesh, cuts: Sequence[Cells], also: Array) -> Mesh:
    """Return the mesh with a slit along the sides `cuts`, made by duplicating their nodes.

    A group that contained a cut side gets both faces of the slit. The mask `also` (nodes,) marks further
    nodes, which are duplicated where cells share the node but share no side that contains it.
    """
    may_split = also.copy()
    for block in cuts:
        may_split[block.nodes] = True
    if not may_split.any():
        return mesh

    # Number each use of a node by a cell. Two uses remain one node if an uncut side joins their cells.
    old_node = np.concatenate([block.nodes.ravel() for block in mesh.blocks])
    starts = np.cumsum([0, *(block.nodes.size for block in mesh.blocks)])
    uses = [
        Cells(b.kind, start + np.arange(b.nodes.size).reshape(b.nodes.shape))
        for b, start in zip(mesh.blocks, starts, strict=False)
    ]
    links = [np.empty((0, 2), int)]
    for side_uses in Mesh(mesh.points[old_node], tuple(uses)).entities(
        mesh.dim - 1, touching=may_split[old_node]
    ):
        sides = side_uses.renumbered(old_node)
        one, other = _shared_pairs(sides)
        for block in cuts:
            if block.kind == sides.kind:
                is_uncut = find_rows(block.sorted_corners, sides.subset(one).sorted_corners) < 0
                one, other = one[is_uncut], other[is_uncut]
        by_node = np.take_along_axis(side_uses.nodes, np.argsort(sides.nodes, axis=1), axis=1)
        links.append(np.column_stack([by_node[one].ravel(), by_node[other].ravel()]))
    ends = np.vstack(links).T
    graph = sparse.coo_array((np.ones(ends.shape[1], bool), tuple(ends)), shape=(len(old_node),) * 2)
    copy = np.where(may_split[old_node], 1 + connected_components(graph, directed=False)[1], 0)

    new_node = label_rows(np.column_stack([old_node, copy]))
    if new_node.max() + 1 == len(mesh.points):
        return mesh
    origin = np.empty(new_node.max() + 1, int)
    origin[new_node] = old_node
    parent = mesh.parent and replace(mesh.parent, weights=mesh.parent.weights[origin])
    blocks = tuple(block.renumbered(new_node) for block in uses)
    opened = replace(mesh, points=mesh.points[origin], blocks=blocks, groups={}, parent=parent)
    return opened.with_groups(*(_group_on_cut_mesh(group, opened, origin) for group in mesh.groups.values()))


def _shared_pairs(sides: Cells) -> tuple[Array, Array]:
    """Return two arrays of indices, which pair the entries of `sides` that have the same corners."""
    return equal_pairs(label_rows(sides.sorted_corners))


def _group_on_cut_mesh(group: Group, mesh: Mesh, origin: Array) -> Group:
    """Transfer a group of the uncut mesh to the cut `mesh`. `origin` gives each node's former index."""
    if group.indices is not None:
        return replace(group, blocks=mesh.cell_group(group.name, group.indices).blocks)
    blocks = []
    for candidates in mesh.entities(group.dim, touching=np.isin(origin, group.nodes)):
        for block in group.blocks:
            if block.kind == candidates.kind:
                found = candidates.subset(
                    find_rows(block.sorted_corners, candidates.renumbered(origin).sorted_corners) >= 0
                )
                blocks.append(found.subset(first_rows(found.sorted_corners)))
    return replace(group, blocks=merge_blocks(blocks))
