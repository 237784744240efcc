"""Worker processes on this machine."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from typing import Any, TypeVar

from tracker.workers import WorkersError

T = TypeVar("T")

_LOST = "a worker process was lost: is memory short? Try fewer `workers`"
# If this process is killed, as a daemon's is at each stop, Python tidies up but also complains.
_NO_LEAK_WARNING = "ignore::UserWarning:multiprocessing.resource_tracker"
_MOST_ON_WINDOWS = 61  # Python refuses a larger pool there.


class LocalPool:
    """A `Pool` of processes, which end when this one does."""

    def __init__(self, size: int) -> None:
        self.size = size = min(size, _MOST_ON_WINDOWS) if sys.platform == "win32" else size
        if _NO_LEAK_WARNING not in sys.warnoptions:  # Which processes started from here inherit.
            sys.warnoptions.append(_NO_LEAK_WARNING)
        # A fork would copy the locks that other threads hold, and the database's connections.
        self._executor = ProcessPoolExecutor(size, multiprocessing.get_context("spawn"), _start)

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]:
        """Send a call to a process, and return its future."""
        try:
            return self._executor.submit(function, *arguments)
        except BrokenProcessPool:
            raise WorkersError(_LOST) from None

    def result(self, future: Future[T]) -> T:
        """Wait for a future's result."""
        try:
            return future.result()
        except BrokenProcessPool:
            raise WorkersError(_LOST) from None

    def close(self) -> None:
        """Cancel what has not started, and wait for the processes to end."""
        self._executor.shutdown(cancel_futures=True)


def _start() -> None:
    # Ctrl-C and a hang-up reach the whole group, and are the parent's to act on.
    for name in ("SIGINT", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # It is how a broken pool ends the others.
    logging.getLogger().addHandler(logging.NullHandler())  # Warnings go back with the answers.
    threading.Thread(target=_end_with_the_parent, daemon=True).start()


def _end_with_the_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(0)
