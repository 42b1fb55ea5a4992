"""Run a function that uses gmsh in a new child process. Such a function is called a gmsh task.

gmsh keeps a script's macros and OpenCASCADE's unit even after `finalize`. It also ignores Ctrl-C, and some
inputs crash it. With one process for each task, every task starts clean and can be stopped, a crash becomes
an error message, and a model that the caller has open in gmsh is left alone.
"""

import pickle
from collections.abc import Callable
from typing import Any, TypeVar

from analytic.common.errors import InputError
from meshes.gmsh_tasks.child import OUT_OF_MEMORY, OUT_OF_TIME, Step, Task
from meshes.gmsh_tasks.launcher import launched
from meshes.progress import PROGRESS

_Result = TypeVar("_Result")
_KILLED = 128 + 9  # the exit status after SIGKILL, which the system sends when memory runs out


class GmshStoppedError(InputError):
    """gmsh crashed, or exceeded its limit on time or memory.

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
    with launched(Task(function, arguments)) as launcher:
        kind, content = _outcome(launcher)
    if kind == "exception":
        raise content
    return content


def _outcome(launcher: Any) -> tuple[str, Any]:
    """Read the child's messages up to the last one, which is ("result", value) or ("exception", error)."""
    step = Step()
    while True:
        try:
            kind, content = pickle.load(launcher.stdout)
        except (EOFError, pickle.UnpicklingError):
            error = GmshStoppedError(_cause(launcher.wait(), step))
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
