"""The centrifugal load of a spinning body."""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from fem.assembly.mass import nodal_mass
from fem.loads.follower import FollowerLoad, LinearFollowerLoad
from fem.loads.load import Load, NodalLoad, check_number
from fem.loads.nodal import distributed
from fem.model.body import Body
from meshes.arguments import checked_arguments
from meshes.places.regions import Regions


@checked_arguments("on")
@dataclass(frozen=True, eq=False)
class Spin(Load):
    """The centrifugal load of a steady rotation about the model's axis. The materials need a `density`.

    Args:
        on: The cells that rotate, or "all".
        angular_speed: The angular speed, in rad/s.
        load_case: The name of the load case that the load acts in, or a list of names. By default, all.

    >>> at_3000_rpm = Spin("all", 3000 * 2 * np.pi / 60)
    """

    key = "spin"
    needs = "density"
    angular_speed: float

    def check(self, kind: str) -> None:
        check_number(self.angular_speed)

    def on_mesh(self, body: Body, regions: Regions) -> NodalLoad:
        cells = regions.cells(self.place).indices
        assert cells is not None
        densities = body.property_of(cells, "density")

        def acceleration(positions: Array) -> Array:
            return self.angular_speed**2 * body.axis.radial(positions)[..., : body.mesh.dim]

        forces = np.zeros(body.mesh.points.shape)
        for density in np.unique(densities):
            same_density = body.mesh.cell_group("alike", cells[densities == density])
            forces += density * distributed(body, same_density, acceleration)
        return NodalLoad(forces)

    def following(self, body: Body, regions: Regions) -> list[FollowerLoad]:
        """Return the follower load: the centrifugal force grows as a point moves away from the axis."""
        mass, dim = nodal_mass(body, regions.cells(self.place).indices), body.mesh.dim
        outward = (np.eye(3) - np.outer(body.axis.unit, body.axis.unit))[:dim, :dim]
        return [LinearFollowerLoad([(mass, self.angular_speed**2 * outward)])]
