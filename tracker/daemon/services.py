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
from tracker.daemon.incidents import note_incident
from tracker.daemon.ownership import Ownership
from tracker.daemon.scheduler import HUNG_S
from tracker.errors import TrackerError
from tracker.events import describe_failure
from tracker.hardware.activity import StationActivity
from tracker.services import Service
from tracker.sky.earth.time import to_seconds
from tracker.sky.site.station import Station
from tracker.store.daemons import RotatorReport
from tracker.store.events import NewEvent
from tracker.text import fold

log = logging.getLogger(__name__)

_LONGEST_RETRY_S = 60.0
_SILENT_S = 5.0
_STATION_HUNG_S = 30.0


class StationService(Service):
    """The daemon's own service for one station's hardware. It reports several times a second."""


class Host(Protocol):
    """What services need of the daemon that runs them."""

    ownership: Ownership
    revision: int

    @property
    def app(self) -> App:
        """The app with the settings in force."""

    def emit(self, event: NewEvent) -> None:
        """Queue an event to be stored."""

    def is_named(self, kind: str) -> bool:
        """Return whether a subscriber asks for this kind of event by its name."""

    def look_for_events(self) -> None:
        """Deliver the events that have been recorded in a quiet write."""


class RunningService:
    """A service in its thread. It is also the `ServiceContext` that the service gets."""

    def __init__(self, service: Service, daemon: Host) -> None:
        self.service = service
        self.health: dict[str, Any] = {"problem": None}
        self.activity: StationActivity | None = None  # Only a station's own service has one.
        self.stop = threading.Event()
        self.thread = threading.Thread(target=self._run, name=service.name, daemon=True)
        self.daemon = daemon
        self._crash: tuple[str, float] | None = None
        self._reported_s: float | None = None

    @property
    def app(self) -> App:
        """The app with the settings in force."""
        return self.daemon.app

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
        return list(self.daemon.ownership.stations)

    @property
    def revision(self) -> int:
        """A number that changes when any process changes the database."""
        return self.daemon.revision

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
        self.daemon.emit(NewEvent(str(kind), time, data, key and str(key)))

    def report(self, problem: str | None = None, **details: Any) -> None:
        """Replace what `tracker status` shows of this service."""
        text = json.dumps({"problem": problem, **details}, default=str)
        self.health = json.loads(text, parse_constant=lambda _: None)
        self._reported_s = time.monotonic()

    @property
    def silent_s(self) -> float:
        """How long a station's service has not reported. Other services need not."""
        reported_s = self._reported_s
        if reported_s is None or not isinstance(self.service, StationService):
            return 0.0
        return time.monotonic() - reported_s

    def as_row(self) -> dict[str, Any]:
        """Return its last report, with a recent crash, a hang or a slow stop as its problem."""
        row = self.health | {"name": self.service.name}
        if self.stopping:
            return row | {"problem": row["problem"] or "it was told to stop, and has not yet"}
        if self.silent_s > _SILENT_S:
            return row | {"problem": "it hangs, so no contact is begun or counted"}
        crash = self._crash
        return row | {"problem": crash[0]} if crash and time.monotonic() < crash[1] else row

    def _run(self) -> None:
        pause_s = 1.0
        while not self.stopping:
            started_s = self._reported_s = time.monotonic()
            try:
                self.service.run(self)
                if self.stopping:
                    return
                raise TrackerError("it returned before it was told to stop")
            except BaseException as error:
                reason = describe_failure(error)
                cause = None if isinstance(error, TrackerError) else error
                note_incident(
                    f"service {self.service.name} failed: {reason}", is_problem=False, cause=cause
                )
            if time.monotonic() - started_s > _LONGEST_RETRY_S:
                pause_s = 1.0
            self._crash = reason, time.monotonic() + pause_s + 5  # Until it has run for a while.
            self._reported_s = self.activity = None
            self.wait(pause_s)
            pause_s = min(2 * pause_s, _LONGEST_RETRY_S)


class Services:
    """The services that are running, by name."""

    def __init__(self, daemon: Host) -> None:
        self._daemon = daemon
        self._running: dict[str, RunningService] = {}

    def follow(self, offered: Sequence[Service], stations: Sequence[Station]) -> None:
        """Start and stop services to match those offered for these stations.

        It never waits: the successor of one that is stopping starts at a later call.
        """
        # A network has thousands of stations.
        matters = any(service.station for service in offered)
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

    @property
    def any_at_work(self) -> bool:
        """Whether a station's hardware has a contact to follow."""
        return any(
            isinstance(running.service, StationService) and "following" in running.health
            for running in self._running.values()
        )

    def hung(self) -> list[str]:
        """Name the stations' services that have long been silent."""
        return [
            name
            for name, running in self._running.items()
            # One that is stopping may be waiting for devices that do not answer.
            if running.silent_s > (HUNG_S if running.stopping else _STATION_HUNG_S)
        ]

    def report(self) -> list[dict[str, Any]]:
        """Return each service's row for the heartbeat."""
        return [running.as_row() for running in list(self._running.values())]

    def rotators(self) -> list[RotatorReport]:
        """Return the position of each rotator that has told one."""
        found = []
        for running in list(self._running.values()):
            service, health = running.service, running.health
            if isinstance(service, StationService) and service.station and "azimuth_deg" in health:
                angles_deg = health["azimuth_deg"], health.get("elevation_deg")
                found.append(RotatorReport(service.station, *angles_deg, health.get("error_deg")))
        return found

    def activities(self) -> list[StationActivity]:
        """Return what the devices of each station are doing, or why that is not known."""
        found = []
        for running in list(self._running.values()):
            service, problem = running.service, running.as_row()["problem"]
            if isinstance(service, StationService) and service.station:
                if problem and problem != running.health["problem"]:  # It hangs or has crashed.
                    found.append(StationActivity(service.station, problems=[problem]))
                else:  # One that has yet to report is listed too, so that it is known to be loaded.
                    found.append(running.activity or StationActivity(service.station))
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
