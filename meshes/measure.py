"""Lengths, areas, volumes and normals of curved cells."""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from meshes.cells import rule
from meshes.mesh import Cells, Group, Mesh


@dataclass(frozen=True)
class Quadrature:
    """The Gauss points of a block of cells.

    Attributes:
        shapes: The shape functions at the points, (points, nodes).
        positions: The positions of the points, (cells, points, dim), in mm.
        weights: The integration weights as lengths, areas or volumes, (cells, points). A vertex has 1.
        normals: The unit normals, (cells, points, dim), if the cells are sides. Otherwise None.
    """

    shapes: Array
    positions: Array
    weights: Array
    normals: Array | None


def jacobians(coordinates: Array, gradients: Array) -> Array:
    """Return the Jacobians dx/dξ, (cells, points, x, ξ).

    `coordinates` is (cells, nodes, x), and the reference `gradients` are (points, nodes, ξ).
    """
    return np.tensordot(coordinates, gradients, axes=(1, 1)).transpose(0, 2, 1, 3)


def determinants(j: Array) -> Array:
    """Return the determinants of matrices (..., n, n) with n up to 3. This is far faster than LAPACK."""
    if j.shape[-1] == 1:
        return j[..., 0, 0]
    if j.shape[-1] == 2:
        return j[..., 0, 0] * j[..., 1, 1] - j[..., 0, 1] * j[..., 1, 0]
    return (
        j[..., 0, 0] * (j[..., 1, 1] * j[..., 2, 2] - j[..., 1, 2] * j[..., 2, 1])
        + j[..., 0, 1] * (j[..., 1, 2] * j[..., 2, 0] - j[..., 1, 0] * j[..., 2, 2])
        + j[..., 0, 2] * (j[..., 1, 0] * j[..., 2, 1] - j[..., 1, 1] * j[..., 2, 0])
    )


def side_normals(j: Array) -> Array:
    """Return the normals (..., x) of sides, from their Jacobians (..., x, ξ).

    The length of a normal is the ratio of the true area to the reference area.
    """
    if j.shape[-1] == 1:
        return np.stack([j[..., 1, 0], -j[..., 0, 0]], axis=-1)
    return np.cross(j[..., 0], j[..., 1])


def quadrature(points: Array, cells: Cells) -> Quadrature:
    """Return the Gauss points of `cells` of any dimension, whose nodes are at `points` (nodes, dim)."""
    gauss, coordinates = rule(cells.type), points[cells.nodes]
    jacobian = jacobians(coordinates, gauss.gradients)
    normals = None
    if cells.type.dim == 0:
        stretch = np.ones((len(cells), 1))
    elif cells.type.dim == points.shape[1]:
        stretch = determinants(jacobian)
    elif cells.type.dim == points.shape[1] - 1:
        normals = side_normals(jacobian)
        stretch = np.linalg.norm(normals, axis=-1)
        normals = normals / np.maximum(stretch, np.finfo(float).tiny)[..., None]
    else:  # a curve in space
        stretch = np.linalg.norm(jacobian[..., 0], axis=-1)
    return Quadrature(gauss.shapes, gauss.shapes @ coordinates, stretch * gauss.weights, normals)


def measure(mesh: Mesh, group: str | Group | None = None) -> float:
    """Return a group's volume in mm³, area in mm², length in mm or number of nodes; by default the body's."""
    blocks = mesh.blocks if group is None else mesh.group(group).blocks
    return float(sum(quadrature(mesh.points, block).weights.sum() for block in blocks))


def unit_vectors(vectors: Array) -> Array:
    """Return `vectors` (..., dim) scaled to unit length. A zero vector stays zero."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), np.finfo(float).tiny)
