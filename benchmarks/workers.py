"""Worker processes, of which any may crash at the cost of its own task alone."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a task whose worker died."""

    reason: str


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(
    function: Callable[[Any], Any], tasks: Sequence[Any], jobs: int
) -> Generator[tuple[int, Any], None, None]:
    """Yield each task's index with its result or a `Lost`, as they finish. Closing it stops all workers."""
    waiting, count = deque(enumerate(tasks)), min(jobs, len(tasks))
    idle: list[_Worker] = []
    busy: dict[Any, tuple[_Worker, int]] = {}

    def hand_out() -> None:
        while waiting and len(busy) < count:
            worker = idle.pop() if idle else _Worker(function, max(1, available_cores() // count))
            index, task = waiting.popleft()
            busy[worker.pipe] = worker, index
            with suppress(OSError):  # a dead worker shows when its pipe is read
                worker.pipe.send(task)

    try:
        hand_out()
        while busy:
            pipe = wait(list(busy))[0]
            worker, index = busy[pipe]
            try:
                result = worker.pipe.recv()
                idle.append(worker)
            except (EOFError, OSError):
                result = Lost(worker.fate())
            del busy[pipe]
            hand_out()
            while idle and not waiting:
                idle.pop().stop()  # frees its memory for those still at work
            yield index, result
    finally:
        for worker in [*idle, *(worker for worker, _ in busy.values())]:
            worker.stop()


class _Worker:
    def __init__(self, function: Callable[[Any], Any], threads: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(function, theirs), daemon=True)
        with _thread_limit(threads):
            self._process.start()
        theirs.close()

    def fate(self) -> str:
        self._process.join(5)
        code = self._process.exitcode
        self.stop()
        if code is not None and code < 0:
            hint = " It may have run out of memory: try --jobs 1 or --fidelity quick." if code == -9 else ""
            return f"its worker process was killed by signal {-code} ({signal.strsignal(-code)}).{hint}"
        return f"its worker process ended with status {code}."

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


@contextmanager
def _thread_limit(threads: int) -> Iterator[None]:
    """Processes started in here share the cores, unless the user has set a limit of their own."""
    unset = [] if any(name in os.environ for name in _THREAD_VARIABLES) else _THREAD_VARIABLES
    os.environ.update(dict.fromkeys(unset, str(threads)))
    try:
        yield
    finally:
        for name in unset:
            del os.environ[name]


def _serve(function: Callable[[Any], Any], pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, BrokenPipeError):
        while True:
            pipe.send(function(pipe.recv()))


def _follow_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)
