"""The interface that the local worker processes and a Dask cluster share."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Protocol

Numbered = tuple[int, Any]  # the number of a task, with the task or with its result


@dataclass(frozen=True)
class WorkerDied:
    """The result of a task whose worker process ended before the task was finished.

    Attributes:
        reason: A sentence for the user that says how the process ended.
    """

    reason: str


class Executor(Protocol):
    """Runs tasks in other processes, either on this machine or on a cluster."""

    @property
    def remote(self) -> bool:
        """Whether the workers may be on other machines, where they cannot read this machine's files."""

    def run(
        self, function: Callable[[Any], Any], tasks: Iterable[Numbered]
    ) -> AbstractContextManager[Iterator[Numbered]]:
        """Call a function with every task. Leaving the `with` block abandons the unfinished tasks.

        Args:
            function: Takes one task and returns its result. It must be picklable, and should not raise.
            tasks: Pairs of a task number and a task, in the order in which the tasks are to start.

        Returns:
            A context manager that gives an iterator over pairs of a task number and a result, in the order
            in which the tasks finish. The result is a `WorkerDied` if the task's process crashed.
        """
