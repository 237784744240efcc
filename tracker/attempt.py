"""Work that may never return, such as loading a plugin, done in a thread that can be left."""

import sys
import threading
import traceback
from collections.abc import Callable
from typing import Generic, TypeVar

from tracker.errors import TrackerError

T = TypeVar("T")


def finish_within(patience_s: float, work: Callable[[], T], what: str) -> T:
    """Return what `work` returns, or raise what it raises.

    If it takes longer than `patience_s`, it is left running, and a TrackerError says where it is.
    """
    attempt = _Attempt(work)
    thread = threading.Thread(target=attempt.run, name=what, daemon=True)
    thread.start()
    thread.join(patience_s)
    if thread.is_alive():
        raise TrackerError(f"{what} hangs{_place(thread)}: no result in {patience_s:g} s")
    if attempt.error:
        raise attempt.error
    return attempt.result


class _Attempt(Generic[T]):
    result: T

    def __init__(self, work: Callable[[], T]) -> None:
        self._work = work
        self.error: BaseException | None = None

    def run(self) -> None:
        try:
            self.result = self._work()
        except BaseException as error:
            self.error = error


def _place(thread: threading.Thread) -> str:
    """Name the line at which a thread is importing a module, or else its innermost line."""
    if not (frame := sys._current_frames().get(thread.ident or 0)):
        return ""
    stack = traceback.extract_stack(frame)
    line = next((line for line in stack if line.name == "<module>"), stack[-1])
    return f" at {line.filename}:{line.lineno}"
