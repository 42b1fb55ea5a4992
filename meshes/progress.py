"""The logger on which long computations report their current step.

Nothing is printed unless a command listens, or unless you add a handler to the logger "gearproof.progress".
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PROGRESS = logging.getLogger("gearproof.progress")


class _CallbackHandler(logging.Handler):
    def __init__(self, callback: Callable[[str], None]) -> None:
        super().__init__()
        self._callback = callback

    def emit(self, record: logging.LogRecord) -> None:
        self._callback(record.getMessage())


@contextmanager
def listening(callback: Callable[[str], None]) -> Iterator[None]:
    """During the block, pass the text of every progress message to `callback` and to no other handler."""
    before = PROGRESS.handlers, PROGRESS.level, PROGRESS.propagate
    PROGRESS.handlers, PROGRESS.propagate = [_CallbackHandler(callback)], False
    PROGRESS.setLevel(logging.INFO)
    try:
        yield
    finally:
        PROGRESS.handlers, level, PROGRESS.propagate = before
        PROGRESS.setLevel(level)
