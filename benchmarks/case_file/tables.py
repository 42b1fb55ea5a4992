"""Turning each table of a case file into an object of a `fem.Problem`, for one design.

Only formulas and units are checked here, and `fem.Problem` checks the rest. In every function, `key` is the
label of the table in messages, such as "[[load]] 2", and `scope` holds the parameters of the design.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from analytic.common.errors import InputError
from benchmarks.case_file.schema import (
    ContactTable,
    LoadTable,
    MaterialTable,
    Placed,
    QuantityTable,
    SupportTable,
)
from benchmarks.case_file.scope import Scope
from fem import (
    Axis,
    Bearing,
    BodyForce,
    Contact,
    Force,
    Gravity,
    Material,
    Moment,
    Pressure,
    Reading,
    Spin,
    Support,
    Temperature,
    Traction,
)
from fem.contact.contact import check_obstacle
from fem.loads.load import Load
from fem.model.materials import check_magnitudes
from fem.readings.reading import WAYS
from meshes.places.place import Place, is_condition
from meshes.text.files import locate
from meshes.text.names import naming

_LEAST_BARE_GRAVITY = 1000  # mm/s²; a smaller bare number is more likely in m/s², in/s² or multiples of g
_ON_CELLS = ("body_force", "gravity", "spin", "temperature")  # the loads that need no place
_LOADS = ("force", "traction", "pressure", "moment", "bearing", *_ON_CELLS)


def axis_of(given: Any, dim: int, scope: Scope) -> Axis | str | None:
    """Return the axis that the key `axis` gives, in a model of `dim` dimensions. None is the default."""
    if not isinstance(given, dict):
        return given
    point = _numbers(given.get("point", [0] * dim), "mm", scope)
    return Axis(point, _numbers(given.get("direction", [0, 0, 1]), "", scope))


def material_of(key: str, table: MaterialTable, scope: Scope) -> Material:
    """Return the material that a `[[material]]` table states.

    `key` is the label of the table in error messages, such as "[[material]] 2".
    """
    units = {"youngs_modulus": "MPa", "poisson": "", "density": "t/mm^3", "expansion": "1/K"}
    properties: dict[str, Any] = {}
    for name, unit in units.items():
        if (value := getattr(table, name)) is not None:
            with naming(f"{key}, {name}"):
                properties[name] = scope.number(value, unit)
    place = _place(key, table, scope, required=False)
    with naming(key):
        check_magnitudes(
            {name: properties[name] for name in properties if not scope.has_unit(getattr(table, name))}
        )
        return Material(**properties, on=place, unusual=True)


def support_of(key: str, table: SupportTable, scope: Scope) -> Support:
    """Return the support that a `[[support]]` table states.

    `key` is the label of the table in error messages, such as "[[support]] 2".
    """
    if not (table.fix or table.displacement or table.repeats):
        raise InputError(
            f'{key}: the support holds nothing. Add fix = ["x", "y"] or displacement = {{ y = -0.1 }}.'
        )
    with naming(f"{key}, displacement"):
        displacement = {axis: scope.distribution(value, "mm") for axis, value in table.displacement.items()}
    with naming(f"{key}, repeats"):
        other_cut = _groups_or_condition(table.repeats, scope) if table.repeats else None
    return Support(_place(key, table, scope), table.fix, displacement, repeats=other_cut)


def load_of(key: str, table: LoadTable, scope: Scope) -> Load:
    """Return the load that a `[[load]]` table states.

    `key` is the label of the table in error messages, such as "[[load]] 2".
    """
    with naming(key):
        kind = table.one_of(*_LOADS)
    place = _place(key, table, scope, required=kind not in _ON_CELLS)
    with naming(f"{key}, {kind}"):
        return replace(_load(kind, place, getattr(table, kind), scope), load_case=table.load_case)


def _load(kind: str, place: Place, given: Any, scope: Scope) -> Load:
    match kind:
        case "force":
            return Force(place, _numbers(given, "N", scope))
        case "traction":
            return Traction(place, _varying(given, "MPa", scope))
        case "pressure":
            return Pressure(place, scope.distribution(given, "MPa"))
        case "moment" if isinstance(given, list):
            return Moment(place, _numbers(given, "N·mm", scope))
        case "moment":
            return Moment(place, scope.number(given, "N·mm"))
        case "bearing":
            return Bearing(place, _numbers(given, "N", scope))
        case "body_force":
            return BodyForce(place, _varying(given, "N/mm^3", scope))
        case "gravity":
            return Gravity(place, _acceleration(given, scope))
        case "spin":
            return Spin(place, scope.angular_speed(given))
        case _:
            assert kind == "temperature"
            return Temperature(place, scope.distribution(given, "K"))


def _acceleration(components: Sequence[Any], scope: Scope) -> list[float]:
    """Evaluate an acceleration in mm/s². Refuse bare numbers that are likely to be in another unit."""
    vector = _numbers(components, "mm/s^2", scope)
    bare = math.hypot(
        *(part for part, given in zip(vector, components, strict=True) if not scope.has_unit(given))
    )
    if 0 < bare < _LEAST_BARE_GRAVITY:
        raise InputError(
            f'{bare:g} has no unit, and would be in mm/s². Write "{bare:g} m/s^2", '
            f'"{bare:g} standard_gravity" or "{bare:g} mm/s^2".'
        )
    return vector


def contact_of(key: str, table: ContactTable, scope: Scope, folder: Path) -> Contact:
    """Return the contact that a `[[contact]]` table states. The path of an outline starts from `folder`."""
    with naming(key):
        kind = table.one_of("against", "obstacle", "outline")
    with naming(f"{key}, interference"):
        interference = scope.number(table.interference, "mm")
    with naming(f"{key}, friction"):
        friction = scope.number(table.friction, "")
    contact = partial(Contact, _place(key, table, scope), interference=interference, friction=friction)
    with naming(f"{key}, {kind}"):
        if kind == "against":
            return contact(against=_groups_or_condition(table.against, scope))
        if kind == "outline":
            return contact(outline=locate(folder, table.outline))
        formula = scope.formula(table.obstacle, spatial=True)
        check_obstacle(formula)
        return contact(obstacle=scope.function(formula))


def reading_of(key: str, table: QuantityTable, scope: Scope) -> Reading:
    """Return the field that a `[[quantity]]` table reads from the solution, and where it is read."""
    ways: dict[str, Any] = {}
    for way in table.model_fields_set.intersection(WAYS):
        with naming(f"{key}, {way}"):
            ways[way] = _where_read(way, getattr(table, way), scope)
    with naming(f"{key}, within"):
        within = _groups_or_condition(table.within, scope) if table.within else None
    return Reading(table.field, within=within, load_case=table.load_case, **ways)


def _where_read(way: str, given: Any, scope: Scope) -> Any:
    """Evaluate the point, mode number, path or place that is `given` under the key `way`, such as "at"."""
    if way == "at":
        return _numbers(given, "mm", scope)
    if way == "mode":
        return scope.number(given, "")
    if way == "along" and isinstance(given[0], list):
        return [_numbers(point, "mm", scope) for point in given]
    return _groups_or_condition(given, scope)


def positive(value: Any, unit: str, scope: Scope) -> float | None:
    """Evaluate an optional key in `unit`. Return None if the key is left out, and refuse zero or less."""
    number = None if value is None else scope.number(value, unit)
    if number is not None and number <= 0:
        raise InputError(f"the value must be positive, not {number:g}.")
    return number


def _varying(components: Sequence[Any], unit: str, scope: Scope) -> list[Any]:
    return [scope.distribution(value, unit) for value in components]


def _numbers(components: Sequence[Any], unit: str, scope: Scope) -> list[float]:
    return [scope.number(value, unit) for value in components]


def _place(key: str, table: Placed, scope: Scope, required: bool = True) -> Place:
    if required and not table.on and not table.where:
        raise InputError(f'{key}: the table has no place. Add on = "group" or where = "x == 0".')
    with naming(f"{key}, where"):
        return scope.place(table.on, table.where)


def _groups_or_condition(words: Sequence[str], scope: Scope) -> Place:
    """Return the place for a key such as `mean`, which takes either names of groups or one condition."""
    if len(words) == 1 and is_condition(words[0]):
        return scope.place((), words[0])
    return Place(words)
