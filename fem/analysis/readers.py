"""The reader that suits each reading."""

from collections.abc import Callable, Sequence
from functools import partial

from analytic.common.errors import InputError
from fem.contact.readers import contact_reader
from fem.contact.surface import Surface
from fem.post.solution import Solution
from fem.problem import quantity_label
from fem.readings.extremes import ExtremeReader
from fem.readings.fields import FIELDS, Field
from fem.readings.paths import CurveReader, LineReader
from fem.readings.pointwise import MeanReader, PointReader
from fem.readings.readers import Reader, Site, Value
from fem.readings.reading import Reading
from fem.readings.totals import EnergyReader, ReactionReader, RotationReader
from fem.singularities.detection import Singularities

_Maker = Callable[[Reading, Field, Site], Reader]

_BY_SOURCE: dict[str, _Maker] = {
    "reaction": ReactionReader,
    "reaction moment": ReactionReader,
    "energy": EnergyReader,
    "rotation": RotationReader,
}
_BY_WAY: dict[str, _Maker] = {
    "at": PointReader,
    "mean": MeanReader,
    "max": ExtremeReader,
    "min": ExtremeReader,
    "along": CurveReader,
}


def reader_of(name: str, reading: Reading, site: Site, contact_sides: Sequence[Surface] = ()) -> Reader:
    """Find the place of the quantity with this name."""
    if callable(reading.field):
        return _FunctionReader(reading.field)
    field = FIELDS[reading.field]
    if field.source.startswith("contact"):
        maker: _Maker = partial(contact_reader, sides=contact_sides)
    elif reading.way == "along" and len(reading.points):
        maker = LineReader
    else:
        maker = _BY_SOURCE.get(field.source) or _BY_WAY[reading.way]
    with site.regions.about(quantity_label(name), reading.way):
        return maker(reading, field, site)


class _FunctionReader(Reader):
    """A user's own function of the solution."""

    def __init__(self, function: Callable[[Solution], float]) -> None:
        self._function = function

    def read(self, solution: Solution, singularities: Singularities) -> Value:
        given = self._function(solution)
        try:
            number = float(given)
        except (TypeError, ValueError):
            raise InputError(f"its function gave a {type(given).__name__}. Return one number.") from None
        return Value(number, scatters=any(hit.between_nodes for hit in solution.probes.values()))
