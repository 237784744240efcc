"""The one way in which stored contacts change: all at once, with an event, and never blindly."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.store import contacts as store
from tracker.store.contacts import Contact
from tracker.store.endings import end_contacts
from tracker.store.events import record_event

T = TypeVar("T")

_TRIES = 10


class OvertakenError(Exception):
    """Another writer changed the contacts while a change to them was being worked out."""


@dataclass(frozen=True)
class Changes:
    """Contacts to add, to change and to remove. It is false if there are none."""

    added: Sequence[Contact] = field(default_factory=list)
    changed: Sequence[Contact] = field(default_factory=list)
    removed: Sequence[Contact] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.added or self.changed or self.removed)

    def applied_to(self, contacts: Sequence[Contact]) -> list[Contact]:
        """Return some contacts as they would be after these changes, in order of start."""
        replaced = {contact.id for contact in (*self.changed, *self.removed)}
        kept = [contact for contact in contacts if contact.id not in replaced]
        return sorted([*kept, *self.changed, *self.added], key=lambda c: (c.start, c.id or 0))


def store_changes(
    app: App, connection: Connection, changes: Changes, cause: str, **more: Any
) -> Changes:
    """Store changes with their event, and return them with the ids and revisions they got."""
    if not changes:
        return changes
    end_contacts(connection, changes.removed, app.clock.now())
    store.delete_contacts(connection, changes.removed)
    stored = Changes(
        store.insert_contacts(connection, changes.added),
        [store.update_contact(connection, contact) for contact in changes.changed],
        changes.removed,
    )
    ids = {name: [contact.id for contact in contacts] for name, contacts in vars(stored).items()}
    record_event(connection, "plan.changed", app.clock.now(), {"cause": cause} | ids | more)
    return stored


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
