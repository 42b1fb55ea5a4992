"""The weight of a body."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.loads.forces import vector_field
from fem.loads.load import Load, NodalLoad, check_number, check_vector
from fem.loads.nodal import distributed
from fem.model.axis import Axis, in_space
from fem.model.body import Body, dimension_of
from meshes.arguments import checked_arguments
from meshes.places.regions import Regions

STANDARD_GRAVITY = 9806.65  # mm/s²


@checked_arguments("on", "acceleration")
@dataclass(frozen=True, eq=False)
class Gravity(Load):
    """The weight of cells: a body force of each material's `density` times an acceleration.

    In large displacement, the weight keeps its magnitude and its direction.

    Args:
        on: The cells that have weight, or "all".
        acceleration: The acceleration of gravity as a vector, in mm/s². It points the way that things fall.
            In an axisymmetric model, and on a sector, it must point along the axis.
        load_case: The name of the load case that the load acts in, or a list of names. By default, all.

    >>> own_weight = Gravity("all", [0, 0, -9810])
    """

    key = "gravity"
    needs = "density"
    acceleration: Sequence[float] | Array

    def check(self, kind: str) -> None:
        check_vector(self.acceleration, dimension_of(kind))
        for component in self.acceleration:
            check_number(component)
        magnitude = math.hypot(*self.acceleration)
        if math.isclose(1000 * magnitude, STANDARD_GRAVITY, rel_tol=0.025):
            raise InputError(
                f"the acceleration is in mm/s², so {magnitude:g} is a thousandth of the earth's gravity. "
                f"Write {1000 * magnitude:g}."
            )
        if kind == "axisymmetric" and self.acceleration[0]:
            raise InputError(
                "in an axisymmetric model x is the radius, so gravity can act only along y. For a weight "
                "across the axis, use a solid model."
            )

    def check_on_sector(self, axis: Axis) -> None:
        """Raise `InputError` unless the weight is the same on every sector of a ring about `axis`."""
        acceleration = in_space(np.array(self.acceleration, float))
        if np.linalg.norm(np.cross(acceleration, axis.unit)) > 1e-9 * np.linalg.norm(acceleration):
            raise InputError(
                "with 'repeats' every sector is loaded alike, but a weight across the axis loads each sector "
                "differently. Model the whole ring, or the half on one side of a plane of symmetry."
            )

    def on_mesh(self, body: Body, regions: Regions) -> NodalLoad:
        cells = regions.cells(self.place).indices
        assert cells is not None
        densities, acceleration = body.property_of(cells, "density"), vector_field(list(self.acceleration))
        forces = np.zeros(body.mesh.points.shape)
        for density in np.unique(densities):
            same_density = body.mesh.cell_group("alike", cells[densities == density])
            forces += density * distributed(body, same_density, acceleration)
        return NodalLoad(forces)
