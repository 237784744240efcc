"""The rolling plan, and the events of contacts."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from sqlalchemy import Connection

from tracker.app import App
from tracker.daemon.jobs import Job, Moment, Timer
from tracker.hardware.transmitter import StoredTransmitter
from tracker.operations.contacts.changes import Changes, store_changes
from tracker.operations.contacts.planning import PlanOrder, commit_plan
from tracker.operations.contacts.retiming import retime_contacts
from tracker.operations.monitoring.clock_checks import clock_is_behind
from tracker.operations.station_links import ground_of
from tracker.records import Row, to_row
from tracker.store.contacts import event_key, unfinished_contacts
from tracker.store.endings import end_distant_contacts
from tracker.store.reopening import planned_on_a_fast_clock, reopen_contacts
from tracker.store.stations import list_stations
from tracker.store.transmitters import transmitters_by_satellite

_FAR_AHEAD = timedelta(days=30)


def keep_plan(app: App) -> None:
    """Renew the rolling plan or, if there is none, move stored contacts to the latest elements."""
    settings, now = app.settings.core.plan, app.clock.now()
    with app.db.read() as connection:
        has_stations = bool(list_stations(connection))
        if app.clock.is_real and clock_is_behind(connection, now):
            return  # It would take the past for the future, and change what is history.
        strays = planned_on_a_fast_clock(connection, now + _FAR_AHEAD)
    if not settings.rolling or not has_stations:
        retime_contacts(app)
        return
    if strays:
        with app.db.write() as connection:
            store_changes(app, connection, Changes(removed=strays), "plan")
    # The far end moves by whole hours, so that most runs find nothing new.
    hour = now.replace(minute=0, second=0, microsecond=0)
    end = hour + timedelta(hours=settings.hours + 1)
    commit_plan(app, PlanOrder(now, end, asked_at=app.clock.started, rolling=True))


def contact_moments(
    app: App, connection: Connection, station_ids: Sequence[int], until: datetime
) -> Iterator[Moment]:
    """Yield the events of contacts that are due by `until`. A cancelled one has only its end."""
    lead = timedelta(seconds=app.settings.core.plan.upcoming_lead_s)
    since = _oldest_end(app, until)
    contacts = unfinished_contacts(connection, station_ids, since, until + lead)
    ids = sorted({contact.satellite_id for contact in contacts})
    transmitters = transmitters_by_satellite(connection, ids) if ids else {}
    grounds = {n: ground_of(app, connection, n) for n in {c.station for c in contacts}}
    for contact in contacts:
        own = transmitters.get(contact.satellite_id, [])
        worked = grounds[contact.station].worked(own)
        row = to_row(contact) | _link(worked)
        due = []
        upcoming, start, end = (event_key(step, contact) for step in ("upcoming", "start", "end"))
        if contact.state != "cancelled":
            due += [
                Moment(upcoming, "contact.upcoming", contact.start - lead, row, contact.end),
                Moment(start, "contact.start", contact.start, row, contact.end),
            ]
        due.append(Moment(end, "contact.end", contact.end, row, contact.end, closes=start))
        yield from (moment for moment in due if moment.time <= until)


def _link(worked: StoredTransmitter | None) -> Row:
    """Describe the transmitter that the contact's station works, with no Doppler shift."""
    if worked is None:
        return dict.fromkeys(("transmitter", "frequency_hz", "uplink_hz", "mode", "baud"))
    return {
        "transmitter": worked.published.name,
        "frequency_hz": worked.downlink_hz and round(worked.downlink_hz),
        "uplink_hz": worked.uplink_hz and round(worked.uplink_hz),
        "mode": worked.published.mode,
        "baud": worked.published.baud,
    }


def _review(app: App, connection: Connection, station_ids: Sequence[int], now: datetime) -> None:
    reopen_contacts(connection, station_ids, now)
    end_distant_contacts(connection, station_ids, now, _oldest_end(app, now))


def _oldest_end(app: App, now: datetime) -> datetime:
    """Return the time before which events may have been pruned, and must not be recorded anew."""
    return now - timedelta(days=app.settings.core.daemon.keep_days - 1)


def _solver_s(app: App) -> float:
    return app.settings.core.plan.time_limit_s


JOBS = [Job("plan", keep_plan, every_s=3600, on_change=True, heavy=True, silent_s=_solver_s)]
TIMERS = [Timer(contact_moments, review=_review)]
