"""A pool of worker processes on this machine. When a worker crashes, only its current task is lost.

Every worker has a private pipe and one task at a time, so a dead worker can neither block the other workers
nor leave any doubt about which task it had. docs/architecture.md says why no library's pool is used.
"""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, islice
from multiprocessing.connection import wait
from typing import Any

from benchmarks.execution.executor import Numbered, WorkerDied
from benchmarks.execution.worker_process import ProgressMessage, kill_process_group, serve
from meshes.machine import available_cores, available_memory, visible_cores
from meshes.progress import PROGRESS

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_MOST_WORKERS = 60  # on Windows, Python can wait for at most 61 workers at once
_BYTES_PER_WORKER = 10**9  # about what a large built-in case needs
_EXIT_STATUS_TIMEOUT = 5  # seconds to wait for a worker's exit status after its pipe has closed
_OUT_OF_MEMORY_SIGNAL = 9  # SIGKILL, which Windows does not define


@dataclass(frozen=True)
class Processes:
    """An `Executor` on this machine. The cores are divided evenly among the workers' numerical libraries.

    Attributes:
        jobs: The largest number of worker processes. By default there is one worker for each core, but no
            more than one for each gigabyte of memory.
    """

    jobs: int | None = None
    remote = False

    def count(self) -> int:
        """Return the largest number of workers that may run at the same time."""
        if self.jobs and sys.platform != "win32":
            return self.jobs
        default = max(1, int(min(available_cores(), available_memory() / _BYTES_PER_WORKER)))
        return min(self.jobs or default, _MOST_WORKERS)

    @contextmanager
    def run(self, function: Callable[[Any], Any], tasks: Iterable[Numbered]) -> Iterator[Iterator[Numbered]]:
        """See `Executor.run`. Leaving the block kills the workers and every process that they started."""
        later_tasks = iter(tasks)
        first_tasks = list(islice(later_tasks, self.count()))
        threads = max(1, available_cores() // max(1, len(first_tasks)))
        pool = _Pool(function, chain(first_tasks, later_tasks), threads)
        try:
            for _ in first_tasks:
                pool.start_next_task()
            yield pool.results()
        finally:
            for worker in list(pool.task_numbers):
                pool.remove(worker)


class _Pool:
    """The running workers, and the tasks that wait for a worker."""

    def __init__(self, function: Callable[[Any], Any], tasks: Iterator[Numbered], threads: int) -> None:
        self._function, self._tasks, self._threads = function, tasks, threads
        self.task_numbers: dict[_Worker, int] = {}  # the number of each worker's current task

    def start_next_task(self, idle: "_Worker | None" = None) -> None:
        """Send the next task to the `idle` worker, or to a new worker if none is given.

        If no task is left, the idle worker is stopped, which frees its memory for the other workers.
        """
        numbered = next(self._tasks, None)
        if numbered is None:
            if idle:
                self.remove(idle)
            return
        worker = idle or _Worker(self._function, self._threads)
        self.task_numbers[worker], task = numbered
        with suppress(OSError):  # `results` notices a dead worker when it reads the pipe
            worker.pipe.send(task)

    def remove(self, worker: "_Worker") -> None:
        worker.kill()
        del self.task_numbers[worker]

    def results(self) -> Iterator[Numbered]:
        """Yield the number and the result of each task as it finishes, and keep the workers busy."""
        while self.task_numbers:
            ready = wait([worker.pipe for worker in self.task_numbers])
            for worker in [worker for worker in self.task_numbers if worker.pipe in ready]:
                number = self.task_numbers[worker]
                try:
                    result = worker.pipe.recv()
                except (EOFError, OSError):
                    result = WorkerDied(worker.cause_of_death())
                    self.remove(worker)
                    self.start_next_task()
                else:
                    if isinstance(result, ProgressMessage):
                        PROGRESS.info(result.text)
                        continue
                    self.start_next_task(worker)
                yield number, result


class _Worker:
    """One worker process as the command sees it, with the command's end of the pipe."""

    def __init__(self, function: Callable[[Any], Any], threads: int) -> None:
        # A forked process need not import the libraries again. But forking is safe only on Linux, and only
        # while no other thread runs.
        forked = sys.platform == "linux" and threading.active_count() == 1
        context: Any = multiprocessing.get_context("fork" if forked else "spawn")
        self.pipe, worker_end = context.Pipe()
        with _thread_limit_in_environment(threads) as limited, warnings.catch_warnings():
            # Python 3.12 and later also count the thread that waits for Ctrl-C, which holds no lock.
            warnings.filterwarnings("ignore", "This process .* is multi-threaded", DeprecationWarning)
            thread_limit = threads if forked and limited and threads < visible_cores() else None
            self._process = context.Process(
                target=serve, args=(function, worker_end, thread_limit), daemon=True
            )
            self._process.start()
        worker_end.close()

    def cause_of_death(self) -> str:
        """Return a sentence that says how the process ended. Call it after the pipe has closed."""
        kill_process_group(self._process.pid)  # otherwise `join` would wait for the worker's children
        self._process.join(_EXIT_STATUS_TIMEOUT)
        status = self._process.exitcode
        if status is None or status >= 0:
            return f"the worker process ended with status {status} before it gave a result."
        cause = f"the worker process was killed by signal {-status} ({signal.strsignal(-status)})."
        if -status == _OUT_OF_MEMORY_SIGNAL:
            cause += " The machine may have run out of memory: try --jobs 1 or --fidelity quick."
        return cause

    def kill(self) -> None:
        """Kill the worker and its children without waiting, since freeing a gigabyte takes a while."""
        self._process.kill()
        kill_process_group(self._process.pid)
        self.pipe.close()


@contextmanager
def _thread_limit_in_environment(threads: int) -> Iterator[bool]:
    """Limit the threads of the numerical libraries in every process that is started inside the block.

    Yields:
        True if the limit was set, and False if the user's environment already has a limit.
    """
    unset = [] if any(name in os.environ for name in _THREAD_VARIABLES) else _THREAD_VARIABLES
    os.environ.update(dict.fromkeys(unset, str(threads)))
    try:
        yield bool(unset)
    finally:
        for name in unset:
            del os.environ[name]
