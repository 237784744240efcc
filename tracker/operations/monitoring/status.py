"""Will the next pass work? A problem says no, and a warning says perhaps not well."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Annotated

from tracker.app import App
from tracker.attempt import finish_within
from tracker.clock import is_synchronised
from tracker.errors import TrackerError
from tracker.operations.elements.sources import SourceRow, source_rows
from tracker.operations.equipment import equipment_of
from tracker.operations.monitoring.advice import how_to_start
from tracker.operations.monitoring.clock_checks import (
    clock_is_behind,
    cost_of_step,
    early_announcements,
)
from tracker.operations.monitoring.idle_hardware import idle_hardware
from tracker.operations.monitoring.outlook import outlook
from tracker.operations.monitoring.stale import StaleElements, stale_elements
from tracker.operations.monitoring.subscribers import Subscriber, notifier_subscribers
from tracker.operations.monitoring.suspects import held_warnings
from tracker.operations.prediction.pass_rows import PassRow, StoredId
from tracker.operations.requests import Request, use_case
from tracker.records import INLINE, Rounded, Row
from tracker.settings import load_settings
from tracker.store.daemons import HEARTBEAT_S, LATE_S, DaemonRecord, SubscriberReport, list_daemons
from tracker.store.deliveries import owed_counts
from tracker.store.engine.locks import LEAD, open_locks
from tracker.store.outcomes import ContactRow, spoilt_contacts
from tracker.store.passes import next_pass
from tracker.store.satellites import tracked_satellites
from tracker.store.stations import station_ids
from tracker.text import format_time, summarise

_SILENT_S = 3 * HEARTBEAT_S
_LOADING_S = 20.0
_RECENT = timedelta(days=1)
_LOW_DISK_BYTES = 20_000_000


@dataclass(frozen=True)
class DaemonRow:
    """A daemon that is alive. The one that is `leading` fetches and plans."""

    host: str
    pid: int
    started: datetime
    stations: list[str]
    leading: bool
    heartbeat: datetime
    heartbeat_age_s: Annotated[float, Rounded(1)]


@dataclass(frozen=True)
class SubscriberRow:
    """How one daemon's deliveries to a notifier or a plugin stand."""

    report: Annotated[SubscriberReport, INLINE]
    daemon: str


@dataclass(frozen=True)
class Status:
    """A report on the daemons, sources, elements, receivers and clock of a home.

    The station is `healthy` when there are no `problems`. `warnings` do not count.
    """

    healthy: bool
    problems: list[str]
    warnings: list[str]
    daemons: list[DaemonRow]
    sources: list[SourceRow]
    tracked: int
    stale_elements: list[StaleElements]
    receivers: list[SubscriberRow]
    services: list[Row]
    clock_synchronised: bool | None
    next_pass: PassRow | None


@use_case
def status(app: App, request: Request, now: datetime) -> Status:
    """Say whether the next pass will work, and how the daemons, sources and notifiers are doing."""
    app = app.as_on_disk()
    # Heartbeats go by the system's clock, whatever time the station is set to.
    records, real_now = list_daemons(app.db), datetime.now(UTC)
    alive = [record for record in records if record.is_running]
    problems = [problem for record in alive for problem in _problems(record, real_now)]
    if not alive:
        problems.append(_no_daemon(app, records))
    is_late = not alive or any(record.age_s(real_now) > LATE_S for record in alive)
    if is_late and app.db.is_locked():
        problems.append("another program keeps the database locked, so events are held up")
    if app.db.path and (free := shutil.disk_usage(app.db.path).free) < _LOW_DISK_BYTES:
        problems.append(f"the database's disk is full: {free / 1e6:.1f} MB are left")

    refusals = filter(None, (record.report.refused_settings for record in alive))
    warnings = [f"the last reload was refused: {refusal}" for refusal in refusals]
    warnings += [line for record in alive for line in record.report.incidents]
    sources: list[SourceRow] = []
    notifiers: list[Subscriber] = []
    with_settings = app
    try:
        if "settings" not in vars(app):
            finish_within(_LOADING_S, lambda: app.settings, "loading the plugins")
        sources, notifiers = source_rows(app), notifier_subscribers(app)
    except TrackerError as error:  # A daemon may well be running on the settings it had.
        warnings.append(f"the daemon could not start again: {error}")
        with_settings = App(app.home, None, app.clock)
        with_settings.settings = load_settings(app.settings_path, {}, text="")

    with app.db.read() as connection:
        stations, tracked = list(station_ids(connection)), tracked_satellites(connection)
        stale = stale_elements(with_settings, connection, now, tracked)
        warnings += held_warnings(connection, now)
        coming = next_pass(connection, now)
        for notifier in notifiers:
            warnings += notifier.unknown_names(connection)
        owed = owed_counts(connection)
        if app.clock.is_real and (behind := clock_is_behind(connection, now)):
            problems.append(behind)
        for contact, line in early_announcements(connection, now) if app.clock.is_real else ():
            # With no hardware, a contact is worked only by whoever gets its events.
            (warnings if equipment_of(with_settings, contact.station) else problems).append(line)
        for step in filter(None, (record.report.clock_step for record in alive)):
            cost = cost_of_step(connection, step)
            (problems if cost else warnings).append(cost or step.summary)
        warnings += _spoilt(spoilt_contacts(connection, now - _RECENT, now))
        idle = idle_hardware(with_settings, connection, now, alive, len(tracked))
        problems, warnings = problems + idle.problems, warnings + idle.warnings
    if with_settings is app:
        ahead = outlook(app, tracked, now)
        problems, warnings = problems + ahead.problems, warnings + ahead.warnings
    warnings += _between_daemons(alive, owed)
    served = {name for record in alive for name in record.report.stations}
    if alive and (unserved := [name for name in stations if name not in served]):
        warnings.append(f"no daemon serves {summarise(unserved)}")
    synchronised = is_synchronised()
    warnings += _warnings(stations, len(tracked), sources, stale, synchronised)
    return Status(
        healthy=not problems,
        problems=problems,
        warnings=warnings,
        daemons=[_daemon_row(record, real_now) for record in alive],
        sources=sources,
        tracked=len(tracked),
        stale_elements=stale,
        receivers=[
            SubscriberRow(report, record.label)
            for record in alive
            for report in record.report.receivers
        ],
        services=[row for record in alive for row in record.report.services],
        clock_synchronised=synchronised,
        next_pass=PassRow(coming.details, StoredId(coming.id)) if coming else None,
    )


def _daemon_row(record: DaemonRecord, now: datetime) -> DaemonRow:
    report, age_s = record.report, (now - record.heartbeat).total_seconds()
    role = report.stations, report.leading
    return DaemonRow(report.host, report.pid, report.started, *role, record.heartbeat, age_s)


def _no_daemon(app: App, records: Sequence[DaemonRecord]) -> str:
    with closing(open_locks(app.db)) as locks:
        if locks.is_taken(LEAD):
            return "a daemon is starting or stopping, and has written no heartbeat"
    if not records:
        return f"no daemon is running: {how_to_start()}"
    end = "stopped at" if records[0].report.stopped else "died soon after"
    why = f" ({error})" if (error := records[0].report.error) else ""
    return f"no daemon is running: the last one {end} {format_time(records[0].heartbeat)}{why}"


def _spoilt(rows: Sequence[ContactRow]) -> Iterator[str]:
    if rows:
        contact, result = rows[-1].contact, rows[-1].result
        more = f". In the last day, {len(rows) - 1:,} more were not done" if len(rows) > 1 else ""
        yield f"{contact.description} was {result.outcome}: {result.reason}{more}"


def _problems(record: DaemonRecord, now: datetime) -> Iterator[str]:
    report = record.report
    if silence := record.silence(now, _SILENT_S):
        yield silence
    if report.error:
        yield f"events are held up: {report.error}"
    yield from report.problems
    for name, error in report.failed_jobs.items():
        yield f"{name} fails: {error}"
    for name, error in report.skipped_plugins.items():
        yield f"plugin {name} is skipped: {error}"
    for subscriber in report.receivers:
        if subscriber.failed:
            yield f"{subscriber.name} fails ({subscriber.failed:,} to retry): {subscriber.error}"
    for row in report.services:
        if row["problem"]:
            yield f"service {row['name']}: {row['problem']}"


def _between_daemons(alive: Sequence[DaemonRecord], owed: Mapping[str, int]) -> Iterator[str]:
    shared = [record.report.shared_settings for record in alive]
    names = dict.fromkeys(name for digests in shared for name in digests)
    if unlike := [name for name in names if len({digests.get(name) for digests in shared}) > 1]:
        yield f"the daemons differ in {', '.join(unlike)}: those of the one that leads apply"
    present = {row.name for record in alive for row in record.report.receivers}
    for name in sorted(owed.keys() - present) if alive else ():
        yield f"no running daemon has {name}, which is still owed events ({owed[name]:,})"
    any_notifier = any(map(_has_notifier, alive))
    for record in alive:
        if any_notifier and record.report.leading and not _has_notifier(record):
            yield f"{record.label} leads but has no notifier, so none is told if a source fails"


def _has_notifier(record: DaemonRecord) -> bool:
    return any(row.kind == "notifier" for row in record.report.receivers)


def _warnings(
    stations: Sequence[str],
    tracked: int,
    sources: Sequence[SourceRow],
    stale: Sequence[StaleElements],
    synchronised: bool | None,
) -> Iterator[str]:
    if not stations:
        yield "there is no station: run tracker station add"
    if not tracked:
        yield "no satellite is tracked, so no pass is announced: run tracker sat track SAT"
    for row in sources:
        if row.progress.error:
            yield f"source {row.name}: {row.progress.error}"
    if stale:
        labels = [str(satellite.name or satellite.norad_id) for satellite in stale]
        yield f"{summarise(labels)}: elements are stale, or none is usable"
    if synchronised is False:
        yield "the system's clock is not synchronised, so every time may be off: set up NTP"
