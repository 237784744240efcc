"""Takes away the contacts that a launch's date has made void."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from sqlalchemy import Connection

from tracker.app import App
from tracker.feedback import warn
from tracker.operations.contacts.changes import Changes, store_changes, warn_of_standing
from tracker.planning.slots import whole_ms
from tracker.store.contacts import Contact, list_contacts
from tracker.store.history import on_record
from tracker.store.satellites import Satellite


def clear_contacts(app: App, connection: Connection, void: Sequence[Contact], cause: str) -> int:
    """Remove contacts, booked ones too, and return how many of them were to be worked.

    One that is on record stays as history, and ends now if it is in progress. One that is
    booked on a network is cancelled.
    """
    now = whole_ms(app.clock.now())
    kept = on_record(connection, void, now)
    ended = [
        replace(contact, state="cancelled", end=now)
        for contact in void
        if contact.id in kept and contact.state != "cancelled" and contact.start < now < contact.end
    ]
    ended += [
        replace(contact, state="cancelled")
        for contact in void
        if contact.is_on_network and contact.state != "cancelled" and now <= contact.start
    ]
    removed = [contact for contact in void if contact.id not in kept]
    for contact in removed:
        if contact.state == "booked":
            warn(f"{contact.description} was booked, and is taken away")
    warn_of_standing(ended)
    store_changes(app, connection, Changes(changed=ended, removed=removed), cause)
    return len(ended) + sum(contact.state != "cancelled" for contact in removed)


def clear_before_separation(
    app: App, connection: Connection, satellites: Sequence[Satellite]
) -> None:
    """Remove these satellites' coming contacts that are over by their `not_before`."""
    separations = {each.id: each.not_before for each in satellites if each.not_before}
    if separations:
        coming = list_contacts(connection, app.clock.now(), max(separations.values()), (), True)
        void = [contact for contact in coming if _is_over_by(contact, separations)]
        clear_contacts(app, connection, void, "separation")


def _is_over_by(contact: Contact, separations: dict[int, datetime]) -> bool:
    return contact.end <= separations.get(contact.satellite_id, contact.start)
