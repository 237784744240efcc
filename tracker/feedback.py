"""Warnings and progress, which reach whoever asked for the work from however deep they arise."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_log = logging.getLogger("tracker.operations")
_warnings: ContextVar[list[str] | None] = ContextVar("warnings", default=None)
_logged: ContextVar[bool] = ContextVar("logged", default=True)
_watcher: ContextVar[Callable[[float], None] | None] = ContextVar("watcher", default=None)


class _OfSatellites(str):
    satellite_ids: frozenset[int | None]


def warn(message: str, satellite_ids: Iterable[int | None] | None = None) -> None:
    """Warn the user, without stopping the work.

    The message comes back with the result of the operation that this thread is running, if any.
    It is also logged at once, to `tracker.operations`, which is how the command line shows it.
    If it concerns only certain satellites, give their ids: the text then has them as an attribute.
    """
    if satellite_ids is not None:
        message = _OfSatellites(message)
        message.satellite_ids = frozenset(satellite_ids)
    collected = _warnings.get()
    if collected is not None and message not in collected:
        collected.append(message)
    if _logged.get():
        _log.warning("%s", message)


@contextmanager
def collecting_warnings(logged: bool = True) -> Iterator[list[str]]:
    """Yield a list that gathers this thread's warnings, each once.

    A caller that reports them in its own way can have them not `logged`.
    """
    collected: list[str] = []
    token, logged_token = _warnings.set(collected), _logged.set(logged)
    try:
        yield collected
    finally:
        _warnings.reset(token)
        _logged.reset(logged_token)


def report_progress(fraction: float) -> None:
    """Say how much of a long job is done, from 0 to 1."""
    if watcher := _watcher.get():
        watcher(fraction)


@contextmanager
def watching_progress(watcher: Callable[[float], None]) -> Iterator[None]:
    """Call `watcher` with each fraction that this thread reports."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
