"""What a command says while it runs: notices, and on a terminal a progress bar."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from meshes.progress import listening

_SECONDS_BETWEEN_LINES = 20
_FORECAST_ABOVE = 20  # tasks; from fewer, the time that remains cannot be told


def notify(text: str) -> None:
    """A line for the user that is no part of the results."""
    print(text, file=sys.stderr, flush=True)  # a progress bar puts itself in place of sys.stderr


class _Sparse:
    """Without a terminal, long work gets a line now and then."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def tell(self, words: str) -> None:
        if time.monotonic() - self._last > _SECONDS_BETWEEN_LINES:
            self._last = time.monotonic()
            notify(words)


@contextmanager
def progress_bar(total: int, done: int) -> Iterator[Callable[[str], None]]:
    """Gives the function to call, with a few words, for each further task that ends."""
    if not sys.stderr.isatty():
        with listening(_Sparse().tell if total <= _FORECAST_ABOVE else lambda _: None):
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
        with listening(lambda words: bar.update(task, description=words)):
            yield lambda words: bar.update(task, advance=1, description=words)
