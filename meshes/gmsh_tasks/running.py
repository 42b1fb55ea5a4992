"""Run a function that uses gmsh in a new child process. Such a function is called a gmsh task.

gmsh keeps a script's macros and OpenCASCADE's unit even after `finalize`. It also ignores Ctrl-C, and some
inputs crash it. With one process for each task, every task starts clean and can be stopped, a crash becomes
an error message, and a model that the caller has open in gmsh is left alone.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, TypeVar

from analytic.common.errors import InputError
from meshes.gmsh_tasks.child import (
    OUT_OF_MEMORY,
    OUT_OF_TIME,
    Child,
    Step,
    Task,
    load_gmsh,
    run_and_exit,
    wait_for,
)
from meshes.gmsh_tasks.launcher import launched
from meshes.progress import PROGRESS

_Result = TypeVar("_Result")
_KILLED = 128 + 9  # the exit status after SIGKILL, which the system sends when memory runs out


class GmshStoppedError(InputError):
    """gmsh crashed, or passed its limit on time or memory.

    Attributes:
        step: The name of the `step` that the task had reached, or "" if the task was outside every step.
    """

    step = ""


def run_gmsh_task(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call `function(gmsh, *arguments)` in a child process, and return its result or raise its exception.

    Args:
        function: A module-level function. Its first argument is the real `gmsh` module, initialised with an
            empty model. The function may set time limits with `meshes.gmsh_tasks.child.step`.
        arguments: The further arguments of the function. They and the result must be picklable, and paths
            must be absolute.

    Raises:
        GmshStoppedError: If the child process ended without a result.
    """
    start = _forked if _can_fork_this_process() else launched
    with start(Task(function, arguments)) as child:
        kind, content = _outcome(child)
    if kind == "exception":
        raise content
    return content


def _can_fork_this_process() -> bool:
    """Return whether a fork of this process gives a clean gmsh. A fork saves the 0.3 s of our imports.

    A fork would inherit the state of a gmsh that the caller has imported, and any lock that another working
    thread holds. Daemon threads are taken to be idle. The system libraries of macOS do not survive a fork.
    """
    others = set(threading.enumerate()) - {threading.current_thread()}
    return sys.platform == "linux" and "gmsh" not in sys.modules and all(other.daemon for other in others)


@contextmanager
def _forked(task: Task) -> Iterator[Child]:
    """Start the task in a fork of this process. The fork is ended when the `with` block is left."""
    load_gmsh()
    (from_caller, to_child), (from_child, to_caller) = _pipe(), _pipe()
    with to_child, from_child:
        with from_caller, to_caller:
            pid = os.fork()
            if pid == 0:
                to_child.close()
                from_child.close()
                run_and_exit(task, from_caller, to_caller)
        try:
            yield Child(from_child, lambda: wait_for(pid))
        finally:
            with suppress(ChildProcessError):  # the exit status has been collected already
                if os.waitpid(pid, os.WNOHANG) == (0, 0):
                    os.kill(pid, signal.SIGKILL)
                    os.waitpid(pid, 0)


def _pipe() -> tuple[IO[bytes], IO[bytes]]:
    """Return the reading end and the writing end of a new pipe."""
    reading, writing = os.pipe()
    return open(reading, "rb"), open(writing, "wb")


def _outcome(child: Child) -> tuple[str, Any]:
    """Read the child's messages up to the last one, which is ("result", value) or ("exception", error)."""
    step = Step()
    while True:
        try:
            kind, content = pickle.load(child.messages)
        except (EOFError, pickle.UnpicklingError):
            error = GmshStoppedError(_cause(child.exit_status(), step))
            error.step = step.name
            raise error from None
        if kind == "step":
            step = content
        elif kind == "progress":
            PROGRESS.info(content)
        else:
            return kind, content


def _cause(exit_status: int, step: Step) -> str:
    """Return the reason why a child ended without a result, as the start of a message."""
    if exit_status == OUT_OF_TIME:
        return f"gmsh had not finished after {step.seconds:g} s"
    if exit_status == OUT_OF_MEMORY:
        return "gmsh had filled half of the memory"
    if exit_status == _KILLED:
        return "gmsh was killed, perhaps for lack of memory"
    return f"gmsh crashed with status {exit_status}"
