"""Designs from a CSV file or an Excel workbook: a header of parameter names, then a row for each design."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from analytic.common.design import Parameter
from analytic.common.errors import InputError, unknown_name
from benchmarks.designs.cells import decimal_marks, read_number
from benchmarks.designs.designs import MOST_DESIGNS, Column, Designs
from benchmarks.designs.sheets import Sheet, SheetRow, sheets_of
from meshes.text.files import read_bytes
from meshes.text.names import folded, naming

_HEADER_WITHIN = 50  # rows
_LONGEST_QUOTE = 40  # characters of a cell in a message
# A name and then its unit: "length [mm]", "length (mm)", "length / mm", "length, mm" or "length in mm".
_WITH_UNIT = re.compile(r"(.*?)[ _]*(?:\[(.*)\]|\((.*)\)|(?:/|, ?| in )(.+))")
_USUAL_UNITS = ("mm", "cm", "m", "in", "deg", "rad", "N", "kN", "MPa", "GPa")
_BROKEN_CELL = re.compile(r"##+|#[A-Z/0]+[!?]|#N/A|#NV")  # as a spreadsheet shows its errors
# How a spreadsheet's last rows are labelled, also in German, French, Polish, Russian, Chinese and Japanese.
_TOTAL = re.compile(
    r"(grand |sub-? ?)?totals?|sums?|σ|∑|(gesamt|zwischen)?summe|gesamt(ergebnis)?|ergebnis|somme|"
    r"total général|suma|razem|итого?|всего|сумма|[合总總総小][计計]|总和|汇总|集計|計"
)
_STATISTIC = re.compile(
    r"average|avg|mean|median|min(imum)?|max(imum)?|count|std\.? ?dev|mittelwert|durchschnitt|moyenne|"
    r"średnia|среднее|平均[值値]?"
)
_LABELS = {
    "case", "comment", "comments", "description", "design", "id", "index", "label", "name", "no", "no.",
    "note", "notes", "nr", "nr.", "remark", "remarks", "variant",
}  # fmt: skip


@dataclass
class _TableColumn:
    """A parameter's values, their place in each row, and the unit that the header gives them, or ""."""

    column: Column
    place: int
    unit: str

    def cell(self, row: SheetRow) -> Any:
        return row.cells[self.place] if self.place < len(row.cells) else ""


def read_table(path: Path, parameters: Mapping[str, Parameter]) -> Designs:
    """The designs in a file, for a case with these parameters."""
    with naming(path):
        sheets = sheets_of(read_bytes(path), MOST_DESIGNS + 2 * _HEADER_WITHIN)
        sheet, header, rows, notices = _find_table(sheets, parameters)
        rows = [row for row in rows if row.cells != header and not _is_comment(row.cells, header, parameters)]
        if len(rows) > MOST_DESIGNS:
            raise InputError(
                f"a sweep takes at most {MOST_DESIGNS:,} designs, and this table has more. Split it up."
            )
        columns, ignored = _columns(header, parameters)
        _check_unnamed_columns(header, rows)
        notices += [f"Passed over the column '{name}'." for name in ignored]
        if rows and _holds_units(rows[0], columns):
            units = rows.pop(0)
            for found in columns:
                found.unit = _unit(str(found.cell(units))) or found.unit
        rows = _without_totals(rows, columns, notices)
        if not rows:
            raise InputError("the table has a header but no design under it. Add a row for each.")
        marks = decimal_marks(found.cell(row) for row in rows for found in columns)
        if not marks and sheet.point_by_default:
            marks = {"."}
        faults = _fill(columns, rows, marks)
        notices += [notice for found in columns for notice in found.column.notices]
        return Designs([found.column.varied() for found in columns], parameters, faults, notices)


def _find_table(
    sheets: Sequence[Sheet], parameters: Mapping[str, Parameter]
) -> tuple[Sheet, list[Any], list[SheetRow], list[str]]:
    """The sheet to read, its header, the rows under that, and a notice if another sheet would do too.

    The header is the row that names the most parameters, and then the fewest other things. Of a workbook,
    the first sheet that has any such row is taken.
    """
    tops = [list(islice(sheet.rows, _HEADER_WITHIN)) for sheet in sheets]
    scores = {}
    for which, top in enumerate(tops):
        precedence = -which if sheets[which].name else 0
        for place, row in enumerate(top):
            if named := sum(_heading(cell, parameters) is not None for cell in row.cells):
                others = sum(cell != "" for cell in row.cells) - named
                scores[which, place] = (precedence, named, -others)
    if not scores:
        first = next((str(top[0].cells[0]) for top in tops if top), "")
        hint = unknown_name("parameter", first[:_LONGEST_QUOTE], parameters)
        raise InputError(f"no row names a parameter, as a header must; {hint}")
    which, place = max(scores, key=scores.__getitem__)
    sheet, top = sheets[which], tops[which]
    rows = [*top[place + 1 :], *islice(sheet.rows, MOST_DESIGNS + _HEADER_WITHIN)]
    notices = []
    if sheet.name and any(other != which for other, _ in scores):
        notices.append(f"Read the sheet '{sheet.name}'.")
    return sheet, top[place].cells, rows, notices


def _heading(cell: Any, parameters: Mapping[str, Parameter]) -> tuple[str, str] | None:
    """The parameter and the unit that a header's cell names."""
    text = str(cell).removeprefix("#").strip()
    readings = [(text, "")]
    if match := _WITH_UNIT.fullmatch(text):
        name, *units = match.groups("")
        readings.append((name, "".join(units)))
    for name, unit in readings:
        if name in parameters:
            return name, _unit(unit)
        alike = [known for known in parameters if _plain(known) == _plain(name)]
        if len(alike) == 1:
            return alike[0], _unit(unit)
    return None


def _plain(name: str) -> str:
    return re.sub(r"[ _\-'’]", "", folded(name))


def _unit(text: str) -> str:
    """A header's unit, in which "MM" and "Mm" are only capitals: no gear is measured in megametres."""
    unit = text.strip("[]() ")
    if unit in ("-", "1"):
        return ""
    return next((usual for usual in _USUAL_UNITS if usual.casefold() == unit.casefold()), unit)


def _is_comment(cells: list[Any], header: list[Any], parameters: Mapping[str, Parameter]) -> bool:
    """#REF! is a broken cell, and #3 in a column of labels is a label."""
    first = str(cells[0])
    if not first.startswith("#") or _BROKEN_CELL.fullmatch(first):
        return False
    return _heading(header[0], parameters) is not None or all(cell == "" for cell in cells[1:])


def _columns(header: list[Any], parameters: Mapping[str, Parameter]) -> tuple[list[_TableColumn], list[str]]:
    """The parameters' columns, and the names of those passed over. A misspelt name is refused."""
    columns: dict[str, _TableColumn] = {}
    ignored = []
    for place, cell in enumerate(header):
        if heading := _heading(cell, parameters):
            name, unit = heading
            if name in columns:
                raise InputError(f"two columns give {name}. Remove one.")
            columns[name] = _TableColumn(Column(parameters[name]), place, unit)
        elif str(cell).startswith("#") or str(cell).casefold() in _LABELS:
            ignored.append(cell)
        elif cell != "":
            known = unknown_name("parameter", str(cell), parameters)
            raise InputError(f"the header has an {known} To pass over a column, start its name with #.")
    return list(columns.values()), ignored


def _check_unnamed_columns(header: list[Any], rows: list[SheetRow]) -> None:
    for number, cells in rows:
        for place in range(1, len(cells)):  # a first column without a name is an index
            if cells[place] != "" and (place >= len(header) or header[place] == ""):
                raise InputError(
                    f"row {number} has '{cells[place]}' in column {place + 1}, which has no name. Name "
                    "the column; or, if a decimal comma split a number, write a point."
                )


def _holds_units(row: SheetRow, columns: list[_TableColumn]) -> bool:
    """Whether the row under the header has units in place of numbers. "1" is the unit of a pure number."""
    texts = {str(found.cell(row)) for found in columns if not found.column.is_text} - {"", "1"}
    return bool(texts) and not any(re.match(r"[-+ .,]*\d|#", text) for text in texts)


def _without_totals(rows: list[SheetRow], columns: list[_TableColumn], notices: list[str]) -> list[SheetRow]:
    """A sum is no design. A mean or a maximum may be meant as one, so it stays. Both get a notice."""
    choices = {found.place for found in columns if found.column.is_text}
    kept = []
    for row in rows:
        texts = (
            cell for place, cell in enumerate(row.cells) if place not in choices and isinstance(cell, str)
        )
        label = next((text for text in texts if text[:1].isalpha() or text == "∑"), "")
        word = folded(label).rstrip(":. ")
        if _TOTAL.fullmatch(word):
            notices.append(f"Passed over row {row.number}, '{label}', as a sum and no design.")
            continue
        if _STATISTIC.fullmatch(word):
            notices.append(f"Row {row.number}, '{label}', was taken as a design. Remove it if it is none.")
        kept.append(row)
    return kept


def _fill(columns: list[_TableColumn], rows: list[SheetRow], marks: set[str]) -> dict[int, str]:
    """Read every cell into its column. Returns the designs that have a cell which gives no value, and why."""
    faults: dict[int, str] = {}
    for found in columns:
        column, name = found.column, found.column.parameter.name
        if found.unit and not column.is_text:
            with naming(f"the unit of the column {name}"):
                column.convert(1.0, found.unit)
        for design, row in enumerate(rows):
            with naming(f"row {row.number}, {name}"):
                value, fault = _value(column, found.unit, found.cell(row), marks)
            column.values.append(value)
            if fault:
                faults.setdefault(design, f"row {row.number}, {name}: {fault}")
    return faults


def _value(column: Column, unit: str, cell: Any, marks: set[str]) -> tuple[Any, str]:
    """The cell's value and ""; or else what it holds, and why that is no value."""
    if cell == "":
        may_be_unset = column.parameter.default is None
        return None, "" if may_be_unset else "the cell is empty."
    if column.is_text:
        return column.choice(cell if isinstance(cell, str) else f"{cell:g}"), ""
    found = read_number(cell, marks) if isinstance(cell, str) else (cell, "")
    if found is None or not math.isfinite(found[0]):
        return str(cell), f"'{cell}' is no finite number."
    number, own_unit = found
    try:
        return column.convert(number, own_unit or unit), ""
    except InputError as error:
        return cell, str(error)
