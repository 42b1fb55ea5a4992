"""Where long work says what it is at. Nothing is printed unless a command, or your own logging, listens."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PROGRESS = logging.getLogger("gearproof.progress")


class _Listener(logging.Handler):
    def __init__(self, hear: Callable[[str], None]) -> None:
        super().__init__()
        self._hear = hear

    def emit(self, record: logging.LogRecord) -> None:
        self._hear(record.getMessage())


@contextmanager
def listening(hear: Callable[[str], None]) -> Iterator[None]:
    """In here, `hear` alone gets the words on each step."""
    before = PROGRESS.handlers, PROGRESS.level, PROGRESS.propagate
    PROGRESS.handlers, PROGRESS.propagate = [_Listener(hear)], False
    PROGRESS.setLevel(logging.INFO)
    try:
        yield
    finally:
        PROGRESS.handlers, level, PROGRESS.propagate = before
        PROGRESS.setLevel(level)
