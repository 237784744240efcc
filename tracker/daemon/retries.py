"""The events that one subscriber has failed to take, and when each is tried again."""

import heapq
import time
from collections.abc import Collection, Hashable
from dataclasses import dataclass

from tracker.events import Event

_FIRST_RETRY_S = 1.0
_LONGEST_RETRY_S = 3600.0


@dataclass
class _Retry:
    subject: Hashable
    pause_s: float
    due_s: float


class Retries:
    """Failed events by id. Finding the next costs the same, however long the backlog is."""

    def __init__(self) -> None:
        self._retries: dict[int, _Retry] = {}
        self._queue: list[tuple[float, int]] = []  # A heap, which may hold outdated entries.
        self._by_subject: dict[Hashable, set[int]] = {}

    def __len__(self) -> int:
        return len(self._retries)

    def failed(self, event: Event) -> None:
        """Have an event tried again, after twice as long a pause as its last."""
        before = self._retries.get(event.id)
        pause_s = min(2 * before.pause_s, _LONGEST_RETRY_S) if before else _FIRST_RETRY_S
        retry = self._retries[event.id] = _Retry(
            _subject(event), pause_s, time.monotonic() + pause_s
        )
        heapq.heappush(self._queue, (retry.due_s, event.id))
        self._by_subject.setdefault(retry.subject, set()).add(event.id)

    def taken(self, event_id: int) -> bool:
        """Drop an event that has been delivered, and return whether it had failed before.

        The subscriber is then back, so the rest are due at once. That is done once for a backlog,
        or each success would bring round again all the events that keep failing.
        """
        if not (retry := self._drop(event_id)):
            return False
        if retry.due_s:
            self.make_due()
        return True

    def keep_only(self, event_ids: Collection[int]) -> None:
        """Drop every other event."""
        for event_id in self._retries.keys() - event_ids:
            self._drop(event_id)

    def make_due(self) -> None:
        """Have every event tried again at once, the oldest first."""
        for retry in self._retries.values():
            retry.due_s = 0.0
        self._queue = [(0.0, event_id) for event_id in sorted(self._retries)]

    def next(self) -> tuple[float, int] | None:
        """Return the monotonic time of the next try, and its event's id."""
        while self._queue:
            due_s, event_id = self._queue[0]
            if (retry := self._retries.get(event_id)) and retry.due_s == due_s:
                return due_s, event_id
            heapq.heappop(self._queue)
        return None

    def earliest_before(self, event: Event) -> int | None:
        """Return the id of the first failed event about the same pass or contact, if earlier."""
        subject = _subject(event)
        first = min(self._by_subject.get(subject, ()), default=event.id) if subject else event.id
        return first if first < event.id else None

    def _drop(self, event_id: int) -> _Retry | None:
        if retry := self._retries.pop(event_id, None):
            self._by_subject[retry.subject].remove(event_id)
            if not self._by_subject[retry.subject]:
                del self._by_subject[retry.subject]
        return retry


def _subject(event: Event) -> Hashable:
    family, key = event.kind.partition(".")[0], event.data.get("id")
    return (family, key) if family in ("pass", "contact") and isinstance(key, int) else None
