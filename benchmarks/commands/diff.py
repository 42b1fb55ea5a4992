"""`gearproof diff` compares the results of two runs."""

from pathlib import Path
from typing import Annotated

import typer


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD_DIR", help="The --out folder of the earlier run.")],
    new: Annotated[Path, typer.Argument(metavar="NEW_DIR", help="The --out folder of the later run.")],
) -> None:
    """List the results that changed between two runs.

    A value counts as changed if it moved by more than its uncertainty. The exit status is 1 if any value
    changed.
    """
    from benchmarks.reports.common.diff import compare_runs
    from benchmarks.reports.text.console import console
    from benchmarks.reports.text.terminal import print_difference
    from benchmarks.results.loading import load_run

    found = compare_runs(load_run(old), load_run(new))
    print_difference(console(), found)
    raise typer.Exit(found.exit_status)
