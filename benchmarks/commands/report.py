"""`gearproof report` writes the reports of a stored run again."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out folder of a run or a sweep.")],
) -> None:
    """Write the reports again from results.json."""
    from benchmarks.reports.files import write_reports
    from benchmarks.results.loading import load_run, results_file
    from benchmarks.results.lock import locked

    out = results_file(folder).parent
    run = load_run(folder)
    with locked(out):
        names = write_reports(run, out)
    typer.echo(f"Wrote {', '.join(names)} in {out}")
