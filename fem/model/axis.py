"""The axis that cylindrical components, spin and cyclic symmetry refer to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.arguments import checked_arguments
from meshes.places.place import AXES
from meshes.text.names import known_word

# A node counts as on the axis within this fraction of the mesh's extent. Files in single precision leave
# their nodes that far off.
_ON_AXIS = 1e-6


@checked_arguments()
@dataclass(frozen=True, eq=False)
class Axis:
    """A straight line in space. Angles about the axis are positive by the right-hand rule.

    Args:
        point: Any point on the axis, in mm. A plane model may give x and y alone.
        direction: A vector along the axis, of any length.

    >>> Axis((5, 0, 0), (0, 0, 2)).radial(np.array([8.0, 4, 1]))
    array([3., 4., 0.])
    """

    point: Sequence[float] | Array = (0.0, 0.0, 0.0)
    direction: Sequence[float] | Array = (0.0, 0.0, 1.0)

    def __post_init__(self) -> None:
        for name, vector in (("point", self.point), ("direction", self.direction)):
            if np.shape(vector) not in ((2,), (3,)) or not np.isfinite(vector).all():
                raise InputError(
                    f"the {name} of an axis must have three finite components, or two in a plane model."
                )
        if not np.any(self.direction):
            raise InputError("its direction is zero. Give a vector along the axis, such as [0, 0, 1].")

    @cached_property
    def origin(self) -> Array:
        """The given point on the axis with three components, (3,), in mm."""
        return in_space(np.asarray(self.point, float))

    @cached_property
    def unit(self) -> Array:
        """The unit vector along the axis, (3,)."""
        return in_space(np.asarray(self.direction, float)) / np.linalg.norm(self.direction)

    def radial(self, positions: Array) -> Array:
        """Return the perpendicular vectors (..., 3) from the axis to `positions` (..., dim), in mm."""
        offsets = in_space(positions) - self.origin
        return offsets - (offsets @ self.unit)[..., None] * self.unit

    def contains(self, positions: Array, extent: float) -> Array:
        """Return a mask (...) of the `positions` (..., dim) that lie on the axis.

        `extent` is the size of the mesh in mm, which sets the tolerance.
        """
        return np.linalg.norm(self.radial(positions), axis=-1) <= _ON_AXIS * extent

    def frames(self, positions: Array, extent: float) -> Array:
        """Return the radial, hoop and axial unit vectors at `positions`, as the rows of (..., 3, 3).

        A point on the axis has no radial direction, so it gets an arbitrary one that is normal to the axis.
        `extent` is the size of the mesh in mm, which sets the tolerance for lying on the axis.
        """
        radial = self.radial(positions)
        transverse = np.eye(3)[np.abs(self.unit).argmin()]
        radial[self.contains(positions, extent)] = transverse - (transverse @ self.unit) * self.unit
        radial /= np.linalg.norm(radial, axis=-1, keepdims=True)
        axial = np.broadcast_to(self.unit, radial.shape)
        return np.stack([radial, np.cross(axial, radial), axial], axis=-2)

    def rotation(self, angle: float) -> Array:
        """Return the matrix (3, 3) that rotates vectors about the axis by `angle`, in radians."""
        cross_matrix = np.cross(np.eye(3), self.unit)  # cross_matrix @ v = unit × v
        return np.eye(3) + np.sin(angle) * cross_matrix + (1 - np.cos(angle)) * cross_matrix @ cross_matrix


def model_axis(given: Axis | str | None, kind: str) -> Axis:
    """Return the `Axis` that the user's input means, after checking that it suits this `kind` of model.

    `given` is an `Axis`, a letter, or None. None means z, or y in an axisymmetric model.
    """
    if given is None:
        given = "y" if kind == "axisymmetric" else "z"
    if isinstance(given, str):
        given = Axis(direction=np.eye(3)[AXES.index(known_word("axis", given, AXES))])
    if not isinstance(given, Axis):
        raise InputError(f'the axis must be "x", "y", "z" or a fem.Axis, not {given!r}.')
    if kind == "solid" and (len(given.point), len(given.direction)) != (3, 3):
        raise InputError("in a 3-D model, the point and the direction of the axis need 3 components each.")
    if kind == "axisymmetric" and (given.unit[1] != 1 or given.origin[[0, 2]].any()):
        raise InputError("the axis of an axisymmetric model is always the y axis. Remove the `axis` setting.")
    is_normal = not given.unit[:2].any()
    lies_in_plane = given.unit[2] == 0 and given.origin[2] == 0
    if kind.startswith("plane") and not (is_normal or lies_in_plane):
        raise InputError("the axis of a plane model must be parallel to z, or lie in the plane z = 0.")
    return given


def in_space(vectors: Array) -> Array:
    """Return `vectors` (..., dim) with three components, (..., 3). Plane vectors get z = 0."""
    result = np.zeros((*vectors.shape[:-1], 3))
    result[..., : vectors.shape[-1]] = vectors
    return result
