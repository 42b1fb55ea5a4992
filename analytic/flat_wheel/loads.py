"""The forces on the teeth, in the form that all models of the flat wheel return."""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array


@dataclass(frozen=True)
class ToothLoads:
    """The tangential force on each flank, in N, defined as the flank's torque over the outer radius.

    The arrays list the teeth of one wave, or of both waves if an odd tooth count makes them differ. A
    positive torque presses the `leading` flanks, which face +φ.

    Attributes:
        angles: φ of each tooth from the crest of its wave, in degrees, shape (teeth,).
        waves: The wave that each tooth belongs to, 0 or 1, shape (teeth,).
        leading: The force on the +φ flank of each tooth, shape (teeth,).
        trailing: The force on the −φ flank of each tooth, shape (teeth,).
        torque: The torque that all teeth carry together, in N·m.
        turn: The rotation of the hub, as an arc in mm on the outer diameter.
    """

    angles: Array
    waves: Array
    leading: Array
    trailing: Array
    torque: float
    turn: float

    @property
    def forces(self) -> Array:
        """The net force on each tooth in N, positive where it resists a positive torque."""
        return self.leading - self.trailing

    @property
    def driving(self) -> Array:
        """The forces on the flanks that the torque presses."""
        return self.leading if self.torque >= 0 else self.trailing

    @property
    def peak_force(self) -> float:
        """The largest force on any flank, in N."""
        return float(max(self.leading.max(), self.trailing.max()))

    @property
    def loaded_pairs(self) -> float:
        """The number of tooth pairs per wave that are in contact on the driving flank."""
        return float(np.count_nonzero(self.driving > 0) / (self.waves.max() + 1))
