"""The piezodrive's ring on a 3-D mesh, for the picture and as a check of the harmonic model."""

from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from analytic.flexible_ring.design import FlexibleRing
from fem import Problem, Reading, Support, Traction
from fem.model.body import Body
from fem.model.materials import Material
from fem.parts.flexible_ring.ring import SolidRing
from fem.post.solution import Solution
from fem.post.stress import COLUMNS, ROWS
from meshes.parts.flexible_ring.tube import tube_mesh

_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])  # the index of each tensor entry among the six stresses


class Revolved(Solution):
    """A harmonic solution, sampled at the nodes of a coarse half tube and given in Cartesian axes.

    The sampling happens on first use, because only the solution on the finest mesh is ever shown. This
    solution has no nodal reactions.
    """

    def __init__(self, patch: SolidRing) -> None:
        self._patch = patch
        object.__setattr__(self, "probes", {})

    @cached_property
    def body(self) -> Body:
        ring = self._patch.ring
        return Body(tube_mesh(ring, 1), Material(ring.youngs_modulus, ring.poisson))

    @cached_property
    def _coordinates(self) -> tuple[Array, Array, Array]:
        """θ, z and the offset from the mid-wall of each node.

        θ and the offset are rounded, so that the nodes on one circle or meridian are evaluated only once.
        """
        ring, (x, y, z) = self._patch.ring, self.body.mesh.points.T
        across = np.round((np.hypot(x, y) - ring.radius) / ring.thickness, 7)
        return np.round(np.degrees(np.arctan2(y, x)), 9), z, across * ring.thickness

    @cached_property
    def displacement(self) -> Array:
        u, v, w = self._patch.displacement(*self._coordinates)
        return np.einsum("an,nai->ni", [w, u, v], _axes(self.body.mesh.points))

    @cached_property
    def stress_by_material(self) -> tuple[Array, ...]:
        axes = _axes(self.body.mesh.points)
        turned = np.einsum(
            "abn,nai,nbj->nij", self._patch.all_stresses(*self._coordinates)[_TENSOR], axes, axes
        )
        return (turned[:, ROWS, COLUMNS],)


def tube_problem(ring: FlexibleRing, around: int = 3) -> Problem:
    """Return the problem of the half tube in 3-D under both loads, without a Fourier series.

    This problem is much more expensive than the harmonic model. The number of cells around the tube is
    proportional to `around`.
    """
    patch_area = ring.patch_arc * ring.patch_length * (1 + ring.thickness / (2 * ring.radius))

    def shear_flow(points: Array) -> Array:
        radial, _, tangential = np.moveaxis(_axes(points), -2, 0)
        return tangential * radial[..., :1] / (np.pi * ring.radius * ring.thickness)

    def under_ball(points: Array) -> Array:
        return _axes(points)[..., 0, :] / patch_area

    def compliance(solution: Solution) -> float:
        return float(solution.displacement_at(np.array([0, ring.radius, ring.length]))[1])

    return Problem(
        tube_mesh(ring, around),
        materials=Material(ring.youngs_modulus, ring.poisson),
        supports=[Support("root"), Support("symmetry", "x")],
        loads=[
            Traction("tip", shear_flow, load_case="shear"),
            Traction("patch", under_ball, load_case="patch"),
        ],
        readings={f"{load}_compliance": Reading(compliance, load_case=load) for load in ("patch", "shear")},
    )


def _axes(points: Array) -> Array:
    """Return the radial, axial and tangential unit vectors at `points` (..., 3) as rows, (..., 3, 3)."""
    radial = points * [1, 1, 0] / np.hypot(points[..., :1], points[..., 1:2])
    axial = np.broadcast_to([0.0, 0.0, 1.0], points.shape)
    return np.stack([radial, axial, np.cross(axial, radial)], axis=-2)
