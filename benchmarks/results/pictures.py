"""Reads the pictures in results.json. A damaged picture, field or mark is left out with a note."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from analytic.common.arrays import Array
from benchmarks.results.checking import first_fault, from_plain, require
from benchmarks.results.format import CaseResult, Packed, Surface, SurfaceField, SurfaceMark
from benchmarks.results.packing import unpack

_NODES_OF_A_FACE = (3, 4, 6, 8, 9)
_LARGEST = 1e30  # a browser draws in single precision
_Piece = TypeVar("_Piece")


def pop_pictures(cases: Any) -> list[list[Any]]:
    """Remove the surfaces from the cases in parsed JSON, and return a list of surfaces for each case.

    The surfaces are validated separately, so that a damaged picture does not make the whole file unusable.
    """
    if not isinstance(cases, list):
        return []
    found = []
    for case in cases:
        if isinstance(case, dict):
            first, further = case.pop("surface", None), case.pop("further_surfaces", [])
            found.append([first, *(further if isinstance(further, list) else [further])])
    return found


def with_valid_pictures(case: CaseResult, saved: list[Any]) -> CaseResult:
    """Return the case with the valid parts of its `saved` surfaces, and with a note on each damaged part."""
    notes = list(case.picture_notes)
    if saved[0] is None and not notes and any(name.endswith(".vtu") for name in case.files):
        notes.append("The picture is missing from results.json. Open the .vtu file to see the field.")
    found = [_surface(content, notes) for content in saved if content is not None]
    valid = [surface for surface in found if surface]
    return replace(case, surface=next(iter(valid), None), further_surfaces=valid[1:], picture_notes=notes)


def _surface(content: Any, notes: list[str]) -> Surface | None:
    parts: dict[str, list[Any]] = {}
    for key in ("fields", "marks"):
        is_list = isinstance(content, dict) and isinstance(content.get(key), list)
        parts[key] = content.pop(key) if is_list else []
    surface = _validated(Surface, content, _check_surface, "The picture", notes)
    if surface is None:
        return None
    check_field, check_mark = partial(_check_field, surface), partial(_check_mark, surface)
    fields = [
        _validated(SurfaceField, saved, check_field, _named("field", saved), notes)
        for saved in parts["fields"]
    ]
    marks = [
        _validated(SurfaceMark, saved, check_mark, _named("mark", saved), notes) for saved in parts["marks"]
    ]
    return replace(surface, fields=list(filter(None, fields)), marks=list(filter(None, marks)))


def _named(word: str, content: Any) -> str:
    name = content.get("name", content.get("label")) if isinstance(content, dict) else None
    return f"The {word} '{name}'" if name else f"A {word}"


def _validated(
    kind: type[_Piece], content: Any, check: Callable[[_Piece], None], name: str, notes: list[str]
) -> _Piece | None:
    """Build and `check` the dataclass `kind`. If that fails, add a note about `name` and return None."""
    try:
        part: _Piece = from_plain(kind, content)
        check(part)
    except ValidationError as error:
        reason = first_fault(error)
    except ValueError as error:
        reason = str(error)
    else:
        return part
    notes.append(f"{name} is left out, because it is damaged in results.json ({reason}).")
    return None


def _table(packed: Packed, columns: tuple[int, ...], rows: int | None = None) -> Array:
    """Unpack a table, and check that it has one of the numbers of `columns`, and the number of `rows`."""
    require(len(packed.low) == len(packed.step) and len(packed.low) in columns, "wrong number of columns")
    with np.errstate(all="ignore"):
        table = unpack(packed)
    require(len(table) and rows in (None, len(table)), "wrong number of rows")
    require((np.abs(table) < _LARGEST).all(), "a number is not finite")
    return table


def _check_indices(numbers: Array, count: int) -> None:
    require(((numbers >= 0) & (numbers < count) & (numbers % 1 == 0)).all(), "an index is out of range")


def _rows(packed: Packed) -> int:
    return len(unpack(packed))


def _check_surface(surface: Surface) -> None:
    count = len(_table(surface.points, (3,)))
    _table(surface.displacement, (3,), count)
    _table(surface.von_mises, (1,), count)
    require(surface.dim in (2, 3) and surface.faces, "it has no faces or a wrong dimension")
    for faces in surface.faces:
        _check_indices(_table(faces, _NODES_OF_A_FACE), count)
    require(all(len(copy) == 12 for copy in surface.copies), "a copy has no matrix")
    numbers = (
        surface.largest_displacement,
        surface.largest_stress,
        *surface.read_stress,
        *map(sum, surface.copies),
    )
    require(all(map(math.isfinite, numbers)), "a number is not finite")


def _check_field(surface: Surface, field: SurfaceField) -> None:
    count = _rows(surface.points)
    if field.points:
        _check_indices(_table(field.points, (1,), len(_table(field.values, (1,)))), count)
    else:
        _table(field.values, (1, 3), count)
    if field.displacement:
        _table(field.displacement, (3,), count)
    require(len(field.signs) in (0, len(surface.copies)), "it does not have one sign for each copy")
    require(all(map(math.isfinite, field.read)), "a number is not finite")


def _check_mark(surface: Surface, mark: SurfaceMark) -> None:
    if mark.faces:
        _check_indices(_table(mark.faces, (2,)).sum(axis=1), sum(map(_rows, surface.faces)))
    count = len(_table(mark.points, (3,))) if mark.points else 0
    if mark.lines:
        _check_indices(_table(mark.lines, (2,)), count)
    if mark.triangles:
        _check_indices(_table(mark.triangles, (3,)), count)
    _check_indices(np.array(mark.copies, float), len(surface.copies) + 1)
    if mark.symbols:
        _table(mark.symbols, (9,))
