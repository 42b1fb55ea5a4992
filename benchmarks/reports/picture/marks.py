"""A mark shows one support, load, contact, probe or group in a picture, with colour, lines and symbols."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from analytic.common.arrays import Array, evenly_thinned
from benchmarks.reports.picture.drawn_cells import DrawnCells, cells_within
from benchmarks.reports.picture.skin import Skin, is_member, outer_faces, triangulated
from benchmarks.results.format import SurfaceMark
from benchmarks.results.packing import pack, pack_counts, pack_integers
from fem.model.axis import in_space
from meshes.measure import jacobians, side_normals, unit_vectors
from meshes.mesh import Cells, Group, Mesh
from meshes.places.groups import node_mask
from meshes.places.place import Place
from meshes.rows import label_rows, occurs_once

_MOST_LINES, _MOST_TRIANGLES = 8000, 16_000  # in one mark, so that its point numbers fit into 16 bits
_MOST_SITES = 3000  # of each kind of cell, from which the positions of the symbols are chosen
_MOST_SYMBOLS = 24
_SYMBOL_SPACING = 0.06  # as a fraction of the picture's extent; closer symbols would hide each other
_SAME_POINT = 1e-9  # points closer than this fraction of a mark's size are merged


@dataclass(frozen=True, eq=False)
class Mark:
    """A mark before it is packed. `SurfaceMark` explains the attributes that are not listed here.

    Attributes:
        painted: The group whose outer faces get the mark's colour.
        lines: The two ends of each line, (lines, 2, dim), in mm.
        triangles: The corners of each triangle, (triangles, 3, dim), in mm.
        is_outside: Whether the mark lies wholly outside a close-up. It is then named, but not drawn.
    """

    kind: str
    label: str
    text: str = ""
    painted: Group | None = None
    lines: Array = field(default_factory=partial(np.empty, (0, 2, 3)))
    triangles: Array = field(default_factory=partial(np.empty, (0, 3, 3)))
    symbols: Array = field(default_factory=partial(np.empty, (0, 9)))
    arrows: bool = False
    copies: list[int] = field(default_factory=list)
    is_outside: bool = False

    def packed(self, skin: Skin) -> SurfaceMark:
        """Return the mark as results.json stores it, with the painted faces numbered as in `skin`."""
        faces = skin.faces_in(self.painted) if self.painted else np.empty(0, int)
        lines = in_space(evenly_thinned(self.lines, _MOST_LINES))
        triangles = in_space(evenly_thinned(self.triangles, _MOST_TRIANGLES))
        points, numbers = _merged_points(np.vstack([lines.reshape(-1, 3), triangles.reshape(-1, 3)]))
        ends, corners = np.split(numbers, [2 * len(lines)])
        return SurfaceMark(
            self.kind,
            self.label,
            self.text,
            faces=pack_counts(faces) if len(faces) else None,
            points=pack(points) if len(points) else None,
            lines=pack_integers(ends.reshape(-1, 2)) if len(ends) else None,
            triangles=pack_integers(corners.reshape(-1, 3)) if len(corners) else None,
            symbols=pack(self.symbols) if len(self.symbols) else None,
            arrows=self.arrows,
            copies=self.copies,
        )


def mark_on(drawn: DrawnCells, group: Group, kind: str, label: str, text: str) -> Mark:
    """Return a mark that covers the drawn part of a group. `kind`, `label` and `text` are for the legend.

    Outer faces are painted, inner faces become triangles, and curves become lines.
    """
    mesh, group = drawn.mesh, drawn.crop(group)
    if not len(group):
        return Mark(kind, label, text, is_outside=True)
    if group.dim < 2:
        return Mark(kind, label, text, lines=border(mesh, group))
    inner = []
    if group.dim < mesh.dim:
        inner = [block.corners[~is_member(block, mesh.boundary)] for block in group.blocks]
    return Mark(kind, label, text, group, border(mesh, group), mesh.points[triangulated(inner)[0]])


def border(mesh: Mesh, group: Group) -> Array:
    """Return lines (n, 2, dim) along a group of curves, or around the edge of a group of faces."""
    if group.dim not in (1, 2) or not len(group):
        return np.empty((0, 2, mesh.dim))
    edges = Mesh(mesh.points, group.blocks).entities(1)[0].nodes
    if group.dim == 2:
        edges = edges[occurs_once(label_rows(np.sort(edges[:, :2], axis=1)))]
    return mesh.points[np.vstack([edges[:, [0, 2]], edges[:, [2, 1]]])]


def place_text(place: Place) -> str:
    """Return a place as the user wrote it, such as "bore, z > 0"."""
    return ", ".join(filter(None, (" + ".join(place.groups), place.where))) or "the whole body"


@dataclass(frozen=True, eq=False)
class Sites:
    """The positions where symbols can be drawn: the centres of the cells, faces, edges or nodes of a group.

    Attributes:
        blocks: These members of the group, a block for each kind.
        positions: The centre of each member, (sites, 3), in mm.
        normals: The outward unit normals, (sites, 3). They are zero unless the members are sides of cells.
    """

    blocks: tuple[Cells, ...]
    positions: Array
    normals: Array

    @classmethod
    def on(cls, mesh: Mesh, group: Group) -> "Sites":
        """Return the sites of a group. For solid cells, they lie on the cells' outer faces if any exist."""
        blocks = group.blocks
        if group.dim == 3:
            blocks = cells_within(outer_faces(mesh), node_mask(mesh, group.nodes)) or blocks
        blocks = tuple(Cells(block.kind, evenly_thinned(block.nodes, _MOST_SITES)) for block in blocks)
        positions, normals = [], []
        for block in blocks:
            shapes, gradients = block.type.shapes(block.type.corners.mean(axis=0, keepdims=True))
            nodes = mesh.points[block.nodes]
            positions.append((shapes @ nodes)[:, 0])
            if block.type.dim == mesh.dim - 1:
                normals.append(unit_vectors(side_normals(jacobians(nodes, gradients))[:, 0]))
            else:
                normals.append(np.zeros((len(block), mesh.dim)))
        return cls(blocks, in_space(np.vstack(positions)), in_space(np.vstack(normals)))

    def means(self, nodal: Array) -> Array:
        """Average values (nodes, ...) over each member, without the corners, which carry little load."""
        between = [b.nodes[:, len(b.type.corners) :] if b.type.dim else b.nodes for b in self.blocks]
        return np.concatenate([nodal[nodes].mean(axis=1) for nodes in between])

    def middle(self) -> Array:
        """Return a dot symbol (1, 9) on the site that is nearest to the centre of all sites."""
        return self.symbols(np.zeros(3), np.array([_most_central(self.positions)]))

    def spread(self, extent: float, among: Array | None = None) -> Array:
        """Return the indices of a few sites that lie far apart.

        Args:
            extent: The size of the picture, in mm.
            among: A mask (sites,) of the sites that may be chosen. By default all may.
        """
        allowed = np.arange(len(self.positions)) if among is None else np.flatnonzero(among)
        if not len(allowed):
            return allowed
        points = self.positions[allowed]
        chosen, distances = [_most_central(points)], np.full(len(points), np.inf)
        while len(chosen) < _MOST_SYMBOLS:
            distances = np.minimum(distances, np.linalg.norm(points - points[chosen[-1]], axis=1))
            if distances.max() < _SYMBOL_SPACING * extent:
                break
            chosen.append(int(distances.argmax()))
        return allowed[chosen]

    def symbols(self, directions: Array, chosen: Array) -> Array:
        """Return a symbol for each site whose index is in `chosen`, (chosen, 9).

        A symbol is a position, a direction and the outward normal. `directions` is (3,) or (sites, 3).
        """
        directions = np.broadcast_to(directions, self.positions.shape)
        return np.hstack([self.positions, directions, self.normals])[chosen]


def dot(point: Array) -> Array:
    """Return a symbol (1, 9) without a direction, which is drawn as a dot."""
    return np.concatenate([in_space(point), np.zeros(6)])[None]


def _most_central(points: Array) -> int:
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return int(np.linalg.norm(points - middle, axis=1).argmin())


def _merged_points(points: Array) -> tuple[Array, Array]:
    """Merge equal points (n, 3). Return the distinct points, and the index (n,) of each given point."""
    if not len(points):
        return points, np.empty(0, int)
    offsets = points - points.min(axis=0)
    labels = label_rows(np.rint(offsets / (_SAME_POINT * (offsets.max() or 1))).astype(np.int64))
    return points[np.unique(labels, return_index=True)[1]], labels
