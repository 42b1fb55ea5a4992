"""`gearproof report` writes the reports of a stored run again."""

from pathlib import Path
from typing import Annotated

import typer

from analytic.common.errors import InputError
from benchmarks.commands.progress import notify


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out folder of a run or a sweep.")],
) -> None:
    """Write the reports again from results.json."""
    from benchmarks.execution.folder import OutputFolder
    from benchmarks.results.loading import load_run, results_file

    file = results_file(folder)
    out = file.parent
    run = load_run(folder)
    if results_file(out).exists() and not file.samefile(results_file(out)):
        raise InputError(
            f"the reports of '{file}' would lie beside another run's results.json. Move '{file.name}' into a "
            "folder of its own."
        )
    with OutputFolder.claim(out, notify, inputs=[file]) as claimed:
        names = claimed.rewrite_reports(run)
    typer.echo(f"Wrote {', '.join(names)} in {out}")
