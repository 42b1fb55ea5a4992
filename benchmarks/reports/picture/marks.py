"""A mark on the picture: the faces that it paints, and its own lines, triangles and symbols."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from analytic.common.arrays import Array, evenly_thinned
from benchmarks.reports.picture.skin import Skin, is_member, outer_faces, triangulated
from benchmarks.results.format import SurfaceMark
from benchmarks.results.packing import pack, pack_counts, pack_integers
from fem.model.axis import in_space
from meshes.measure import jacobians, side_normals, unit_vectors
from meshes.mesh import Cells, Group, Mesh, merge_blocks
from meshes.places.groups import node_mask
from meshes.places.place import Place
from meshes.rows import label_rows, occurs_once

_MOST_LINES, _MOST_TRIANGLES = 8000, 16_000  # of a mark's own: their points then count in 16 bits
_MOST_CANDIDATES = 3000  # among which symbols are spread
_MOST_SYMBOLS = 24
_SYMBOL_SPACING = 0.06  # of the mesh's extent; nearer symbols would hide each other
_SAME_POINT = 1e-9  # of a mark's size


@dataclass(frozen=True, eq=False)
class Mark:
    """See `SurfaceMark` for `kind`, `label`, `text`, `symbols`, `arrows` and `copies`.

    Attributes:
        painted: The group whose outer faces take its colour.
        lines: Their ends, (lines, 2, dim), in mm.
        triangles: Their corners, (triangles, 3, dim), in mm.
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

    def packed(self, skin: Skin) -> SurfaceMark:
        faces = skin.faces_in(self.painted) if self.painted else np.empty(0, int)
        lines = in_space(evenly_thinned(self.lines, _MOST_LINES))
        triangles = in_space(evenly_thinned(self.triangles, _MOST_TRIANGLES))
        points, numbers = _welded(np.vstack([lines.reshape(-1, 3), triangles.reshape(-1, 3)]))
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


def mark_on(mesh: Mesh, group: Group, kind: str, label: str, text: str) -> Mark:
    """One that covers a group: with paint on the skin, triangles inside the body, or lines along curves."""
    if group.dim < 2:
        return Mark(kind, label, text, lines=border(mesh, group))
    inner = []
    if group.dim < mesh.dim:
        inner = [block.corners[~is_member(block, mesh.boundary)] for block in group.blocks]
    return Mark(kind, label, text, group, border(mesh, group), mesh.points[triangulated(inner)[0]])


def border(mesh: Mesh, group: Group) -> Array:
    """Lines (n, 2, dim) along a group of curves, or around one of faces."""
    if group.dim not in (1, 2) or not len(group):
        return np.empty((0, 2, mesh.dim))
    edges = Mesh(mesh.points, group.blocks).entities(1)[0].nodes
    if group.dim == 2:
        edges = edges[occurs_once(label_rows(np.sort(edges[:, :2], axis=1)))]
    return mesh.points[np.vstack([edges[:, [0, 2]], edges[:, [2, 1]]])]


def within(blocks: Iterable[Cells], inside: Array) -> tuple[Cells, ...]:
    """The cells whose nodes are all `inside`, a mask (nodes,)."""
    return merge_blocks(Cells(block.kind, block.nodes[inside[block.nodes].all(axis=1)]) for block in blocks)


def place_text(place: Place) -> str:
    """As the user wrote it."""
    return ", ".join(filter(None, (" + ".join(place.groups), place.where))) or "the whole body"


@dataclass(frozen=True, eq=False)
class Sites:
    """Where symbols may stand: at the middles of a group's members.

    Attributes:
        blocks: Those members.
        positions: (sites, 3), in mm.
        normals: Unit vectors out of the body, (sites, 3); zero unless the members are sides.
    """

    blocks: tuple[Cells, ...]
    positions: Array
    normals: Array

    @classmethod
    def on(cls, mesh: Mesh, group: Group) -> "Sites":
        """A solid's cells have theirs on their outer faces, if they have any."""
        blocks = group.blocks
        if group.dim == 3:
            blocks = within(outer_faces(mesh), node_mask(mesh, group.nodes)) or blocks
        blocks = tuple(Cells(block.kind, evenly_thinned(block.nodes, _MOST_CANDIDATES)) for block in blocks)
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
        """Of values (nodes, ...) over each member. Corners are left out, as they carry little of a load."""
        between = [b.nodes[:, len(b.type.corners) :] if b.type.dim else b.nodes for b in self.blocks]
        return np.concatenate([nodal[nodes].mean(axis=1) for nodes in between])

    def middle(self) -> Array:
        """A symbol (1, 9) with no direction, on the site nearest to the middle of them all."""
        return self.symbols(np.zeros(3), np.array([_most_central(self.positions)]))

    def spread(self, extent: float, among: Array | None = None) -> Array:
        """A few sites that lie far apart on a mesh of this extent. `among` is a mask of those allowed."""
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
        """Rows of `SurfaceMark.symbols` at the `chosen` sites, from one direction or one for every site."""
        directions = np.broadcast_to(directions, self.positions.shape)
        return np.hstack([self.positions, directions, self.normals])[chosen]


def dot(point: Array) -> Array:
    """A symbol (1, 9) with no direction."""
    return np.concatenate([in_space(point), np.zeros(6)])[None]


def _most_central(points: Array) -> int:
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return int(np.linalg.norm(points - middle, axis=1).argmin())


def _welded(points: Array) -> tuple[Array, Array]:
    """The distinct ones among points (n, 3), and the place of each point among those."""
    if not len(points):
        return points, np.empty(0, int)
    offsets = points - points.min(axis=0)
    labels = label_rows(np.rint(offsets / (_SAME_POINT * (offsets.max() or 1))).astype(np.int64))
    return points[np.unique(labels, return_index=True)[1]], labels
