"""The mesh that every model is solved on: quadratic cells and named groups."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError, unknown_name
from meshes.cells import CELL_TYPES, SERENDIPITY_KINDS, CellType
from meshes.rows import distinct, first_rows, label_rows, occurs_once
from meshes.unread import Unread

DIMENSION_WORDS = ("nodes", "curves", "faces", "volumes")  # what a group of each dimension holds

# The round-off that is assumed for any mesh: a fraction of its extent, plus a fraction of its largest
# coordinate.
_ROUND_OFF_OF_EXTENT, _SINGLE_PRECISION = 1e-6, 2e-7
# Upper limits on the assumed round-off and on a file's rounding, as fractions of the shortest edge. They keep
# the tolerance from reaching the neighbouring nodes.
_MAX_ASSUMED, _MAX_ROUNDED = 0.02, 0.1
_COLLAPSED = 1e-8  # an edge below this fraction of the extent belongs to a collapsed cell


@dataclass(frozen=True, eq=False)
class Cells:
    """A block of cells of one kind.

    Attributes:
        kind: The name of the cell type, such as "tet10", "line3" or "vertex".
        nodes: The indices of each cell's nodes in the mesh, (cells, nodes of a cell), in VTK's order.
    """

    kind: str
    nodes: Array

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def type(self) -> CellType:
        """The reference cell."""
        return CELL_TYPES[self.kind]

    @property
    def corners(self) -> Array:
        """The corner nodes, (cells, corners)."""
        return self.nodes[:, : len(self.type.corners)]

    @property
    def sorted_corners(self) -> Array:
        """Each cell's corner nodes in ascending order, which identify the cell in any orientation."""
        return np.sort(self.corners, axis=1)

    def subset(self, chosen: Array) -> "Cells":
        """Return the cells that `chosen` selects, which is a mask or an array of indices."""
        return Cells(self.kind, self.nodes[chosen])

    def serendipity(self) -> "Cells":
        """Return the same cells without face and centre nodes. Cells that are not solids are unchanged."""
        kind = SERENDIPITY_KINDS.get(self.kind, self.kind)
        return Cells(kind, self.nodes[:, : len(CELL_TYPES[kind].nodes)])

    def renumbered(self, new_node: Array) -> "Cells":
        """Return the same cells, with each node i replaced by `new_node[i]`."""
        return Cells(self.kind, new_node[self.nodes])


@dataclass(frozen=True, eq=False)
class Group:
    """A named set of volumes, faces, curves or nodes. The normals of sides on the boundary point outwards.

    Attributes:
        name: The name that the file or the caller gave to the group.
        dim: 0 for nodes, 1 for curves, 2 for faces, 3 for volumes.
        blocks: The group's cells, with one block for each kind of cell.
        number: The group's number in the mesh file, if it has one.
        indices: For a group of the body's cells, their indices in the mesh, counted through all blocks. None
            for a group of a lower dimension.
        detached: The number of further cells that the file lists in the group, but that are not on the body.
    """

    name: str
    dim: int
    blocks: tuple[Cells, ...]
    number: int | None = None
    indices: Array | None = None
    detached: int = 0

    def __len__(self) -> int:
        return sum(map(len, self.blocks))

    @cached_property
    def nodes(self) -> Array:
        """The indices of the group's nodes, in ascending order."""
        return distinct(joined_indices(block.nodes.ravel() for block in self.blocks))


@dataclass(frozen=True, eq=False)
class Parent:
    """The coarser mesh from which a mesh was made by subdivision.

    Attributes:
        mesh: The coarser mesh.
        weights: The magnitudes of the weights that interpolate the new nodes, as a sparse (new, old) matrix.
    """

    mesh: "Mesh"
    weights: Any

    def inherited_mask(self, mask: Array) -> Array:
        """Return a mask of the new nodes that are interpolated only from the old nodes in `mask`."""
        return np.asarray(self.weights @ ~mask == 0)


@dataclass(frozen=True, eq=False)
class Mesh:
    """A mesh of quadratic cells, with named groups.

    Get a mesh from `read_mesh`, `Geometry.mesh` or `meshes.grid.grid`.

    Attributes:
        points: The coordinates of the nodes in mm, (nodes, dim). Every node belongs to a cell.
        blocks: The body's cells, with one block for each kind of cell.
        groups: The groups, by name.
        notes: Sentences on what was repaired, left out or found doubtful when the mesh was read.
        precision: The largest error that the rounding in the mesh file may have given a coordinate, in mm.
        model_kinds: The kinds of model that the file's elements are meant for, such as "axisymmetric".
        has_stated_unit: Whether the mesh file states its unit of length, from which the mesh was converted.
        unread: The file's ties, masses and other definitions that are not used, but could change a result.
        has_true_shape: Whether the nodes lie on a geometry. A kink in the surface is then a real edge, and
            not the joint between two flat facets.
        is_refined_locally: Whether the cells were made smaller around the points where values are read.
        parent: The coarser mesh, if this mesh was made by subdividing one.

    Example:
        >>> from meshes.grid import at, grid
        >>> plate = grid([0, 10, 20], [0, 5])
        >>> plate = plate.with_groups(plate.select("tip", 1, at(0, 20)))
        >>> plate.cell_count, len(plate.group("tip").nodes)
        (2, 3)
    """

    points: Array
    blocks: tuple[Cells, ...]
    groups: Mapping[str, Group] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    precision: float = 0.0
    model_kinds: tuple[str, ...] = ()
    has_stated_unit: bool = field(default=False, kw_only=True)
    unread: tuple[Unread, ...] = field(default=(), kw_only=True)
    has_true_shape: bool = field(default=False, kw_only=True)
    is_refined_locally: bool = field(default=False, kw_only=True)
    parent: Parent | None = field(default=None, kw_only=True)

    @property
    def dim(self) -> int:
        """The number of coordinates of a node: 2 or 3."""
        return int(self.points.shape[1])

    @property
    def cell_count(self) -> int:
        """The number of the body's cells."""
        return sum(map(len, self.blocks))

    @property
    def extent(self) -> float:
        """The length of the diagonal of the bounding box, in mm."""
        return float(np.linalg.norm(np.ptp(self.points, axis=0)))

    @cached_property
    def round_off(self) -> float:
        """The tolerance on a coordinate in mm: how far a node may be from its intended position."""
        extent, shortest = self.extent, np.inf
        for block in self.blocks:
            for first, second in block.type.edges:
                spans = self.points[block.nodes[:, first]] - self.points[block.nodes[:, second]]
                lengths = np.linalg.norm(spans, axis=1)
                shortest = lengths[lengths > _COLLAPSED * extent].min(initial=shortest)
        assumed = _ROUND_OFF_OF_EXTENT * extent + _SINGLE_PRECISION * np.abs(self.points).max()
        return float(min(assumed, _MAX_ASSUMED * shortest) + min(self.precision, _MAX_ROUNDED * shortest))

    @property
    def body(self) -> Group:
        """All cells, as a group."""
        return Group("body", self.dim, self.blocks, indices=np.arange(self.cell_count))

    def group(self, key: "str | int | Group") -> Group:
        """Return the group that has a given name or number.

        Args:
            key: The group's name or number. The letter case matters only where two names differ in nothing
                else. A `Group` is returned unchanged.

        Raises:
            InputError: If there is no such group, or if the group does not lie on the body.
        """
        if isinstance(key, Group):
            return key
        name = str(key).strip()
        found = (
            [group for group in self.groups.values() if group.name == name]
            or [group for group in self.groups.values() if group.name.casefold() == name.casefold()]
            or [group for group in self.groups.values() if str(group.number) == name]
        )
        if not found:
            raise InputError(unknown_name("group", name, self.groups))
        if len(found) > 1:
            names = " and ".join(f"'{group.name}'" for group in found)
            raise InputError(f"group '{name}' is ambiguous: it may mean {names}. Write one of those names.")
        group = found[0]
        if group.detached or not len(group):
            raise InputError(
                f"group '{group.name}' has {len(group)} cells on the body and {group.detached} that are no "
                "part of it. Embed the group in the geometry, so that it shares the body's nodes."
            )
        return group

    def select(self, name: str, dim: int, where: Callable[[Array], Array]) -> Group:
        """Make a group of the nodes, edges, faces or cells that meet a condition, including inner ones.

        Args:
            name: The new group's name.
            dim: 0 for nodes, 1 for edges, 2 for faces, 3 for volumes.
            where: A function from the points (nodes, dim) in mm to a mask (nodes,). An edge, a face or a cell
                is selected if the mask is true at all of its nodes.

        Returns:
            The group. Use `with_groups` to add it to the mesh.
        """
        inside = np.broadcast_to(np.asarray(where(self.points), bool), len(self.points))
        if dim == self.dim:
            chosen = [inside[block.nodes].all(axis=1) for block in self.blocks]
            return self.cell_group(name, np.flatnonzero(np.concatenate(chosen)))
        blocks = []
        for candidates in self.entities(dim, touching=inside):
            found = candidates.subset(np.flatnonzero(inside[candidates.nodes].all(axis=1)))
            if len(found):
                blocks.append(found.subset(first_rows(np.sort(found.nodes, axis=1))))
        return Group(name, dim, tuple(blocks))

    def cell_group(self, name: str, indices: Array) -> Group:
        """Make a group of some of the body's cells.

        Args:
            name: The new group's name.
            indices: The indices of the cells, counted from 0 through all blocks.
        """
        indices = distinct(indices)
        return Group(name, self.dim, tuple(cells_at(self.blocks, indices)), indices=indices)

    def entities(self, dim: int, touching: Array | None = None) -> tuple[Cells, ...]:
        """Return the nodes, edges or faces of every cell, with one block for each kind.

        An entity that several cells share is listed once for each of those cells.

        Args:
            dim: 0 for nodes, 1 for edges, 2 for faces.
            touching: A mask (nodes,). If it is given, only the cells that contain a marked node count.
        """
        found = []
        for block in self.blocks:
            nodes = block.nodes if touching is None else block.nodes[touching[block.nodes].any(axis=1)]
            for kind, local in block.type.entities(dim):
                found.append(Cells(kind.name, nodes[:, local].reshape(-1, local.shape[1])))
        return merge_blocks(found)

    @cached_property
    def side_labels(self) -> tuple[Array, Array]:
        """Two arrays for all sides, in the order of `entities`: each side's cell, and a label.

        Two entries have the same label if they are the same side, seen from its two cells.
        """
        owners_by_kind: dict[str, list[Array]] = {}
        for start, block in with_starts(self.blocks):
            for kind, local in block.type.entities(self.dim - 1):
                cells = np.repeat(start + np.arange(len(block)), len(local))
                owners_by_kind.setdefault(kind.name, []).append(cells)
        owners = [cells for of_one_kind in owners_by_kind.values() for cells in of_one_kind]
        labels, first_free_label = [], 0
        for sides in self.entities(self.dim - 1):
            labels.append(first_free_label + label_rows(sides.sorted_corners))
            first_free_label = int(labels[-1].max()) + 1
        return np.concatenate(owners), np.concatenate(labels)

    @cached_property
    def boundary(self) -> Group:
        """The group of the outer sides, which are the sides that belong to only one cell."""
        _, labels = self.side_labels
        free = np.flatnonzero(occurs_once(labels))
        return Group("boundary", self.dim - 1, tuple(cells_at(self.entities(self.dim - 1), free)))

    def with_groups(self, *groups: Group) -> "Mesh":
        """Return the same mesh with more groups.

        Args:
            groups: The groups to add. Each replaces any existing group of the same name.
        """
        return replace(self, groups={**self.groups, **{group.name: group for group in groups}})


def merge_blocks(blocks: Iterable[Cells]) -> tuple[Cells, ...]:
    """Merge blocks into one for each kind of cell, in order of first appearance. Drop empty blocks."""
    by_kind: dict[str, list[Array]] = {}
    for block in blocks:
        if len(block):
            by_kind.setdefault(block.kind, []).append(np.asarray(block.nodes, np.int64))
    return tuple(Cells(kind, np.concatenate(nodes)) for kind, nodes in by_kind.items())


def with_starts(blocks: Iterable[Cells]) -> Iterator[tuple[int, Cells]]:
    """Yield (start, block) for each block, where start is the index of its first cell among all cells."""
    start = 0
    for block in blocks:
        yield start, block
        start += len(block)


def cells_at(blocks: Iterable[Cells], indices: Array) -> Iterator[Cells]:
    """Yield the cells with these `indices`, counted through all blocks. Empty blocks are left out."""
    for start, block in with_starts(blocks):
        in_block = indices[(indices >= start) & (indices < start + len(block))]
        if len(in_block):
            yield block.subset(in_block - start)


def joined_indices(parts: Iterable[Array]) -> Array:
    """Concatenate arrays of indices. If there are no arrays, return an empty array of integers."""
    return np.concatenate([np.empty(0, np.int64), *parts])


def point_text(point: Array) -> str:
    """Format a point for a message, such as "(20, 7.5)"."""
    return "(" + ", ".join(f"{coordinate:.6g}" for coordinate in point) + ")"
