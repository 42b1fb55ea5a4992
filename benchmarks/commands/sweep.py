"""`gearproof sweep` runs many designs of one case."""

from pathlib import Path
from typing import Annotated

import typer

from analytic.common.errors import InputError
from benchmarks.commands import options as flags
from benchmarks.commands.interrupts import mention_resume_if_interrupted
from benchmarks.commands.progress import notify, progress_bar
from benchmarks.results.format import Options


def sweep(
    case: Annotated[str, typer.Argument(metavar="CASE|FILE", help="A built-in case or a case file.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(
            "--vary",
            metavar="NAME=START:STOP:COUNT",
            help="Vary a parameter in COUNT evenly spaced values, or over a list such as NAME=20,40,80. "
            "Repeat the flag for a grid of all combinations.",
        ),
    ] = None,
    table: Annotated[
        Path | None,
        typer.Option("--table", metavar="FILE", help="A CSV or xlsx file with a design in each row."),
    ] = None,
    settings: flags.Set = None,
    out: flags.Out = Path("results"),
    fidelity: flags.Fidelity = "standard",
    analytic_only: flags.AnalyticOnly = False,
    tolerance: flags.Tolerance = None,
    band: flags.Band = None,
    jobs: flags.Jobs = None,
    resume: flags.Resume = False,
    cross_check: flags.CrossCheck = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            "--scheduler",
            metavar="ADDRESS",
            help="Run the designs on the Dask cluster whose scheduler has this address.",
        ),
    ] = None,
) -> None:
    """Run up to 200,000 designs of one case, and show where each formula is within its tolerance."""
    from benchmarks.designs.designs import grid
    from benchmarks.designs.runner import plan_sweep, run_sweep
    from benchmarks.designs.table import read_table
    from benchmarks.discovery import find_sources
    from benchmarks.execution.cluster import Cluster
    from benchmarks.execution.folder import OutputFolder, result_names
    from benchmarks.execution.workers import Processes
    from benchmarks.reports.text.console import console
    from benchmarks.reports.text.terminal import print_sweep

    if bool(vary) == bool(table):
        raise InputError("give the designs either by --vary NAME=START:STOP:COUNT or by --table FILE.")
    source, *others = find_sources([case])
    if others:
        raise InputError(
            f"the folder '{case}' holds {len(others) + 1} cases, but a sweep runs only one. Name a case file."
        )
    loaded = source.load()
    options = Options(fidelity, tolerance, analytic_only, cross_check, sweep=True, band=band)
    if table:
        designs = read_table(table, loaded.parameters)
    else:
        designs = grid(flags.assignments("--vary", vary), loaded.parameters)
    job = plan_sweep(source, loaded, designs, flags.assignments("--set", settings), options)
    for notice in designs.notices:
        notify(notice)
    inputs = [*job.files, table] if table else job.files
    mention_resume_if_interrupted()
    with OutputFolder.claim(out, notify, result_names(sweep=True), inputs) as folder:
        executor = Processes(jobs) if scheduler is None else Cluster(scheduler)
        result = run_sweep(job, loaded, designs, folder, executor, resume, progress_bar)
    assert result.sweep is not None
    if not result.sweep.tracks and result.sweep.remarks:
        notify(
            f"error: no design gave a result. The first design failed with: {result.sweep.remarks[0].text}"
        )
    else:
        print_sweep(console(), result, out)
    raise typer.Exit(result.exit_status)
