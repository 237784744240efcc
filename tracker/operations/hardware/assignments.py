"""Which of a station's recorders take a contact, and what they are told of it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from tracker.errors import TrackerError
from tracker.files.element_text import as_tle
from tracker.hardware.transmitter import StoredTransmitter
from tracker.hardware.tuning import mode_family
from tracker.operations.selection import satellites_named
from tracker.reception.records import Assignment
from tracker.settings.reception import RecorderSettings
from tracker.sky.orbits.kinds import ElementSet
from tracker.sky.orbits.timeline import Timeline
from tracker.store.contacts import Contact
from tracker.store.stations import station_ids
from tracker.text import fold


class Assigner:
    """Makes the assignments of one station's contacts, from one view of the database."""

    def __init__(self, connection: Connection, recorders: Sequence[RecorderSettings]) -> None:
        self._station_ids = station_ids(connection) if recorders else {}
        self._recorders = [
            (table, satellites_named(connection, table.satellites)[0]) for table in recorders
        ]

    def assignment(
        self, contact: Contact, timeline: Timeline | None, stored: StoredTransmitter | None
    ) -> Assignment | None:
        """Return what the recorders are told of a contact, or None if none of them takes it."""
        mode = stored.published.mode if stored else None
        takers = [
            table.label
            for table, ids in self._recorders
            if (not table.satellites or contact.satellite_id in ids) and _has_mode(table, mode)
        ]
        if not takers:
            return None
        return Assignment(
            contact.id,
            contact.satellite_id,
            contact.norad_id,
            contact.label,
            self._station_ids[contact.station],
            contact.station,
            contact.start.timestamp(),
            contact.end.timestamp(),
            takers,
            round(stored.downlink_hz) if stored and stored.downlink_hz else None,
            mode,
            stored.published.baud if stored else None,
            _tle(timeline, contact) if timeline else None,
        )


def _has_mode(table: RecorderSettings, mode: str | None) -> bool:
    """Whether a recorder takes a mode. AFSK takes AFSK1k2 too."""
    spellings = {fold(mode or ""), fold(mode_family(mode))} - {""}
    return not table.modes or any(fold(wanted) in spellings for wanted in table.modes)


def _tle(timeline: Timeline, contact: Contact) -> str | None:
    legs = np.flatnonzero(timeline.during(contact.start.timestamp(), contact.end.timestamp()))
    orbit = timeline.orbits[legs[0]] if len(legs) else None
    with suppress(TrackerError):
        if isinstance(orbit, ElementSet):
            return as_tle(replace(orbit, name=contact.label))
    return None
