"""The rows of a CSV file or an Excel workbook, before anything is made of them."""

import csv
import io
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from analytic.common.errors import InputError
from benchmarks.designs.cells import clean
from meshes.text.files import decode

_OLD_WORKBOOK, _ZIP_ARCHIVE = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"  # how such files begin


class SheetRow(NamedTuple):
    """A row's number, counted from 1, and its cells: cleaned text, or a workbook's numbers."""

    number: int
    cells: list[Any]


@dataclass(frozen=True)
class Sheet:
    """One way to see the file as rows: a workbook's sheet, or a text split at one delimiter.

    Attributes:
        rows: Those that are not empty.
        name: Of a workbook's sheet; "" for a text.
        point_by_default: Whether 1.234 is near one where no other cell shows the decimal mark.
    """

    rows: Iterator[SheetRow]
    name: str = ""
    point_by_default: bool = True


def sheets_of(data: bytes, most_rows: int) -> list[Sheet]:
    """Every way to see a file's content, a workbook's active sheet first. At most `most_rows` are held."""
    if data.startswith(_OLD_WORKBOOK):
        raise InputError("this is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.")
    if data.startswith(_ZIP_ARCHIVE):
        return _workbook(data, most_rows)
    text = decode(data)
    # A single column reads the same with every delimiter, and the first leaves its decimal commas whole.
    sheets = [Sheet(_split(text, ";"), point_by_default=";" not in text)]
    for delimiter in "\t,|":
        if delimiter in text:
            sheets.append(Sheet(_split(text, delimiter), point_by_default=delimiter != "\t"))
    return sheets


def _split(text: str, delimiter: str) -> Iterator[SheetRow]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            cells = [clean(cell) for cell in row]
            if any(cells):
                yield SheetRow(number, cells)
            number = reader.line_num + 1  # a quoted cell may span several lines
    except csv.Error as error:
        raise InputError(f"this is no CSV file ({error}). Save it as CSV or .xlsx.") from None


def _workbook(data: bytes, most_rows: int) -> list[Sheet]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it does not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = []
            for sheet in sorted(book.worksheets, key=lambda sheet: sheet is not book.active):
                rows = list(islice(_filled_rows(sheet), most_rows))
                sheets.append(Sheet(iter(rows), sheet.title))
            return sheets
    except Exception as error:  # zipfile, the XML parser and openpyxl each have their own
        raise InputError(
            f"this is no readable .xlsx workbook ({error}). Save it again, as .xlsx or CSV."
        ) from None


def _filled_rows(sheet: Any) -> Iterator[SheetRow]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = [_cell(value) for value in values]
        if any(cell != "" for cell in cells):
            yield SheetRow(number, cells)


def _cell(value: Any) -> float | str:
    if value is None:
        return ""
    return float(value) if type(value) in (int, float) else clean(str(value))
