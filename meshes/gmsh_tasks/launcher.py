"""The launcher: a helper process that has never used gmsh, and forks a clean child for each gmsh task.

The launcher reads a pickled task from its standard input. The child's messages go to the launcher's standard
output. If the child succeeds, the launcher sends one byte and waits for the next task. Otherwise the launcher
ends with the child's exit status. Windows cannot fork, so there each launcher runs one task itself.

The caller does not fork the children, because every fork slows down a process that holds large arrays.
"""

import atexit
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from meshes.gmsh_tasks.child import Task, run_and_exit

_READY = b"\n"
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from meshes.gmsh_tasks.launcher import serve; serve()"
_launchers: set[Any] = set()  # all that this process has started and not yet stopped
_idle: list[Any] = []  # the launchers that wait for a task


@contextmanager
def launched(task: Task) -> Iterator[Any]:
    """Start the task, and yield the launcher's `Popen`. An exception in the `with` block ends both."""
    message = pickle.dumps(task)
    launcher = _idle_launcher() or _new_launcher()
    is_ready = False
    try:
        with suppress(BrokenPipeError):  # the caller will find that the launcher has ended
            launcher.stdin.write(message)
            launcher.stdin.flush()
        yield launcher
        is_ready = launcher.stdout.read(1) == _READY
    finally:
        if is_ready:
            _idle.append(launcher)
        else:
            _disconnect(launcher)
            launcher.wait()


def serve() -> NoReturn:
    """Be the launcher, until the caller closes the standard input."""
    from_caller, to_caller = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)  # gmsh may ask questions,
    os.dup2(nowhere, 1)  # and OpenCASCADE prints
    # The caller handles Ctrl-C. On Windows the caller cannot do so while it waits, so this process ends.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with suppress(Exception):  # the child reports a gmsh that cannot load
        import gmsh  # noqa: F401
    while from_caller.peek():
        task = pickle.load(from_caller)
        pid = os.fork() if hasattr(os, "fork") else 0
        if pid == 0:
            run_and_exit(task, from_caller, to_caller)
        if status := os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]):
            os._exit(status if status > 0 else 128 - status)  # as in a shell, signal n gives 128 + n
        to_caller.write(_READY)
        to_caller.flush()
    os._exit(0)


def _new_launcher() -> Any:
    """Start a launcher: as a copy of this process if that is safe, and otherwise as a new Python program."""
    launcher = subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, *map(str, sys.path)],
        preexec_fn=_serve_as_copy if _is_safe_to_copy() else None,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # only a process without threads can safely fork
        start_new_session=True,  # the terminal's Ctrl-C goes only to the caller, which then closes the pipes
    )
    _launchers.add(launcher)
    return launcher


def _is_safe_to_copy() -> bool:
    """Return whether a fork of this process can be the launcher. That saves the 0.3 s of our imports.

    A fork would inherit the state of a gmsh that the caller has imported, and any lock that another working
    thread holds. Daemon threads are taken to be idle. The system libraries of macOS do not survive a fork.
    """
    others = set(threading.enumerate()) - {threading.current_thread()}
    return sys.platform == "linux" and "gmsh" not in sys.modules and all(other.daemon for other in others)


def _serve_as_copy() -> NoReturn:
    """Turn the fork that `Popen` has made into the launcher, so that the new program is never started."""
    try:
        gc.freeze()  # the caller's objects must not be finalised here
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        # Release the caller's files and pipes, including the pipe on which `Popen` waits for the start.
        # Their numbers stay taken, so that the caller's file objects cannot write into our pipes.
        nowhere = os.open(os.devnull, os.O_RDWR)
        for descriptor in set(map(int, os.listdir("/proc/self/fd"))) - {0, 1, 2}:
            os.dup2(nowhere, descriptor)
        serve()
    finally:
        os._exit(1)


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
        launcher.poll()  # tells the `Popen` that the launcher is no child of this fork


@atexit.register
def _stop_idle_launchers() -> None:
    while launcher := _idle_launcher():
        _disconnect(launcher)
        launcher.wait()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disconnect_all)
