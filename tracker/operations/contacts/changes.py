"""The one way in which stored contacts change: all at once, with an event, and never blindly."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.feedback import warn
from tracker.records import plain
from tracker.store import contacts as store
from tracker.store.contacts import Contact
from tracker.store.endings import end_contacts
from tracker.store.events import record_event
from tracker.store.history import on_record
from tracker.store.notes import notes_on

T = TypeVar("T")

_TRIES = 10


class OvertakenError(Exception):
    """Another writer changed the contacts while a change to them was being worked out."""


@dataclass(frozen=True)
class Changes:
    """Contacts to add, to change and to remove. It is false if there are none.

    Those that are `restated` differ only in details of their link, which is no event.
    """

    added: Sequence[Contact] = field(default_factory=list)
    changed: Sequence[Contact] = field(default_factory=list)
    removed: Sequence[Contact] = field(default_factory=list)
    restated: Sequence[Contact] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.added or self.changed or self.removed or self.restated)

    def applied_to(self, contacts: Sequence[Contact]) -> list[Contact]:
        """Return some contacts as they would be after these changes, in order of start."""
        replaced = {contact.id for contact in (*self.changed, *self.removed, *self.restated)}
        kept = [contact for contact in contacts if contact.id not in replaced]
        found = [*kept, *self.changed, *self.added, *self.restated]
        return sorted(found, key=lambda contact: (contact.start, contact.id or 0))


def store_changes(
    app: App,
    connection: Connection,
    changes: Changes,
    cause: str,
    *,
    erases_history: bool = False,
    **more: Any,
) -> Changes:
    """Store changes with their event, and return them with the ids and revisions they got.

    A contact that is on record is not removed, unless the change `erases_history`. The notes on
    any other that is removed go into the event, and into a warning.
    """
    if not erases_history:
        kept = on_record(connection, changes.removed, app.clock.now())
        changes = replace(changes, removed=[c for c in changes.removed if c.id not in kept])
        more |= _hand_over_notes(connection, changes.removed)
    warn_of_standing(changes.removed)
    for contact in changes.restated:
        store.update_purpose(connection, contact)
    if not (changes.added or changes.changed or changes.removed):
        return changes
    end_contacts(connection, changes.removed, app.clock.now())
    store.delete_contacts(connection, changes.removed)
    stored = Changes(
        store.insert_contacts(connection, changes.added),
        [store.update_contact(connection, contact) for contact in changes.changed],
        changes.removed,
    )
    ids = {name: [c.id for c in getattr(stored, name)] for name in ("added", "changed", "removed")}
    record_event(connection, "plan.changed", app.clock.now(), {"cause": cause} | ids | more)
    return stored


def warn_of_standing(gone: Sequence[Contact]) -> None:
    """Warn that networks still have the bookings of contacts that are cancelled or deleted."""
    for contact in gone:
        if contact.is_on_network:
            warn(
                f"{contact.description} is still booked on its network: the next sync withdraws "
                "it, if that is allowed"
            )


def _hand_over_notes(connection: Connection, gone: Sequence[Contact]) -> dict[str, Any]:
    """Warn of each note on contacts that are to be deleted, and return them for the event."""
    by_id = {contact.id: contact for contact in gone if contact.id}
    notes = notes_on(connection, list(by_id))
    for note in notes:
        warn(f"{by_id[note.contact_id].description} is dropped, with its note {note.text!r}")
    return {"notes": plain(notes)} if notes else {}


def until_not_overtaken(attempt: Callable[[], T]) -> T:
    """Repeat an attempt until no other writer has got in first, or give up after ten tries.

    Planning takes too long to hold the database's lock meanwhile.
    """
    for _ in range(_TRIES):
        try:
            return attempt()
        except OvertakenError:
            continue
    raise TrackerError("the contacts kept changing meanwhile, so nothing was stored: try again")
