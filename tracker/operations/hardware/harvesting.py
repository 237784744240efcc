"""Stores what the recorders have brought in."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

from sqlalchemy import Connection

from tracker.app import App
from tracker.control.recording.harvest import Harvest, HarvestItem
from tracker.errors import DatabaseError
from tracker.feedback import warn
from tracker.reception.records import Assignment
from tracker.store.contacts import get_contact
from tracker.store.engine.bulk import all_stored
from tracker.store.frame_events import announce_frames
from tracker.store.frames import FrameOrigin, insert_frames
from tracker.store.recordings import add_to_recording
from tracker.store.silence import announce_silence
from tracker.store.tables.satellites import satellites
from tracker.store.tables.stations import stations

STORE_EVERY_S = 0.05

_FRAMES_AT_ONCE = 500  # No other writer waits long for so many.
# A writer that waits for SQLite looks only every 0.1 s, so writes in a row would shut it out.
_IN_A_ROW_S, _GIVE_WAY_S = 0.4, 0.12
_AGAIN_S = 1.0


class Harvester:
    """Empties a harvest into the database. What cannot be stored now waits."""

    def __init__(
        self,
        app: Callable[[], App],
        wants_events: Callable[[], bool] = lambda: False,
        announce: Callable[[], None] = lambda: None,
    ) -> None:
        """Record an event for each frame while `wants_events()`, and then call `announce`."""
        self.harvest = Harvest()
        self.problem: str | None = None
        self._app, self._wants_events, self._announce = app, wants_events, announce
        self._in_a_row_s = 0.0
        self._turn = threading.Lock()

    def store(self) -> float | None:
        """Store a batch. Return 0 if there is more to store at once."""
        with self._turn:
            return self._store_batch()

    def _store_batch(self) -> float | None:
        if not (batch := self.harvest.oldest(_FRAMES_AT_ONCE)):
            return None
        app, began_s = self._app(), time.monotonic()
        has_events = any(item.frames for item in batch) and self._wants_events()
        try:
            with app.db.write(quiet=not any(item.is_last for item in batch)) as connection:
                _store(app, connection, batch, has_events)
        except DatabaseError as error:
            self.problem = f"frames cannot be stored: {error}"
            return None
        self.problem = None
        self.harvest.stored(batch)
        if has_events:
            self._announce()
        is_full = sum(len(item.frames) for item in batch) >= _FRAMES_AT_ONCE
        self._give_way(time.monotonic() - began_s, is_full)
        return 0.0 if is_full else None

    def store_all(self) -> None:
        """Store all that waits, unless the database fails."""
        self.store()
        while self.harvest and not self.problem:
            self.store()

    def store_in_the_end(self) -> None:
        """Store all that waits, however long the database takes to come back."""
        self.store_all()
        while self.harvest:
            time.sleep(_AGAIN_S)
            self.store_all()

    @contextmanager
    def storing(self) -> Iterator[None]:
        """Store in a thread of its own meanwhile, and all that is left at the end."""
        stop = threading.Event()

        def repeat() -> None:
            while not stop.wait(STORE_EVERY_S):
                self.store_all()

        thread = threading.Thread(target=repeat, name="storing frames", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()
            self.store_all()
            if self.problem:
                warn(self.problem)

    def _give_way(self, took_s: float, is_full: bool) -> None:
        """Leave the database free for a moment, if our writes have left it no gap for long."""
        leaves_gap = not is_full and took_s < STORE_EVERY_S / 2
        self._in_a_row_s = 0.0 if leaves_gap else self._in_a_row_s + took_s
        if self._in_a_row_s > _IN_A_ROW_S:
            self._in_a_row_s = 0.0
            time.sleep(_GIVE_WAY_S)


def _store(
    app: App, connection: Connection, batch: Sequence[HarvestItem], has_events: bool
) -> None:
    ids = []
    for (assignment, recorder), group in groupby(batch, lambda i: (i.assignment, i.recorder)):
        items = list(group)
        if not (origin := origin_of(connection, assignment, recorder)):
            continue
        ids += insert_frames(connection, origin, [f for item in items for f in item.frames])
        for item in items:
            if origin.contact_id and item.account:
                add_to_recording(connection, origin.contact_id, item.account)
            if origin.contact_id and item.is_last:
                after_contacts = app.settings.core.reception.silent_after_contacts
                announce_silence(connection, origin.contact_id, app.clock.now(), after_contacts)
    if ids and has_events:
        announce_frames(connection, ids)


def origin_of(connection: Connection, assignment: Assignment, recorder: str) -> FrameOrigin | None:
    """Return whose the frames are now: their contact may be gone, or their satellite merged."""
    contact = get_contact(connection, assignment.contact_id) if assignment.contact_id else None
    satellite_id = contact.satellite_id if contact else assignment.satellite_id
    owners = (satellites, satellite_id), (stations, assignment.station_id)
    if contact or all(all_stored(connection, table, [key]) for table, key in owners):
        return FrameOrigin(
            satellite_id, assignment.station_id, contact.id if contact else None, recorder
        )
    return None
