"""Refuse a file whose cells are not all in the body: cells beside the body, or cells lost from its end."""

from collections.abc import Sequence

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.defects import non_manifold_joints
from meshes.mesh import Cells, Mesh, merge_blocks
from meshes.rows import find_rows

# A complete deck may have a few unused nodes, such as reference points: 3 nodes, or 1 node in 1000.
_SPARE_NODES, _NODES_PER_SPARE = 3, 1000


def refuse_load_bearing(cells: Sequence[Cells]) -> None:
    """Refuse the mesh if `cells` is not empty. They are lines and faces that carry load beside the body."""
    if merged := merge_blocks(cells):
        counts = ", ".join(f"{len(block)} {block.kind}" for block in merged)
        raise InputError(
            f"the mesh has trusses, shells or beams ({counts}), which are unsupported. Mesh them as solids, "
            "or delete them if they are no part of the body."
        )


def refuse_attached_cells(mesh: Mesh, points: Array, cells: Sequence[Cells], lowest_dim: int) -> None:
    """Refuse lines and faces that are fastened to the body, but are not its edges or sides.

    Such cells cannot mark a place, so they are fins, ribs or struts. Connected cells count as fastened if
    they share two or more nodes with the body.

    Args:
        mesh: The mesh that `build_mesh` has made of the file's cells.
        points: The file's points.
        cells: The file's cells of all dimensions.
        lowest_dim: Cells of a lower dimension are not checked.
    """
    lower = merge_blocks(block for block in cells if lowest_dim <= block.type.dim < mesh.dim)
    if not lower:
        return
    in_body = np.zeros(len(points), bool)
    for block in cells:
        if block.type.dim == mesh.dim:
            in_body[block.nodes] = True
    mesh_node = np.where(in_body, np.cumsum(in_body) - 1, len(mesh.points))  # the last index matches no node
    for dim in {block.type.dim for block in lower}:
        blocks = [block for block in lower if block.type.dim == dim]
        off_body = merge_blocks(block.subset(~_lie_on(mesh, block.renumbered(mesh_node))) for block in blocks)
        if off_body:
            piece = _pieces(off_body, len(points))
            is_fastened = np.bincount(piece, weights=in_body) >= 2
            refuse_load_bearing([block.subset(is_fastened[piece[block.nodes[:, 0]]]) for block in off_body])


def _lie_on(mesh: Mesh, cells: Cells) -> Array:
    """Return a mask of the cells that are edges or faces of the mesh's cells."""
    touching = np.zeros(len(mesh.points) + 1, bool)
    touching[cells.corners] = True
    found = np.zeros(len(cells), bool)
    for entities in mesh.entities(cells.type.dim, touching):
        if entities.type.shape == cells.type.shape:
            found |= find_rows(entities.sorted_corners, cells.sorted_corners) >= 0
    return found


def _pieces(blocks: Sequence[Cells], node_count: int) -> Array:
    """Return a label for each node. Nodes that the cells connect have the same label."""
    firsts = np.concatenate([np.repeat(block.corners[:, 0], block.corners.shape[1]) for block in blocks])
    others = np.concatenate([block.corners.ravel() for block in blocks])
    links = scipy.sparse.coo_matrix((np.ones(len(firsts)), (firsts, others)), (node_count, node_count))
    return np.asarray(scipy.sparse.csgraph.connected_components(links, directed=False)[1])


def refuse_cut_short(
    points: Array, cells: Sequence[Cells], allows_spare_nodes: bool, closing_line: str
) -> None:
    """Refuse a deck that stops among its elements, without a closing line, and seems to have lost some.

    Args:
        points: The file's points.
        cells: The file's cells of all dimensions.
        allows_spare_nodes: Whether a few nodes without a cell are taken to be reference points.
        closing_line: The line with which the user can say that the file is complete.
    """
    dim = max(block.type.dim for block in cells)
    if dim < 2:
        return
    body = Mesh(points[:, :dim], merge_blocks(block for block in cells if block.type.dim == dim))
    unused = len(points) - len(body.body.nodes)
    allowed = max(_SPARE_NODES, len(points) // _NODES_PER_SPARE) if allows_spare_nodes else 0
    if unused > allowed:
        sign = f"{unused} nodes belong to no element"
    elif len(non_manifold_joints(body)):
        sign = "some elements touch only at an edge or corner"
    else:
        return
    raise InputError(
        f"the file seems truncated: it stops among its elements, and {sign}. Export it again, or, if it "
        f"is whole, end it with the line {closing_line}."
    )
