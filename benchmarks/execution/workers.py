"""Worker processes, of which any may crash at the cost of its own task alone."""

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from multiprocessing.connection import wait
from typing import Any, Protocol

from meshes.progress import PROGRESS, listening

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_MOST_WORKERS = 60  # under Windows's limit of 61, which comes from the pipes that it can wait for at once
_QUIET_SECONDS = 1  # a task says nothing of its steps so soon, which spares a sweep the messages
_SECONDS_TO_DIE = 5  # from closing its pipe until a worker has an exit status
_OUT_OF_MEMORY_SIGNAL = 9  # SIGKILL, which Windows does not define
_NEW_OBJECTS_PER_COLLECTION = 2000  # far fewer than the command's: a worker's garbage may hold large arrays
# Options of glibc's mallopt: keep this much freed memory, and take arrays up to this size from it.
_M_TRIM_THRESHOLD, _KEPT_BYTES = -1, 128 * 2**20
_M_MMAP_THRESHOLD, _LARGEST_KEPT_ARRAY = -3, 32 * 2**20

Numbered = tuple[int, Any]  # a task or its result, after the task's number


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a task whose worker died."""

    reason: str


@dataclass(frozen=True)
class _Step:
    """What a worker says of a task that is still running."""

    words: str


class Executor(Protocol):
    """Somewhere to run tasks: on this machine's processes, or on a cluster."""

    @property
    def remote(self) -> bool:
        """Whether the workers may lack this machine's files."""

    def run(
        self, function: Callable[[Any], Any], tasks: Iterable[Numbered]
    ) -> AbstractContextManager[Iterator[Numbered]]:
        """Works from entry to exit. Gives each task's number and its result or `Lost`, as they end."""


def available_cores() -> int:
    """The cores that this process may use, which in a container can be fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Processes:
    """At most `jobs` local workers, by default one per core, which share the cores' threads among them."""

    jobs: int | None = None
    remote = False

    def count(self) -> int:
        """How many workers there may be."""
        if self.jobs and sys.platform != "win32":
            return self.jobs
        return min(self.jobs or available_cores(), _MOST_WORKERS)

    @contextmanager
    def run(self, function: Callable[[Any], Any], tasks: Iterable[Numbered]) -> Iterator[Iterator[Numbered]]:
        rest = iter(tasks)
        first = list(islice(rest, self.count()))
        threads = max(1, available_cores() // max(1, len(first)))
        pool = _Pool(function, chain(first, rest), threads)
        try:
            for _ in first:
                pool.employ(None)
            yield pool.results()
        finally:
            for worker in list(pool.workers):
                pool.dismiss(worker)


class _Pool:
    def __init__(self, function: Callable[[Any], Any], tasks: Iterator[Numbered], threads: int) -> None:
        self._function, self._tasks, self._threads = function, tasks, threads
        self.workers: dict[_Worker, int] = {}  # with the number of the task that each is at

    def employ(self, worker: "_Worker | None") -> None:
        """Give the next task to this worker or a new one. With none left, free its memory for the others."""
        numbered = next(self._tasks, None)
        if numbered is None:
            if worker:
                self.dismiss(worker)
            return
        worker = worker or _Worker(self._function, self._threads)
        self.workers[worker], task = numbered
        with suppress(OSError):  # a dead worker shows when its pipe is read
            worker.pipe.send(task)

    def dismiss(self, worker: "_Worker") -> None:
        worker.stop()
        del self.workers[worker]

    def results(self) -> Iterator[Numbered]:
        while self.workers:
            ready = wait([worker.pipe for worker in self.workers])
            for worker in [worker for worker in self.workers if worker.pipe in ready]:
                number = self.workers[worker]
                try:
                    result = worker.pipe.recv()
                except (EOFError, OSError):
                    result = Lost(worker.cause_of_death())
                    self.dismiss(worker)
                    self.employ(None)
                else:
                    if isinstance(result, _Step):
                        PROGRESS.info(result.words)
                        continue
                    self.employ(worker)
                yield number, result


class _Worker:
    def __init__(self, function: Callable[[Any], Any], threads: int) -> None:
        # A fork inherits what the parent has imported, but is safe only on Linux and without other threads.
        forked = sys.platform == "linux" and threading.active_count() == 1
        context: Any = multiprocessing.get_context("fork" if forked else "spawn")
        self.pipe, theirs = context.Pipe()
        with _thread_limit(threads) as limited:
            loaded_limit = threads if forked and limited and threads < available_cores() else None
            self._process = context.Process(target=_serve, args=(function, theirs, loaded_limit), daemon=True)
            self._process.start()
        theirs.close()

    def cause_of_death(self) -> str:
        _kill_group(self._process.pid)  # `join` would wait for what it has started
        self._process.join(_SECONDS_TO_DIE)
        status = self._process.exitcode
        if status is None or status >= 0:
            return f"its worker process ended with status {status}."
        cause = f"its worker process was killed by signal {-status} ({signal.strsignal(-status)})."
        if -status == _OUT_OF_MEMORY_SIGNAL:
            cause += " It may have run out of memory: try --jobs 1 or --fidelity quick."
        return cause

    def stop(self) -> None:
        """It is reaped at exit: giving back a gigabyte takes a while, and the reports need not wait."""
        self._process.kill()
        _kill_group(self._process.pid)
        self.pipe.close()


@contextmanager
def _thread_limit(threads: int) -> Iterator[bool]:
    """Libraries that processes started in here load keep to it, unless the user has set a limit."""
    unset = [] if any(name in os.environ for name in _THREAD_VARIABLES) else _THREAD_VARIABLES
    os.environ.update(dict.fromkeys(unset, str(threads)))
    try:
        yield bool(unset)
    finally:
        for name in unset:
            del os.environ[name]


def _serve(function: Callable[[Any], Any], pipe: Any, loaded_limit: int | None) -> None:
    gc.freeze()  # collecting what was inherited would copy all its pages
    gc.set_threshold(_NEW_OBJECTS_PER_COLLECTION)
    # Ctrl-C is the parent's to handle. Programs that a task starts would inherit SIG_IGN, but not a handler.
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, lambda *_: None)
    allow_child_processes()
    if sys.platform != "win32":
        os.setpgid(0, 0)  # whatever a task starts is in this worker's process group, and ends with it
        os.register_at_fork(after_in_child=pipe.close)  # or the parent would not see this worker die
    threading.Thread(target=_follow_parent, daemon=True).start()
    _keep_freed_memory()
    if loaded_limit:
        from threadpoolctl import threadpool_limits

        threadpool_limits(loaded_limit)  # the parent's libraries read the variables before they were set
    with suppress(EOFError, ConnectionError):
        while True:
            task = pipe.recv()
            with listening(partial(_tell, pipe, time.monotonic())):
                pipe.send(function(task))


def allow_child_processes() -> None:
    """A case may use a process pool, which Python forbids to a worker that its parent ends on exit."""
    multiprocessing.current_process().daemon = False


def _kill_group(worker: int) -> None:
    """End a worker's whole process group, if it has one yet."""
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(worker, signal.SIGKILL)


def _tell(pipe: Any, started: float, words: str) -> None:
    if time.monotonic() - started > _QUIET_SECONDS:
        pipe.send(_Step(words))


def _keep_freed_memory() -> None:
    """glibc returns each freed array to the system; faulting the next in can take a quarter of a sweep."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_KEPT_ARRAY)


def _follow_parent() -> None:
    """End this worker when the parent dies, even by a kill that it cannot handle."""
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        _kill_group(os.getpid())
        os._exit(1)
