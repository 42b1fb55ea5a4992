"""Follower loads: loads whose nodal forces change as the body deforms in large displacement."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
import skfem
from scipy import sparse
from skfem.helpers import dot

from analytic.common.arrays import Array
from fem.assembly.thermal import restrained_stresses
from fem.loads.functions import Distribution, evaluate
from fem.model.body import Body
from fem.model.heating import Heat
from fem.model.symmetric import SymmetricMatrix
from meshes.measure import jacobians, quadrature, side_normals
from meshes.mesh import Cells, Group
from meshes.places.patches import Patch


class FollowerLoad(Protocol):
    """The dependence of a load's nodal forces on the displacement (nodes, dim)."""

    def change(self, displacement: Array) -> Array:
        """Return the nodal forces at `displacement` minus those on the undeformed body, (nodes, dim)."""

    def add_stiffness(self, matrix: SymmetricMatrix, displacement: Array, load_factor: float) -> None:
        """Add the load stiffness at `displacement`, times `load_factor`, to the tangent `matrix`.

        The load stiffness is minus the derivative of the nodal forces. Only its symmetric part is added.
        """


class FollowerPressure:
    """A pressure that stays normal to the deformed sides, and acts on their deformed area.

    Args:
        body: The loaded body.
        sides: The loaded sides, all of one kind.
        local: The reference coordinates of the integration points, (points, dim - 1).
        weighted_pressures: The pressure in MPa times each point's reference weight, (sides, points).
    """

    def __init__(self, body: Body, sides: Cells, local: Array, weighted_pressures: Array) -> None:
        self._body, self._nodes, self._weighted_pressures = body, sides.nodes, weighted_pressures
        self._shapes, self._gradients = sides.type.shapes(local)

    def change(self, displacement: Array) -> Array:
        points = self._body.mesh.points
        forces = np.zeros(points.shape)
        np.add.at(forces, self._nodes, self._forces(points + displacement) - self._forces(points))
        return forces

    def add_stiffness(self, matrix: SymmetricMatrix, displacement: Array, load_factor: float) -> None:
        body, dim = self._body, self._body.mesh.dim
        coordinates = (body.mesh.points + displacement)[self._nodes]
        tangents = jacobians(coordinates, self._gradients)  # (sides, points, x, ξ)
        weights = self._weighted_pressures * body.depth(self._shapes @ coordinates)

        # The normal is linear in each tangent. So its derivative follows if that tangent is replaced by a
        # unit vector.
        derivative = np.zeros((*self._nodes.shape, dim, self._nodes.shape[1], dim))
        for axis, direction in np.ndindex(dim, dim - 1):
            varied = tangents.copy()
            varied[..., direction] = np.eye(dim)[axis]
            normal_change = side_normals(varied) * weights[..., None]
            gradients = self._gradients[..., direction]
            derivative[..., axis] += np.einsum(
                "qa,sqi,qb->saib", self._shapes, normal_change, gradients, optimize=True
            )
        if body.axisymmetric:  # the circumference, and so the loaded area, grows with the radius
            radius_term = 2 * np.pi * side_normals(tangents) * self._weighted_pressures[..., None]
            derivative[..., 0] += np.einsum(
                "qa,sqi,qb->saib", self._shapes, radius_term, self._shapes, optimize=True
            )
        local = derivative.reshape(len(self._nodes), self._nodes.shape[1] * dim, -1)
        matrix.add_cells(self._nodes, load_factor * local)

    def _forces(self, points: Array) -> Array:
        """Return the forces on each side's nodes, (sides, nodes, dim), with the nodes at `points`."""
        coordinates = points[self._nodes]
        weights = self._weighted_pressures * self._body.depth(self._shapes @ coordinates)
        return -self._shapes.T @ (side_normals(jacobians(coordinates, self._gradients)) * weights[..., None])


def follower_pressures(body: Body, on: Group | Patch, value: Distribution) -> list[FollowerLoad]:
    """Return the follower loads of a pressure on the sides `on`, one for each block of sides.

    `value` is the pressure in MPa: a number, or a function of the undeformed positions.
    """
    points = body.mesh.points
    pieces = (
        on.pieces if isinstance(on, Patch) else [(sides, quadrature(points, sides)) for sides in on.blocks]
    )
    loads: list[FollowerLoad] = []
    for sides, gauss in pieces:
        local = gauss.shapes @ sides.type.nodes
        normals = side_normals(jacobians(points[sides.nodes], sides.type.shapes(local)[1]))
        weights = gauss.weights / np.maximum(np.linalg.norm(normals, axis=-1), np.finfo(float).tiny)
        with np.errstate(all="ignore"):  # outside a patch, the formula need not be finite
            weighted_pressures = np.where(weights != 0, weights * evaluate(value, gauss.positions), 0)
        loads.append(FollowerPressure(body, sides, local, weighted_pressures))
    return loads


class LinearFollowerLoad:
    """Nodal forces that change in proportion to the displacement, by Σ nodal @ displacement @ spatial.

    Each of the `terms` is a pair of symmetric matrices: `nodal` is (nodes, nodes), and `spatial` (dim, dim).
    """

    def __init__(self, terms: Sequence[tuple[sparse.csr_array, Array]]) -> None:
        self._terms = terms

    def change(self, displacement: Array) -> Array:
        return sum(
            (nodal @ displacement @ spatial for nodal, spatial in self._terms), np.zeros(displacement.shape)
        )

    def add_stiffness(self, matrix: SymmetricMatrix, displacement: Array, load_factor: float) -> None:
        for nodal, spatial in self._terms:
            lower = sparse.tril(nodal)
            # `add_pairs` counts a diagonal block twice.
            weights = np.where(lower.row == lower.col, lower.data / 2, lower.data)
            matrix.add_pairs(lower.row, lower.col, -load_factor * weights[:, None, None] * spatial)


@skfem.BilinearForm
def _laplacian(u: Any, v: Any, w: Any) -> Any:
    return w.weight * dot(u.grad, v.grad)


@skfem.BilinearForm
def _product(u: Any, v: Any, w: Any) -> Any:
    return w.weight * u * v


def thermal_follower_load(body: Body, heating: Sequence[Heat]) -> LinearFollowerLoad:
    """Return the follower part of a thermal load: the thermal stress rotates and stretches with the body."""
    dim, empty = body.mesh.dim, sparse.csr_array((len(body.mesh.points),) * 2)
    laplacian, hoop = empty, empty
    for chunk, _, stress in restrained_stresses(body, heating):
        weight = stress * chunk.depth
        laplacian = laplacian + sparse.csr_array(_laplacian.assemble(chunk.basis, weight=weight))
        if body.axisymmetric:
            hoop = hoop + sparse.csr_array(
                _product.assemble(chunk.basis, weight=weight / chunk.positions[..., 0] ** 2)
            )
    return LinearFollowerLoad([(laplacian, np.eye(dim)), (hoop, np.diag(np.eye(dim)[0]))])
