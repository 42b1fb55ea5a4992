"""The lock that lets only one command at a time write into an output folder."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from analytic.common.errors import InputError
from benchmarks.results.storage import PRIVATE, writing

_NO_LOCK_SUPPORT = (errno.ENOLCK, errno.ENOTSUP, errno.ENOSYS)  # some shared file systems give these errors


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Lock the `folder` during the block. The system frees the lock even if the process is killed.

    On a file system that has no locks, the block runs without the lock.

    Raises:
        InputError: At once, if another command holds the lock.
    """
    path = folder / f"{PRIVATE}.lock"
    lock = FileLock(path, fallback_to_soft=False)
    with writing(path):
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"another gearproof is writing to '{folder}'. Wait until that command has finished, or "
                "choose another --out."
            ) from None
        except OSError as error:
            if error.errno not in _NO_LOCK_SUPPORT:
                raise
    try:
        yield
    finally:
        lock.release()
