"""The faces of one side of a contact, and points on them. In two dimensions a face is a curve."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from meshes.cells import CellType, divided_rule
from meshes.measure import side_normals
from meshes.mesh import Group, Mesh
from meshes.places.groups import node_group


@dataclass(frozen=True)
class FacePoints:
    """Points of a surface, each given by its face and its place in the reference cell."""

    faces: Array  # (points,)
    local: Array  # (points, the faces' dimension)

    def __len__(self) -> int:
        return len(self.faces)

    def __getitem__(self, chosen: Array) -> "FacePoints":
        return FacePoints(self.faces[chosen], self.local[chosen])


class Surface:
    """A group of the mesh's boundary. It may also be one of edges or of nodes, which have no normals.

    Faces are numbered through all blocks. Tables by face are as wide as the largest kind needs; a smaller
    face repeats its first node there, with a shape function of zero.
    """

    def __init__(self, mesh: Mesh, group: Group, within: Callable[[Array], Array] | None = None) -> None:
        """If its border cuts through faces, `within` tells which undeformed positions belong to it."""
        self.mesh, self.group, self.dim, self._within = mesh, group, group.dim, within
        self.kinds = [block.type for block in group.blocks]
        self.kind_of_face = np.repeat(np.arange(len(self.kinds)), [len(block) for block in group.blocks])
        self.nodes = _padded([block.nodes for block in group.blocks])  # (faces, nodes of a face)
        face_corners = _padded([block.corners for block in group.blocks])
        self.corners, places = np.unique(face_corners, return_inverse=True)  # the nodes that carry a hat
        self.hats_of_face = places.reshape(face_corners.shape)

    def __len__(self) -> int:
        return len(self.nodes)

    def with_faces(self, group: Group) -> "Surface":
        """Some of its faces, within the same border."""
        return Surface(self.mesh, group, self._within)

    def as_nodes(self) -> "Surface":
        """The nodes of these faces that lie within the border, as a surface for node-to-surface contact."""
        nodes = self.group.nodes
        if self._within is not None:
            nodes = nodes[self._within(self.mesh.points[nodes])]
        return Surface(self.mesh, node_group(self.group.name, nodes))

    @property
    def has_normals(self) -> bool:
        return self.dim == self.mesh.dim - 1

    @cached_property
    def sizes(self) -> Array:
        """The diagonal of each face's bounding box, in mm."""
        return np.linalg.norm(np.ptp(self.mesh.points[self.nodes], axis=1), axis=1)

    def gauss_points(self, faces: Array, divisions: int = 1) -> tuple[FacePoints, Array]:
        """Gauss points of these faces and their reference weights; each edge may be cut into `divisions`."""
        found, weights = [], []
        for kind, own in self._by_kind(faces):
            points, own_weights = divided_rule(kind, divisions, reduced=divisions > 1)
            found.append(_on_each(faces[own], points))
            weights.append(np.tile(own_weights, np.count_nonzero(own)))
        return joined(found), np.concatenate(weights)

    def node_spots(self, inset: float = 0.0) -> tuple[FacePoints, Array]:
        """Every node of every face, moved by the share `inset` towards the face's middle; and those nodes."""
        faces, found, nodes = np.arange(len(self)), [], []
        for kind, own in self._by_kind(faces):
            found.append(_on_each(faces[own], kind.nodes + inset * (kind.corners.mean(axis=0) - kind.nodes)))
            nodes.append(self.nodes[own, : len(kind.nodes)].ravel())
        return joined(found), np.concatenate(nodes)

    def shapes(self, spots: FacePoints) -> Array:
        """The shape functions, (points, nodes of a face)."""
        powers, values = _powers(spots.local), np.zeros(self.nodes[spots.faces].shape)
        for kind, own in self._by_kind(spots.faces):
            values[own, : len(kind.nodes)] = powers[own] @ _polynomials(kind)[:, 0]
        return values

    def sampling(self, spots: FacePoints) -> sparse.csr_array:
        """The matrix (points, nodes of the mesh) that interpolates a nodal field."""
        return _rows(self.shapes(spots), self.nodes[spots.faces], len(self.mesh.points))

    def hats(self, spots: FacePoints) -> sparse.csr_array:
        """The corners' linear shape functions, (points, corners)."""
        values = np.zeros(self.hats_of_face[spots.faces].shape)
        for kind, own in self._by_kind(spots.faces):
            values[own, : len(kind.corners)] = kind.linear_shapes(spots.local[own])
        return _rows(values, self.hats_of_face[spots.faces], len(self.corners))

    def place(self, spots: FacePoints, points: Array) -> tuple[Array, Array]:
        """Positions (points, dim) and tangents (points, dim, dimension) with the mesh's nodes at `points`."""
        powers, placed = _powers(spots.local), np.empty((len(spots), 1 + self.dim, points.shape[1]))
        for kind, own in self._by_kind(spots.faces):
            shapes = np.tensordot(powers[own], _polynomials(kind), 1)  # with their gradients
            placed[own] = shapes @ points[self.nodes[spots.faces[own], : len(kind.nodes)]]
        return placed[:, 0], placed[:, 1:].swapaxes(1, 2)

    def includes(self, spots: FacePoints) -> Array:
        """A mask of the spots that lie inside the surface's border."""
        if self._within is None:
            return np.ones(len(spots), bool)
        return self._within(self.place(spots, self.mesh.points)[0])

    def stretches(self, tangents: Array) -> Array:
        """The true length or area of a unit of the reference cell; 1 at a node."""
        if self.dim == 0:
            return np.ones(len(tangents))
        return np.linalg.norm(side_normals(tangents) if self.has_normals else tangents[..., 0], axis=1)

    def normals(self, tangents: Array) -> Array:
        """Outward unit normals, (points, dim)."""
        normals = side_normals(tangents)
        return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(float).tiny)

    def clipped(self, spots: FacePoints) -> FacePoints:
        """The spots, each moved into its face if it lies outside."""
        local = np.clip(spots.local, 0, 1)
        for kind, own in self._by_kind(spots.faces):
            if kind.simplex:
                excess = np.maximum(spots.local[own].sum(axis=1, keepdims=True) - 1, 0)
                local[own] = np.clip(spots.local[own] - excess / self.dim, 0, 1)
        return FacePoints(spots.faces, local)

    def bulges(self, spots: FacePoints) -> Array:
        """How far the true surface lies outside the quadratic one, in mm.

        Between the nodes of a 15° arc that is 1e-5 of the radius, or a hundredth of a usual interference.
        If the nodes xₐ lie on a quadric with the Hessian H, it is ½ Σ Nₐ (xₐ − x)ᵀ H (xₐ − x).
        """
        if not self.has_normals:
            return np.zeros(len(spots))
        values = self.shapes(spots)
        arms, pushed, squares = self._quadrics
        position, pushed_position = (
            np.einsum("pn,pni->pi", values, at[spots.faces]) for at in (arms, pushed)
        )
        return ((values * squares[spots.faces]).sum(axis=1) - (position * pushed_position).sum(axis=1)) / 2

    @cached_property
    def _quadrics(self) -> tuple[Array, Array, Array]:
        """For each face's nodes: x from the face's middle, H x and xᵀ H x.

        H is that of the circle, cylinder or sphere that has the face's curvature: the shape operator along
        the face, and the larger principal curvature across it.
        """
        faces, points = np.arange(len(self)), self.mesh.points
        middles = np.array([kind.corners.mean(axis=0) for kind in self.kinds])[self.kind_of_face]
        centres, tangents = self.place(FacePoints(faces, middles), points)
        normals = self.normals(tangents)
        bends = [  # second derivatives: the central difference of a quadratic is exact
            self.place(FacePoints(faces, middles + half), points)[1]
            - self.place(FacePoints(faces, middles - half), points)[1]
            for half in np.eye(self.dim) / 2
        ]
        inverse = np.linalg.pinv(tangents)
        shape_operator = (
            -inverse.swapaxes(1, 2) @ np.einsum("afib,fi->fab", np.array(bends), normals) @ inverse
        )
        curvatures = np.linalg.eigvalsh(shape_operator)
        largest = curvatures[faces, np.abs(curvatures).argmax(axis=1)]
        hessians = shape_operator + largest[:, None, None] * normals[:, :, None] * normals[:, None]
        arms = points[self.nodes] - centres[:, None]
        pushed = arms @ hessians
        return arms, pushed, (arms * pushed).sum(axis=2)

    def _by_kind(self, faces: Array) -> Iterator[tuple[CellType, Array]]:
        """Each kind of face, with the mask of those among `faces`."""
        for number, kind in enumerate(self.kinds):
            yield kind, self.kind_of_face[faces] == number


def joined(parts: list[FacePoints]) -> FacePoints:
    return FacePoints(
        np.concatenate([part.faces for part in parts]), np.vstack([part.local for part in parts])
    )


def _on_each(faces: Array, local: Array) -> FacePoints:
    return FacePoints(np.repeat(faces, len(local)), np.tile(local, (len(faces), 1)))


def _padded(tables: list[Array]) -> Array:
    width = max(table.shape[1] for table in tables)
    return np.vstack([np.hstack([t, np.repeat(t[:, :1], width - t.shape[1], axis=1)]) for t in tables])


def _rows(values: Array, columns: Array, width: int) -> sparse.csr_array:
    starts = values.shape[1] * np.arange(len(values) + 1)
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(len(values), width))


def _powers(local: Array) -> Array:
    """The products of the coordinates' powers up to their squares, (points, 1, 3 or 9)."""
    powers = np.ones((len(local), 1))
    for x in local.T[:, :, None]:
        powers = np.hstack([powers, powers * x, powers * x**2])
    return powers


@cache
def _polynomials(kind: CellType) -> Array:
    """The coefficients of `_powers` in each shape function and its gradient, (powers, 1 + dimension, nodes).

    Pairing evaluates them at many points again and again, which one product does several times faster.
    """
    lattice = np.array(list(product([0, 0.5, 1], repeat=kind.dim)))
    values, gradients = kind.shapes(lattice)
    table = np.concatenate([values[:, None], gradients.swapaxes(1, 2)], axis=1)
    return np.tensordot(np.linalg.inv(_powers(lattice)), table, 1)
