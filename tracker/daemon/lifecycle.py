"""The daemon from start to stop: the tick that ties its parts together, and the watch on them."""

import logging
import os
import socket
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from tracker.app import App
from tracker.attempt import finish_within
from tracker.control.recording.processes import end_leftovers
from tracker.daemon.dispatch import Dispatcher
from tracker.daemon.incidents import note_incident
from tracker.daemon.job_runner import JobRunner
from tracker.daemon.jobs import discover
from tracker.daemon.logs import DaemonLog
from tracker.daemon.ownership import Ownership
from tracker.daemon.scheduler import HUNG_S, Scheduler
from tracker.daemon.services import Services
from tracker.daemon.setup import Setup
from tracker.daemon.systemd import Systemd
from tracker.daemon.watches import ClockWatch, FreezeWatch
from tracker.errors import DatabaseError, TrackerError
from tracker.events import describe_failure
from tracker.store.daemons import HEARTBEAT_S, Heartbeat, write_report
from tracker.store.events import NewEvent
from tracker.text import span
from tracker.workers import ALONE, Workers

log = logging.getLogger(__name__)

_TICK = "storing events"
_TICK_S = 0.5
_FAST_TICK_S = 0.1
_TICK_PATIENCE_S = 10.0
_RENEW_S = 2.0
_REQUEUE_S = 3600.0  # Delivery workers then let go of events that have been pruned.
_RELOAD_S = 30.0
_STOP_S = 10.0
_LAST_DELIVERIES_S = 3.0
_LONGEST_CONTACT_S = 1800.0  # A hung daemon lets a contact go on this long before it ends itself.


class Daemon:
    """The running daemon.

    The main thread calls `start`, then `supervise` a few times a second, and `stop`. It never waits
    for the database or a plugin. Everything else happens in the scheduler's threads.
    """

    def __init__(
        self,
        app: App,
        handler: DaemonLog,
        station_names: Sequence[str] = (),
        rehearsal: bool = False,
        log_format: str | None = None,
        workers: Workers = ALONE,
    ) -> None:
        self.revision = 0
        self._log, self._log_format, self._rehearsal = handler, log_format, rehearsal
        self._systemd = Systemd()
        self._configure_log(app)
        self._jobs, timers = discover()
        self._setup = Setup.of(app, self._jobs, rehearsal)
        self._applied: Setup | None = None
        self.ownership = Ownership(app.db, station_names)
        self._scheduler = Scheduler()
        self._dispatcher = Dispatcher(app, timers, self.ownership.assert_held)
        self._services = Services(self)
        self._runner = JobRunner(
            [job for job in self._jobs if not (rehearsal and job.outside)],
            self._scheduler,
            lambda: self.app,
            lambda: self.ownership.remit.leading and self.ownership.is_confirmed,
            workers,
        )
        self._started = datetime.now(UTC)
        self._clock_watch, self._freeze_watch = ClockWatch(app.clock), FreezeWatch()
        self._ready = self._must_reload = False
        self._inherits = True  # Whether to take over what an earlier daemon left undelivered.
        self._followed: int | None = None  # The revision that the tick has acted on.
        self._error: str | None = None
        self._refused: str | None = None
        self._reported: Heartbeat | None = None
        self._renew_s = self._requeue_s = self._heartbeat_s = 0.0

    @property
    def app(self) -> App:
        """The app with the settings in force, which a reload replaces."""
        return self._setup.app

    def start(self, standby: bool = False) -> None:
        """Take the stations and start work. With `standby`, wait for those that another holds."""
        if not standby:
            self.ownership.claim()
        self.ownership.renew(changed=True)  # The hardware need not wait for the first tick.
        self._systemd.tell(f"STATUS={self.ownership.summary}")
        tick_s = _TICK_S if self.app.clock.speed <= 1 else _FAST_TICK_S
        self._scheduler.add(_TICK, self._tick, tick_s, _TICK_PATIENCE_S)
        self._scheduler.add("reloading", self._reload, every_s=3600)
        self._scheduler.add("reporting", self._report_for_the_tick, every_s=1)
        # The recorder that a dead daemon has left running may be gone from the settings.
        self._scheduler.add("ending leftovers", lambda: end_leftovers(self.app.home), every_s=3600)

    def supervise(self) -> None:
        """Start and stop services, restart dead threads, and follow a step of the clock.

        It raises TrackerError when a part hangs that only a new process can replace.
        """
        self._services.follow(self._setup.services, self.ownership.stations)
        self._scheduler.revive()
        self._follow_clock()
        self._systemd.still_alive()
        if (frozen_s := self._freeze_watch.frozen_s()) and self._services.any_at_work:
            note_incident(f"the daemon stood still for {span(frozen_s)} in a contact")
        if not self._freeze_watch.has_just_thawed:
            self._raise_if_hung()

    def reload(self) -> None:
        """Have the settings and the plugins read again. If they are wrong, the old ones stay."""
        self._systemd.reloading()
        self._must_reload = True
        self._scheduler.wake("reloading")

    def stop(self, error: str | None = None) -> bool:
        """Make the hardware safe, send the last events and let go of the stations.

        `error` says why, if the daemon was not asked to. It returns False if a thread is stuck.
        """
        self._systemd.tell("STOPPING=1")
        deadline_s = time.monotonic() + _STOP_S
        self._services.stop()  # First, since hardware must be made safe.
        self._scheduler.stop()
        self._runner.close()
        stuck = self._scheduler.wait(time.monotonic() + _LAST_DELIVERIES_S)
        self._services.join(deadline_s)

        def finish() -> None:
            if _TICK not in stuck:
                self._dispatcher.finish(self.app, self.ownership.remit, _LAST_DELIVERIES_S)
            self._beat(replace(self._report(), stopped=True, error=error))

        if self._applied:
            try:
                finish_within(2 * _LAST_DELIVERIES_S, finish, "the last write")
            except TrackerError as failure:
                log.error("%s", failure)
                stuck += [] if isinstance(failure, DatabaseError) else [_TICK]
            log.info("stopped")
        if not stuck:
            self.ownership.close()
        return not stuck

    def emit(self, event: NewEvent) -> None:
        """Queue a service's event, to be stored at the next tick."""
        self._dispatcher.emitted.append(event)
        self._scheduler.wake(_TICK)

    def is_named(self, kind: str) -> bool:
        """Return whether a subscriber asks for this kind of event by its name."""
        return any(subscriber.names(kind) for subscriber in self._setup.subscribers)

    def look_for_events(self) -> None:
        """Deliver the events that have been recorded in a quiet write."""
        self._dispatcher.has_news = True
        self._scheduler.wake(_TICK)

    def _reload(self) -> None:
        if not self._must_reload:
            return
        self._must_reload = False
        self._log.forget()
        try:
            setup = finish_within(
                _RELOAD_S,
                lambda: Setup.of(self.app.reloaded(), self._jobs, self._rehearsal),
                "loading the plugins",
            )
            for name, error in setup.skipped_plugins.items():
                if name not in self._setup.skipped_plugins:
                    raise TrackerError(f"plugin {name}: {error}")
        except Exception as error:
            self._refused = describe_failure(error)
            log.error("not reloaded, so the old settings hold: %s", self._refused)
        else:
            self._setup, self._refused = setup, None
            self._configure_log(setup.app)
            log.info("reloaded")
        self._scheduler.wake(_TICK)
        self._systemd.tell("READY=1")

    def _raise_if_hung(self) -> None:
        # A contact in progress needs none of the other parts, and a restart would cost it time.
        patience_s = HUNG_S + (_LONGEST_CONTACT_S if self._services.any_at_work else 0)
        if hung := self._services.hung() or self._scheduler.overdue(patience_s):
            raise TrackerError(f"{hung[0]} hangs, so the daemon ends itself: start it again")

    def _follow_clock(self) -> None:
        if step := self._clock_watch.new_step():
            log.warning("%s", step.summary)
            self._runner.start_afresh()
            self._scheduler.wake(_TICK)

    def _tick(self) -> None:
        try:
            self._follow_subscribers()
            self._follow_database()
        except Exception as error:
            self._error = describe_failure(error)
            log.error("%s", self._error, exc_info=not isinstance(error, TrackerError))
            self._systemd.tell(f"STATUS={self._error}")
            self._followed, self._requeue_s = None, 0.0
        else:
            if self._error:
                self._error = None
                self._log.expect_repeats()
                log.info("recovered")
                self._systemd.tell(f"STATUS={self.ownership.summary}")
                self._runner.wake(everything=True)
        if not self._ready:
            self._ready = True
            self._runner.start()
            self._systemd.tell("READY=1")
            log.info("ready, as process %d", os.getpid())

    def _follow_subscribers(self) -> None:
        """Keep the delivery workers as the settings ask. This needs no database."""
        setup = self._setup
        if setup is not self._applied:
            marks = None if self._rehearsal else setup.app.home / "calls"
            self._dispatcher.set_subscribers(setup.subscribers, marks)
            self._applied, self._followed, self._requeue_s = setup, None, 0.0
            self._runner.wake(everything=True)
        for worker in self._dispatcher.delivery_workers.values():
            worker.check(setup.app.settings.core.daemon.receiver_timeout_s)

    def _follow_database(self) -> None:
        app, now_s = self.app, time.monotonic()
        self.revision = app.db.revision()
        changed = self.revision != self._followed
        if changed or now_s >= self._renew_s or not self.ownership.is_confirmed:
            self._renew_s = now_s + _RENEW_S
            was_leading = self.ownership.remit.leading and self.ownership.is_confirmed
            if self.ownership.renew(changed):
                changed, self._requeue_s, self._inherits = True, 0.0, True
                self._systemd.tell(f"STATUS={self.ownership.summary}")
                self._runner.wake(everything=self.ownership.remit.leading and not was_leading)
        if changed and not self._error:
            self._runner.wake()
        self._followed = self.revision
        if now_s >= self._requeue_s:
            if self._inherits:
                self._dispatcher.inherit(app, self.ownership.remit)
            self._dispatcher.reload_queues(app, self.ownership.remit)
            self._requeue_s, self._inherits = now_s + _REQUEUE_S, False
        try:
            self._dispatcher.step(app, self.ownership.remit, changed, self.ownership.long_write)
            self._dispatcher.settle(app)
        except Exception as error:
            self._beat(replace(self._report(), error=describe_failure(error)))
            raise
        self._beat(self._report())
        self._dispatcher.note_awake()

    def _report_for_the_tick(self) -> None:
        """Write the heartbeat while the tick cannot, so that `tracker status` learns the cause."""
        for problem in self._scheduler.problems():
            log.warning("%s", problem)
        fresh_incidents, _ = self._log.incidents.lines()
        if _TICK in self._scheduler.overdue() or fresh_incidents:
            with suppress(DatabaseError):
                self._beat(replace(self._report(), error=self._error))

    def _report(self) -> Heartbeat:
        workers = list(self._dispatcher.delivery_workers.values())
        problems, incidents = self._log.incidents.lines()
        return Heartbeat(
            host=socket.gethostname(),
            pid=os.getpid(),
            started=self._started,
            stations=[station.name for station in self.ownership.stations],
            leading=self.ownership.remit.leading,
            failed_jobs=dict(self._runner.errors),
            skipped_plugins=self._setup.skipped_plugins,
            refused_settings=self._refused,
            shared_settings=self._setup.shared_settings,
            receivers=[worker.report() for worker in workers],
            services=self._services.report(),
            rotators=self._services.rotators(),
            activities=self._services.activities(),
            problems=[*problems, *self._scheduler.problems(), *self._runner.problems()],
            incidents=incidents,
            clock_step=self._clock_watch.recent,
        )

    def _beat(self, report: Heartbeat) -> None:
        # A write while recovering is also the proof that the database can be written again.
        if report != self._reported or self._error or time.monotonic() >= self._heartbeat_s:
            with self.app.db.write(quiet=True) as connection:
                write_report(connection, self.ownership.slot, datetime.now(UTC), report)
            self._reported, self._heartbeat_s = report, time.monotonic() + HEARTBEAT_S

    def _configure_log(self, app: App) -> None:
        settings = app.settings.core.daemon
        self._log.configure(self._log_format or settings.log_format, settings.log_level)
