"""The child process of a gmsh task: it starts gmsh, runs the task and enforces the task's limits.

The child sends pickled pairs (kind, content) to the caller. The kinds "step" and "progress" may come at any
time. The last message is of the kind "result" or "exception".
"""

import math
import os
import pickle
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import IO, Any, NamedTuple, NoReturn

from analytic.common.errors import InputError
from meshes.machine import available_memory
from meshes.progress import listening

OUT_OF_TIME, OUT_OF_MEMORY = 124, 125  # the exit statuses of a child that exceeds a limit
_MEMORY_LIMIT = 0.5  # as a fraction of the available memory
_CHECK_INTERVAL = 0.1  # seconds between two checks of the limits
# gmsh prints nothing, and uses one thread so that meshes repeat. Questions get their default answers.
_OPTIONS = {"General.Terminal": 0, "General.NumThreads": 1, "General.NoPopup": 1}
_HOW_TO_INSTALL = (
    "On Debian or Ubuntu run: sudo apt-get install libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 "
    "libxinerama1 libgomp1. On Fedora: sudo dnf install mesa-libGLU libXrender libXcursor libXft libXinerama "
    "libgomp. --analytic-only works without gmsh."
)


class Task(NamedTuple):
    """The call `function(gmsh, *arguments)`."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]


class Step(NamedTuple):
    """A named part of a task, which may take `seconds` of processor time and must end by `deadline`."""

    name: str = ""
    seconds: float = math.inf
    deadline: float = math.inf


# The state of this process, if it is a child.
_to_caller: IO[bytes]
_current_step = Step()


@contextmanager
def step(name: str, seconds: float = math.inf) -> Iterator[None]:
    """Mark a part of a task, so that the caller can tell where gmsh stopped.

    Args:
        name: It becomes `GmshStoppedError.step` if gmsh stops inside the `with` block.
        seconds: The limit on the block's processor time. With a limit, the block may also not fill more than
            half of the available memory.
    """
    outer = _current_step
    _enter(Step(name, seconds, time.process_time() + seconds))
    try:
        yield
    finally:
        _enter(outer)


def set_options(gmsh: Any, options: Mapping[str, float]) -> None:
    """Set gmsh's numeric options by their full names, such as "Mesh.ElementOrder"."""
    for name, value in options.items():
        gmsh.option.setNumber(name, value)


def run_and_exit(task: Task, from_caller: IO[bytes], to_caller: IO[bytes]) -> NoReturn:
    """Run the task, send its outcome through `to_caller`, and end this process.

    The process ends at once if the pipe `from_caller` is closed, as happens when the caller is killed.
    """
    global _to_caller
    _to_caller = to_caller
    try:
        threading.Thread(target=_exit_with_caller, args=(from_caller,)).start()
        threading.Thread(target=_enforce_limits, args=(_memory_fraction(),)).start()
        try:
            with listening(partial(_send, "progress")):
                result = task.function(_started_gmsh(), *task.arguments)
        except Exception as error:
            if not isinstance(error, InputError):
                error.add_note(f"In gmsh's process:\n{traceback.format_exc()}")
            _send("exception", error)
        else:
            _send("result", result)
        os._exit(0)
    finally:
        os._exit(1)


def _started_gmsh() -> Any:
    """Return the initialised `gmsh` module. The user's own settings files are not read."""
    try:
        import gmsh

        gmsh.initialize(readConfigFiles=False, interruptible=False)
    except Exception as error:
        raise InputError(f"gmsh cannot load ({error}). {_HOW_TO_INSTALL}") from None
    set_options(gmsh, _OPTIONS)
    return gmsh


def _enter(new_step: Step) -> None:
    global _current_step
    _current_step = new_step
    _send("step", new_step)


def _send(kind: str, content: Any) -> None:
    pickle.dump((kind, content), _to_caller, pickle.HIGHEST_PROTOCOL)
    _to_caller.flush()


def _exit_with_caller(from_caller: IO[bytes]) -> None:
    """The caller writes nothing during a task, so the read returns only when the pipe is closed."""
    from_caller.read(1)
    os._exit(1)


def _enforce_limits(inherited_memory: float) -> None:
    """End the process when a step exceeds its limits. This thread runs even while gmsh never returns."""
    while True:
        time.sleep(_CHECK_INTERVAL)
        if time.process_time() > _current_step.deadline:
            os._exit(OUT_OF_TIME)
        if _current_step.seconds < math.inf and _memory_fraction() - inherited_memory > _MEMORY_LIMIT:
            os._exit(OUT_OF_MEMORY)


def _memory_fraction() -> float:
    """Return the fraction of the available memory that this process holds, or 0 except on Linux."""
    try:
        with open("/proc/self/statm") as pages:
            return int(pages.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / available_memory()
    except OSError:
        return 0.0
