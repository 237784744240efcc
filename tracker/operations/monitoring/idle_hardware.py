"""Finds the stations whose hardware is set up, but will do nothing."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from sqlalchemy import Connection

from tracker.app import App
from tracker.operations.equipment import equipment_of
from tracker.operations.monitoring.outlook import NEAR, Outlook
from tracker.store.contacts import list_contacts
from tracker.store.daemons import DaemonRecord
from tracker.store.stations import station_ids
from tracker.text import fold, summarise

_RELOAD = "reload or restart the daemon"


def idle_hardware(
    app: App, connection: Connection, now: datetime, alive: Sequence[DaemonRecord], tracked: int
) -> Outlook:
    """Name the hardware that its daemon has not loaded or that has no contact, with what to do.

    `alive` has the running daemons, and `tracked` is the number of tracked satellites.
    """
    found = Outlook()
    equipped = [name for name in station_ids(connection) if equipment_of(app, name)]
    if not equipped:
        return found
    contacts = list_contacts(connection, now, None, equipped)
    served = {name for record in alive for name in record.report.stations}
    driven = {fold(each.station) for record in alive for each in record.report.activities}
    if undriven := [name for name in equipped if name in served and fold(name) not in driven]:
        is_urgent = any(c.station in undriven and c.start < now + NEAR for c in contacts)
        (found.problems if is_urgent else found.warnings).append(
            f"the daemon does not drive the hardware at {summarise(undriven)}: "
            f"if you have changed tracker.toml, {_RELOAD}"
        )
    busy = {contact.station for contact in contacts}
    if idle := [name for name in equipped if name not in busy]:
        advice = ", and then ".join(_steps_to_a_plan(app, bool(alive), tracked))
        found.warnings.append(
            f"nothing is planned at {summarise(idle)}, so the hardware stays idle: {advice}"
        )
    return found


def _steps_to_a_plan(app: App, has_daemon: bool, tracked: int) -> Iterator[str]:
    if not tracked:
        yield "run tracker sat track SAT"
    if not app.settings.core.plan.rolling:
        yield "set rolling = true under [plan] in tracker.toml"
        yield _RELOAD if has_daemon else "start tracker daemon"
    elif not has_daemon:
        yield "start tracker daemon, which plans by itself"
    elif tracked:
        yield f"ask tracker contact why SAT, or if you have changed tracker.toml, {_RELOAD}"
