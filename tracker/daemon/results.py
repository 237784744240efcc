"""What came of contacts, on its way to the database."""

import copy
import threading
from collections.abc import Callable
from typing import NamedTuple

from tracker.app import App
from tracker.errors import DatabaseError
from tracker.hardware.outcome import ContactOutcome
from tracker.records import to_row
from tracker.store.contacts import Contact, event_key
from tracker.store.events import record_event
from tracker.store.outcomes import ContactRow, save_outcome, with_outcomes


class _Result(NamedTuple):
    contact: Contact
    outcome: ContactOutcome | None
    is_news: bool


class Results:
    """The latest account of each contact, which waits here until it can be written."""

    def __init__(self, app: Callable[[], App]) -> None:
        self.problem: str | None = None
        self._app = app
        self._waiting: dict[int, _Result] = {}
        self._guard = threading.Lock()

    def put(self, contact: Contact, outcome: ContactOutcome | None, is_news: bool = False) -> None:
        """Queue an account as it now stands, or None to erase it. News also gets its event."""
        with self._guard:
            self._waiting[contact.id or 0] = _Result(contact, copy.deepcopy(outcome), is_news)

    def write(self) -> None:
        """Store what is waiting. It waits on if the database cannot take it."""
        with self._guard:
            batch = dict(self._waiting)
        if not batch:
            return
        in_progress = all(outcome and not outcome.outcome for _, outcome, _ in batch.values())
        try:
            with self._app().db.write(quiet=in_progress) as connection:
                for key, (contact, outcome, is_news) in batch.items():
                    save_outcome(connection, key, outcome)
                    if outcome and is_news:
                        (seen,) = with_outcomes(connection, [contact], contact.end)
                        row = to_row(ContactRow(contact, outcome.summary(), seen.reception))
                        once = f"{event_key('outcome', contact)}:{outcome.outcome}"
                        record_event(connection, "contact.outcome", contact.end, row, once)
        except DatabaseError as error:
            self.problem = f"outcomes cannot be stored: {error}"
            return
        with self._guard:
            self._waiting = {k: v for k, v in self._waiting.items() if v is not batch.get(k)}
        self.problem = None
