"""The tables and keys of a TOML case file, and the messages for a wrong or missing key."""

from collections.abc import Callable
from typing import Annotated, Any, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, ValidationError

from analytic.common.errors import InputError, unknown_name
from benchmarks.case_file.toml_text import read_toml
from meshes.sequence.request import MAX_UNKNOWNS


def _value(given: Any) -> float | str:
    if isinstance(given, bool) or not isinstance(given, int | float | str):
        raise ValueError('must be a number, or in quotes a formula or a value with a unit, as in "5 mm"')
    return given


def _word(given: Any) -> str:
    if isinstance(given, bool) or not isinstance(given, int | str) or not str(given).strip():
        raise ValueError("must be a name in quotes")
    return str(given).strip()


def _by_name(check: Callable[[Any], Any]) -> PlainValidator:
    """Return the validator of a key that takes one value, or a table with a value for each named formula."""

    def validate(given: Any) -> Any:
        if not isinstance(given, dict):
            return check(given)
        if not given:
            raise ValueError("must name at least one formula")
        return {_word(name): check(value) for name, value in given.items()}

    return PlainValidator(validate)


def _text(given: Any) -> str:
    if not isinstance(given, str):
        raise ValueError("must be text in quotes")
    return given


def _number_or_vector(given: Any) -> float | str | list[float | str]:
    return [_value(item) for item in given] if isinstance(given, list) else _value(given)


def _path(given: Any) -> list[Any]:
    """Check the key `along`, which takes two points or the names of groups of curves."""
    items = _listed(given)
    if items and all(isinstance(item, list) for item in items):
        return [[_value(coordinate) for coordinate in point] for point in items]
    if not items or any(isinstance(item, list | float) for item in items):
        raise ValueError("must be two points, such as [[0, 0], [10, 0]], or the name of a group of curves")
    return [_word(item) for item in items]


def _axis(given: Any) -> Any:
    """Check the key `axis`, which takes a letter or a table with a point and a direction."""
    if isinstance(given, str):
        return given
    is_table = isinstance(given, dict) and given and given.keys() <= {"point", "direction"}
    if not is_table or not all(isinstance(vector, list) for vector in given.values()):
        raise ValueError(
            'must be "x", "y", "z" or a table such as { point = [0, 0, 0], direction = [0, 0, 1] }'
        )
    return {key: [_value(component) for component in vector] for key, vector in given.items()}


def _flag(given: Any) -> bool:
    if not isinstance(given, bool):
        raise ValueError("must be true or false, without quotes")
    return given


def _listed(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


def _as_table(given: Any) -> Any:
    return given if isinstance(given, dict) else {"value": given}


Value = Annotated[float | str, PlainValidator(_value)]
Word = Annotated[str, PlainValidator(_word)]
Words = Annotated[list[Word], BeforeValidator(_listed)]


class Table(BaseModel):
    """A table of a case file. An unknown key is an error. docs/case-files.md explains every key."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    def one_of(self, *keys: str, required: bool = True) -> str:
        """Return which of the mutually exclusive `keys` the table has.

        If the table has none of the keys, raise `InputError` if one is `required`, and otherwise return "".
        """
        given = [key for key in keys if key in self.model_fields_set]
        if len(given) > 1:
            raise InputError(
                f"the table has both '{given[0]}' and '{given[1]}', but may have only one of these keys. "
                "Write a separate table for each."
            )
        if required and not given:
            raise InputError(f"the table needs one of: {', '.join(keys)}.")
        return given[0] if given else ""


class ParameterTable(Table):
    value: Value
    unit: str = ""
    description: str = ""
    above: float | None = None
    below: float | None = None


class MeshTable(Table):
    file: Word = ""
    files: Words = []
    name: Word = ""
    size: Value | None = None
    unit: Word = "mm"
    max_unknowns: Value = MAX_UNKNOWNS


class ModelTable(Table):
    kind: Word = "solid"
    thickness: Value | None = None
    axis: Annotated[Any, PlainValidator(_axis)] = None
    large_displacement: Annotated[bool, PlainValidator(_flag)] = False


class Placed(Table):
    """A table that applies to a place: to named groups (`on`), under a condition (`where`), or both."""

    on: Words = []
    where: Word = ""


class MaterialTable(Placed):
    youngs_modulus: Value
    poisson: Value
    density: Value | None = None
    expansion: Value | None = None
    name: str = ""


class SupportTable(Placed):
    fix: Words = []
    displacement: dict[str, Value] = {}
    repeats: Words = []


class LoadTable(Placed):
    force: list[Value] = []
    traction: list[Value] = []
    pressure: Value = 0
    body_force: list[Value] = []
    gravity: list[Value] = []
    moment: Annotated[Any, PlainValidator(_number_or_vector)] = 0
    bearing: list[Value] = []
    spin: Value = 0
    temperature: Value = 0
    load_case: Words = []


class ContactTable(Placed):
    against: Words = []
    obstacle: Word = ""
    outline: Word = ""
    interference: Value = 0
    friction: Value = 0


class QuantityTable(Table):
    name: Word
    field: Word
    at: list[Value] = []
    mean: Words = []
    max: Words = []
    min: Words = []
    total: Words = []
    along: Annotated[list[Any], PlainValidator(_path)] = []
    mode: Value = 0
    within: Words = []
    load_case: Word = ""
    reference: Annotated[Any, _by_name(_value)] = None
    tolerance: Value | None = None
    scale: Value | None = None
    expect: Annotated[Any, _by_name(_word)] = "agrees"
    reason: Annotated[Any, _by_name(_text)] = ""
    description: str = ""


class Document(Table):
    """The whole case file. Formulas and values with a unit are still text."""

    name: Word = ""
    title: str = ""
    description: str = ""
    source: str = ""
    parameters: dict[str, Annotated[ParameterTable, BeforeValidator(_as_table)]] = {}
    mesh: MeshTable
    model: ModelTable = ModelTable()
    material: Annotated[list[MaterialTable], BeforeValidator(_listed)]
    support: Annotated[list[SupportTable], BeforeValidator(_listed)] = []
    load: Annotated[list[LoadTable], BeforeValidator(_listed)] = []
    contact: Annotated[list[ContactTable], BeforeValidator(_listed)] = []
    quantity: Annotated[list[QuantityTable], BeforeValidator(_listed)]


def parse(text: str) -> Document:
    """Parse the text of a case file. Raise `InputError` for the first wrong, unknown or missing key."""
    try:
        return Document.model_validate(read_toml(text))
    except ValidationError as error:
        # A misspelt key gives two errors, "unknown" and "missing". The first is the more helpful.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        raise InputError(_explained(first)) from None


def _explained(error: Any) -> str:
    """Turn one of pydantic's errors into a message that names the table and the key."""
    table, *within = path = error["loc"]
    is_top_level = len(path) == 1
    heading = f"[{table}]"
    if within and isinstance(within[0], int):
        heading = f"[[{table}]] {within.pop(0) + 1}"
    keys = [key for key in within if isinstance(key, str) and (table, key) != ("parameters", "value")]

    if error["type"] == "extra_forbidden":
        if is_top_level:
            return unknown_name("key", table, Document.model_fields)
        known = _table_type(Document.model_fields[table].annotation).model_fields
        return f"{', '.join([heading, *keys[:-1]])}: {unknown_name('key', path[-1], known)}"
    if error["type"] == "missing":
        if is_top_level:
            return f"the file has no {heading if table == 'mesh' else f'[{heading}]'} table. Add one."
        return f"{heading}: the key '{path[-1]}' is missing. Add it."

    is_label = table in ("name", "title", "description", "source")
    place = table if is_label else ", ".join([heading, *keys])
    wanted = {
        "list_type": "must be a list in brackets, such as [0, 0, -1]",
        "dict_type": "must be a table, such as { z = -0.1 }",
        "model_type": f"must be a table, under the heading {heading}",
        "string_type": "must be text in quotes",
    }.get(error["type"], error["msg"].removeprefix("Value error, "))
    return f"{place}: {wanted}, not {error['input']!r}."


def _table_type(annotation: Any) -> Any:
    """Return the subclass of `Table` inside a type annotation, such as list[LoadTable], or None."""
    if isinstance(annotation, type) and issubclass(annotation, Table):
        return annotation
    return next(filter(None, map(_table_type, get_args(annotation))), None)
