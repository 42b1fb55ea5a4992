"""Moment loads, and the mean rotation of a place, which is the displacement that a moment works on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.loads.follower import FollowerLoad
from fem.loads.forces import has_no_area, integration_region
from fem.loads.load import Load, NodalLoad, check_number, check_vector
from fem.loads.nodal import nodal_integral
from fem.model.axis import in_space
from fem.model.body import Body, dimension_of
from fem.model.symmetric import SymmetricMatrix
from meshes.arguments import checked_arguments
from meshes.mesh import Group
from meshes.places.patches import Patch
from meshes.places.regions import Regions

# A place has no lever arm about an axis if its moment of inertia is below this fraction of the largest.
_NO_LEVER_ARM = 1e-9
_NEGLIGIBLE = 1e-6  # the fraction of a moment that the nodal forces may fail to produce


@checked_arguments("on")
@dataclass(frozen=True, eq=False)
class Moment(Load):
    """A pure moment, applied as forces that grow linearly from the place's centroid and add up to zero.

    The forces are distributed as the stresses in a bent beam or a twisted shaft are. On a sector with cyclic
    symmetry, give only the sector's part of the torque about the axis.

    Args:
        on: The place where the moment acts: anything but a single point.
        moment: The moment vector, in N·mm. In a plane model, one number, positive counterclockwise.
        load_case: The name of the load case that the load acts in, or a list of names. By default, all.

    >>> torque = Moment("flange", [0, 0, 50e3])  # 50 N·m about z
    """

    key = "moment"
    moment: float | Sequence[float] | Array

    def check(self, kind: str) -> None:
        if kind == "axisymmetric":
            raise InputError(
                "an axisymmetric model can neither bend nor twist, so it takes no moment. Use a solid "
                "model or a sector."
            )
        if dimension_of(kind) == 2:
            if np.ndim(self.moment):
                raise InputError(
                    "in a plane model it is one number: the moment about z, positive counterclockwise."
                )
        else:
            check_vector(self.moment, 3)
        for component in np.ravel(self.moment):
            check_number(component)

    def on_mesh(self, body: Body, regions: Regions) -> NodalLoad:
        region = integration_region(self.place, regions)
        return NodalLoad(moment_forces(body, region, self._vector), has_no_area(region, body), region=region)

    def following(self, body: Body, regions: Regions) -> list[FollowerLoad]:
        """Return the follower load: the nodal forces rotate with the place, and the moment stays constant."""
        return [_FollowerMoment(FirstMoments(body, integration_region(self.place, regions)), self._vector)]

    @property
    def _vector(self) -> Array:
        return np.array(self.moment if np.ndim(self.moment) else [0, 0, self.moment], float)


class FirstMoments:
    """The first moments ∫ N (X − c) of a place about its centroid c, one vector for each node.

    They give the rotation of the place in large displacement, and the nodal forces of a moment on it.

    Attributes:
        axes: The unit vectors (axes, 3) that the place can rotate about.
    """

    def __init__(self, body: Body, on: Group | Patch) -> None:
        self._body = body
        self._centre, self.axes = _centre_and_axes(body, on)
        self._moments = nodal_integral(body, on, lambda at: in_space(at) - self._centre, 3)
        self._inertia = self._correlation(np.zeros(body.mesh.points.shape))

    def forces(self, moment: Array, displacement: Array) -> Array:
        """Return the nodal forces (nodes, dim) that apply `moment` (3,) to the displaced place.

        The forces add up to zero.
        """
        # The linear mapping that fits the displacement best, in the sense of least squares.
        mapping = self._correlation(displacement) @ np.linalg.pinv(self._inertia, _NO_LEVER_ARM)
        patterns = np.cross(self.axes[:, None], self._moments @ mapping.T)  # (axes, nodes, 3)
        lever_arms = in_space(self._body.mesh.points + displacement) - self._centre
        inertia = self.axes @ np.cross(lever_arms, patterns).sum(axis=1).T
        amplitudes = np.linalg.pinv(inertia, _NO_LEVER_ARM) @ (self.axes @ moment)
        return np.tensordot(amplitudes, patterns, 1)[:, : self._body.mesh.dim]

    def rotation(self, displacement: Array) -> Array:
        """Return the rigid rotation that best fits a large `displacement` (nodes, dim) of the place.

        The result is a rotation vector (3,) in radians, whose length is at most π.
        """
        correlation = self._correlation(displacement)
        if len(self.axes) == 1:
            axis = self.axes[0]
            sine = axis @ (correlation.T - correlation)[[1, 2, 0], [2, 0, 1]]
            return axis * np.arctan2(sine, np.trace(correlation) - axis @ correlation @ axis)
        # A straight line does not determine the rotation about itself. The small multiple of the identity
        # selects the smallest of the rotations that fit.
        left, _, right = np.linalg.svd(correlation + _NO_LEVER_ARM * np.trace(self._inertia) * np.eye(3))
        left[:, -1] *= np.linalg.det(left @ right)
        return scipy.spatial.transform.Rotation.from_matrix(left @ right).as_rotvec()

    def _correlation(self, displacement: Array) -> Array:
        """Return ∫ (x − c) (X − c)ᵀ, (3, 3), of the displaced positions x and undeformed positions X."""
        return (in_space(self._body.mesh.points + displacement) - self._centre).T @ self._moments


@dataclass(frozen=True)
class _FollowerMoment:
    """The follower load of a moment that keeps its magnitude and direction."""

    first_moments: FirstMoments
    moment: Array

    def change(self, displacement: Array) -> Array:
        return self.first_moments.forces(self.moment, displacement) - self.first_moments.forces(
            self.moment, 0 * displacement
        )

    def add_stiffness(self, matrix: SymmetricMatrix, displacement: Array, load_factor: float) -> None:
        """Add nothing: the derivative of these forces is skew-symmetric, so its symmetric part is zero."""


def _centre_and_axes(body: Body, on: Group | Patch) -> tuple[Array, Array]:
    """Return the centroid (3,) of a place, and the unit vectors (axes, 3) that it can rotate about.

    On a sector, the place stands for a whole ring. The ring's centroid lies on the model's axis, and cyclic
    symmetry allows a rotation only about that axis.
    """
    if body.is_sector:
        return body.axis.origin, body.axis.unit[None]
    weights = nodal_integral(body, on, lambda _: np.ones(1), 1)[:, 0]
    centre = in_space(weights @ body.mesh.points / weights.sum())
    return centre, np.eye(3) if body.mesh.dim == 3 else np.eye(3)[2:]


def moment_forces(body: Body, on: Group | Patch, moment: Array) -> Array:
    """Return the nodal forces (nodes, dim) that apply `moment` (3,), growing linearly from the centroid.

    The forces of a unit moment also serve as weights: their product with the displacement is the place's
    least-squares rotation about the moment's direction.
    """
    dim = body.mesh.dim
    centre, axes = _centre_and_axes(body, on)

    def rotation_pattern(axis: Array) -> Array:
        return nodal_integral(body, on, lambda at: np.cross(axis, in_space(at) - centre)[..., :dim], dim)

    patterns = np.array([rotation_pattern(axis) for axis in axes])  # (axes, nodes, dim)
    moments = np.cross(in_space(body.mesh.points) - centre, in_space(patterns)).sum(axis=1)  # (axes, 3)
    inertia = axes @ moments.T
    nodes = np.flatnonzero(np.abs(patterns).sum(axis=(0, 2)))
    if (len(nodes) < 2 and not body.is_sector) or not inertia.any():
        raise InputError(
            "a single point has no arm for a moment or a rotation. Choose a face, a curve or several points."
        )
    amplitudes = np.linalg.pinv(inertia, _NO_LEVER_ARM) @ (axes @ moment)
    if np.linalg.norm(axes.T @ inertia @ amplitudes - moment) > _NEGLIGIBLE * np.linalg.norm(moment):
        if body.is_sector:
            raise InputError(
                "a sector with cyclic symmetry can rotate only about its axis. For a moment or a rotation "
                "about another direction, model the whole ring."
            )
        raise InputError(
            "the place is a straight line, so it has no lever arm about its own direction. Choose a face."
        )
    return np.tensordot(amplitudes, patterns, 1)
