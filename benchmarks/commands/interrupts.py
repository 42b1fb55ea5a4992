"""Ctrl-C, which ends every command within about a second and with the exit status 130."""

import _thread
import os
import signal
import socket
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130  # the exit status that shells report after Ctrl-C
_GRACE_SECONDS = 1.0  # the time that the command gets to clean up before the process is ended by force
_RESUME_HINT = "Interrupted. The finished results are saved. To continue, repeat the command with --resume."

_resumable = threading.Event()  # set while an interrupted command could be continued with --resume


@contextmanager
def stoppable() -> Iterator[None]:
    """Make Ctrl-C end the process with the status 130, whatever the code inside the block is doing.

    KeyboardInterrupt alone is not enough. Python raises it only after a long call into a C library has
    returned, and other code may catch it or turn it into another error, as an interrupted import can. But
    Python writes the signal's number to a socket at once, so a second thread can enforce a deadline.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield  # the caller has chosen what Ctrl-C does; a shell ignores it for a background job
        return
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        interrupted.set()
        # The interrupt may fall between opening a file and its `with` block, which leaves the file open.
        warnings.simplefilter("ignore", ResourceWarning)
        raise KeyboardInterrupt

    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    # `threading` does not count this thread. The thread holds no lock, so the workers may still be forked.
    _thread.start_new_thread(_enforce_deadline, (receiver,))
    earlier_socket = signal.set_wakeup_fd(sender.fileno(), warn_on_full_buffer=False)
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.set_wakeup_fd(earlier_socket)
        sender.close()
        if interrupted.is_set():
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # a second Ctrl-C must not print a traceback
            _print_resume_hint()
            sys.exit(INTERRUPTED)
        _resumable.clear()
        signal.signal(signal.SIGINT, signal.default_int_handler)


def mention_resume_if_interrupted() -> None:
    """From now on, answer Ctrl-C with a line that tells the user to continue with --resume."""
    _resumable.set()


def _print_resume_hint() -> None:
    if _resumable.is_set():
        _resumable.clear()
        print(_RESUME_HINT, file=sys.stderr, flush=True)


def _enforce_deadline(receiver: socket.socket) -> None:
    """Wait for Ctrl-C. If the process is still alive after the grace time, end it. Its workers then exit."""
    with receiver:
        while received := receiver.recv(1):
            if received[0] == signal.SIGINT:
                time.sleep(_GRACE_SECONDS)
                try:
                    _print_resume_hint()
                finally:
                    os._exit(INTERRUPTED)
