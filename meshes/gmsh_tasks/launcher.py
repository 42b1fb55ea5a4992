"""A clean Python process that starts gmsh tasks for a caller that cannot safely be forked.

The launcher reads a pickled task from its standard input and forks a child, whose messages go to the
launcher's standard output. If the child succeeds, the launcher sends one byte and waits for the next task.
Otherwise the launcher ends with the child's exit status. Windows cannot fork, so there a launcher runs one
task itself.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from analytic.common.errors import InputError
from meshes.gmsh_tasks.child import Child, Task, load_gmsh, run_and_exit, wait_for

_READY = b"\n"
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from meshes.gmsh_tasks.launcher import serve; serve()"
_launchers: set[Any] = set()  # all that this process has started and not yet stopped
_idle: list[Any] = []  # kept for the next task, since our imports take 0.3 s


@contextmanager
def launched(task: Task) -> Iterator[Child]:
    """Start the task through a launcher. If the `with` block raises, the task and the launcher are ended."""
    launcher = _idle_launcher() or _new_launcher()
    is_ready = False
    try:
        with suppress(BrokenPipeError):  # the caller will find that the launcher has ended
            launcher.stdin.write(pickle.dumps(task))
            launcher.stdin.flush()
        yield Child(launcher.stdout, launcher.wait)
        is_ready = launcher.stdout.read(1) == _READY
    finally:
        if is_ready:
            _idle.append(launcher)
        else:
            _disconnect(launcher)
            launcher.wait()


def serve() -> None:
    """Be the launcher, until the caller closes the standard input."""
    from_caller, to_caller = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # nothing that an import prints may get among the messages
    with suppress(InputError):  # the child reports a gmsh that cannot load
        load_gmsh()
    while from_caller.peek():
        task = pickle.load(from_caller)
        pid = os.fork() if hasattr(os, "fork") else 0
        if pid == 0:
            run_and_exit(task, from_caller, to_caller)
        if status := wait_for(pid):
            os._exit(status)
        to_caller.write(_READY)
        to_caller.flush()


def _new_launcher() -> Any:
    launcher = subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # only a process without threads can safely fork
        start_new_session=True,  # Ctrl-C is for the caller, which then closes the pipes
    )
    _launchers.add(launcher)
    return launcher


def _idle_launcher() -> Any:
    """Return a launcher that waits for a task, or None."""
    with suppress(IndexError):  # threads share the list, so a test for emptiness could be outdated
        while (launcher := _idle.pop()).poll() is not None:
            _disconnect(launcher)
        return launcher
    return None


def _disconnect(launcher: Any) -> None:
    """Close our ends of the pipes. The buffers are bypassed, since a fork may have left them locked."""
    launcher.stdin.raw.close()
    launcher.stdout.raw.close()
    _launchers.discard(launcher)


def _disconnect_all() -> None:
    """A fork of the caller must neither use the caller's launchers nor keep their pipes open."""
    _idle.clear()
    for launcher in list(_launchers):
        _disconnect(launcher)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disconnect_all)
