"""What the recorders have brought in, on its way to the database."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tracker.reception.records import Assignment, ReceivedFrame, Recording

_MOST_FRAMES = 100_000
_MOST_BYTES = 32_000_000


class HarvestItem(NamedTuple):
    """Frames of one recorder, or its account, or word that all of a contact's have finished.

    `on_stored` is called once it is in the database.
    """

    assignment: Assignment
    recorder: str
    frames: Sequence[ReceivedFrame] = ()
    account: Recording | None = None
    is_last: bool = False
    on_stored: Callable[[], None] | None = None


class Harvest:
    """A queue of bounded size. Any thread may add to it, and one stores what is in it."""

    def __init__(self) -> None:
        self._waiting: deque[HarvestItem] = deque()
        self._frames = self._bytes = 0
        self._guard = threading.Lock()

    def __bool__(self) -> bool:
        return bool(self._waiting)

    @property
    def frames(self) -> int:
        """How many frames wait."""
        return self._frames

    @property
    def is_full(self) -> bool:
        """Whether no more frames should be added."""
        return self._frames >= _MOST_FRAMES or self._bytes >= _MOST_BYTES

    def add(self, item: HarvestItem) -> None:
        """Queue an item."""
        with self._guard:
            self._waiting.append(item)
            self._weigh(item, 1)

    def oldest(self, most_frames: int) -> list[HarvestItem]:
        """Return the items to store next. They stay queued until they are `stored`."""
        batch = []
        with self._guard:
            for item in self._waiting:
                batch.append(item)
                most_frames -= len(item.frames) or 1
                if most_frames <= 0:
                    break
        return batch

    def stored(self, batch: Sequence[HarvestItem]) -> None:
        """Let go of the items that `oldest` gave."""
        with self._guard:
            for _ in batch:
                self._weigh(self._waiting.popleft(), -1)
        for item in batch:
            if item.on_stored:
                item.on_stored()

    def _weigh(self, item: HarvestItem, sign: int) -> None:
        self._frames += sign * len(item.frames)
        self._bytes += sign * sum(len(frame.data) for frame in item.frames)
