"""A made-up past for the demo's log. It is only of the designed orbits, and it says so."""

import struct
import zlib
from datetime import datetime, timedelta
from itertools import cycle
from typing import Any

import numpy as np
from sqlalchemy import update

from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.clock import Clock
from tracker.daemon.demo_decoder import DESTINATION, SOURCE, example_frame
from tracker.hardware.outcome import AWAY, ContactOutcome
from tracker.operations.facade import Operations
from tracker.reception.kiss import as_kiss
from tracker.reception.records import ReceivedFrame, Recording
from tracker.records import to_row
from tracker.sky.earth.time import parse_time
from tracker.store.contacts import Contact, event_key, list_contacts
from tracker.store.events import record_event
from tracker.store.frames import FrameOrigin, insert_frames
from tracker.store.notes import Note, insert_note
from tracker.store.outcomes import save_outcome
from tracker.store.recordings import add_to_recording
from tracker.store.stations import station_ids
from tracker.store.tables.daemon import events

RECORDER = "example"

_PAST = timedelta(days=2)
_NOTE = "An example. The demo made up this contact's outcome, frames and waterfall."
# From the latest contact back: the share of it that was worked, and whether anything was heard.
_FATES = (1, True), (1, True), (0.6, True), (1, False), (1, True), (0, False)
_ROWS, _COLUMNS = 240, 720
_FRAME_EVERY = 12  # Rows of the waterfall.
_HALF_BAND_HZ = 30_000


def invent_log(app: App, station: str, satellites: list[str], now: datetime) -> None:
    """Plan the last two days, and store what might have come of each contact."""
    earlier = app.reloaded()
    earlier.clock = Clock(now - _PAST)
    Operations(earlier).plan(sat=satellites, station=station, end=now, commit=True)
    with app.db.read() as connection:
        contacts = [each for each in list_contacts(connection, now - _PAST) if each.end < now]
    for contact, fate in zip(reversed(contacts), cycle(_FATES)):
        _invent(app, contact, *fate)
    with app.db.write() as connection:  # The daemon would otherwise find these ends missed.
        for each in contacts:
            record_event(connection, "contact.end", each.end, to_row(each), event_key("end", each))
        connection.execute(update(events).values(state="queued"))  # They are owed to nobody.


def _invent(app: App, contact: Contact, share: float, is_heard: bool) -> None:
    key, start_s, end_s = contact.id or 0, contact.start.timestamp(), contact.end.timestamp()
    begun_s = end_s - share * contact.duration_s
    outcome = ContactOutcome(start_s, transmitter=contact.transmitter)
    outcome.count(begun_s, [AWAY])
    outcome.count(end_s, [None])
    outcome.close()
    with app.db.write() as connection:
        save_outcome(connection, key, outcome)
        insert_note(connection, Note(key, contact.end, None, _NOTE))
    if not share:
        return
    window = {"start": contact.end - timedelta(seconds=end_s - begun_s), "end": contact.end}
    looks = Operations(app).look(
        f"id:{contact.satellite_id}",
        station=contact.station,
        link=True,
        step=(end_s - begun_s) / _ROWS,
        **window,
    )
    heard = looks[_FRAME_EVERY:-_FRAME_EVERY:_FRAME_EVERY] if is_heard else []
    frames = [_frame(number, look) for number, look in enumerate(heard, start=1)]
    folder = f"recordings/example-{key}"
    (app.home / folder).mkdir(parents=True)
    kiss = b"".join(as_kiss(frame.data, frame.time_s) for frame in frames)
    (app.home / folder / "example.kiss").write_bytes(kiss)
    doppler_hz = np.array([look["doppler_hz"] for look in looks])
    (app.home / folder / "example-waterfall.png").write_bytes(_waterfall(doppler_hz, is_heard))
    with app.db.write() as connection:
        station_id = station_ids(connection)[contact.station]
        insert_frames(
            connection, FrameOrigin(contact.satellite_id, station_id, key, RECORDER), frames
        )
        recording = Recording(RECORDER, folder, True, end_s - begun_s, decoding="done")
        add_to_recording(connection, key, recording)


def _frame(number: int, look: dict[str, Any]) -> ReceivedFrame:
    time_s = parse_time(look["time"]).timestamp()
    angles_deg = look["azimuth_deg"], look["elevation_deg"]
    return ReceivedFrame(time_s, example_frame(number), SOURCE, DESTINATION, *angles_deg)


def _waterfall(doppler_hz: Floats, has_signal: bool) -> bytes:
    """Draw noise with a carrier as a PNG. The demo must do without the extra that has plots."""
    offset_hz = np.linspace(-_HALF_BAND_HZ, _HALF_BAND_HZ, _COLUMNS) - doppler_hz[:, None]
    noise = np.random.default_rng(0).exponential(0.06, offset_hz.shape)
    level = np.clip(0.12 + noise + has_signal * np.exp(-((offset_hz / 200) ** 2)), 0, 1)
    pixels = (255 * np.stack([level**2, level, 0.25 + 0.3 * level], axis=-1)).astype(np.uint8)
    chunks = {
        b"IHDR": struct.pack(">2I5B", _COLUMNS, len(pixels), 8, 2, 0, 0, 0),
        b"IDAT": zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels), 1),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        len(data).to_bytes(4) + name + data + zlib.crc32(name + data).to_bytes(4)
        for name, data in chunks.items()
    )
