"""The piezodrive ring as an elastic solid: finite elements on its section, a Fourier series around it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array
from analytic.flexible_ring.design import FlexibleRing
from analytic.flexible_ring.fields import Displacement, Stress
from analytic.flexible_ring.loads import LOADS, Harmonics, load_series
from fem.loads.nodal import total_force
from fem.model.body import Body
from fem.model.materials import Material
from fem.parts.flexible_ring.harmonics import HarmonicModel
from fem.post.probes import interpolation
from meshes.parts.flexible_ring.tube import section_mesh

# For each load: the group on which it acts, and its direction in (r, z, θ).
_APPLIED = {"shear": ("tip", (0, 0, 1)), "patch": ("patch", (1, 0, 0))}


@dataclass(frozen=True, eq=False)
class SolidRing:
    """The FEM's displacements and stresses of the ring under a load of 1 N, which acts outward at θ = 90°.

    The methods take `theta` in degrees around the ring, `z` in mm from the clamped end, and `offset` in mm
    outside the middle surface of the wall. These arguments broadcast against each other.

    Attributes:
        ring: The design.
        model: The finite element model of the section.
        series: The Fourier series of the load.
        amplitudes: The nodal displacements of each solved order, shape (orders, nodes, 3), in mm/N.
    """

    ring: FlexibleRing
    model: HarmonicModel
    series: Harmonics
    amplitudes: Array

    @cached_property
    def _stresses(self) -> Array:
        return self.model.stresses(self.series.orders, self.amplitudes)

    def displacement(self, theta: ArrayLike, z: ArrayLike, offset: ArrayLike = 0.0) -> Displacement:
        """Return the axial, tangential and radial displacement, in mm/N."""
        radial, axial, tangential = self._sum(self.amplitudes, 2, theta, z, offset)
        return Displacement(axial, tangential, radial)

    def stress(self, theta: ArrayLike, z: ArrayLike, offset: ArrayLike = 0.0) -> Stress:
        """Return the axial, hoop and in-plane shear stress, in MPa/N."""
        _, axial, hoop, _, shear, _ = self.all_stresses(theta, z, offset)
        return Stress(axial, hoop, shear)

    def all_stresses(self, theta: ArrayLike, z: ArrayLike, offset: ArrayLike) -> Array:
        """Return the stress components rr, zz, θθ, rz, zθ and θr in MPa/N, shape (6, ...)."""
        return self._sum(self._stresses, 4, theta, z, offset)

    def _sum(self, nodal: Array, first_odd: int, theta: ArrayLike, z: ArrayLike, offset: ArrayLike) -> Array:
        """Interpolate the `nodal` amplitudes (orders, nodes, components) and sum their Fourier series.

        The components from the index `first_odd` on vary as sin nφ, and the earlier components as cos nφ.
        """
        points = np.stack(np.broadcast_arrays(self.ring.radius + np.asarray(offset), z), axis=-1)
        distinct, which = np.unique(points.reshape(-1, 2), axis=0, return_inverse=True)
        probe, which = interpolation(self.model.body.mesh, distinct), which.reshape(points.shape[:-1])
        even, odd = self.series.weights(theta)
        return np.array(
            [
                np.sum((probe @ component)[which] * (even if index < first_odd else odd), axis=-1)
                for index, component in enumerate(nodal.T)
            ]
        )


def solve_ring(ring: FlexibleRing, resolution: int) -> dict[str, SolidRing]:
    """Solve the ring under each of its two loads, with the whole root face clamped.

    Returns the responses by the name of the load. The cell counts are proportional to `resolution`.
    """
    body = Body(section_mesh(ring, resolution), Material(ring.youngs_modulus, ring.poisson), "axisymmetric")
    model, solved = HarmonicModel(body, "root"), {}
    for load in LOADS:
        (group, direction), series = _APPLIED[load], load_series(ring, load)
        forces = total_force(body, group, direction)
        solved[load] = SolidRing(ring, model, series, model.solve(series.orders, forces))
    return solved
