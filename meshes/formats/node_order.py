"""The nodes between a cell's corners: their order, and nodes that a file omits or misplaces."""

from collections.abc import Sequence

import numpy as np
import scipy

from analytic.common.arrays import Array
from meshes.cells import CELL_TYPES, SERENDIPITY_KINDS, nearest_rows
from meshes.mesh import Cells
from meshes.rows import label_rows

OMITTED = -1  # stands for a mid-edge node that the file leaves out

_SAMPLE = 100  # so many cells of a block are enough to show the order of their nodes
# A mid-edge node that is nearer to a corner than the quarter point folds its cells. This limit on its
# distance from the middle, as a fraction of the edge, leaves room for rounded quarter points.
_FOLDS_BEYOND = 0.255
_STRAIGHT_WITHIN = 1e-3  # the largest distance of a straight edge's node from the chord, as a fraction of it


def centres_by_position(points: Array, cells: Cells) -> Cells:
    """Return the cells with their face and centre nodes in VTK's order.

    Programs write these nodes in different orders, so the order is found from the nodes' positions.
    """
    if cells.kind not in SERENDIPITY_KINDS or not len(cells):
        return cells
    serendipity = CELL_TYPES[SERENDIPITY_KINDS[cells.kind]]
    shared = len(serendipity.nodes)
    first_cell = points[cells.nodes[0]]
    weights, _ = serendipity.shapes(cells.type.nodes[shared:])
    centres = shared + nearest_rows(first_cell[shared:], weights @ first_cell[:shared])
    return Cells(cells.kind, cells.nodes[:, [*range(shared), *centres]])


def middles_by_position(points: Array, cells: Cells) -> Cells:
    """Return the cells with all nodes after the corners in VTK's order, whatever order the file has.

    The chosen order brings the nodes closest to those of straight-sided cells, in the least-squares sense.
    """
    corner_count = len(cells.type.corners)
    sample = points[cells.nodes[:: 1 + len(cells) // _SAMPLE]]  # (cells, nodes, dim)
    straight = cells.type.linear_shapes(cells.type.nodes[corner_count:]) @ sample[:, :corner_count]
    distances = ((straight[:, :, None] - sample[:, None, corner_count:]) ** 2).sum(axis=(0, 3))
    if not np.isfinite(distances).all():
        return cells  # `build_mesh` refuses such coordinates
    _, order = scipy.optimize.linear_sum_assignment(distances)
    return Cells(cells.kind, cells.nodes[:, [*range(corner_count), *(corner_count + order)]])


def with_omitted_nodes(points: Array, blocks: Sequence[Cells]) -> tuple[Array, list[Cells]]:
    """Replace each `OMITTED` node by a new node in the middle of its edge. Return the points and the blocks.

    If another cell has a node on the same edge, that node is used instead.
    """
    if not any((block.nodes == OMITTED).any() for block in blocks):
        return points, list(blocks)
    quadratic = [block for block in blocks if block.type.edges]
    ends = np.vstack([np.sort(block.nodes[:, block.type.edges]).reshape(-1, 2) for block in quadratic])
    middles = np.concatenate([block.nodes[:, _mid_edge_columns(block)].ravel() for block in quadratic])
    edges = label_rows(ends)
    node_of_edge = np.full(edges.max() + 1, OMITTED)
    np.maximum.at(node_of_edge, edges, middles)
    without_node = node_of_edge[edges] == OMITTED
    new_edges, firsts = np.unique(edges[without_node], return_index=True)
    node_of_edge[new_edges] = len(points) + np.arange(len(new_edges))
    new_points = points[ends[without_node][firsts]].mean(axis=1)
    middles = np.where(middles == OMITTED, node_of_edge[edges], middles)

    completed, start = [], 0
    for block in blocks:
        nodes, count = block.nodes.copy(), len(block) * len(block.type.edges)
        nodes[:, _mid_edge_columns(block)] = middles[start : start + count].reshape(len(block), -1)
        completed.append(Cells(block.kind, nodes))
        start += count
    return np.vstack([points, new_points]), completed


def unfolded(points: Array, blocks: Sequence[Cells]) -> tuple[Array, list[str]]:
    """Move each node that folds a straight edge back to the edge's middle. Return the points and a note.

    The edge stays where it is, so the body keeps its shape.
    """
    moved = points.copy()
    for block in (block for block in blocks if block.kind in CELL_TYPES):
        for column, (first, second) in enumerate(block.type.edges, start=len(block.type.corners)):
            nodes, start = block.nodes[:, column], points[block.nodes[:, first]]
            chord = points[block.nodes[:, second]] - start
            offset = points[nodes] - start - chord / 2
            along = np.einsum("ij,ij->i", offset, chord) / np.einsum("ij,ij->i", chord, chord)
            for cell in np.flatnonzero((np.abs(along) > _FOLDS_BEYOND) & (np.abs(along) < 0.5)):
                across = offset[cell] - along[cell] * chord[cell]
                if np.linalg.norm(across) <= _STRAIGHT_WITHIN * np.linalg.norm(chord[cell]):
                    moved[nodes[cell]] = start[cell] + chord[cell] / 2 + across
    count = np.count_nonzero((moved != points).any(axis=1))
    note = f"{count} mid-edge node(s) that folded a cell were moved to the middle of their straight edge"
    return moved, [note] if count else []


def _mid_edge_columns(cells: Cells) -> slice:
    first = len(cells.type.corners)
    return slice(first, first + len(cells.type.edges))
