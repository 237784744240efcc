"""Marks each call to a subscriber with a file, which only the death of the process leaves behind.

That is how an event on which a plugin crashes is known after the restart. A file costs less than a
write to the database, and can be made while that is locked.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from zlib import crc32

from tracker.errors import TrackerError
from tracker.events import Event

_MOST_DEATHS = 3  # One or two may have been a power cut, or the fault of another subscriber.
_TURN_S = 10.0

# Calls that were cut short before take turns, so that a second death marks only its own cause.
_suspects = threading.Lock()


class CallMarks:
    """The marks of one subscriber's calls. With no folder, nothing is marked."""

    def __init__(self, folder: Path | None, subscriber: str) -> None:
        self._folder, self._subscriber = folder, subscriber
        self._set_aside: dict[int, Event] = {}

    @contextmanager
    def calling(self, event: Event) -> Iterator[None]:
        """Mark a call while it lasts, or refuse it if the process keeps dying in it."""
        paths = self._paths(event)
        deaths = sum(os.access(path, os.F_OK) for path in paths)
        if deaths == _MOST_DEATHS:
            self._set_aside[event.id] = event
            raise TrackerError(
                f"the daemon died {deaths} times while delivering event {event.id}, so that is "
                "set aside until a reload"
            )
        has_turn = deaths > 0 and _suspects.acquire(timeout=_TURN_S)
        try:
            if paths:
                with suppress(OSError):
                    paths[deaths].parent.mkdir(exist_ok=True)
                    paths[deaths].touch()
            yield
        finally:
            self._remove(paths[: deaths + 1])
            if has_turn:
                _suspects.release()

    def clear(self, event: Event) -> None:
        """Remove the marks of a call that hangs, since it has not crashed."""
        self._remove(self._paths(event))

    def pardon(self) -> None:
        """Give each event that was set aside one more try."""
        events, self._set_aside = self._set_aside, {}
        for event in list(events.values()):
            self._remove(self._paths(event)[-1:])

    def _paths(self, event: Event) -> list[Path]:
        if not self._folder:
            return []
        # A restored database may give the same id to another event.
        digest = crc32(f"{self._subscriber} {event.kind} {event.time}".encode())
        return [self._folder / f"{event.id}-{digest:08x}-{k}" for k in range(_MOST_DEATHS)]

    def _remove(self, paths: list[Path]) -> None:
        for path in paths:
            with suppress(OSError):
                path.unlink()
