"""The one way in which stored contacts change: all at once, with an event, and never blindly."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.store import contacts as store
from tracker.store.contacts import Contact
from tracker.store.events import record_event

T = TypeVar("T")

_TRIES = 10


class OvertakenError(Exception):
    """What a change was worked out from is no longer so."""


@dataclass(frozen=True)
class Changes:
    added: Sequence[Contact] = field(default_factory=list)
    changed: Sequence[Contact] = field(default_factory=list)
    removed: Sequence[Contact] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.added or self.changed or self.removed)

    def applied_to(self, contacts: Sequence[Contact]) -> list[Contact]:
        replaced = {one.id for one in (*self.changed, *self.removed)}
        kept = [one for one in contacts if one.id not in replaced]
        return sorted([*kept, *self.changed, *self.added], key=lambda c: (c.start, c.id or 0))


def store_changes(
    app: App, connection: Connection, changes: Changes, cause: str, **more: Any
) -> Changes:
    """The same changes, with ids and revisions as stored."""
    if not changes:
        return changes
    store.delete_contacts(connection, changes.removed)
    stored = Changes(
        store.insert_contacts(connection, changes.added),
        [store.update_contact(connection, one) for one in changes.changed],
        changes.removed,
    )
    ids = {name: [one.id for one in contacts] for name, contacts in vars(stored).items()}
    record_event(connection, "plan.changed", app.clock.now(), {"cause": cause} | ids | more)
    return stored


def until_not_overtaken(attempt: Callable[[], T]) -> T:
    """Planning takes too long to hold up other writers, so it starts over if one got in first."""
    for _ in range(_TRIES):
        try:
            return attempt()
        except OvertakenError:
            continue
    raise TrackerError("the contacts kept changing meanwhile, so nothing was stored: try again")
