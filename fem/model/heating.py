"""A rise in temperature, and the thermal strain that it causes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from fem.model.body import Body


@dataclass(frozen=True, eq=False)
class Heat:
    """A rise in temperature in some cells.

    Attributes:
        cells: A mask (cells,) of the heated cells.
        rise: A function from positions (..., dim) in mm to the rise (...) in K.
    """

    cells: Array
    rise: Callable[[Array], Array]


def thermal_strain(body: Body, heating: Sequence[Heat], cells: Array, positions: Array) -> Array:
    """Return the thermal strain α ΔT, (cells, points), summed over all rises in `heating`.

    `cells` holds cell indices, and `positions` (cells, points, dim) holds points within those cells.
    """
    rise = np.zeros(positions.shape[:-1])
    for heat in heating:
        heated = heat.cells[cells]
        if heated.any():
            rise[heated] += heat.rise(positions[heated])
    expansions = np.array([material.expansion or 0.0 for material in body.materials])
    return expansions[body.cell_materials[cells], None] * rise
