"""The faces of one side of a contact, and points on them. In two dimensions a face is a curve."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from meshes.cells import CellType, divided_rule
from meshes.measure import side_normals
from meshes.mesh import Group, Mesh
from meshes.places.groups import node_group


@dataclass(frozen=True)
class FacePoints:
    """Points on a surface, each given by the index of its face and by its reference coordinates."""

    faces: Array  # (points,)
    local: Array  # (points, the faces' dimension)

    def __len__(self) -> int:
        return len(self.faces)

    def __getitem__(self, chosen: Array) -> "FacePoints":
        return FacePoints(self.faces[chosen], self.local[chosen])


class Surface:
    """One side of a contact: a group of boundary faces, or a group of edges or nodes, which has no normals.

    Faces are numbered through all blocks of the group. A table with a row for each face is as wide as the
    largest kind of face needs. A smaller face fills its row with its first node, with a shape function of
    zero.

    Args:
        mesh: The whole mesh.
        group: The faces, edges or nodes.
        within: Needed only if the border of the surface crosses faces. It returns a mask of the undeformed
            positions (points, dim) that lie within the border.

    Attributes:
        nodes: The mesh's nodes of each face, (faces, nodes of a face).
        corners: The mesh's nodes that are corners of faces, (corners,). Each has a hat function.
        face_corners: The corners of each face, as indices into `corners`, (faces, corners of a face).
    """

    def __init__(self, mesh: Mesh, group: Group, within: Callable[[Array], Array] | None = None) -> None:
        self.mesh, self.group, self.dim, self._within = mesh, group, group.dim, within
        self.kinds = [block.type for block in group.blocks]
        self.kind_of_face = np.repeat(np.arange(len(self.kinds)), [len(block) for block in group.blocks])
        self.nodes = _padded([block.nodes for block in group.blocks])
        corner_nodes = _padded([block.corners for block in group.blocks])
        self.corners, indices = np.unique(corner_nodes, return_inverse=True)
        self.face_corners = indices.reshape(corner_nodes.shape)

    def __len__(self) -> int:
        return len(self.nodes)

    def with_faces(self, group: Group) -> "Surface":
        """Return a surface with only the faces in `group`, and with the same border."""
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
        """Return the Gauss points of the `faces`, and their weights in the reference cell.

        With `divisions` above 1, each edge is divided into that many parts, and each subcell gets a rule.
        """
        found, weights = [], []
        for kind, of_kind in self._by_kind(faces):
            points, rule_weights = divided_rule(kind, divisions, reduced=divisions > 1)
            found.append(_on_each(faces[of_kind], points))
            weights.append(np.tile(rule_weights, np.count_nonzero(of_kind)))
        return joined(found), np.concatenate(weights)

    def node_points(self, inset: float = 0.0) -> tuple[FacePoints, Array]:
        """Return every node of every face as a face point, and the index of each such node in the mesh.

        Each point is moved towards the middle of its face by the fraction `inset` of the distance.
        """
        faces, found, nodes = np.arange(len(self)), [], []
        for kind, of_kind in self._by_kind(faces):
            found.append(
                _on_each(faces[of_kind], kind.nodes + inset * (kind.corners.mean(axis=0) - kind.nodes))
            )
            nodes.append(self.nodes[of_kind, : len(kind.nodes)].ravel())
        return joined(found), np.concatenate(nodes)

    def shapes(self, face_points: FacePoints) -> Array:
        """Return the shape functions at the `face_points`, (points, nodes of a face)."""
        values = np.zeros(self.nodes[face_points.faces].shape)
        for kind, of_kind in self._by_kind(face_points.faces):
            values[of_kind, : len(kind.nodes)] = kind.shapes(face_points.local[of_kind])[0]
        return values

    def sampling(self, face_points: FacePoints) -> sparse.csr_array:
        """Return the matrix (points, nodes of the mesh) that interpolates a nodal field to `face_points`."""
        return _rows(self.shapes(face_points), self.nodes[face_points.faces], len(self.mesh.points))

    def hats(self, face_points: FacePoints) -> sparse.csr_array:
        """Return the hat functions of the corners at the `face_points`, (points, corners)."""
        values = np.zeros(self.face_corners[face_points.faces].shape)
        for kind, of_kind in self._by_kind(face_points.faces):
            values[of_kind, : len(kind.corners)] = kind.linear_shapes(face_points.local[of_kind])
        return _rows(values, self.face_corners[face_points.faces], len(self.corners))

    def geometry_at(self, face_points: FacePoints, points: Array) -> tuple[Array, Array]:
        """Return the positions and the tangents at `face_points`, with the mesh's nodes at `points`.

        The shapes are (points, dim) and (points, dim, dimension of the faces).
        """
        positions = np.empty((len(face_points), points.shape[1]))
        tangents = np.empty((*positions.shape, self.dim))
        for kind, of_kind in self._by_kind(face_points.faces):
            shapes, gradients = kind.shapes(face_points.local[of_kind])
            coordinates = points[self.nodes[face_points.faces[of_kind], : len(kind.nodes)]]
            positions[of_kind] = (shapes[:, None] @ coordinates)[:, 0]
            tangents[of_kind] = coordinates.swapaxes(1, 2) @ gradients
        return positions, tangents

    def includes(self, face_points: FacePoints) -> Array:
        """Return a mask of the `face_points` that lie within the border of the surface."""
        if self._within is None:
            return np.ones(len(face_points), bool)
        return self._within(self.geometry_at(face_points, self.mesh.points)[0])

    def jacobians(self, tangents: Array) -> Array:
        """Return the true length or area per unit of the reference cell. It is 1 at a node."""
        if self.dim == 0:
            return np.ones(len(tangents))
        return np.linalg.norm(side_normals(tangents) if self.has_normals else tangents[..., 0], axis=1)

    def normals(self, tangents: Array) -> Array:
        """Return the outward unit normals (points, dim) that belong to the `tangents`."""
        normals = side_normals(tangents)
        return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(float).tiny)

    def clipped(self, face_points: FacePoints) -> FacePoints:
        """Return the `face_points`, with any point outside its face moved onto the face's border."""
        local = np.clip(face_points.local, 0, 1)
        for kind, of_kind in self._by_kind(face_points.faces):
            if kind.simplex:
                excess = np.maximum(face_points.local[of_kind].sum(axis=1, keepdims=True) - 1, 0)
                local[of_kind] = np.clip(face_points.local[of_kind] - excess / self.dim, 0, 1)
        return FacePoints(face_points.faces, local)

    def curvature_corrections(self, face_points: FacePoints) -> Array:
        """Return how far the true surface lies outside the quadratic faces at the `face_points`, in mm.

        Between the nodes of a 15° arc this is 1e-5 of the radius, or a hundredth of a usual interference. If
        the nodes xₐ lie on a quadric with the Hessian H, the distance is ½ Σ Nₐ (xₐ − x)ᵀ H (xₐ − x).
        """
        if not self.has_normals:
            return np.zeros(len(face_points))
        values = self.shapes(face_points)
        offsets, slopes, squares = self._quadrics
        position, slope = (np.einsum("pn,pni->pi", values, at[face_points.faces]) for at in (offsets, slopes))
        return ((values * squares[face_points.faces]).sum(axis=1) - (position * slope).sum(axis=1)) / 2

    @cached_property
    def _quadrics(self) -> tuple[Array, Array, Array]:
        """The values x, H x and xᵀ H x at the nodes of each face, with x measured from the face's middle.

        H is the Hessian of the circle, cylinder or sphere that has the curvature of the face. It equals the
        shape operator in the tangent plane, and the larger principal curvature along the normal.
        """
        faces, points = np.arange(len(self)), self.mesh.points
        middles = np.array([kind.corners.mean(axis=0) for kind in self.kinds])[self.kind_of_face]
        centres, tangents = self.geometry_at(FacePoints(faces, middles), points)
        normals = self.normals(tangents)
        second_derivatives = [  # the central difference of a quadratic is exact
            self.geometry_at(FacePoints(faces, middles + half), points)[1]
            - self.geometry_at(FacePoints(faces, middles - half), points)[1]
            for half in np.eye(self.dim) / 2
        ]
        inverse = np.linalg.pinv(tangents)
        shape_operator = (
            -inverse.swapaxes(1, 2)
            @ np.einsum("afib,fi->fab", np.array(second_derivatives), normals)
            @ inverse
        )
        curvatures = np.linalg.eigvalsh(shape_operator)
        largest = curvatures[faces, np.abs(curvatures).argmax(axis=1)]
        hessians = shape_operator + largest[:, None, None] * normals[:, :, None] * normals[:, None]
        offsets = points[self.nodes] - centres[:, None]
        slopes = offsets @ hessians
        return offsets, slopes, (offsets * slopes).sum(axis=2)

    def _by_kind(self, faces: Array) -> Iterator[tuple[CellType, Array]]:
        """Yield each kind of face, with a mask of the `faces` that are of this kind."""
        for number, kind in enumerate(self.kinds):
            yield kind, self.kind_of_face[faces] == number


def joined(parts: list[FacePoints]) -> FacePoints:
    """Return the face points of all `parts` as one set, in order."""
    return FacePoints(
        np.concatenate([part.faces for part in parts]), np.vstack([part.local for part in parts])
    )


def _on_each(faces: Array, local: Array) -> FacePoints:
    """Return the points with the reference coordinates `local` on each of the `faces`."""
    return FacePoints(np.repeat(faces, len(local)), np.tile(local, (len(faces), 1)))


def _padded(tables: list[Array]) -> Array:
    """Stack tables of different widths. A short row is filled with its first entry."""
    width = max(table.shape[1] for table in tables)
    return np.vstack([np.hstack([t, np.repeat(t[:, :1], width - t.shape[1], axis=1)]) for t in tables])


def _rows(values: Array, columns: Array, width: int) -> sparse.csr_array:
    starts = values.shape[1] * np.arange(len(values) + 1)
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(len(values), width))
