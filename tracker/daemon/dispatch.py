"""Stores events as they fall due, and then hands them to the subscribers' delivery workers."""

import logging
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from sqlalchemy import Connection

from tracker.app import App
from tracker.clock import StepWatch
from tracker.daemon.delivery import DeliveryWorker
from tracker.daemon.jobs import Moment, Timer
from tracker.events import OPT_IN_KINDS, Event, summarise_event
from tracker.operations.monitoring.subscribers import Subscriber
from tracker.store import deliveries
from tracker.store.daemons import AHEAD_S, LONG_AHEAD_S, leaders_subscribers
from tracker.store.deliveries import Remit
from tracker.store.events import NewEvent, record_events, recorded_keys
from tracker.text import count

log = logging.getLogger(__name__)

_LOOK_AHEAD = timedelta(seconds=30)
_AWAY_S = 5.0  # A longer gap between two looks at the clock is downtime, or a jump.
_TOO_LATE_S = 60.0  # Whatever held it up, nothing is replayed later than this.
_IN_HAND = timedelta(minutes=5)  # An older event was not on its way when its daemon went.
_EVENTS_AT_ONCE = 5000
_MAX_UNSTORED = 10_000


class Dispatcher:
    """Turns what falls due into stored events, and queues each for those who want it.

    One thread at a time may use it, but any may add to `emitted` or set `has_news`.
    """

    def __init__(
        self,
        app: App,
        timers: Sequence[Timer],
        assert_held: Callable[[Connection], None] = lambda _: None,
    ) -> None:
        """Take `assert_held`, which raises if this daemon has lost its stations meanwhile."""
        self.delivery_workers: dict[str, DeliveryWorker] = {}
        self.emitted: deque[NewEvent] = deque(maxlen=_MAX_UNSTORED)
        self.has_news = False  # Whether events have been recorded with no change of the revision.
        self._clock, self._timers, self._assert_held = app.clock, timers, assert_held
        self._awake_since = app.clock.started
        self._last_look: datetime | None = None
        self._quiet_until: datetime | None = None
        self._ahead = timedelta(seconds=AHEAD_S)
        self._steps = StepWatch(app.clock)
        self._must_review = True
        self._busy = False  # While events come thick and fast, looking first would double the work.

    def set_subscribers(self, subscribers: Sequence[Subscriber], marks: Path | None) -> None:
        """Give each subscriber a worker, and stop the others. Call `reload_queues` next.

        `marks` is the folder in which calls are marked, in case one crashes the process.
        """
        old, workers = dict(self.delivery_workers), {}
        for subscriber in subscribers:
            if worker := old.pop(subscriber.name, None):
                worker.reloaded(subscriber)
            workers[subscriber.name] = worker or DeliveryWorker(subscriber, self._clock, marks)
        self.delivery_workers = workers
        for worker in old.values():
            worker.replace([])
            worker.stop()

    def inherit(self, app: App, remit: Remit) -> None:
        """Take over the events that the previous daemon had not yet delivered.

        Those for subscribers that we lack also go to ours. As a write, this waits for the previous
        daemon's last one. Call `reload_queues` next.
        """
        with app.db.write(quiet=True) as connection:
            since = self._clock.now() - _IN_HAND
            left = deliveries.strand_events(connection, remit, list(self.delivery_workers), since)
            for name, worker in self.delivery_workers.items():
                if not worker.subscriber.at_most_once:  # It may have sent them already.
                    wanted = worker.subscriber.wanted(connection, left)
                    deliveries.also_owe(connection, name, wanted)
        self._must_review = True

    def reload_queues(self, app: App, remit: Remit) -> None:
        """Fill each worker's queue with what the database says its subscriber is owed."""
        with app.db.read() as connection:
            leaders = () if remit.leading else leaders_subscribers(connection)
            for name, worker in self.delivery_workers.items():
                # Those with no station are the leader's to deliver, but only if it can.
                theirs = remit if name in leaders else replace(remit, leading=True)
                worker.replace(deliveries.owed_events(connection, theirs, name))

    def step(self, app: App, remit: Remit, changed: bool, long_write: bool = False) -> None:
        """Record and queue what is due.

        `changed` says that the database may hold something new. `long_write` says that it is about
        to be locked for a while.
        """
        self._ahead = timedelta(seconds=LONG_AHEAD_S if long_write else AHEAD_S)
        now = self._look()
        if self._last_look and -self._clock.real_s_until(self._last_look) > _AWAY_S:
            self._awake_since, changed = now, True
        if changed:
            self._quiet_until = None
        has_news, self.has_news = self.has_news, False
        is_due = has_news or self.emitted or self._busy or self._must_review
        if is_due or self._has_work(app, remit, now):
            self._record_and_queue(app, remit)
        self.note_awake()

    def note_awake(self) -> None:
        """Note that the time up to now, such as a wait for another writer, was not downtime."""
        self._last_look = self._clock.now()

    def settle(self, app: App) -> None:
        """Store which events the subscribers have taken, and which failed."""
        outcomes = {name: worker.outcomes() for name, worker in self.delivery_workers.items()}
        if any(outcomes.values()):
            with app.db.write(quiet=True) as connection:
                for name, theirs in outcomes.items():
                    deliveries.settle(connection, name, theirs)
            for name, theirs in outcomes.items():
                self.delivery_workers[name].settled(theirs)

    def finish(self, app: App, remit: Remit, patience_s: float) -> None:
        """Store the services' last events, and give the workers this long to send what is due."""
        if self.emitted:
            self.step(app, remit, changed=False)
        deadline_s = time.monotonic() + patience_s
        for worker in self.delivery_workers.values():
            worker.stop()
        for worker in self.delivery_workers.values():
            worker.join(deadline_s)
        self.settle(app)

    def _look(self) -> datetime:
        """Return the time, after taking note of any step that the clock has made."""
        now = self._clock.now()
        if self._steps.step_s():
            now = self._awake_since = self._clock.now()
            self._must_review = True
            for worker in self.delivery_workers.values():
                worker.look_again()
        return now

    def _has_work(self, app: App, remit: Remit, now: datetime) -> bool:
        if self._quiet_until is None or self._quiet_until <= now + self._ahead:
            until = now + self._ahead + _LOOK_AHEAD
            with app.db.read() as connection:
                if deliveries.new_events(connection, remit, limit=1):
                    return True
                coming = [
                    m for t in self._timers for m in self._ask(t, app, connection, remit, until)
                ]
                known = recorded_keys(connection, [moment.key for moment in coming])
            self._quiet_until = min((m.time for m in coming if m.key not in known), default=until)
        return self._quiet_until <= now + self._ahead

    def _record_and_queue(self, app: App, remit: Remit) -> None:
        emitted = list(self.emitted.copy())
        with app.db.write(quiet=True) as connection:
            self._assert_held(connection)
            record_events(connection, emitted)
            missed = self._record_due(app, connection, remit)
            new = deliveries.new_events(connection, remit, _EVENTS_AT_ONCE)
            wanted = {
                name: worker.within_room(worker.subscriber.wanted(connection, new))
                for name, worker in self.delivery_workers.items()
            }
            deliveries.queue_events(connection, new, wanted)
        for _ in emitted:
            self.emitted.popleft()
        for name, events in wanted.items():
            self.delivery_workers[name].add(events)
        self._must_review = False
        self._quiet_until, self._busy = None, len(new) + missed > 1
        if missed:
            log.warning("missed %s, after downtime or a jump of the clock", count(missed, "event"))
        if log.isEnabledFor(logging.INFO):
            for event in new:
                if event.kind not in OPT_IN_KINDS:
                    _log(event)

    def _record_due(self, app: App, connection: Connection, remit: Remit) -> int:
        """Record the timers' events that are due, and return how many of them were missed."""
        now, new = self._look(), []
        over = max(self._awake_since, now - timedelta(seconds=_TOO_LATE_S * self._clock.speed))
        for timer in self._timers:
            if self._must_review and timer.review:
                timer.review(app, connection, remit.station_ids, now)
            moments = self._ask(timer, app, connection, remit, now + self._ahead)
            keys = [key for moment in moments for key in (moment.key, moment.closes) if key]
            was_missed = recorded_keys(connection, keys)
            for moment in moments:
                if moment.key not in was_missed:
                    missed = moment.expires < over and was_missed.get(moment.closes or "", True)
                    was_missed[moment.key] = missed
                    new.append(NewEvent(moment.kind, moment.time, moment.data, moment.key, missed))
            if timer.recorded and moments:
                timer.recorded(connection, moments)
        record_events(connection, sorted(new, key=lambda event: event.time))
        return sum(event.missed for event in new)

    def _ask(
        self, timer: Timer, app: App, connection: Connection, remit: Remit, until: datetime
    ) -> list[Moment]:
        moments = timer.moments(app, connection, remit.station_ids, until)
        return sorted((m for m in moments if m.time <= until), key=lambda moment: moment.time)


def _log(event: Event) -> None:
    about = summarise_event(event.data)
    fields = {"event": event.as_row()}
    log.info("%s at %s: %s", event.kind, fields["event"]["time"], about, extra={"fields": fields})
