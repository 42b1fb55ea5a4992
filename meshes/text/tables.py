"""The one reader of users' tables, in CSV files and Excel workbooks.

A table may have title rows, empty rows and comment rows. Its header may be in any letter case, and may give
a unit for each column. The reader reports the units, and the caller converts the numbers.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from analytic.common.errors import InputError, unknown_name
from meshes.text.files import read_bytes
from meshes.text.names import folded
from meshes.text.numbers import decimal_marks, is_bare_number, starts_with_number
from meshes.text.sheets import Sheet, read_sheets

if TYPE_CHECKING:
    from pandas import DataFrame

Cell = float | str

_TOP_ROWS = 50  # the header must be among this many rows, not counting empty rows
_LONGEST_QUOTE = 40  # characters of a cell in a message
# A name and then its unit: "length [mm]", "length (mm)", "length / mm", "length, mm", "length in mm" or
# "length_mm". Only mm may follow a bare underscore, because "d_in" may be an inner diameter.
_WITH_UNIT = re.compile(r"(.*?)[ _]*(?:\[(.*)\]|\((.*)\)|(?:/|, ?| in )(.+)|[ _](mm))", re.IGNORECASE)
_USUAL_UNITS = {
    unit.casefold(): unit
    for unit in (
        "mm",
        "cm",
        "m",
        "in",
        "deg",
        "rad",
        "N",
        "kN",
        "MPa",
        "GPa",
        "kg",
        "degC",
        "degF",
        "rpm",
        "Hz",
    )
}
_SPREADSHEET_ERROR = re.compile(r"##+|#[A-Z/0]+[!?]|#N/A|#NV")  # such as #REF! or #DIV/0!


class TableColumn(NamedTuple):
    """A column's position, counted from 0, and the unit that the header gives to the column, or ""."""

    position: int
    unit: str = ""


@dataclass(frozen=True)
class Table:
    """The rows of a table, and the columns that the caller asked for.

    Attributes:
        cells: The rows of data. The index is the row number in the file, from 1, and the columns are
            numbered from 0. A cell is text, "" if it is empty, or a float from a workbook.
        columns: The columns that were found, by the caller's names for them.
        other_headings: The cells of the header that match none of the caller's names.
        marks: The decimal marks that the table uses. Pass them to `numbers.read_number`.
        title: The text above the data, which includes the header.
        sheet: The name of the sheet that was read, if several sheets of a workbook have a header; else "".
    """

    cells: "DataFrame"
    columns: dict[str, TableColumn]
    other_headings: list[str]
    marks: set[str]
    title: str
    sheet: str

    def column(self, name: str) -> dict[int, Cell]:
        """Return the cells of the column `name`, by row number."""
        return self.cells[self.columns[name].position].to_dict()


def read_named_columns(
    path: Path, names: Collection[str], kind: str, text_columns: Collection[str] = ()
) -> Table:
    """Read a table whose header names its columns.

    The header is the row that has the most of the `names`, and among such rows the fewest other cells. In
    a workbook, the active sheet is read if it has a header, and otherwise the first sheet that has one.

    Args:
        path: A CSV file or an .xlsx workbook.
        names: The names that the header may use. The table needs at least one of them.
        kind: What the names stand for, such as "parameter". Error messages use this word.
        text_columns: The names of the columns that hold words instead of numbers.

    Raises:
        InputError: If the file cannot be read as such a table. The message does not name the file.
    """
    sheets = read_sheets(read_bytes(path))
    tops = [_listed(sheet.rows(_TOP_ROWS)) for sheet in sheets]
    scores = {}
    for index, top in enumerate(tops):
        precedence = -index if sheets[index].name else 0
        for number, row in top.items():
            if named := sum(_heading(cell, names) is not None for cell in row):
                scores[index, number] = (precedence, named, named - len(_filled(row)))
    if not scores:
        first = next((str(cell) for top in tops for row in top.values() for cell in row if cell != ""), "")
        hint = unknown_name(kind, first[:_LONGEST_QUOTE], names)
        raise InputError(f"the table needs a header, but no row names a {kind}; {hint}")
    index, number = max(scores, key=scores.__getitem__)
    has_rival = any(other != index for other, _ in scores)
    sheet_name = sheets[index].name if has_rival else ""
    return _table(sheets[index], number, tops[index][number], names, text_columns, sheet_name)


def read_numeric_columns(path: Path, names: Sequence[str]) -> Table:
    """Read a table of numbers that has at least two columns. The header may be left out.

    Spaces may separate the columns, and a comment that starts with # may follow the numbers.

    Args:
        path: A text file or an .xlsx workbook.
        names: The names of the columns. If no header has the first two of these names, the columns are
            taken in this order. A table may lack the columns after the first two.

    Raises:
        InputError: If the file cannot be read as such a table. The message does not name the file.
    """
    sheets = read_sheets(read_bytes(path), plain_columns=True)
    sheet, top = max(((sheet, _listed(sheet.rows(_TOP_ROWS))) for sheet in sheets), key=_numeric_score)
    first = next((number for number, row in top.items() if _is_data(row)), None)
    if first is None:
        raise InputError(
            f"the file has no row of numbers. Write {names[0]} and {names[1]} in each row, as in 15.2,0.4."
        )
    positions = _filled(top[first])
    for number, row in reversed(top.items()):
        named = {heading[0] for cell in row if (heading := _heading(cell, names))}
        # Spaces also split a sentence into cells, so such a header must have one word for each column.
        is_aligned = sheet.delimiter != " " or _filled(row) == positions
        if number < first and named.issuperset(names[:2]) and is_aligned:
            return _table(sheet, number, row, names)
    header: list[Cell] = [""] * len(top[first])
    for position, name in zip(positions, names, strict=False):
        header[position] = name
    above = top.get(first - 1, [])
    if decimal_marks(above) and len(_filled(above)) <= len(positions):
        first -= 1  # such as "NaN,2.5": a damaged first row must not be skipped as a title
    return _table(sheet, first - 1, header, names)


def _numeric_score(candidate: tuple[Sheet, dict[int, list[Cell]]]) -> tuple[int, int]:
    """Count a sheet's top rows that have two bare numbers, and then the rows that may have units as well.

    The right delimiter gives the most such rows.
    """
    rows = candidate[1].values()
    return sum(sum(map(is_bare_number, row)) >= 2 for row in rows), sum(map(_is_data, rows))


def _is_data(row: list[Cell]) -> bool:
    """Return whether the row has two numbers or more, and fewer words than numbers."""
    numbers = sum(map(starts_with_number, row))
    return numbers >= 2 and 2 * numbers > len(_filled(row)) and not str(row[0]).startswith("#")


def _table(
    sheet: Sheet,
    header_row: int,
    header: list[Cell],
    names: Collection[str],
    text_columns: Collection[str] = (),
    sheet_name: str = "",
) -> Table:
    """Make the table from the rows of `sheet` whose number is larger than `header_row`.

    `header` holds the cells of the header. `sheet_name` is stored in the table for messages. `names` are the
    columns to find, and `text_columns` are those that hold words.
    """
    cells = sheet.rows()
    above = cells[cells.index <= header_row]
    title = "\n".join(" ".join(map(str, row)).strip() for row in _listed(above).values())
    columns, other_headings = _columns(header, names)
    first_is_named = any(column.position == 0 for column in columns.values())
    rows = {
        number: row
        for number, row in _listed(cells[cells.index > header_row]).items()
        if row != header and not _is_comment(row, first_is_named)  # long printouts repeat the header
    }
    _refuse_unnamed_columns(header, rows)
    numeric = {name: column for name, column in columns.items() if name not in text_columns}
    first = next(iter(rows), None)
    if first is not None and _holds_units([rows[first][column.position] for column in numeric.values()]):
        units = rows.pop(first)
        for name, (position, unit) in numeric.items():
            columns[name] = TableColumn(position, _unit(str(units[position])) or unit)
    marks = decimal_marks(row[column.position] for row in rows.values() for column in numeric.values())
    if not marks and sheet.point_by_default:
        marks = {"."}
    return Table(cells.loc[list(rows)], columns, other_headings, marks, title, sheet_name)


def _columns(header: list[Cell], names: Collection[str]) -> tuple[dict[str, TableColumn], list[str]]:
    """Return the columns that have one of the `names`, and the other cells of the header."""
    columns: dict[str, TableColumn] = {}
    others = []
    for position in _filled(header):
        if heading := _heading(header[position], names):
            name, unit = heading
            if name in columns:
                raise InputError(f"two columns give {name}. Remove one of them.")
            columns[name] = TableColumn(position, unit)
        else:
            others.append(str(header[position]))
    return columns, others


def _heading(cell: Cell, names: Collection[str]) -> tuple[str, str] | None:
    """Return the name and the unit in a header's cell, or None if the cell has none of the `names`."""
    text = str(cell).removeprefix("#").strip()
    candidates = [(text, "")]
    if match := _WITH_UNIT.fullmatch(text):
        name, *units = match.groups("")
        candidates.append((name, "".join(units)))
    for name, unit in candidates:
        if name in names:
            return name, _unit(unit)
        alike = [known for known in names if _comparable(known) == _comparable(name)]
        if len(alike) == 1:
            return alike[0], _unit(unit)
    return None


def _comparable(name: str) -> str:
    return re.sub(r"[ _\-'’]", "", folded(name))


def _unit(text: str) -> str:
    """Return a header's unit in its usual letter case. "N/Mm²" means N/mm², and has no megametres."""
    unit = text.strip("[]() ")
    if unit in ("-", "1", "1.0"):
        return ""
    return re.sub(r"[^\W\d²³]+", lambda word: _USUAL_UNITS.get(word[0].casefold(), word[0]), unit)


def _holds_units(cells: list[Cell]) -> bool:
    """Return whether cells under the header are units instead of numbers. "1" means that there is no unit."""
    filled = [cell for cell in cells if cell not in ("", "1", 1.0)]
    return bool(filled) and not any(starts_with_number(cell) or str(cell)[0] == "#" for cell in filled)


def _is_comment(row: list[Cell], first_is_named: bool) -> bool:
    """Return whether a row is a comment. #REF! is a spreadsheet's error, and #3 may be a row's label."""
    first = str(row[0])
    if not first.startswith("#") or _SPREADSHEET_ERROR.fullmatch(first):
        return False
    return first_is_named or _filled(row) == [0]


def _refuse_unnamed_columns(header: list[Cell], rows: dict[int, list[Cell]]) -> None:
    """Refuse a value under an empty heading. Only the first column may have no name: it is an index."""
    unnamed = [position for position in range(1, len(header)) if header[position] == ""]
    for number, row in rows.items():
        for position in unnamed:
            if row[position] != "":
                raise InputError(
                    f"row {number} has '{str(row[position])[:_LONGEST_QUOTE]}' in column {position + 1}, "
                    "which has no name. Name the column in the header. If a decimal comma has split a "
                    "number in two, write a decimal point instead."
                )


def _listed(cells: "DataFrame") -> dict[int, list[Cell]]:
    """Return the rows as lists of cells, by row number."""
    return dict(zip(cells.index.tolist(), cells.to_numpy().tolist(), strict=True))


def _filled(row: list[Cell]) -> list[int]:
    """Return the positions of the cells that are not empty."""
    return [position for position, cell in enumerate(row) if cell != ""]
