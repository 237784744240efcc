"""The use case `sync_network`."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Annotated

from tracker.app import App
from tracker.operations.contacts.networks.lookout import look
from tracker.operations.contacts.networks.results import Collector, awaiting_results
from tracker.operations.contacts.networks.session import OneNetwork, every_step, session_with
from tracker.operations.contacts.networks.withdrawal import withdraw_owed
from tracker.operations.contacts.standing import observed
from tracker.operations.monitoring.subscribers import wants_frames
from tracker.operations.requests import use_case
from tracker.records import INLINE
from tracker.store.contacts import get_contact
from tracker.store.frame_counts import count_frames
from tracker.store.outcomes import ContactRow
from tracker.store.tables.reception import frames


@dataclass(frozen=True)
class SyncRow:
    """A contact whose result was asked for, with its count of frames and how many are new."""

    row: Annotated[ContactRow, INLINE]
    frames: int
    new_frames: int


@use_case
def sync_network(app: App, request: OneNetwork, now: datetime) -> list[SyncRow]:
    """Bring back the results and frames of a network's bookings, and what others have booked.

    What has come by the time of a failure is kept, and the next call goes on from there.
    """
    with session_with(app, request.network) as session:
        collector, due = Collector(session, wants_frames(app)), awaiting_results(session)
        before = partial(look, session, None), partial(withdraw_owed, session)
        every_step([*before, partial(collector.collect, due)])
    rows = []
    with app.db.read() as connection:
        for booking in sorted(due, key=lambda booking: booking.order.start):
            if contact := get_contact(connection, booking.contact_id or 0):
                (row,) = observed(app, connection, [contact], now)
                total = count_frames(connection, frames.c.contact_id == contact.id).frames
                rows.append(SyncRow(row, total, collector.new_frames[booking.id]))
    return rows
