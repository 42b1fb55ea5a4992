"""gearproof mesh"""

from pathlib import Path
from typing import Annotated

import typer

from benchmarks.commands import options as flags


def mesh(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A mesh, a geometry or a TOML case file.")],
    size: Annotated[
        str | None, typer.Option("--size", metavar="LENGTH", help="The largest cells of a geometry's mesh.")
    ] = None,
    settings: flags.Set = None,
) -> None:
    """Show the cells, groups, size and quality of a mesh, or of a geometry's coarsest mesh."""
    from benchmarks.case_file.preview import GROUP_HEADINGS, facts, group_rows, preview
    from benchmarks.reports.terminal import console, plain_table

    found, unit = preview(file, size, flags.assignments("--set", settings))
    terminal = console()
    terminal.print(str(file), soft_wrap=True)
    for label, text in facts(found, unit):
        terminal.print(f"  {label:<9}{text}", soft_wrap=True)
    if not found.groups:
        terminal.print('\nIt has no groups. Choose places with a condition, such as where = "x == 0".')
        return
    table = plain_table()
    for heading in GROUP_HEADINGS:
        table.add_column(heading, overflow="fold")
    for row in group_rows(found):
        table.add_row(*row)
    terminal.print()
    terminal.print(table)
