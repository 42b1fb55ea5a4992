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

_APPLIED = {"shear": ("tip", (0, 0, 1)), "patch": ("patch", (1, 0, 0))}  # where, and (r, z, θ)


@dataclass(frozen=True, eq=False)
class SolidRing:
    """The field of one newton. Places are θ, z and an offset outward of the mid-wall, and they broadcast."""

    ring: FlexibleRing
    model: HarmonicModel
    series: Harmonics
    amplitudes: Array

    @cached_property
    def _stresses(self) -> Array:
        return self.model.stresses(self.series.orders, self.amplitudes)

    def displacement(self, theta: ArrayLike, z: ArrayLike, offset: ArrayLike = 0.0) -> Displacement:
        radial, axial, tangential = self._sum(self.amplitudes, 2, theta, z, offset)
        return Displacement(axial, tangential, radial)

    def stress(self, theta: ArrayLike, z: ArrayLike, offset: ArrayLike = 0.0) -> Stress:
        _, axial, hoop, _, shear, _ = self.all_stresses(theta, z, offset)
        return Stress(axial, hoop, shear)

    def all_stresses(self, theta: ArrayLike, z: ArrayLike, offset: ArrayLike) -> Array:
        """The components rr, zz, θθ, rz, zθ and θr, along a new first axis."""
        return self._sum(self._stresses, 4, theta, z, offset)

    def _sum(self, nodal: Array, first_odd: int, theta: ArrayLike, z: ArrayLike, offset: ArrayLike) -> Array:
        places = np.stack(np.broadcast_arrays(self.ring.radius + np.asarray(offset), z), axis=-1)
        distinct, which = np.unique(places.reshape(-1, 2), axis=0, return_inverse=True)
        probe, which = interpolation(self.model.body.mesh, distinct), which.reshape(places.shape[:-1])
        even, odd = self.series.weights(theta)
        return np.array(
            [
                np.sum((probe @ component)[which] * (even if index < first_odd else odd), axis=-1)
                for index, component in enumerate(nodal.T)
            ]
        )


def solve_ring(ring: FlexibleRing, resolution: int) -> dict[str, SolidRing]:
    """The ring under each of its loads, with the whole root face clamped."""
    body = Body(section_mesh(ring, resolution), Material(ring.youngs_modulus, ring.poisson), "axisymmetric")
    model, solved = HarmonicModel(body, "root"), {}
    for load in LOADS:
        (group, direction), series = _APPLIED[load], load_series(ring, load)
        forces = total_force(body, group, direction)
        solved[load] = SolidRing(ring, model, series, model.solve(series.orders, forces))
    return solved
