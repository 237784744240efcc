"""Keeps up with the networks through which stations are booked."""

import time
from weakref import WeakKeyDictionary

from tracker.app import App
from tracker.daemon.incidents import note_incident
from tracker.daemon.jobs import Job
from tracker.errors import DatabaseError, TrackerError
from tracker.operations.contacts.networks.session import session_with
from tracker.operations.contacts.networks.upkeep import keep_up
from tracker.operations.monitoring.subscribers import wants_frames
from tracker.store.members import networks_in_use

_AFTER_FAILURE_S = 300.0

# A failing job is soon run again, and a network must not be. A reload brings a new app.
_held: WeakKeyDictionary[App, tuple[float, list[str]]] = WeakKeyDictionary()


def keep_networks(app: App) -> None:
    """Look, book and fetch what is due. A failure is a problem only where the daemon books."""
    until_s, problems = _held.get(app, (0.0, []))
    if time.monotonic() >= until_s:
        problems = []
        with app.db.read() as connection:
            names = networks_in_use(connection, app.clock.now())
        for name in (name for name in names if name in app.registry.networks):
            with session_with(app, name) as session:
                try:
                    keep_up(session, wants_frames(app))
                except DatabaseError:
                    raise
                except TrackerError as error:
                    _held[app] = time.monotonic() + _AFTER_FAILURE_S, problems
                    if session.client.auto_book:
                        problems.append(f"{name}: {error}")
                    else:
                        note_incident(f"{name} could not be synced: {error}", is_problem=False)
    if problems:
        raise TrackerError("; ".join(problems))


JOBS = [Job("booking", keep_networks, every_s=60, on_change=True, outside=True)]
