"""`gearproof new` writes a first case file."""

import shlex
from pathlib import Path
from typing import Annotated

import typer


def new(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="The case file to write, with or without .toml.")
    ],
    mesh: Annotated[
        Path | None, typer.Option("--mesh", metavar="FILE", help="Your mesh or geometry. Default: a beam.")
    ] = None,
) -> None:
    """Write an example case file that runs unchanged, for you to edit."""
    from benchmarks.case_file.starter import write_starter

    written = write_starter(name, mesh)
    names, case_file = " and ".join(map(str, written)), shlex.quote(written[0].as_posix())
    typer.echo(f"Wrote {names}. Next: gearproof run {case_file}")
