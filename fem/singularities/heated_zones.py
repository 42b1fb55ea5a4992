"""Corners of zones with different thermal strains, where the stress grows with the logarithm of the distance.

Williams's exponents miss this singularity, since it comes from the load. A jump in thermal strain acts like a
pressure on the border between the zones. Where such borders meet, the logarithm's coefficient is the sum of
jump × exp(2iθ), in which θ is the direction of each border.
"""

from collections.abc import Sequence

import numpy as np

from analytic.common.arrays import Array
from fem.singularities.wedges import FixedDirections, Wedge

HEATED_CORNER = (
    "it is read where a jump in thermal strain turns a corner or ends. Let the temperature fade out, or read "
    "it further away."
)
_SAME_STRAIN = 1e-3  # a jump below this fraction of the thermal strain is none
_CANCELS = 0.05  # a coefficient below this fraction of the largest jump comes from the error of the angles


def has_thermal_singularity(
    wedges: Sequence[Wedge], strains: Array, ends: tuple[FixedDirections, FixedDirections] | None
) -> bool:
    """Return whether jumps in thermal strain make the stress infinite where these wedges meet.

    Args:
        wedges: The wedges in their order around the edge.
        strains: The thermal strain of each wedge at the edge.
        ends: The supports of the first and the last face, or None if the wedges fill the whole circle.

    >>> quarter, rest = Wedge(90, 1, 1), Wedge(270, 1, 1)
    >>> has_thermal_singularity([quarter, rest], np.array([1e-3, 0]), None)
    True
    >>> free = (False, False)  # a border that meets a free face at a right angle
    >>> has_thermal_singularity([quarter, quarter], np.array([1e-3, 0]), (free, free))
    False
    """
    if np.ptp(strains) <= _SAME_STRAIN * np.abs(strains).max():
        return False
    directions = np.radians(np.cumsum([wedge.angle for wedge in wedges]))
    terms = (np.roll(strains, -1) - strains) * np.exp(2j * directions)
    least = _CANCELS * np.ptp(strains)
    if ends is None:
        return bool(abs(terms.sum()) > least)
    if not np.isclose(directions[-1], np.pi):  # at a convex corner, the wedges can expand past each other
        return False
    # A flat face that can slide feels only a jump in shear. A clamp also prevents the expansion along it.
    is_clamped = ends[0][0] or ends[1][0]
    return is_clamped or bool(abs(terms[:-1].sum().imag) > least)
