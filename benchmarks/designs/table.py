"""Designs from a CSV file or an Excel workbook: a header of parameter names, then a row for each design."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from analytic.common.design import Parameter
from analytic.common.errors import InputError, unknown_name
from benchmarks.designs.designs import MOST_DESIGNS, Column, Designs, scales_of
from benchmarks.units import is_unit_text
from meshes.text.names import folded, naming
from meshes.text.numbers import read_number
from meshes.text.tables import Cell, Table, read_named_columns

# The labels of a spreadsheet's summary rows, also in German, French, Polish, Russian, Chinese and Japanese.
_TOTAL = re.compile(
    r"(grand |sub-? ?)?totals?|sums?|σ|∑|(gesamt|zwischen)?summe|gesamt(ergebnis)?|ergebnis|somme|"
    r"total général|suma|razem|итого?|всего|сумма|[合总總総小][计計]|总和|汇总|集計|計"
)
_STATISTIC = re.compile(
    r"average|avg|mean|median|min(imum)?|max(imum)?|count|std\.? ?dev|mittelwert|durchschnitt|moyenne|"
    r"średnia|среднее|平均[值値]?"
)
# The headings of columns that only label the designs.
_LABELS = {
    "case", "comment", "comments", "description", "design", "id", "index", "label", "name", "no", "no.",
    "note", "notes", "nr", "nr.", "remark", "remarks", "variant",
}  # fmt: skip


def read_table(path: Path, parameters: Mapping[str, Parameter]) -> Designs:
    """Read the designs of a sweep from a table.

    Args:
        path: A CSV file or an .xlsx workbook.
        parameters: The parameters of the case, by name. The table's header names some of them.

    Returns:
        One design for each row. A cell without a usable value makes only the design of its row invalid.

    Raises:
        InputError: If the table as a whole cannot be read, or if a number in it is ambiguous.
    """
    with naming(path):
        choices = [name for name, parameter in parameters.items() if parameter.is_text]
        table = read_named_columns(path, parameters, "parameter", choices)
        if len(table.cells) > MOST_DESIGNS:
            raise InputError(
                f"a sweep takes at most {MOST_DESIGNS:,} designs, and this table has more. Split the table."
            )
        notices = [f"Read the sheet '{table.sheet}'."] if table.sheet else []
        notices += _skipped_columns(table, parameters)
        rows, row_notices = _design_rows(table, choices)
        if not rows:
            raise InputError("the table has a header but no design under it. Add a row for each design.")
        columns = {name: Column(parameters[name]) for name in table.columns}
        faults: dict[int, str] = {}
        for column in columns.values():
            faults = _fill(column, table, rows) | faults
        varied = [column.varied() for column in columns.values()]
        return Designs(varied, parameters, faults, notices + row_notices, scales_of(columns.values()))


def _skipped_columns(table: Table, parameters: Mapping[str, Parameter]) -> list[str]:
    """Return a notice for each column of labels or comments. Refuse any other unknown heading as a typo."""
    for heading in table.other_headings:
        if not heading.startswith("#") and heading.casefold() not in _LABELS:
            unknown = unknown_name("parameter", heading, parameters)
            raise InputError(f"the header has an {unknown} To skip a column, start its name with #.")
    return [f"Skipped the column '{heading}'." for heading in table.other_headings]


def _design_rows(table: Table, choices: list[str]) -> tuple[list[int], list[str]]:
    """Return the file's row numbers (from 1) that hold designs, and a notice for each summary row.

    A row of sums is left out. A row of means or maxima is kept, because it may be meant as a design.
    `choices` names the parameters that take words. Their columns are not searched for labels like "Total".
    """
    choice_positions = [table.columns[name].position for name in choices if name in table.columns]
    rows, notices = [], []
    for number, *cells in table.cells.drop(columns=choice_positions).itertuples(name=None):
        texts = (cell for cell in cells if isinstance(cell, str))
        label = next((text for text in texts if text[:1].isalpha() or text == "∑"), "")
        word = folded(label).rstrip(":. ")
        if _TOTAL.fullmatch(word):
            notices.append(f"Skipped row {number}, '{label}', because it holds sums and is not a design.")
            continue
        if _STATISTIC.fullmatch(word):
            notices.append(f"Row {number}, '{label}', is run as a design. Remove the row if it is a summary.")
        rows.append(number)
    return rows, notices


def _fill(column: Column, table: Table, rows: list[int]) -> dict[int, str]:
    """Read one parameter's cells into `column`. Return why designs are invalid, by their index from 0."""
    name = column.parameter.name
    cells, unit = table.column(name), table.columns[name].unit
    if unit and not column.is_text:
        with naming(f"the unit of the column {name}"):
            column.convert(1.0, unit)
    faults = {}
    for design, row in enumerate(rows):
        with naming(f"row {row}, {name}"):
            value, fault = _value(column, unit, cells[row], table.marks)
        column.values.append(value)
        if fault:
            faults[design] = f"row {row}, {name}: {fault}"
    return faults


def _value(column: Column, header_unit: str, cell: Cell, marks: set[str]) -> tuple[Any, str]:
    """Return the cell's value and "". If the cell has no usable value, return its content and the reason.

    The value is converted to the unit of the `column`. `header_unit` applies if the cell has no unit of its
    own. `marks` are the decimal marks that the table uses.
    """
    if cell == "":
        may_be_unset = column.parameter.default is None
        return None, "" if may_be_unset else "the cell is empty."
    if column.is_text:
        return column.choice(cell if isinstance(cell, str) else f"{cell:g}"), ""
    found = read_number(cell, marks)
    if found is None or (found[1] and not is_unit_text(found[1])):
        return str(cell), f"'{cell}' is not a finite number."
    number, cell_unit = found
    if not cell_unit and not header_unit:
        return column.convert(number, ""), ""  # a missing unit is a fault of the whole column
    try:
        return column.convert(number, cell_unit or header_unit), ""
    except InputError as error:
        return cell, str(error)
