"""Moments, and the rigid turn of a place, which does work against them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.loads.following import Following
from fem.loads.forces import carrier_of, has_no_area
from fem.loads.load import Load, NodalLoad, check_number, check_vector
from fem.loads.nodal import nodal_integral
from fem.model.axis import in_space
from fem.model.body import Body, dimension_of
from fem.model.symmetric import SymmetricMatrix
from meshes.mesh import Group
from meshes.places.patches import Patch
from meshes.places.regions import Regions

_NO_ARM = 1e-9  # of the largest moment of inertia: the place lies on the axis of this turn
_NEGLIGIBLE = 1e-6  # of a moment


@dataclass(frozen=True, eq=False)
class Moment(Load):
    """A moment with no net force, spread linearly over its place as a beam's or a shaft's stresses are.

    On a sector it is the sector's own share of a torque about the axis.

    Args:
        on: Any place but a single point.
        moment: A vector in N·mm. In a plane model a number, counterclockwise.
        load_case: A name or a list of names; by default it acts in all.
    """

    key = "moment"
    moment: float | Sequence[float] | Array

    def check(self, kind: str) -> None:
        if kind == "axisymmetric":
            raise InputError("an axisymmetric model can neither bend nor twist. Model a solid or a sector.")
        if dimension_of(kind) == 2:
            if np.ndim(self.moment):
                raise InputError("in a plane model it is one number, counterclockwise about z.")
        else:
            check_vector(self.moment, 3)
        for component in np.ravel(self.moment):
            check_number(component)

    def on_mesh(self, body: Body, regions: Regions) -> NodalLoad:
        carrier = carrier_of(self.place, regions)
        return NodalLoad(
            moment_forces(body, carrier, self._vector), has_no_area(carrier, body), carrier=carrier
        )

    def following(self, body: Body, regions: Regions) -> list[Following]:
        """The moment keeps its size and direction, so its forces turn with the place."""
        return [_FollowingMoment(Arms(body, carrier_of(self.place, regions)), self._vector)]

    @property
    def _vector(self) -> Array:
        return np.array(self.moment if np.ndim(self.moment) else [0, 0, self.moment], float)


class Arms:
    """A place's first moments about its centroid, ∫ N (X − c), one for each node. They tell how it turns."""

    def __init__(self, body: Body, on: Group | Patch) -> None:
        self._body = body
        self._centre, self.axes = _centre_and_axes(body, on)
        self._moments = nodal_integral(body, on, lambda at: in_space(at) - self._centre, 3)
        self._inertia = self._correlation(np.zeros(body.mesh.points.shape))

    def forces(self, moment: Array, displacement: Array) -> Array:
        """The nodal forces that make a moment (3,) on the displaced place, with no net force."""
        # The affine mapping that fits the displacement best.
        mapping = self._correlation(displacement) @ np.linalg.pinv(self._inertia, _NO_ARM)
        patterns = np.cross(self.axes[:, None], self._moments @ mapping.T)  # (axes, nodes, 3)
        arms = in_space(self._body.mesh.points + displacement) - self._centre
        inertia = self.axes @ np.cross(arms, patterns).sum(axis=1).T
        amounts = np.linalg.pinv(inertia, _NO_ARM) @ (self.axes @ moment)
        return np.tensordot(amounts, patterns, 1)[:, : self._body.mesh.dim]

    def turn(self, displacement: Array) -> Array:
        """The rotation vector (3,) of the rigid turn that fits a large displacement best, up to π."""
        correlation = self._correlation(displacement)
        if len(self.axes) == 1:
            axis = self.axes[0]
            sine = axis @ (correlation.T - correlation)[[1, 2, 0], [2, 0, 1]]
            return axis * np.arctan2(sine, np.trace(correlation) - axis @ correlation @ axis)
        # A straight line says nothing of a turn about itself: of those that fit, take the least.
        left, _, right = np.linalg.svd(correlation + _NO_ARM * np.trace(self._inertia) * np.eye(3))
        left[:, -1] *= np.linalg.det(left @ right)
        return scipy.spatial.transform.Rotation.from_matrix(left @ right).as_rotvec()

    def _correlation(self, displacement: Array) -> Array:
        """∫ (x − c) (X − c)ᵀ"""
        return (in_space(self._body.mesh.points + displacement) - self._centre).T @ self._moments


@dataclass(frozen=True)
class _FollowingMoment:
    arms: Arms
    moment: Array

    def change(self, displacement: Array) -> Array:
        return self.arms.forces(self.moment, displacement) - self.arms.forces(self.moment, 0 * displacement)

    def add_stiffness(self, matrix: SymmetricMatrix, displacement: Array, share: float) -> None:
        """Its derivative is skew."""


def _centre_and_axes(body: Body, on: Group | Patch) -> tuple[Array, Array]:
    """A place's centroid (3,), and the axes (axes, 3) that it can turn about.

    A sector's whole ring has its centroid on the axis, and can only turn about that.
    """
    if body.is_sector:
        return body.axis.origin, body.axis.unit[None]
    weights = nodal_integral(body, on, lambda _: np.ones(1), 1)[:, 0]
    centre = in_space(weights @ body.mesh.points / weights.sum())
    return centre, np.eye(3) if body.mesh.dim == 3 else np.eye(3)[2:]


def moment_forces(body: Body, on: Group | Patch, moment: Array) -> Array:
    """The nodal forces (nodes, dim) that make a moment (3,) and grow linearly from the place's centroid.

    Those of a unit moment are also the weights that give the least-squares turn about its direction.
    """
    dim = body.mesh.dim
    centre, axes = _centre_and_axes(body, on)

    def turned(axis: Array) -> Array:
        return nodal_integral(body, on, lambda at: np.cross(axis, in_space(at) - centre)[..., :dim], dim)

    patterns = np.array([turned(axis) for axis in axes])  # (axes, nodes, dim)
    moments = np.cross(in_space(body.mesh.points) - centre, in_space(patterns)).sum(axis=1)  # (axes, 3)
    inertia = axes @ moments.T
    nodes = np.flatnonzero(np.abs(patterns).sum(axis=(0, 2)))
    if (len(nodes) < 2 and not body.is_sector) or not inertia.any():
        raise InputError("a single point has no arm to turn by. Choose a face, a curve or several points.")
    amounts = np.linalg.pinv(inertia, _NO_ARM) @ (axes @ moment)
    if np.linalg.norm(axes.T @ inertia @ amounts - moment) > _NEGLIGIBLE * np.linalg.norm(moment):
        if body.is_sector:
            raise InputError("a sector that repeats can turn only about its axis. Model the whole ring.")
        raise InputError("the place is a straight line, and has no arm about itself. Choose a face.")
    return np.tensordot(amounts, patterns, 1)
