"""Delivers events to one subscriber, in a thread of its own, until it has taken them."""

import copy
import heapq
import logging
import threading
import time
from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path

from tracker.clock import Clock
from tracker.daemon.call_marks import CallMarks
from tracker.daemon.incidents import note_incident
from tracker.daemon.retries import Retries
from tracker.errors import TrackerError
from tracker.events import OPT_IN_KINDS, Event, describe_failure
from tracker.operations.monitoring.subscribers import Subscriber
from tracker.store.daemons import LONGEST_HOLD_S, SubscriberReport

log = logging.getLogger(__name__)

_MAX_HUNG_CALLS = 4
_MOST_OWED = 20_000  # A subscriber that is owed so many events gets no more of the opt-in kinds.


class DeliveryWorker:
    """Sends events in order of time. One that fails waits to be retried, and holds up no other."""

    def __init__(self, subscriber: Subscriber, clock: Clock, marks: Path | None = None) -> None:
        self.subscriber = subscriber
        self._clock = clock
        self._changed = threading.Condition()
        self._owed: dict[int, Event] = {}
        self._untried: list[tuple[datetime, int]] = []  # A heap.
        self._untried_bulk: deque[int] = deque()  # The opt-in kinds, which wait for all others.
        self._retries = Retries()
        self._marks = CallMarks(marks, subscriber.name)
        self._outcomes: dict[int, str | None] = {}
        self._error: str | None = None
        self._call: tuple[Event, float] | None = None
        self._retried_for: int | None = None
        self._threads: list[threading.Thread] = []  # All but the last are in calls that hang.
        self._stopping = False
        self._start_thread()

    def within_room(self, events: Sequence[Event]) -> list[Event]:
        """Return these events, less any frames that would make the subscriber's queue too long."""
        room = max(_MOST_OWED - len(self._owed), 0)
        left_out = {*[event.id for event in events if event.kind in OPT_IN_KINDS][room:]}
        if left_out:
            note_incident(
                f"{self.subscriber.name} cannot keep up, so it is not sent every frame",
                is_problem=False,
            )
        return [event for event in events if event.id not in left_out]

    def add(self, events: Iterable[Event]) -> None:
        """Queue events, unless they are queued or delivered already."""
        with self._changed:
            for event in events:
                taken = self._outcomes.get(event.id, "") is None
                if event.id not in self._owed and not taken:
                    self._owed[event.id] = event
                    if event.kind in OPT_IN_KINDS:
                        self._untried_bulk.append(event.id)
                    else:
                        heapq.heappush(self._untried, (event.time, event.id))
                    self._changed.notify_all()

    def replace(self, events: list[Event]) -> None:
        """Make these the whole queue, since they are all that the database says is owed."""
        with self._changed:
            still = {event.id: event for event in events}
            self._owed = {
                key: event for key, event in self._owed.items() if still.get(key) == event
            }
            self._retries.keep_only(self._owed.keys())
            self._untried = sorted(entry for entry in self._untried if entry[1] in self._owed)
            self._untried_bulk = deque(key for key in self._untried_bulk if key in self._owed)
            self.add(events)

    def reloaded(self, subscriber: Subscriber) -> None:
        """Take the subscriber's new code and settings, and retry every failed event at once."""
        with self._changed:
            self.subscriber = subscriber
            self._marks.pardon()
            self._retries.make_due()
            self._changed.notify_all()

    def look_again(self) -> None:
        """Work out anew how long to hold the next event, since the clock has been set."""
        with self._changed:
            self._changed.notify_all()

    def outcomes(self) -> dict[int, str | None]:
        """Return the results that are not yet stored: by event id, an error or None."""
        with self._changed:
            return dict(self._outcomes)

    def settled(self, stored: dict[int, str | None]) -> None:
        """Forget these results, which have now been stored."""
        with self._changed:
            self._outcomes = dict(self._outcomes.items() - stored.items())

    def report(self) -> SubscriberReport:
        """Say how many events wait for a retry, and why."""
        with self._changed:
            error = self._error if self._retries else None
            subscriber = self.subscriber
            return SubscriberReport(subscriber.name, len(self._retries), error, subscriber.kind)

    def check(self, timeout_s: float) -> None:
        """Restart the thread if it has died, and give up on a call that has taken too long.

        Such a call cannot be ended, so it is left behind, and a new thread carries on.
        """
        timeout_s += self.subscriber.own_timeout_s
        with self._changed:
            if not self._threads[-1].is_alive():
                self._threads.pop()
                reason = "its thread died"
            elif self._call and time.monotonic() - self._call[1] > timeout_s:
                reason = f"no answer in {timeout_s:g} s"
            else:
                return
            note_incident(f"{self.subscriber.name} was restarted: {reason}", is_problem=False)
            if self._call:
                self._marks.clear(self._call[0])
                self._fail(self._call[0], TrackerError(reason))
            self._call = None
            self._start_thread()

    def stop(self) -> None:
        """Ask the thread to end, once it has sent what is due and has not been tried."""
        with self._changed:
            self._stopping = True
            self._changed.notify_all()

    def join(self, deadline_s: float) -> None:
        """Wait for the thread to end, but not past a time on the monotonic clock."""
        self._threads[-1].join(max(0, deadline_s - time.monotonic()))
        if call := self._call:
            self._marks.clear(call[0])

    def _start_thread(self) -> None:
        name = self.subscriber.name
        self._threads.append(threading.Thread(target=self._deliver, name=name, daemon=True))
        self._threads[-1].start()

    def _deliver(self) -> None:
        me = threading.current_thread()
        while event := self._next():
            failure = None
            try:
                # A mark costs more than a frame does, so a frame gets one only after a restart.
                is_fresh = event.kind in OPT_IN_KINDS and event.time > self._clock.started
                with nullcontext() if is_fresh else self._marks.calling(event):
                    self.subscriber.send(copy.deepcopy(event))  # Any change stays its own.
            except BaseException as error:
                failure = error
            with self._changed:
                if failure is None:
                    self._succeed(event)
                if me is not self._threads[-1]:
                    self._threads.remove(me)
                    self._changed.notify_all()
                    return
                self._call = None
                if failure is not None:
                    self._fail(event, failure)

    def _next(self) -> Event | None:
        with self._changed:
            while True:
                jammed = len(self._threads) > _MAX_HUNG_CALLS
                event, wait_s = (None, None) if jammed else self._choose()
                if event:
                    self._call = event, time.monotonic()
                if event or self._stopping:
                    return event
                self._changed.wait(wait_s)

    def _choose(self) -> tuple[Event | None, float | None]:
        """Return an event to send now, or else how long to wait for one."""
        waits_s = []
        # A call can succeed for an event that was withdrawn and queued again meanwhile.
        while self._untried and self._untried[0][1] not in self._owed:
            heapq.heappop(self._untried)
        if self._untried:
            event = self._owed[self._untried[0][1]]
            wait_s = self._clock.real_s_until(event.time)
            # Any further ahead, and the clock was set back.
            if 0 < wait_s <= LONGEST_HOLD_S / self._clock.speed:
                waits_s.append(wait_s)
            elif earlier := self._goes_before(event):
                return earlier, None
            else:
                heapq.heappop(self._untried)
                return event, None
        while self._untried_bulk:
            if bulk := self._owed.get(self._untried_bulk.popleft()):
                return bulk, None
        if not self._stopping and (retry := self._retries.next()):
            due_s, key = retry
            if due_s <= time.monotonic():
                return self._goes_before(self._owed[key]) or self._owed[key], None
            waits_s.append(due_s - time.monotonic())
        return None, min(waits_s, default=None)

    def _goes_before(self, event: Event) -> Event | None:
        """Return an earlier, failed event about the same pass or contact, for one more try.

        That way a subscriber that is back hears of the AOS before the LOS.
        """
        if self._retried_for == event.id:
            self._retried_for = None
            return None
        if (earlier := self._retries.earliest_before(event)) is None:
            return None
        self._retried_for = event.id
        return self._owed[earlier]

    def _succeed(self, event: Event) -> None:
        self._outcomes[event.id] = None
        self._owed.pop(event.id, None)
        self._retried_for = None
        if self._retries.taken(event.id):
            log.info("%s has now taken event %d", self.subscriber.name, event.id)
            self._changed.notify_all()

    def _fail(self, event: Event, error: BaseException) -> None:
        if event.id not in self._owed:
            return
        self._outcomes[event.id] = self._error = describe_failure(error)
        self._retries.failed(event)
        trace = None if isinstance(error, TrackerError) else error
        log.warning("%s failed: %s", self.subscriber.name, self._error, exc_info=trace)
