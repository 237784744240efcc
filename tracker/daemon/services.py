"""Runs the plugins' services, each in a thread of its own."""

import json
import logging
import threading
import time
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Protocol

from tracker.app import App
from tracker.clock import Clock
from tracker.daemon.ownership import Ownership
from tracker.errors import TrackerError
from tracker.events import describe_failure
from tracker.services import Service
from tracker.sky.earth.time import to_seconds
from tracker.sky.site.station import Station
from tracker.store.daemons import RotatorReport
from tracker.store.events import NewEvent
from tracker.text import fold

log = logging.getLogger(__name__)

_LONGEST_RETRY_S = 60.0


class StationService(Service):
    """The daemon's own service for one station's hardware, which reports where the rotator is."""


class Host(Protocol):
    """What services need of the daemon that runs them."""

    ownership: Ownership
    revision: int | None

    @property
    def app(self) -> App:
        """The app with the settings in force."""

    def emit(self, event: NewEvent) -> None:
        """Queue an event to be stored."""


class RunningService:
    """A service in its thread. It is also the `ServiceContext` that the service gets."""

    def __init__(self, service: Service, daemon: Host) -> None:
        self.service = service
        self.health: dict[str, Any] = {"problem": None}
        self.stop = threading.Event()
        self.thread = threading.Thread(target=self._run, name=service.name, daemon=True)
        self._daemon = daemon
        self._crash: tuple[str, float] | None = None

    @property
    def app(self) -> App:
        """The app with the settings in force."""
        return self._daemon.app

    @property
    def clock(self) -> Clock:
        """The station's clock."""
        return self.app.clock

    @property
    def settings(self) -> Mapping[str, Any]:
        """The plugins' checked tables."""
        return self.app.settings.plugins

    @property
    def stations(self) -> list[Station]:
        """The stations that this daemon serves just now."""
        return list(self._daemon.ownership.stations)

    @property
    def revision(self) -> int:
        """A number that changes when any process changes the database."""
        return self._daemon.revision or 0

    @property
    def stopping(self) -> bool:
        """Whether the service has been told to return."""
        return self.stop.is_set()

    def wait(self, real_s: float | None = None) -> bool:
        """Sleep that long, but wake when it is time to stop. Return `stopping`."""
        return self.stop.wait(real_s)

    def emit(
        self,
        kind: str,
        data: Mapping[str, Any],
        time: datetime | None = None,
        key: str | None = None,
    ) -> None:
        """Queue an event, or raise if it could not be stored."""
        # What cannot be stored must fail here, and not among everyone else's events.
        to_seconds(time := time or self.clock.now())
        if not f"{kind}{key}".isprintable() or len(f"{kind}{key}") > 500:
            raise TrackerError("an event's kind and key must be short, printable text")
        data = json.loads(json.dumps(dict(data), allow_nan=False))
        self._daemon.emit(NewEvent(str(kind), time, data, key and str(key)))

    def report(self, problem: str | None = None, **details: Any) -> None:
        """Replace what `tracker status` shows of this service."""
        text = json.dumps({"problem": problem, **details}, default=str)
        self.health, self._crash = json.loads(text, parse_constant=lambda _: None), None

    def as_row(self) -> dict[str, Any]:
        """Return its last report, with a recent crash or a slow stop as its problem."""
        row = self.health | {"name": self.service.name}
        if self.stopping:
            return row | {"problem": row["problem"] or "it was told to stop, and has not yet"}
        crash = self._crash
        return row | {"problem": crash[0]} if crash and time.monotonic() < crash[1] else row

    def _run(self) -> None:
        pause_s = 1.0
        while not self.stopping:
            started_s = time.monotonic()
            try:
                return self.service.run(self)
            except BaseException as error:
                reason = describe_failure(error)
                unforeseen = not isinstance(error, TrackerError)
                log.error("service %s failed: %s", self.service.name, reason, exc_info=unforeseen)
            if time.monotonic() - started_s > _LONGEST_RETRY_S:
                pause_s = 1.0
            self._crash = reason, time.monotonic() + pause_s + 5  # Until it has run for a while.
            self.wait(pause_s)
            pause_s = min(2 * pause_s, _LONGEST_RETRY_S)
        return None


class Services:
    """The services that are running, by name."""

    def __init__(self, daemon: Host) -> None:
        self._daemon = daemon
        self._running: dict[str, RunningService] = {}

    def follow(self, offered: Sequence[Service], stations: Sequence[Station]) -> None:
        """Start and stop services to match those offered for these stations.

        It never waits: the successor of one that is stopping starts at a later call.
        """
        matters = any(
            service.station for service in offered
        )  # A network has thousands of stations.
        served = {fold(station.name) for station in stations} if matters else set()
        wanted = {
            service.name: service
            for service in offered
            if not service.station or fold(service.station) in served
        }
        for name, running in list(self._running.items()):
            if name not in wanted or wanted[name].settings != running.service.settings:
                running.stop.set()
            if running.stopping and not running.thread.is_alive():
                del self._running[name]
        # One that is stopping may still hold a port or a rotator, under whatever name.
        leaving = [running.service for running in self._running.values() if running.stopping]
        for name, service in wanted.items():
            if name not in self._running and all(o.station != service.station for o in leaving):
                log.info("starting the service %s", name)
                self._running[name] = RunningService(service, self._daemon)
                self._running[name].thread.start()

    def report(self) -> list[dict[str, Any]]:
        """Return each service's row for the heartbeat."""
        return [running.as_row() for running in self._running.values()]

    def rotators(self) -> list[RotatorReport]:
        """Return the position of each rotator that has told one."""
        found = []
        for running in self._running.values():
            service, health = running.service, running.health
            if isinstance(service, StationService) and service.station and "azimuth_deg" in health:
                angles_deg = health["azimuth_deg"], health.get("elevation_deg")
                found.append(RotatorReport(service.station, *angles_deg, health.get("error_deg")))
        return found

    def stop(self) -> None:
        """Tell every service to return."""
        for running in list(self._running.values()):
            running.stop.set()

    def join(self, deadline_s: float) -> None:
        """Wait for the services until a monotonic time, and warn of any that has not returned."""
        for name, running in list(self._running.items()):
            running.thread.join(max(0, deadline_s - time.monotonic()))
            if running.thread.is_alive():
                log.warning("the service %s did not stop in time", name)
