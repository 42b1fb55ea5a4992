"""Splitting a CSV file or an Excel workbook into cells with pandas. `tables.py` interprets the cells.

pandas is slow to import, so it is imported only when a file is read.
"""

import io
import re
import unicodedata
import warnings
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from analytic.common.errors import InputError
from meshes.text.files import decode
from meshes.text.names import half_width

if TYPE_CHECKING:
    from pandas import DataFrame

_OLD_WORKBOOK, _ZIP_ARCHIVE = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"  # the first bytes of .xls and .xlsx files
# pandas fills up short rows, so one long line or one stray cell far away could use up the memory.
_MOST_CELLS, _MOST_WORKBOOK_ROWS = 50_000_000, 500_000
_TOO_LARGE = "the file has too many rows or columns to be read as a table. Check that it is the right file."
_COMMENT_AFTER_NUMBERS = re.compile(r"(?<=\d)([ \t,;]*)#.*")
_FORMAT_TEXT = re.compile(r'"[^"]*"|[\\_*].')  # the parts of a cell's number format that are only printed
_NOT_A_DELIMITER = re.compile(r"(?<=^#) | (?=[(\[])")  # the spaces in "# x" and in "x [mm]"


@dataclass(frozen=True)
class Sheet:
    """One candidate for the table in a file: a sheet of a workbook, or a text split at one delimiter.

    Attributes:
        cells: The rows that are not empty, as pandas read them. The index is the row number in the file,
            from 1. The columns are numbered from 0.
        name: The name of a workbook's sheet, or "" for a text file.
        delimiter: The character at which the text was split, or "" for a workbook or a single column.
    """

    cells: "DataFrame"
    name: str = ""
    delimiter: str = ""

    @property
    def point_by_default(self) -> bool:
        """Whether 1.234 is a decimal number if no cell shows the decimal mark.

        Semicolons and tabs are also written in countries where 1.234 is more than a thousand.
        """
        return self.delimiter not in (";", "\t")

    def rows(self, count: int | None = None) -> "DataFrame":
        """Return the first `count` rows, or all rows. Each cell is a float or tidied text, "" if empty."""
        cells = self.cells.iloc[:count].map(_tidied).astype(object)
        return _without_empty_rows(cells)


def read_sheets(data: bytes, plain_columns: bool = False) -> list[Sheet]:
    """Return every candidate for the table in a file, the most likely first.

    Args:
        data: The content of a CSV file or an .xlsx workbook.
        plain_columns: Whether to accept also the columns of numbers that scripts write: separated by
            spaces, and perhaps followed by a comment that starts with #.
    """
    if data.startswith(_OLD_WORKBOOK):
        raise InputError(
            "this is an old .xls workbook, or a workbook with a password. Save it as .xlsx or CSV."
        )
    if data.startswith(_ZIP_ARCHIVE):
        return _workbook_sheets(data)
    text = decode(data).replace("\0", "\ufffd")  # pandas would silently cut a number off at a zero byte
    if plain_columns:
        text = _COMMENT_AFTER_NUMBERS.sub(r"\1", text)
    return _text_sheets(text, ";\t,| " if plain_columns else ";\t,|")


def _text_sheets(text: str, delimiters: str) -> list[Sheet]:
    """Split the text at each delimiter. pandas' own guess looks only at the first line, often a title."""
    from pandas.errors import ParserError

    sheets = []
    for delimiter in delimiters:
        # The semicolon is always tried, because it leaves the decimal commas of a single column whole.
        if delimiter in text or delimiter == ";":
            with suppress(ParserError):  # with the wrong delimiter, a closing quote may seem to open a cell
                sheets.append(
                    Sheet(_split(text, delimiter), delimiter=delimiter if delimiter in text else "")
                )
    if not sheets:
        raise InputError('a cell starts with a quote (") that is never closed. Close or remove the quote.')
    return sheets


def _split(text: str, delimiter: str) -> "DataFrame":
    import pandas as pd

    lines = text.split("\n")
    if delimiter == " ":
        lines = [_NOT_A_DELIMITER.sub("", " ".join(line.split())) for line in lines]
    width = max(line.count(delimiter) for line in lines) + 1
    if width * len(lines) > _MOST_CELLS:
        raise InputError(_TOO_LARGE)
    # pandas takes the number of columns from the first row. This row 0 is as wide as the widest line.
    row_0 = delimiter.join(['""'] * width)
    cells = pd.read_csv(
        io.StringIO("\n".join([row_0, *lines])),
        sep=delimiter,
        header=None,
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
    )
    return _without_empty_rows(cells)


def _workbook_sheets(data: bytes) -> list[Sheet]:
    import pandas as pd

    try:
        # openpyxl warns of the styles and extensions that it does not read.
        with warnings.catch_warnings(action="ignore"), pd.ExcelFile(io.BytesIO(data), "openpyxl") as file:
            active = getattr(file.book.active, "title", None)
            frames = file.parse(None, header=None, dtype=object, na_filter=False, nrows=_MOST_WORKBOOK_ROWS)
            for name, cells in frames.items():
                _show_percentages(cells, file.book[name])
    except Exception as error:  # zipfile, the XML parser and openpyxl each raise their own exceptions
        raise InputError(
            f"the file is not a readable .xlsx workbook ({error}). Save it again, as .xlsx or CSV."
        ) from None
    if any(len(cells) == _MOST_WORKBOOK_ROWS for cells in frames.values()):
        raise InputError(_TOO_LARGE)
    sheets = [
        Sheet(_without_empty_rows(cells.set_axis(cells.index + 1)), name) for name, cells in frames.items()
    ]
    return sorted(sheets, key=lambda sheet: sheet.name != active)


def _show_percentages(cells: "DataFrame", worksheet: Any) -> None:
    """Replace each number that the worksheet shows as a percentage by that text: 0.002 becomes "0.2 %".

    pandas does not read the formats of cells. Under a heading "[%]", the stored 0.002 would mean 0.002 %.
    """
    for row in worksheet.iter_rows(max_row=max(len(cells), 1)):
        for cell in row:
            if type(cell.value) in (int, float) and "%" in _FORMAT_TEXT.sub("", cell.number_format):
                # The exponent keeps 1.234 from being taken for a number with a thousands separator.
                cells.iat[cell.row - 1, cell.column - 1] = f"{100 * cell.value:.14e} %"


def _without_empty_rows(cells: "DataFrame") -> "DataFrame":
    return cells[(cells != "").any(axis=1)]


def _tidied(cell: Any) -> float | str:
    """Return a workbook's number as a float, and any other cell as text.

    The text loses its outer spaces and invisible characters, and has ASCII digits and minus signs.
    """
    if type(cell) in (int, float):
        return float(cell)
    text = str(cell)
    if not text.isascii():
        visible = "".join(character for character in text if unicodedata.category(character) != "Cf")
        text = half_width(visible).replace("−", "-").replace("–", "-")
    return " ".join(text.split())
