"""A rise in temperature as a load."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fem.loads.functions import Distribution, evaluate
from fem.loads.load import Load, NodalLoad, check_number
from fem.model.body import Body
from fem.model.heating import Heat
from meshes.arguments import checked_arguments
from meshes.places.regions import Regions


@checked_arguments("on")
@dataclass(frozen=True, eq=False)
class Temperature(Load):
    """A rise in temperature above the stress-free state. The materials need an `expansion`.

    The strains that are read include the thermal strain. The stresses come from the elastic strain alone.

    Args:
        on: The cells that are heated, or "all".
        rise: The rise in K: a number, or a function of the positions (points, dim).
        load_case: The name of the load case that the load acts in, or a list of names. By default, all.

    >>> warm_hub = Temperature("hub", 60)
    """

    key = "temperature"
    needs = "expansion"
    rise: Distribution

    def check(self, kind: str) -> None:
        check_number(self.rise, may_vary=True)

    def on_mesh(self, body: Body, regions: Regions) -> NodalLoad:
        cells = regions.cells(self.place).indices
        assert cells is not None
        body.property_of(cells, "expansion")  # raises an error if a heated cell's material has no expansion
        heated = np.isin(np.arange(body.mesh.cell_count), cells)
        return NodalLoad(np.zeros(body.mesh.points.shape), heat=Heat(heated, partial(evaluate, self.rise)))
