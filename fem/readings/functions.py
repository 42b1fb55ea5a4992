"""The reader that calls a user's function of the solution."""

from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from fem.post.solution import Solution
from fem.post.stress import von_mises
from fem.readings.facets import locate_on_facets
from fem.readings.readers import Reader, ReadingContext
from fem.readings.reading import Reading
from fem.readings.value import Value, as_value
from fem.singularities.detection import Singularities, naming_point
from meshes.arguments import check_type


class FunctionReader(Reader):
    """Reads a quantity by calling a user's function with the solution.

    If the reading names a place, the stress there is checked for singularities.
    """

    def __init__(self, reading: Reading, context: ReadingContext) -> None:
        assert callable(reading.field)
        self._function, self._is_extreme = reading.field, reading.way in ("max", "min")
        self._nodes: Array | None = None
        if reading.way == "at":
            self._nodes = locate_on_facets(context.body.mesh, np.array(reading.at, float))[
                0
            ].contributing_nodes
        elif reading.way != "total":
            self._nodes = context.regions.nodes(reading.place).nodes

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        given = self._function(solution)
        check_type("the result of the function", given, float | Value, "Return one number.")
        value = as_value(given)
        if any(hit.between_nodes for hit in solution.probes.values()):
            value = replace(value, scatters=True)
        return value if value.singular else self._checked_at_place(value, singularities)

    def _checked_at_place(self, value: Value, singularities: Singularities) -> Value:
        """Mark the value as singular if the stress in the named place has no limit.

        The function does not tell where it found an extreme, so one singular node in the place is enough.
        """
        nodes = self._nodes
        if nodes is None:
            return value
        for reason, mask in singularities.stress_masks_by_reason.items():
            if mask[nodes].any() if self._is_extreme else mask[nodes].all():
                singular = nodes[mask[nodes]]
                if self._is_extreme:
                    highest = singular[von_mises(singularities.solution.stress[singular]).argmax()]
                    reason = naming_point(reason, singularities.solution.body.mesh.points[highest])
                relative_jump = singularities.relative_stress_jump(singular)
                return replace(value, singular=reason, relative_jump=relative_jump)
        return value
