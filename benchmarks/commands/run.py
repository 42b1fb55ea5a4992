"""`gearproof run` compares the formulas of cases with the FEM."""

from pathlib import Path
from typing import Annotated

import typer

from benchmarks.commands import options as flags
from benchmarks.commands.interrupts import mention_resume_if_interrupted
from benchmarks.commands.progress import notify, progress_bar
from benchmarks.results.format import Options


def run(
    cases: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CASE|FILE|DIR]...",
            help="Built-in cases, case files or folders of case files. Default: all built-in cases.",
            show_default=False,
        ),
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
) -> None:
    """Run cases, print their error tables and write the reports."""
    from benchmarks.discovery import find_sources
    from benchmarks.execution.folder import OutputFolder, result_names
    from benchmarks.execution.jobs import plan
    from benchmarks.execution.runner import run_jobs
    from benchmarks.execution.workers import Processes
    from benchmarks.reports.text.console import console
    from benchmarks.reports.text.terminal import print_run
    from benchmarks.results.storage import vtu_name

    options = Options(fidelity, tolerance, analytic_only, cross_check, band=band)
    planned = plan(find_sources(cases or []), flags.assignments("--set", settings), options)
    names = result_names(sweep=False) + [vtu_name(job.name) for job in planned if not analytic_only]
    inputs = [file for job in planned for file in job.files]
    mention_resume_if_interrupted()
    with OutputFolder.claim(out, notify, names, inputs) as folder:
        result = run_jobs(planned, folder, Processes(jobs), resume, progress_bar)
    for case in result.cases:
        if case.status != "ok":
            name = f"{case.name} crashed" if case.status == "crashed" else case.name
            notify(f"error: {name}: {case.message}")
    if any(case.status == "ok" for case in result.cases):
        print_run(console(), result, out)
    raise typer.Exit(result.exit_status)
