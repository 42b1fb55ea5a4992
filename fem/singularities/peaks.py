"""Which singular points leave the largest stress in a place without a limit, and which are passed over."""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from fem.singularities.corners import CLAMP
from fem.singularities.detection import Singularities

# A singularity with a larger exponent is slight, as at a kink of under 8° where two splines of a CAD file
# meet. It is passed over if its stress would stay below the peak on cells that are so many times smaller.
_SLIGHT_ABOVE, _SMALLEST_CELLS = 0.915, 1000.0


@dataclass(frozen=True, eq=False)
class SingularSamples:
    """The samples of a place whose stress would overtake any smooth peak on finer meshes.

    Attributes:
        samples: The indices of these samples.
        highest: The index of the sample with the largest value among them.
        reason: Why the stress has no limit at that sample.
    """

    samples: Array
    highest: int
    reason: str


def overtaking_samples(nodes: Array, values: Array, singularities: Singularities) -> SingularSamples | None:
    """Return the samples whose singular stress would exceed any smooth peak on finer meshes, or None.

    A sample is a point of the place in which the peak is searched for. The edge of a clamp is not among them,
    since a clamp is an idealisation and no feature of the part.

    Args:
        nodes: The nodes that each sample is interpolated from, (samples, 3).
        values: The value of each sample, or NaN for a sample in a material that is not read.
        singularities: The singular places of the solution.
    """
    by_reason = {}
    for reason, mask in singularities.stress_masks_by_reason.items():
        is_singular = mask[nodes].all(axis=1) & ~np.isnan(values)
        if reason != CLAMP and is_singular.any():
            exponents = singularities.exponents_of(reason)[nodes].min(axis=1)
            stays_below = values * _SMALLEST_CELLS ** (1 - exponents) < np.nanmax(values)
            by_reason[reason] = is_singular & ~((exponents > _SLIGHT_ABOVE) & stays_below)
    samples = np.flatnonzero(np.any(list(by_reason.values()), axis=0))
    if not len(samples):
        return None
    highest = int(samples[values[samples].argmax()])
    return SingularSamples(samples, highest, next(why for why, mask in by_reason.items() if mask[highest]))
