"""The daemons that use this database. Each holds the lock of a slot, and reports in its row."""

from contextlib import closing
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection, bindparam, insert, select, update

from tracker.hardware.activity import StationActivity
from tracker.records import Row, from_row, to_row
from tracker.store.engine.database import Database
from tracker.store.engine.locks import open_locks
from tracker.store.tables.daemon import daemons
from tracker.text import format_time, span

HEARTBEAT_S = 10.0
LATE_S = HEARTBEAT_S + 2

AHEAD_S = 5.0
"""Events are stored this early and then held, so that a busy database does not make them late."""

LONG_AHEAD_S = 30.0
"""How early they are stored once a long write has been announced."""

LONGEST_HOLD_S = 2 * LONG_AHEAD_S
"""No event is held for longer. One that is further ahead was stored before the clock went back."""

# It is built once, since it runs twice a second while a rotator moves.
_UPDATE = update(daemons).where(daemons.c.slot == bindparam("own_slot"))


@dataclass(frozen=True)
class SubscriberReport:
    """How deliveries to a notifier or a plugin stand. `failed` counts the events to retry."""

    name: str
    failed: int
    error: str | None
    kind: Literal["notifier", "plugin"] = "notifier"


@dataclass(frozen=True)
class RotatorReport:
    """Where a station's rotator says it is, and how far that is from its satellite."""

    station: str
    azimuth_deg: float
    elevation_deg: float | None
    error_deg: float | None


@dataclass(frozen=True)
class ClockStep:
    """A step of the clock. By the new time it came `at`, and the old one had run `since`."""

    at: datetime
    step_s: float
    since: datetime

    @property
    def summary(self) -> str:
        """The step, in words."""
        way = "forward" if self.step_s > 0 else "back"
        return f"the clock jumped {way} by {span(abs(self.step_s))}, to {format_time(self.at)}"


@dataclass(frozen=True, kw_only=True)
class Heartbeat:
    """What a daemon says of itself, whenever that changes and at least every `HEARTBEAT_S`.

    A daemon of another release may read or write it, so every new field needs a default. Each of
    `services` has a `name`, a `problem`, and whatever else that service reports.
    """

    host: str
    pid: int
    started: datetime
    stations: list[str]
    leading: bool
    stopped: bool = False
    error: str | None = None
    failed_jobs: dict[str, str] = field(default_factory=dict)
    skipped_plugins: dict[str, str] = field(default_factory=dict)
    refused_settings: str | None = None
    shared_settings: dict[str, str] = field(default_factory=dict)
    receivers: list[SubscriberReport] = field(default_factory=list)
    services: list[Row] = field(default_factory=list)
    rotators: list[RotatorReport] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # Of its threads and its worker process.
    incidents: list[str] = field(default_factory=list)
    clock_step: ClockStep | None = None
    activities: list[StationActivity] = field(default_factory=list)


@dataclass(frozen=True)
class DaemonRecord:
    """A daemon's latest report, when it was written, and whether its process is still there."""

    heartbeat: datetime
    report: Heartbeat
    alive: bool

    @property
    def label(self) -> str:
        """The daemon as a message names it."""
        return f"process {self.report.pid} on {self.report.host}"

    @property
    def is_running(self) -> bool:
        """Whether its process is there, and has not said that it stops."""
        return self.alive and not self.report.stopped

    def age_s(self, now: datetime) -> float:
        """Return its heartbeat's age. One from the future is from before the clock was set back."""
        return abs((now - self.heartbeat).total_seconds())

    def silence(self, now: datetime, allowed_s: float) -> str | None:
        """Say so if it has been silent for longer than this."""
        if (age_s := self.age_s(now)) <= allowed_s:
            return None
        return f"the daemon ({self.label}) has had no heartbeat for {age_s:.0f} s: see its log"


def slot_lock(slot: int) -> str:
    """Name the lock that the daemon in this slot holds while it lives."""
    return f"daemon-{slot}"


def write_report(connection: Connection, slot: int, time: datetime, report: Heartbeat) -> None:
    """Replace the heartbeat of the daemon in this slot."""
    row = {"heartbeat": time, "report": to_row(report)}
    if not connection.execute(_UPDATE, row | {"own_slot": slot}).rowcount:
        connection.execute(insert(daemons), row | {"slot": slot})


def latest_reports(connection: Connection, since: datetime | None = None) -> list[Heartbeat]:
    """Return each daemon's heartbeat, the latest first. `since` leaves out older ones."""
    query = select(daemons.c.report).order_by(daemons.c.heartbeat.desc())
    if since:
        query = query.where(daemons.c.heartbeat >= since)
    return [from_row(Heartbeat, report) for report in connection.scalars(query)]


def leaders_subscribers(connection: Connection) -> set[str]:
    """Return the names of the subscribers of the daemon that led most lately."""
    leader = next((report for report in latest_reports(connection) if report.leading), None)
    return {subscriber.name for subscriber in leader.receivers} if leader else set()


def list_daemons(database: Database) -> list[DaemonRecord]:
    """Return every daemon's record, the latest heartbeat first.

    A dead daemon is listed until another takes its slot.
    """
    with database.read() as connection:
        rows = connection.execute(select(daemons).order_by(daemons.c.heartbeat.desc())).all()
    with closing(open_locks(database)) as locks:
        return [
            DaemonRecord(
                row.heartbeat, from_row(Heartbeat, row.report), locks.is_taken(slot_lock(row.slot))
            )
            for row in rows
        ]
