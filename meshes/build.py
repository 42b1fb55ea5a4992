"""Building a valid `Mesh` from the points, cells and groups that a file or a mesher lists."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.cells import CELL_TYPES
from meshes.mesh import DIMENSION_WORDS, Cells, Group, Mesh, joined_indices, merge_blocks, with_starts
from meshes.orientation import oriented
from meshes.promotion import promoted
from meshes.rows import distinct, find_rows, first_rows

__all__ = ["mapped"]

_PLANE_WITHIN = 1e-9  # a mesh is plane if z varies by less than this fraction of the mesh's width
_LARGEST_COORDINATE = 1e30  # mm; beyond this, products of lengths overflow
_UNUSED = -1  # the new index of a node that no cell of the body has


def build_mesh(
    points: Array, cells: Iterable[Cells], groups: Sequence[Group] = (), rounded: bool = False
) -> Mesh:
    """Build a mesh from the cells of the highest dimension.

    Linear cells are made quadratic, and clockwise cells are reversed. Repeated cells and unused points are
    removed.

    Args:
        points: The coordinates of the nodes in mm, (nodes, 2 or 3).
        cells: Blocks of cells of any dimension.
        groups: The named groups. Their cells may have any order and orientation, because each is replaced by
            the cell, side or edge of the body that has the same corners.
        rounded: Whether the points come from a file, whose rounding may have folded some cells slightly.
    """
    body = _body(merge_blocks(cells), len(points))
    used = np.zeros(len(points), bool)
    for block in body:
        used[block.nodes] = True
    new_node = np.where(used, np.cumsum(used) - 1, _UNUSED)
    coordinates = _coordinates(np.asarray(points, float)[used], body[0].type.dim)
    coordinates, blocks = promoted(coordinates, [block.renumbered(new_node) for block in body])
    blocks, remarks = oriented(coordinates, blocks, rounded)
    notes = []
    if not used.all():
        notes.append(f"{np.count_nonzero(~used)} unused node(s) were left out")
    mesh = Mesh(coordinates, blocks, notes=(*notes, *remarks))
    return mesh.with_groups(*(_attached(mesh, group, new_node) for group in _uniquely_named(groups)))


def mapped(mesh: Mesh, points: Array) -> Mesh:
    """Return the mesh with its nodes moved, for example to bend a `meshes.grid.grid` into shape.

    Args:
        mesh: The mesh to move. Its groups are kept.
        points: The new coordinates in mm, (nodes, dim). They may mirror the mesh, but must not tangle it.

    Example:
        A quarter of a ring, from a grid of radii and angles:

        >>> from meshes.grid import grid
        >>> block = grid([10, 15, 20], np.linspace(0, np.pi / 2, 9))
        >>> radius, angle = block.points.T
        >>> ring = mapped(block, np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]))
        >>> ring.points.max(axis=0).tolist()
        [20.0, 20.0]
    """
    return build_mesh(points, mesh.blocks, list(mesh.groups.values()))


def _body(blocks: Sequence[Cells], node_count: int) -> list[Cells]:
    """Return the cells of the highest dimension, without repeats."""
    _refuse_unsupported(blocks)
    dim = max((block.type.dim for block in blocks), default=0)
    if dim < 2:
        raise InputError("the mesh has no surface or volume cells. Mesh it in 2-D or 3-D and save it again.")
    if any(block.nodes.min() < 0 or block.nodes.max() >= node_count for block in blocks):
        raise InputError("a cell refers to a node that the mesh does not have. Export the mesh again.")
    return [block.subset(first_rows(block.sorted_corners)) for block in blocks if block.type.dim == dim]


def _refuse_unsupported(blocks: Sequence[Cells]) -> None:
    unsupported = ", ".join(f"{len(block)} {block.kind}" for block in blocks if block.kind not in CELL_TYPES)
    if unsupported:
        raise InputError(
            f"the mesh has cells of an unsupported type: {unsupported}. Mesh the part with triangles, "
            "quadrilaterals, tetrahedra, hexahedra, prisms or pyramids of first or second order."
        )


def _coordinates(points: Array, dim: int) -> Array:
    """Return the first `dim` coordinates of the points, after checking that any other is constant."""
    if not (np.abs(points) < _LARGEST_COORDINATE).all():
        raise InputError("a node's coordinates are not finite numbers. Export the mesh again.")
    if points.shape[1] > dim and np.ptp(points[:, dim:]) > _PLANE_WITHIN * np.ptp(points, axis=0).max():
        raise InputError(
            "the mesh has only surface cells, and they do not lie in a plane z = constant. For a solid, mesh "
            "the volume and put it in a physical group; for a plane model, draw it in x and y."
        )
    return np.ascontiguousarray(points[:, :dim])


def _uniquely_named(groups: Sequence[Group]) -> list[Group]:
    """Give each group a unique name.

    Groups of the same name and dimension are merged. Groups of the same name and different dimensions get a
    suffix, as in "fixed (faces)".
    """
    joined: dict[tuple[str, int], Group] = {}
    for group in groups:
        key = group.name, group.dim
        if key in joined:
            joined[key] = replace(joined[key], blocks=joined[key].blocks + group.blocks)
        else:
            joined[key] = group
    uses = Counter(name for name, _ in joined)
    return [
        replace(group, name=f"{name} ({DIMENSION_WORDS[dim]})") if uses[name] > 1 else group
        for (name, dim), group in joined.items()
    ]


def _attached(mesh: Mesh, group: Group, new_node: Array) -> Group:
    """Return the group with each entry replaced by the matching cell, side, edge or node of the mesh.

    `new_node` maps the listed node indices to the mesh's. Entries with no match are counted as `detached`.
    """
    listed = merge_blocks(group.blocks)
    _refuse_unsupported(listed)
    wanted = [block.renumbered(new_node).sorted_corners for block in listed]
    wanted = [corners[corners[:, 0] != _UNUSED] for corners in wanted]
    is_body = group.dim == mesh.dim
    if is_body:
        candidates = mesh.blocks
    else:
        touching = np.zeros(len(mesh.points), bool)
        touching[joined_indices(corners.ravel() for corners in wanted)] = True
        candidates = mesh.entities(group.dim, touching)

    matched = [np.zeros(len(corners), bool) for corners in wanted]
    blocks, indices = [], []
    for start, candidate in with_starts(candidates):
        table, hits = candidate.sorted_corners, []
        for corners, is_matched in zip(wanted, matched, strict=True):
            if corners.shape[1] == table.shape[1]:
                rows = find_rows(table, corners)
                is_matched |= rows >= 0
                hits.append(rows[rows >= 0])
        matched_rows = distinct(joined_indices(hits))
        blocks.append(candidate.subset(matched_rows))
        indices.append(start + matched_rows)
    missing = sum(map(len, listed)) - sum(int(is_matched.sum()) for is_matched in matched)
    return replace(
        group,
        blocks=merge_blocks(blocks),
        indices=joined_indices(indices) if is_body else None,
        detached=group.detached + missing,
    )
