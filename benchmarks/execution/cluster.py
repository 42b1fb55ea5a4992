"""Running tasks on a Dask cluster, for `gearproof sweep --scheduler`."""

import logging
import operator
import pickle
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from analytic.common.errors import InputError
from benchmarks.execution.executor import Numbered, WorkerDied
from benchmarks.execution.fingerprint import code_digest
from benchmarks.execution.worker_process import allow_child_processes

_TIMEOUT = 8  # seconds in which the scheduler must answer
_BATCH = 500  # tasks that are submitted together; at most two batches are unfinished at any time
# A Dask worker may have several threads, but a process can hold the modules of only one case at a time.
_ONE_TASK = threading.Lock()


@dataclass(frozen=True)
class Cluster:
    """An `Executor` on a Dask cluster. When a worker dies, Dask gives its tasks to the other workers.

    Attributes:
        address: The address of the Dask scheduler, such as "tcp://127.0.0.1:8786".
    """

    address: str
    remote = True

    @contextmanager
    def run(self, function: Callable[[Any], Any], tasks: Iterable[Numbered]) -> Iterator[Iterator[Numbered]]:
        """Call `function` with each task on the cluster. The block gets each task's number with its result.

        Raises `InputError` if the scheduler or its workers cannot be used.
        """
        client = self._connect()
        try:
            if not client.nthreads():
                print(f"Waiting for workers to join the scheduler at {self.address} ...", file=sys.stderr)
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                # The function is sent as the result of a task, because Dask can compute that again after a
                # worker has died. It is sent as bytes so that the scheduler need not import gearproof.
                pickled = pickle.dumps(_SameCodeOnly(function, code_digest()))
                shared = client.submit(pickle.loads, pickled, pure=False)
            yield self._results(client, shared, iter(tasks))
        finally:
            with suppress(OSError):
                client.close(timeout=_TIMEOUT)

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                '--scheduler needs Dask. In gearproof\'s folder, run: pip install ".[cluster]"'
            ) from None
        if not self.address.strip():
            raise InputError("--scheduler is empty. Give an address such as tcp://127.0.0.1:8786.")
        for name in ("distributed", "distributed.client"):
            logging.getLogger(name).setLevel(logging.CRITICAL)  # gearproof reports the failures itself
        try:
            return Client(self.address, timeout=_TIMEOUT, set_as_default=False)
        except (OSError, ValueError, TypeError, AssertionError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {self.address} ({error}). Check the address, or start a "
                "scheduler with: dask scheduler"
            ) from None

    def _results(self, client: Any, shared: Any, tasks: Iterator[Numbered]) -> Iterator[Numbered]:
        from distributed import as_completed

        numbers: dict[Any, int] = {}  # the number of each unfinished task, by its future
        finished = as_completed(loop=client.loop, with_results=True, raise_errors=False)
        while True:
            if len(numbers) <= _BATCH and (batch := dict(islice(tasks, _BATCH))):
                if client.status != "running":
                    raise self._scheduler_lost()
                futures = client.map(operator.call, [shared] * len(batch), list(batch.values()), pure=False)
                numbers.update(zip(futures, batch, strict=True))
                finished.update(futures)
            if not numbers:
                return
            future, result = next(finished)
            if isinstance(result, CancelledError):
                raise self._scheduler_lost()
            if future.status == "error":
                _, error, _ = result  # as `sys.exc_info` gives it
                result = self._worker_died(error)
            yield numbers.pop(future), result

    def _scheduler_lost(self) -> InputError:
        return InputError(
            f"lost the scheduler at {self.address}. The finished designs are saved. When the scheduler runs "
            "again, repeat the command with --resume."
        )

    def _worker_died(self, error: BaseException) -> WorkerDied:
        """Return the result of a task that killed its workers, and raise InputError for any other `error`.

        A task returns the errors of its case as a result, so another error means a fault in the cluster.
        """
        from distributed import KilledWorker

        if isinstance(error, KilledWorker):
            return WorkerDied("every Dask worker that tried this design died, perhaps for lack of memory.")
        raise InputError(
            f"a worker of {self.address} cannot run the sweep ({error}). Install the same version of "
            "gearproof on every machine, and restart the workers."
        )


@dataclass(frozen=True)
class _SameCodeOnly:
    """Calls `function` on a worker, but only if the hash of the worker's gearproof equals `code`."""

    function: Callable[[Any], Any]
    code: str

    def __call__(self, task: Any) -> Any:
        if code_digest() != self.code:
            raise InputError("its gearproof differs from the gearproof on this machine")
        allow_child_processes()
        with _ONE_TASK:
            return self.function(task)
