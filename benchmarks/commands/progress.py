"""The progress bar, which is drawn on a terminal only."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    TextColumn,
    TimeElapsedColumn,
)

from benchmarks.reports.terminal import console
from benchmarks.results import CaseResult


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[CaseResult], None]]:
    """Gives the function to call with each finished result."""
    terminal = console(stderr=True)
    label = TextColumn("{task.description}", markup=False)
    columns = SpinnerColumn(), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), label
    with Progress(*columns, console=terminal, transient=True, disable=not terminal.is_terminal) as progress:
        task = progress.add_task("solving", total=total)
        yield lambda result: progress.update(task, advance=1, description=f"finished {result.name}")
