"""The code that runs inside a worker process: its set-up, and its loop over the tasks."""

import _thread
import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from meshes.progress import listening

_QUIET_SECONDS = 1  # a task sends no progress messages before this time, so a sweep's short tasks send none
# The command collects garbage rarely. A worker must collect often, since its garbage may hold large arrays.
_NEW_OBJECTS_PER_COLLECTION = 2000
# Two options of glibc's mallopt, each with its value in bytes: how much freed memory the process keeps, and
# the size of the largest array that is allocated from the kept memory.
_M_TRIM_THRESHOLD, _KEPT_BYTES = -1, 128 * 2**20
_M_MMAP_THRESHOLD, _LARGEST_KEPT_ARRAY = -3, 32 * 2**20


@dataclass(frozen=True)
class ProgressMessage:
    """A line of text that a worker sends to say which step its current task has reached."""

    text: str


def serve(function: Callable[[Any], Any], pipe: Any, thread_limit: int | None) -> None:
    """Receive tasks and send back their results until the command closes the pipe.

    Args:
        function: Takes one task and returns its result.
        pipe: The worker's end of the connection to the command.
        thread_limit: The number of threads for the numerical libraries that were loaded before the fork,
            which no longer read the environment variables. None leaves those libraries as they are.
    """
    _end_with_the_command(pipe)
    allow_child_processes()
    _tune_memory()
    if thread_limit:
        from threadpoolctl import threadpool_limits

        threadpool_limits(thread_limit)
    with suppress(EOFError, ConnectionError):
        while True:
            task = pipe.recv()
            with listening(partial(_send_progress, pipe, time.monotonic())):
                pipe.send(function(task))


def allow_child_processes() -> None:
    """Let this worker start processes, for gmsh or for a case's process pool.

    Python forbids children to a daemon process, which is a process that its parent ends on exit.
    """
    multiprocessing.current_process().daemon = False


def kill_process_group(worker_pid: int) -> None:
    """Kill the worker with this process id and all its descendants. Windows has no process groups."""
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):  # a new worker may have no group yet
            os.killpg(worker_pid, signal.SIGKILL)


def _end_with_the_command(pipe: Any) -> None:
    """Arrange that this worker and its descendants end when the command ends, for whatever reason."""
    # The command handles Ctrl-C. An empty handler is better than SIG_IGN, which child programs would inherit.
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, lambda *_: None)
    if sys.platform != "win32":
        os.setpgid(0, 0)  # every process that a task starts joins this worker's process group
        # The command sees a crash as a closed pipe, so no child of this worker may keep the pipe open.
        os.register_at_fork(after_in_child=pipe.close)
    # `threading` does not count this thread. The thread holds no lock, so the worker may still fork.
    _thread.start_new_thread(_exit_when_parent_dies, ())


def _exit_when_parent_dies() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        kill_process_group(os.getpid())
        os._exit(1)


def _tune_memory() -> None:
    """Set up the garbage collector and the memory allocator for many tasks with large arrays."""
    gc.freeze()  # collecting the objects inherited from the command would copy all their memory pages
    gc.set_threshold(_NEW_OBJECTS_PER_COLLECTION)
    # By default glibc returns each freed array to the system. The page faults for the next array can then
    # take a quarter of a sweep's time.
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_KEPT_ARRAY)


def _send_progress(pipe: Any, task_started: float, text: str) -> None:
    # A forked child of the worker inherits this listener, but its copy of the pipe is closed.
    if not pipe.closed and time.monotonic() - task_started > _QUIET_SECONDS:
        pipe.send(ProgressMessage(text))
