"""Finds the stations whose hardware is set up, but will do nothing."""

import socket
from collections.abc import Iterator, Sequence
from datetime import datetime

from sqlalchemy import Connection

from tracker.app import App
from tracker.operations.equipment import Equipment, equipment_of
from tracker.operations.monitoring.advice import NEEDS_POSIX, RELOAD
from tracker.operations.monitoring.outlook import NEAR, Outlook
from tracker.platforms import is_posix
from tracker.store.contacts import list_contacts
from tracker.store.daemons import DaemonRecord
from tracker.store.stations import station_ids
from tracker.text import fold, summarise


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
    for what, stations in _not_loaded(app, equipped, alive):
        is_urgent = any(c.station in stations and c.start < now + NEAR for c in contacts)
        (found.problems if is_urgent else found.warnings).append(
            f"the daemon does not drive {what} at {summarise(stations)}: "
            f"if you have changed tracker.toml, {RELOAD}"
        )
    busy = {contact.station for contact in contacts}
    if idle := [name for name in equipped if name not in busy]:
        advice = ", and then ".join(_steps_to_a_plan(app, bool(alive), tracked))
        found.warnings.append(
            f"nothing is planned at {summarise(idle)}, so the hardware stays idle: {advice}"
        )
    return found


def _not_loaded(
    app: App, equipped: Sequence[str], alive: Sequence[DaemonRecord]
) -> Iterator[tuple[str, list[str]]]:
    """Yield, in words, what the settings have and the daemons lack, and at which stations."""
    served = {name for record in alive for name in record.report.stations}
    driven = {fold(each.station) for record in alive for each in record.report.activities}
    if undriven := [name for name in equipped if name in served and fold(name) not in driven]:
        yield "the hardware", undriven
    # Another computer has its own settings, which may call the same device something else.
    local = (record.report for record in alive if record.report.host == socket.gethostname())
    devices = {fold(each.station): each.devices for report in local for each in report.activities}
    for name in equipped:
        # A station's service lists no device until it has started, or while it hangs.
        loaded = {device.label for device in devices.get(fold(name), ())}
        missing = [label for label in _labels(equipment_of(app, name)) if label not in loaded]
        if loaded and missing:
            yield summarise(missing), [name]


def _labels(equipment: Equipment) -> list[str]:
    """Return the labels under which a daemon would report these devices."""
    labels = [f"rotator {equipment.rotator.label}"] if equipment.rotator else []
    labels += [f"radio {table.label}" for table in equipment.radios]
    return labels + [f"recorder {table.label}" for table in equipment.recorders]


def _steps_to_a_plan(app: App, has_daemon: bool, tracked: int) -> Iterator[str]:
    if not (has_daemon or is_posix()):
        yield NEEDS_POSIX
        return
    if not tracked:
        yield "run tracker sat track SAT"
    if not app.settings.core.plan.rolling:
        yield "set rolling = true under [plan] in tracker.toml"
        yield RELOAD if has_daemon else "start tracker daemon"
    elif not has_daemon:
        yield "start tracker daemon, which plans by itself"
    elif tracked:
        yield f"ask tracker contact why SAT, or if you have changed tracker.toml, {RELOAD}"
