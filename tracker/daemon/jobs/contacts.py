"""The rolling plan, and the events of contacts."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from sqlalchemy import Connection

from tracker.app import App
from tracker.daemon.jobs import Job, Moment, Timer
from tracker.operations.contacts.planning import PlanRequest, commit_plan
from tracker.operations.contacts.retiming import retime_contacts
from tracker.store.contacts import event_key, unfinished_contacts
from tracker.store.stations import list_stations


def keep_plan(app: App) -> None:
    settings, now = app.settings.core.plan, app.clock.now()
    with app.db.read() as connection:
        has_stations = bool(list_stations(connection))
    if not settings.rolling or not has_stations:
        retime_contacts(app)
        return
    # The far end moves by whole hours, so that most runs find nothing new.
    hour = now.replace(minute=0, second=0, microsecond=0)
    commit_plan(app, PlanRequest(now, hour + timedelta(hours=settings.hours + 1), rolling=True))


def contact_moments(
    app: App, connection: Connection, station_ids: Sequence[int], until: datetime
) -> Iterator[Moment]:
    lead = timedelta(seconds=app.settings.core.plan.upcoming_lead_s)
    # Events older than this may have been pruned, and must not be recorded anew.
    since = until - timedelta(days=app.settings.core.daemon.keep_days - 1)
    for one in unfinished_contacts(connection, station_ids, since, until + lead):
        row = one.as_row()
        upcoming, start, end = (event_key(step, one) for step in ("upcoming", "start", "end"))
        moments = [
            Moment(upcoming, "contact.upcoming", one.start - lead, row, expires=one.end),
            Moment(start, "contact.start", one.start, row, expires=one.end),
        ] * (one.state != "cancelled")
        moments.append(Moment(end, "contact.end", one.end, row, expires=one.end, closes=start))
        yield from (moment for moment in moments if moment.time <= until)


JOBS = [Job("plan", keep_plan, every_s=3600, on_change=True, heavy=True)]
TIMERS = [Timer(contact_moments)]
