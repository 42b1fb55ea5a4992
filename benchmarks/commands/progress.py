"""What a command prints while it runs: notices, and a progress bar if the output is a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from meshes.progress import listening

_SECONDS_BETWEEN_LINES = 20
_FORECAST_ABOVE = 20  # with more tasks than this, the remaining time can be estimated


def notify(text: str) -> None:
    """Print a line on standard error, where it stays apart from the results."""
    print(text, file=sys.stderr, flush=True)  # a running progress bar replaces sys.stderr


class _OccasionalLines:
    """Prints a progress message now and then, for output that goes to a file or a pipe."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def show(self, text: str) -> None:
        if time.monotonic() - self._last > _SECONDS_BETWEEN_LINES:
            self._last = time.monotonic()
            notify(text)


@contextmanager
def progress_bar(total: int, done: int) -> Iterator[Callable[[str], None]]:
    """Show the progress of the work inside the block.

    Args:
        total: The number of tasks.
        done: The number of tasks that are already finished, as after --resume.

    Yields:
        A function to call with a short text whenever another task finishes.
    """
    if not sys.stderr.isatty():
        with listening(_OccasionalLines().show if total <= _FORECAST_ABOVE else lambda _: None):
            yield lambda _: None
        return
    from rich import progress

    from benchmarks.reports.text.console import console

    columns = [
        progress.SpinnerColumn(),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    ]
    if total > _FORECAST_ABOVE:
        columns.append(progress.TimeRemainingColumn())
    columns.append(progress.TextColumn("{task.description}", markup=False))
    with progress.Progress(*columns, console=console(stderr=True), transient=True) as bar:
        task = bar.add_task("solving", total=total, completed=done)
        with listening(lambda text: bar.update(task, description=text)):
            yield lambda text: bar.update(task, advance=1, description=text)
