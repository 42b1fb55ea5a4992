"""`gearproof mesh` describes a mesh without solving anything."""

from pathlib import Path
from typing import Annotated

import typer

from benchmarks.commands import options as flags
from benchmarks.commands.progress import notify, progress_bar


def mesh(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A mesh, a geometry or a TOML case file.")],
    size: Annotated[
        str | None,
        typer.Option("--size", metavar="LENGTH", help="The largest cell size when a geometry is meshed."),
    ] = None,
    settings: flags.Set = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Also draw the groups in DIR/mesh.html."),
    ] = None,
) -> None:
    """Show the cells, groups, size and quality of a mesh, or of a geometry's coarsest mesh."""
    from benchmarks.case_file.preview import GROUP_HEADINGS, facts, group_rows, preview
    from benchmarks.execution.folder import OTHER_OUT, OutputFolder
    from benchmarks.execution.own_files import OwnFiles
    from benchmarks.reports.text.console import console, print_table
    from benchmarks.results.storage import MESH_PAGE

    given = flags.assignments("--set", settings)
    if out is not None:
        OwnFiles(out).check([MESH_PAGE], OTHER_OUT)  # before the time is spent on meshing
    with progress_bar(1, 0):
        found, unit = preview(file, size, given)
    terminal = console()
    terminal.print(str(file))
    for label, text in facts(found, unit):
        terminal.print(f"  {label:<9}{text}")
    terminal.print()
    if found.groups:
        print_table(terminal, GROUP_HEADINGS, group_rows(found))
    else:
        terminal.print('The mesh has no groups. Choose places with a condition, such as where = "x == 0".')
    if out is not None:
        from benchmarks.commands.mesh_page import mesh_page

        page = mesh_page(file, found, unit, given)
        with OutputFolder.claim(out, notify) as folder:
            folder.write(MESH_PAGE, page)
        terminal.print(f"\nWrote {out / MESH_PAGE}")
