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

DIMENSION_WORDS = ("nodes", "curves", "faces", "volumes")  # what a group of each dimension holds

# The round-off that any mesh may have: a share of its extent, and one of its largest coordinate.
_NEAR, _SINGLE_PRECISION = 1e-6, 2e-7
# Of the shortest edge: the most that this round-off and a file's rounding may be, to stay off the next nodes.
_MOST_ASSUMED, _MOST_ROUNDED = 0.02, 0.1
_COLLAPSED = 1e-8  # of the extent: a shorter edge is that of a collapsed cell


@dataclass(frozen=True, eq=False)
class Cells:
    """A block of cells of one kind.

    Attributes:
        kind: "tet10", "line3", "vertex", ...
        nodes: Indices into the mesh's points, (cells, nodes of a cell), in VTK's order.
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
        """Rows that are equal for the same cell, whatever its order and orientation."""
        return np.sort(self.corners, axis=1)

    def subset(self, chosen: Array) -> "Cells":
        """The cells that a mask or an array of indices chooses."""
        return Cells(self.kind, self.nodes[chosen])

    def serendipity(self) -> "Cells":
        """The same solids without their nodes on faces and inside."""
        kind = SERENDIPITY_KINDS.get(self.kind, self.kind)
        return Cells(kind, self.nodes[:, : len(CELL_TYPES[kind].nodes)])

    def renumbered(self, new_node: Array) -> "Cells":
        """The same cells, with `new_node[i]` in place of node i."""
        return Cells(self.kind, new_node[self.nodes])


@dataclass(frozen=True, eq=False)
class Group:
    """A named set of volumes, faces, curves or nodes. On the boundary, its sides' normals point out.

    Attributes:
        name: As the file or the caller gave it.
        dim: 0 for nodes, 1 for curves, 2 for faces, 3 for volumes.
        blocks: Its cells, a block for each kind.
        number: Its number in the file, if it has one.
        indices: For a group of the body's cells, their indices in the mesh, counted block after block.
        detached: How many more cells the file listed that are no part of the body.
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
        """The indices of its nodes, ascending."""
        return distinct(joined_indices(block.nodes.ravel() for block in self.blocks))


@dataclass(frozen=True, eq=False)
class Parent:
    """The `mesh` that another was cut from, and the old nodes' `bearing` on the new, (new, old)."""

    mesh: "Mesh"
    bearing: Any

    def handed_down(self, mask: Array) -> Array:
        """A mask of the new nodes that lie among none but these old ones."""
        return np.asarray(self.bearing @ ~mask == 0)


@dataclass(frozen=True, eq=False)
class Mesh:
    """A body of quadratic cells, with named groups.

    Get one from `read_mesh`, `Geometry.mesh` or `meshes.grid.grid`.

    Attributes:
        points: The nodes' coordinates in mm, (nodes, dim). Every node belongs to a cell.
        blocks: The body's cells, a block for each kind.
        groups: By name.
        notes: What was mended, set aside or found doubtful when the mesh was read.
        precision: By how much its file's rounding may have moved a coordinate, in mm.
        model_kinds: The kinds of model that its file's cells are meant for, such as "axisymmetric".
        has_true_shape: Whether its nodes lie on a geometry, so that a kink in its surface is no facet.
        is_refined_locally: Whether its cells were made small at spots, where values are read.
        parent: The mesh that it was subdivided from, if any.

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
    has_true_shape: bool = field(default=False, kw_only=True)
    is_refined_locally: bool = field(default=False, kw_only=True)
    parent: Parent | None = field(default=None, kw_only=True)

    @property
    def dim(self) -> int:
        """2 or 3."""
        return int(self.points.shape[1])

    @property
    def cell_count(self) -> int:
        """The number of the body's cells."""
        return sum(map(len, self.blocks))

    @property
    def extent(self) -> float:
        """The diagonal of the bounding box, in mm."""
        return float(np.linalg.norm(np.ptp(self.points, axis=0)))

    @cached_property
    def round_off(self) -> float:
        """How far a node may be from where it is meant to be, along each axis, in mm."""
        extent, shortest = self.extent, np.inf
        for block in self.blocks:
            for first, second in block.type.edges:
                spans = self.points[block.nodes[:, first]] - self.points[block.nodes[:, second]]
                lengths = np.linalg.norm(spans, axis=1)
                shortest = lengths[lengths > _COLLAPSED * extent].min(initial=shortest)
        assumed = _NEAR * extent + _SINGLE_PRECISION * np.abs(self.points).max()
        return float(min(assumed, _MOST_ASSUMED * shortest) + min(self.precision, _MOST_ROUNDED * shortest))

    @property
    def body(self) -> Group:
        """All cells, as a group."""
        return Group("body", self.dim, self.blocks, indices=np.arange(self.cell_count))

    def group(self, key: "str | int | Group") -> Group:
        """Look a group up.

        Args:
            key: Its name, in any letter case where that is unambiguous, or its number. A group is
                returned as it is.

        Raises:
            InputError: If there is no such group, or it does not lie on the body.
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
                "part of it. Embed it in the geometry, so that it shares the body's nodes."
            )
        return group

    def select(self, name: str, dim: int, where: Callable[[Array], Array]) -> Group:
        """Make a group of the nodes, edges, faces or cells, inner ones too, that meet a condition.

        Args:
            name: The new group's name.
            dim: 0 for nodes, 1 for edges, 2 for faces, 3 for volumes.
            where: From points (nodes, dim) in mm to a mask (nodes,). All nodes of an entity must meet it.

        Returns:
            The group, which `with_groups` adds to the mesh.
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
        """Make a group of the body's cells.

        Args:
            name: The new group's name.
            indices: The cells, counted from 0, block after block.
        """
        indices = distinct(indices)
        return Group(name, self.dim, tuple(cells_at(self.blocks, indices)), indices=indices)

    def entities(self, dim: int, touching: Array | None = None) -> tuple[Cells, ...]:
        """Each cell's nodes, edges or faces, a block for each kind. Shared ones are repeated.

        Args:
            dim: 0 for nodes, 1 for edges, 2 for faces.
            touching: A mask (nodes,). If given, only the cells that have one of these nodes count.
        """
        found = []
        for block in self.blocks:
            nodes = block.nodes if touching is None else block.nodes[touching[block.nodes].any(axis=1)]
            for kind, local in block.type.entities(dim):
                found.append(Cells(kind.name, nodes[:, local].reshape(-1, local.shape[1])))
        return merge_blocks(found)

    @cached_property
    def side_labels(self) -> tuple[Array, Array]:
        """For every side, in the order of `entities`: its cell, and a label that it shares with its twin."""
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
        """The sides that belong to one cell only."""
        _, labels = self.side_labels
        free = np.flatnonzero(occurs_once(labels))
        return Group("boundary", self.dim - 1, tuple(cells_at(self.entities(self.dim - 1), free)))

    def with_groups(self, *groups: Group) -> "Mesh":
        """The same mesh with more groups.

        Args:
            groups: Each replaces any group of the same name.
        """
        return replace(self, groups={**self.groups, **{group.name: group for group in groups}})


def merge_blocks(blocks: Iterable[Cells]) -> tuple[Cells, ...]:
    """One block for each kind of cell, in order of first appearance, empty ones left out."""
    by_kind: dict[str, list[Array]] = {}
    for block in blocks:
        if len(block):
            by_kind.setdefault(block.kind, []).append(np.asarray(block.nodes, np.int64))
    return tuple(Cells(kind, np.concatenate(nodes)) for kind, nodes in by_kind.items())


def with_starts(blocks: Iterable[Cells]) -> Iterator[tuple[int, Cells]]:
    """Each block, after the index of its first cell when cells are counted block after block."""
    start = 0
    for block in blocks:
        yield start, block
        start += len(block)


def cells_at(blocks: Iterable[Cells], indices: Array) -> Iterator[Cells]:
    """The cells at these indices, which count block after block. Blocks that have none are left out."""
    for start, block in with_starts(blocks):
        own = indices[(indices >= start) & (indices < start + len(block))]
        if len(own):
            yield block.subset(own - start)


def joined_indices(parts: Iterable[Array]) -> Array:
    """Arrays of indices, perhaps none, as one."""
    return np.concatenate([np.empty(0, np.int64), *parts])


def point_text(point: Array) -> str:
    """A point as messages give it: "(20, 7.5)"."""
    return "(" + ", ".join(f"{coordinate:.6g}" for coordinate in point) + ")"
