"""The choice of the reader for each reading."""

from collections.abc import Callable, Sequence
from functools import partial

from fem.contact.readers import contact_reader
from fem.contact.surface import Surface
from fem.problem import quantity_label
from fem.readings.extremes import ExtremeReader
from fem.readings.fields import FIELDS, Field
from fem.readings.functions import FunctionReader
from fem.readings.paths import CurveReader, LineReader
from fem.readings.pointwise import MeanReader, PointReader
from fem.readings.readers import Reader, ReadingContext
from fem.readings.reading import Reading
from fem.readings.totals import EnergyReader, ReactionReader, RotationReader

_Maker = Callable[[Reading, Field, ReadingContext], Reader]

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


def reader_of(
    name: str, reading: Reading, context: ReadingContext, contact_sides: Sequence[Surface] = ()
) -> Reader:
    """Return the reader for the quantity `name`. `contact_sides` are the surfaces of all contacts."""
    if callable(reading.field):
        with context.regions.labelled(quantity_label(name), reading.way):
            return FunctionReader(reading, context)
    field = FIELDS[reading.field]
    if field.source.startswith("contact"):
        maker: _Maker = partial(contact_reader, sides=contact_sides)
    elif reading.way == "along" and len(reading.points):
        maker = LineReader
    else:
        maker = _BY_SOURCE.get(field.source) or _BY_WAY[reading.way]
    with context.regions.labelled(quantity_label(name), reading.way):
        return maker(reading, field, context)
