"""The axis that cylindrical components, spin and cyclic symmetry refer to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.places.place import AXES
from meshes.text.names import known_word

_ON_AXIS = 1e-6  # of the mesh's extent; files in single precision leave their nodes that far off


@dataclass(frozen=True, eq=False)
class Axis:
    """A line in space. Angles about it count by the right-hand rule.

    Args:
        point: Any point on it, in mm. A plane model may give x and y alone.
        direction: Along it, of any length.

    >>> Axis((5, 0, 0), (0, 0, 2)).radial(np.array([8.0, 4, 1]))
    array([3., 4., 0.])
    """

    point: Sequence[float] | Array = (0.0, 0.0, 0.0)
    direction: Sequence[float] | Array = (0.0, 0.0, 1.0)

    def __post_init__(self) -> None:
        for name, vector in (("point", self.point), ("direction", self.direction)):
            if np.shape(vector) not in ((2,), (3,)) or not np.isfinite(vector).all():
                raise InputError(f"its {name} must have three finite components, or in a plane model two.")
        if not np.any(self.direction):
            raise InputError("its direction is zero. Give a vector along the axis, such as [0, 0, 1].")

    @cached_property
    def origin(self) -> Array:
        """The point, (3,)."""
        return in_space(np.asarray(self.point, float))

    @cached_property
    def unit(self) -> Array:
        """The direction, (3,), of length one."""
        return in_space(np.asarray(self.direction, float)) / np.linalg.norm(self.direction)

    def radial(self, positions: Array) -> Array:
        """From the axis straight out to each of the positions (..., dim), (..., 3)."""
        arms = in_space(positions) - self.origin
        return arms - (arms @ self.unit)[..., None] * self.unit

    def contains(self, positions: Array, extent: float) -> Array:
        """A mask of the positions (..., dim) that lie on it, in a mesh of this extent."""
        return np.linalg.norm(self.radial(positions), axis=-1) <= _ON_AXIS * extent

    def frames(self, positions: Array, extent: float) -> Array:
        """The radial, hoop and axial unit vectors as rows, (..., 3, 3). On the axis, any radius does."""
        radial = self.radial(positions)
        across = np.eye(3)[np.abs(self.unit).argmin()]
        radial[self.contains(positions, extent)] = across - (across @ self.unit) * self.unit
        radial /= np.linalg.norm(radial, axis=-1, keepdims=True)
        axial = np.broadcast_to(self.unit, radial.shape)
        return np.stack([radial, np.cross(axial, radial), axial], axis=-2)

    def rotation(self, angle: float) -> Array:
        """The matrix (3, 3) that turns vectors about it by an angle in radians."""
        crossing = np.cross(np.eye(3), self.unit)  # times a vector, the axis's cross product with it
        return np.eye(3) + np.sin(angle) * crossing + (1 - np.cos(angle)) * crossing @ crossing


def model_axis(given: Axis | str | None, kind: str) -> Axis:
    """The axis that is meant in a model of this kind: by default z, and in an axisymmetric one y."""
    if given is None:
        given = "y" if kind == "axisymmetric" else "z"
    if isinstance(given, str):
        given = Axis(direction=np.eye(3)[AXES.index(known_word("axis", given, AXES))])
    if not isinstance(given, Axis):
        raise InputError(f'it is "x", "y", "z" or a fem.Axis, not {given!r}.')
    if kind == "solid" and (len(given.point), len(given.direction)) != (3, 3):
        raise InputError("a 3-D model takes 3 components for its point and its direction.")
    if kind == "axisymmetric" and (given.unit[1] != 1 or given.origin[[0, 2]].any()):
        raise InputError("that of an axisymmetric model is y. Remove it.")
    is_normal = not given.unit[:2].any()
    lies_in_plane = given.unit[2] == 0 and given.origin[2] == 0
    if kind.startswith("plane") and not (is_normal or lies_in_plane):
        raise InputError("that of a plane model runs along z, or lies in the plane z = 0.")
    return given


def in_space(vectors: Array) -> Array:
    """Vectors (..., dim) with three components. A plane model lies at z = 0."""
    result = np.zeros((*vectors.shape[:-1], 3))
    result[..., : vectors.shape[-1]] = vectors
    return result
