"""Loads that change with a large displacement."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
import skfem
from scipy import sparse
from skfem.helpers import dot

from analytic.common.arrays import Array
from fem.assembly.thermal import held_stresses
from fem.loads.functions import Distribution, evaluate
from fem.model.body import Body
from fem.model.heating import Heat
from fem.model.symmetric import SymmetricMatrix
from meshes.measure import jacobians, quadrature, side_normals
from meshes.mesh import Cells, Group
from meshes.places.patches import Patch


class Following(Protocol):
    """How a load's nodal forces depend on the displacement (nodes, dim)."""

    def change(self, displacement: Array) -> Array:
        """The nodal forces, less those on the undeformed body, (nodes, dim)."""

    def add_stiffness(self, matrix: SymmetricMatrix, displacement: Array, share: float) -> None:
        """Subtract a share of the symmetric part of their derivative from a matrix of the body's pattern."""


class FollowingPressure:
    """A pressure on some sides, which stays normal to them and acts on their stretched area.

    Args:
        local: The integration points in the reference side, (points, its dimension).
        strengths: The pressure in MPa times each point's reference weight, (sides, points).
    """

    def __init__(self, body: Body, sides: Cells, local: Array, strengths: Array) -> None:
        self._body, self._nodes, self._strengths = body, sides.nodes, strengths
        self._shapes, self._gradients = sides.type.shapes(local)

    def change(self, displacement: Array) -> Array:
        points = self._body.mesh.points
        forces = np.zeros(points.shape)
        np.add.at(forces, self._nodes, self._forces(points + displacement) - self._forces(points))
        return forces

    def add_stiffness(self, matrix: SymmetricMatrix, displacement: Array, share: float) -> None:
        body, dim = self._body, self._body.mesh.dim
        coordinates = (body.mesh.points + displacement)[self._nodes]
        tangents = jacobians(coordinates, self._gradients)  # (sides, points, x, ξ)
        weights = self._strengths * body.depth(self._shapes @ coordinates)

        # The normal is linear in each tangent: put a unit vector in that one's place.
        derivative = np.zeros((*self._nodes.shape, dim, self._nodes.shape[1], dim))
        for axis, direction in np.ndindex(dim, dim - 1):
            varied = tangents.copy()
            varied[..., direction] = np.eye(dim)[axis]
            turned = side_normals(varied) * weights[..., None]
            gradients = self._gradients[..., direction]
            derivative[..., axis] += np.einsum(
                "qa,sqi,qb->saib", self._shapes, turned, gradients, optimize=True
            )
        if body.axisymmetric:  # the circle grows with its radius
            widened = 2 * np.pi * side_normals(tangents) * self._strengths[..., None]
            derivative[..., 0] += np.einsum(
                "qa,sqi,qb->saib", self._shapes, widened, self._shapes, optimize=True
            )
        local = derivative.reshape(len(self._nodes), self._nodes.shape[1] * dim, -1)
        matrix.add_cells(self._nodes, share * local)

    def _forces(self, points: Array) -> Array:
        """On each side's nodes, (sides, nodes, dim)."""
        coordinates = points[self._nodes]
        weights = self._strengths * self._body.depth(self._shapes @ coordinates)
        return -self._shapes.T @ (side_normals(jacobians(coordinates, self._gradients)) * weights[..., None])


def following_pressures(body: Body, on: Group | Patch, value: Distribution) -> list[Following]:
    """Of a pressure that is given as a function of the undeformed positions."""
    points = body.mesh.points
    pieces = (
        on.pieces if isinstance(on, Patch) else [(sides, quadrature(points, sides)) for sides in on.blocks]
    )
    found: list[Following] = []
    for sides, gauss in pieces:
        local = gauss.shapes @ sides.type.nodes
        normals = side_normals(jacobians(points[sides.nodes], sides.type.shapes(local)[1]))
        weights = gauss.weights / np.maximum(np.linalg.norm(normals, axis=-1), np.finfo(float).tiny)
        with np.errstate(all="ignore"):  # beyond a patch's border a formula need not be finite
            strengths = np.where(weights != 0, weights * evaluate(value, gauss.positions), 0)
        found.append(FollowingPressure(body, sides, local, strengths))
    return found


class LinearFollowing:
    """Forces that grow in proportion to the displacement: Σ nodal @ displacement @ spatial.

    Each of the `terms` is a symmetric matrix (nodes, nodes) and a symmetric one (dim, dim).
    """

    def __init__(self, terms: Sequence[tuple[sparse.csr_array, Array]]) -> None:
        self._terms = terms

    def change(self, displacement: Array) -> Array:
        return sum(
            (nodal @ displacement @ spatial for nodal, spatial in self._terms), np.zeros(displacement.shape)
        )

    def add_stiffness(self, matrix: SymmetricMatrix, displacement: Array, share: float) -> None:
        for nodal, spatial in self._terms:
            lower = sparse.tril(nodal)
            weights = np.where(lower.row == lower.col, lower.data / 2, lower.data)  # see `add_pairs`
            matrix.add_pairs(lower.row, lower.col, -share * weights[:, None, None] * spatial)


@skfem.BilinearForm
def _spreading(u: Any, v: Any, w: Any) -> Any:
    return w.weight * dot(u.grad, v.grad)


@skfem.BilinearForm
def _product(u: Any, v: Any, w: Any) -> Any:
    return w.weight * u * v


def following_heat(body: Body, heating: Sequence[Heat]) -> LinearFollowing:
    """The stress that heat would cause in a held body turns and stretches with the material."""
    dim, empty = body.mesh.dim, sparse.csr_array((len(body.mesh.points),) * 2)
    spreading, hoop = empty, empty
    for chunk, _, stress in held_stresses(body, heating):
        weight = stress * chunk.depth
        spreading = spreading + sparse.csr_array(_spreading.assemble(chunk.basis, weight=weight))
        if body.axisymmetric:
            hoop = hoop + sparse.csr_array(
                _product.assemble(chunk.basis, weight=weight / chunk.positions[..., 0] ** 2)
            )
    return LinearFollowing([(spreading, np.eye(dim)), (hoop, np.diag(np.eye(dim)[0]))])
