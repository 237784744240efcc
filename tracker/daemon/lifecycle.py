"""The daemon from start to stop, and the tick that ties its parts together."""

import logging
import os
import socket
import time
from collections.abc import Sequence
from datetime import UTC, datetime

from tracker.app import App
from tracker.daemon.dispatch import Dispatcher
from tracker.daemon.job_runner import JobRunner
from tracker.daemon.jobs import discover
from tracker.daemon.logs import DaemonLog
from tracker.daemon.ownership import Ownership
from tracker.daemon.scheduler import Scheduler
from tracker.daemon.services import Services
from tracker.daemon.setup import Setup
from tracker.daemon.systemd import Systemd
from tracker.errors import TrackerError
from tracker.events import describe_failure
from tracker.store.daemons import HEARTBEAT_S, Heartbeat, write_report
from tracker.store.events import NewEvent
from tracker.workers import ALONE, Workers

log = logging.getLogger(__name__)

_TICK_S = 0.5
_FAST_TICK_S = 0.1
_RENEW_S = 2.0
_REQUEUE_S = 3600.0  # Delivery workers then let go of events that have been pruned.
_STOP_S = 10.0
_LAST_DELIVERIES_S = 3.0


class Daemon:
    """The running daemon.

    The main thread calls `start`, `reload` and `stop`. Everything else happens in the tick.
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
        self.revision: int | None = None
        self._log, self._log_format, self._rehearsal = handler, log_format, rehearsal
        self._systemd = Systemd()
        self._configure_log(app)
        self._jobs, timers = discover()
        self._setup = Setup.of(app, self._jobs, rehearsal)
        self._applied: Setup | None = None
        self.ownership = Ownership(app.db, station_names)
        self.scheduler = Scheduler()
        self._dispatcher = Dispatcher(app, timers, self.ownership.assert_held)
        self._services = Services(self)
        self._runner = JobRunner(
            [job for job in self._jobs if not (rehearsal and job.outside)],
            self.scheduler,
            lambda: self.app,
            lambda: self.ownership.remit.leading and self.ownership.is_confirmed,
            workers,
        )
        self._started = datetime.now(UTC)
        self._stopping = self._inherits = False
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
        self._tick()
        self.scheduler.add(
            "events", self._tick, _TICK_S if self.app.clock.speed <= 1 else _FAST_TICK_S
        )
        self.scheduler.start()
        self._systemd.tell("READY=1")
        log.info("ready, as process %d", os.getpid())

    def reload(self) -> None:
        """Read the settings and the plugins again. If they are wrong, the old ones stay."""
        self._systemd.reloading()
        self._log.forget()
        try:
            setup = Setup.of(self.app.reloaded(), self._jobs, self._rehearsal)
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
        self.scheduler.wake("events")
        self._systemd.tell("READY=1")

    def stop(self) -> bool:
        """Make the hardware safe, send the last events and let go of the stations.

        It returns False if a job is stuck in a thread, which Python would wait for at exit.
        """
        self._systemd.tell("STOPPING=1")
        self._stopping, deadline_s = True, time.monotonic() + _STOP_S
        self._services.stop()  # First, since hardware must be made safe.
        self.scheduler.stop()
        self._runner.close()
        stuck = self.scheduler.wait(time.monotonic() + _LAST_DELIVERIES_S)
        self._services.stop()
        self._services.join(deadline_s)
        if self._applied and "events" not in stuck:
            try:
                if self._dispatcher.emitted:
                    self._dispatcher.step(self.app, self.ownership.remit, changed=False)
                self._dispatcher.stop(time.monotonic() + _LAST_DELIVERIES_S)
                self._dispatcher.settle(self.app)
                self._beat(stopped=True)
            except TrackerError as error:
                log.error("%s", error)
            log.info("stopped")
        if not stuck:
            self.ownership.close()
        return not stuck

    def emit(self, event: NewEvent) -> None:
        """Queue a service's event, to be stored at the next tick."""
        self._dispatcher.emitted.append(event)
        self.scheduler.wake("events")

    def _tick(self) -> None:
        try:
            self._follow_plugins()
            self._follow_database()
        except Exception as error:
            self._error = describe_failure(error)
            log.error("%s", self._error, exc_info=not isinstance(error, TrackerError))
            self._systemd.tell(f"STATUS={self._error}")
            self.revision, self._requeue_s = None, 0.0
        else:
            if self._error:
                self._error = None
                self._log.forget()
                log.info("recovered")
                self._systemd.tell(f"STATUS={self.ownership.summary}")
                self._runner.wake(everything=True)
        self._systemd.still_alive()  # A restart would not bring a database back.

    def _follow_plugins(self) -> None:
        """Keep subscribers and services as the settings ask. This needs no database."""
        setup = self._setup
        if setup is not self._applied:
            self._dispatcher.set_subscribers(setup.subscribers)
            self._applied, self.revision, self._requeue_s = setup, None, 0.0
            self._runner.wake(everything=True)
        for worker in self._dispatcher.delivery_workers.values():
            worker.check(setup.app.settings.core.daemon.receiver_timeout_s)
        if not self._stopping:
            self._services.follow(setup.services, self.ownership.stations)

    def _follow_database(self) -> None:
        app, now_s = self.app, time.monotonic()
        revision = app.db.revision()
        changed = revision != self.revision
        if changed or now_s >= self._renew_s or not self.ownership.is_confirmed:
            self._renew_s = now_s + _RENEW_S
            was_leading = self.ownership.remit.leading and self.ownership.is_confirmed
            if self.ownership.renew(changed):
                changed, self._requeue_s, self._inherits = True, 0.0, True
                self._systemd.tell(f"STATUS={self.ownership.summary}")
                self._runner.wake(everything=self.ownership.remit.leading and not was_leading)
        if changed and not self._error:
            self._runner.wake()
        self.revision = revision
        if now_s >= self._requeue_s:
            if self._inherits:
                self._dispatcher.inherit(app, self.ownership.remit)
            self._dispatcher.reload_queues(app, self.ownership.remit)
            self._requeue_s, self._inherits = now_s + _REQUEUE_S, False
        try:
            self._dispatcher.step(app, self.ownership.remit, changed)
            self._dispatcher.settle(app)
        except Exception as error:
            self._beat(error=describe_failure(error))
            raise
        self._beat()
        self._dispatcher.note_awake()

    def _beat(self, stopped: bool = False, error: str | None = None) -> None:
        report = Heartbeat(
            host=socket.gethostname(),
            pid=os.getpid(),
            started=self._started,
            stations=[station.name for station in self.ownership.stations],
            leading=self.ownership.remit.leading,
            stopped=stopped,
            error=error,
            failed_jobs=dict(self._runner.errors),
            skipped_plugins=self._setup.skipped_plugins,
            refused_settings=self._refused,
            shared_settings=self._setup.shared_settings,
            receivers=[worker.report() for worker in self._dispatcher.delivery_workers.values()],
            services=self._services.report(),
            rotators=self._services.rotators(),
        )
        # A write while recovering is also the proof that the database can be written again.
        if report != self._reported or self._error or time.monotonic() >= self._heartbeat_s:
            with self.app.db.write(quiet=True) as connection:
                write_report(connection, self.ownership.slot, datetime.now(UTC), report)
            self._reported, self._heartbeat_s = report, time.monotonic() + HEARTBEAT_S

    def _configure_log(self, app: App) -> None:
        settings = app.settings.core.daemon
        self._log.configure(self._log_format or settings.log_format, settings.log_level)
