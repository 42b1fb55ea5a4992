"""The displacement along the stator tooth, in the form that all models of the tooth return."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from analytic.stator_tooth.design import StatorTooth

_END_TOLERANCE = 1e-9  # degrees by which round-off may put an angle beyond an end of the tooth
# Steps of the coarse search for a maximum, on each side of the load. A finer search follows.
_SEARCH_STEPS = 20


@dataclass(frozen=True)
class Deflection:
    """The displacements along a stator tooth, as `timoshenko_rod` and `paper_ritz` return them.

    Attributes:
        tooth: The design that was solved.
    """

    tooth: StatorTooth
    _field: Callable[[Array], Array]
    _rotations: Callable[[Array], Array] | None = None  # of the cross-sections, if the model has them

    def in_drive_axes(self, angle: ArrayLike) -> Array:
        """Return the displacement (u, v, w) of the centre line in the drive's axes, shape (..., 3), in mm.

        w points along the axis of the drive, and u radially outward through the tooth's point at planet angle
        0.

        Args:
            angle: The position along the tooth, as the planet angle in degrees; any shape (...).
        """
        angles = np.asarray(angle, float)
        start, end = self.tooth.start_angle, self.tooth.end_angle
        if not ((angles >= start - _END_TOLERANCE) & (angles <= end + _END_TOLERANCE)).all():
            raise InputError(f"the tooth spans {start:g}° to {end:g}° only. Ask for angles in that range.")
        return self._field(angles.ravel()).reshape(*angles.shape, 3)

    def in_section_axes(self, angle: ArrayLike) -> Array:
        """Return the displacement (u2, v2, w2) in the cross-section's axes (Eq. 17b), (..., 3), in mm.

        Args:
            angle: The position along the tooth, as the planet angle in degrees; any shape (...).
        """
        return np.einsum("...ij,...j->...i", self.tooth.frame(angle), self.in_drive_axes(angle))

    def maxima(self) -> Array:
        """Return the largest |u|, |v| and |w| along the centre line, shape (3,), in mm."""
        return self._maxima.copy()

    @cached_property
    def _maxima(self) -> Array:
        return self._largest(lambda angles: np.abs(self._field(angles)))

    def corner_maxima(self) -> Array:
        """Return the largest |u|, |v| and |w| at the corners of all cross-sections, shape (3,), in mm.

        Each cross-section rotates as a rigid body. These values correspond to the nodal maxima of a FEM. For
        a model without rotations they equal `maxima`.
        """
        rotations = self._rotations
        if rotations is None:
            return self.maxima()
        x2 = self.tooth.thickness / 2 * np.array([[-1], [-1], [1], [1]])
        y2 = self.tooth.width / 2 * np.array([[-1], [1], [-1], [1]])

        def magnitudes(angles: Array) -> Array:
            arms = self.tooth.point(angles, x2, y2) - self.tooth.centre(angles)  # (corner, angle, 3)
            return np.abs(self._field(angles) + np.cross(rotations(angles), arms)).max(axis=0)

        return self._largest(magnitudes)

    def _largest(self, magnitudes: Callable[[Array], Array]) -> Array:
        """Return the maxima (3,) along the tooth of `magnitudes`, a function from angles to (angles, 3)."""
        start, load, end = self.tooth.start_angle, self.tooth.load_angle, self.tooth.end_angle
        before = np.linspace(start, load, _SEARCH_STEPS, endpoint=False)
        angles = np.concatenate([before, np.linspace(load, end, _SEARCH_STEPS + 1)])
        best = magnitudes(angles).argmax(axis=0)
        neighbours = angles[np.clip([best - 1, best + 1], 0, len(angles) - 1)]
        return magnitudes(np.linspace(angles[best], neighbours, 16).ravel()).max(axis=0)
