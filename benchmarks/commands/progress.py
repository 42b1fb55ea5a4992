"""The progress bar, which is drawn on a terminal only, and what Ctrl-C says."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import typer


@contextmanager
def progress_bar(total: int, done: int) -> Iterator[Callable[[str], None]]:
    """Gives the function to call, with a few words, for each further task that ends."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich import progress

    from benchmarks.reports.terminal import console

    columns = (
        progress.SpinnerColumn(),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        *[progress.TimeRemainingColumn()] * (total > 20),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=console(stderr=True), transient=True) as bar:
        task = bar.add_task("solving", total=total, completed=done)
        yield lambda words: bar.update(task, advance=1, description=words)


@contextmanager
def interruptible() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        typer.echo("Interrupted. What was finished is saved: repeat the command with --resume.", err=True)
        raise typer.Exit(130) from None
