"""Brings back what came of our bookings: each observation's result, and its frames."""

import math
import time
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial
from itertools import islice

import numpy as np
from sqlalchemy import Connection

from tracker.app import App
from tracker.clock import real_now
from tracker.errors import DatabaseError, TrackerError
from tracker.feedback import collecting_warnings, warn
from tracker.networks import DeclinedError, Observation
from tracker.operations.contacts.networks.answers import confirm
from tracker.operations.contacts.networks.session import Session, every_step
from tracker.operations.timelines import stored_timeline
from tracker.reception.ax25 import addresses_of
from tracker.reception.records import ReceivedFrame
from tracker.records import to_row
from tracker.sky.orbits.batch import states_along
from tracker.sky.site.look import look_angles
from tracker.sources.feeds import is_safe_to_repeat
from tracker.store import bookings as store
from tracker.store.bookings import NetworkBooking
from tracker.store.contacts import Contact, event_key, get_contact
from tracker.store.events import record_event
from tracker.store.frame_events import announce_frames
from tracker.store.frames import FrameOrigin, credit_network_frames, insert_frames
from tracker.store.outcomes import with_outcomes
from tracker.store.satellites import satellites_with_ids
from tracker.store.silence import announce_silence
from tracker.store.stations import find_stations, station_ids
from tracker.store.tables.networks import network_bookings

# Stations upload late, and people judge an observation days afterwards.
FOLLOWED_FOR = timedelta(days=7)

_FRAMES_AT_ONCE = 50
_MOST_FAILURES = 3  # In a row, among one observation's frames.
_STAMP_MAY_STRAY = timedelta(minutes=5)

_Fetched = dict[str, tuple[bytes, datetime | None] | None]


def awaiting_results(session: Session) -> list[NetworkBooking]:
    """Return the bookings that are over and may still have news, the longest unasked first."""
    columns, now = network_bookings.c, session.app.clock.now()
    is_open = (columns.end > now - FOLLOWED_FOR) | columns.synced_at.is_(None)
    ours = columns.network == session.network.name, columns.contact_id.is_not(None), store.STANDS
    with session.app.db.read() as connection:
        found = store.bookings_where(connection, *ours, columns.end <= now, is_open)
    return sorted(found, key=lambda booking: booking.synced_at or booking.sent_at - FOLLOWED_FOR)


class Collector:
    """Fetches results. `new_frames` counts what it has stored, by the booking's id.

    It stops at `deadline_s` on the monotonic clock. With `announces`, each frame gets its event.
    """

    def __init__(self, session: Session, announces: bool, deadline_s: float = math.inf) -> None:
        self.new_frames: dict[int, int] = defaultdict(int)
        self._session, self._app = session, session.app
        self._announces, self._deadline_s = announces, deadline_s

    def collect(self, bookings: Sequence[NetworkBooking]) -> None:
        """Fetch and store the results of some bookings, a station at a time, and then the frames.

        Frames lie on other servers, so a failure there loses no result.
        """
        found: list[tuple[NetworkBooking, Observation | None]] = []
        every_step([partial(self._fetch_results, bookings, found), partial(self._finish, found)])

    def _fetch_results(
        self,
        bookings: Sequence[NetworkBooking],
        found: list[tuple[NetworkBooking, Observation | None]],
    ) -> None:
        for booking, observation in self._session.observations_of(bookings):
            self._store_result(booking, observation)
            found.append((booking, observation))
            if time.monotonic() > self._deadline_s:
                return

    def _finish(self, found: Sequence[tuple[NetworkBooking, Observation | None]]) -> None:
        """Fetch each observation's frames, and only then mark its booking as synced."""
        for booking, observation in sorted(
            found, key=lambda pair: bool(pair[1] and pair[1].frame_keys)
        ):
            if not observation or self._fetch_frames(booking, observation):
                with self._app.db.write(quiet=True) as connection:
                    store.update_booking(connection, booking.id, synced_at=real_now())

    def _fetch_frames(self, booking: NetworkBooking, observation: Observation) -> bool:
        """Store the frames that are new. Return False if the time ran out first."""
        with self._app.db.read() as connection:
            known = set(store.fetched_frame_keys(connection, booking.id))
        keys = (key for key in dict.fromkeys(observation.frame_keys) if key not in known)
        failures = 0
        while batch := list(islice(keys, _FRAMES_AT_ONCE)):
            fetched: _Fetched = {}
            try:
                for key in batch:
                    if time.monotonic() > self._deadline_s:
                        return False
                    try:
                        fetched[key], failures = self._session.client.frame(key), 0
                    except TrackerError as error:
                        if is_safe_to_repeat(error):  # The server is away, or asks for a pause.
                            raise
                        warn(f"the frame {key} is left for the next sync: {error}")
                        failures += not isinstance(error, DeclinedError)
                        if failures == _MOST_FAILURES:
                            warn(f"so are the other frames of observation {observation.id}")
                            return True
            finally:
                self._store_frames(booking, observation, fetched)
        return True

    def _store_frames(
        self, booking: NetworkBooking, observation: Observation, fetched: _Fetched
    ) -> None:
        app, name = self._app, booking.network
        with app.db.read() as connection:
            contact = get_contact(connection, booking.contact_id or 0)
        if not (contact and fetched):
            return
        received = _as_received(app, contact, observation, fetched)
        with app.db.write() as connection:
            if not (contact := get_contact(connection, contact.id or 0)):
                return
            # Another process may have stored some of them meanwhile.
            known = set(store.fetched_frame_keys(connection, booking.id))
            new = [frame for key, frame in received.items() if key not in known]
            store.update_booking(connection, booking.id, frame_keys=sorted({*known, *fetched}))
            station_id = station_ids(connection)[contact.station]
            origin = FrameOrigin(contact.satellite_id, station_id, contact.id, name)
            if (ids := insert_frames(connection, origin, new, name)) and self._announces:
                announce_frames(connection, ids)
        self.new_frames[booking.id] += len(ids)

    def _store_result(self, booking: NetworkBooking, observation: Observation | None) -> None:
        app, title = self._app, self._session.network.title
        with app.db.write() as connection:
            if observation and booking.state == "unsure":
                confirm(app, connection, booking, observation)
            if not observation and booking.state == "unsure":
                reason = f"the booking never reached {title}"
                store.update_booking(connection, booking.id, state="refused", reason=reason)
            else:
                _store_news(app, connection, booking, _news(booking, observation, title))


def _news(
    booking: NetworkBooking, observation: Observation | None, title: str
) -> dict[str, str | None]:
    """Return the columns that a result sets. What was once seen outlasts its observation."""
    if not observation:
        return {"outcome": booking.outcome or "missed", "reason": f"{title} no longer lists it"}
    names = "status", "outcome", "reception", "waterfall_url"
    is_missed = observation.outcome == "missed"
    reason = f"the station did not work it, says {title}" if is_missed else None
    return {name: getattr(observation, name) for name in names} | {"reason": reason}


def _store_news(
    app: App, connection: Connection, booking: NetworkBooking, news: dict[str, str | None]
) -> None:
    if all(getattr(booking, name) == value for name, value in news.items()):
        return
    store.update_booking(connection, booking.id, **news)
    if not (contact := get_contact(connection, key := booking.contact_id or 0)):
        return
    reception, now = news.get("reception", booking.reception), app.clock.now()
    credit_network_frames(connection, key, from_satellite=reception != "silent")
    (row,) = with_outcomes(connection, [contact], now)
    if outcome := row.result.outcome:
        once = f"{event_key('outcome', contact)}:{outcome}"
        record_event(connection, "contact.outcome", contact.end, to_row(row), once)
    if row.reception == "silent":
        announce_silence(connection, key, now, app.settings.core.reception.silent_after_contacts)


def _as_received(
    app: App, contact: Contact, observation: Observation, fetched: _Fetched
) -> dict[str, ReceivedFrame]:
    """Give frames their addresses and look angles. One with no likely time gets the start."""
    order, frames = observation.order, {}
    earliest, latest = order.start - _STAMP_MAY_STRAY, order.end + _STAMP_MAY_STRAY
    stamped = {
        key: frame[1].timestamp()
        for key, frame in fetched.items()
        if frame and frame[1] and earliest <= frame[1] <= latest
    }
    angles_deg = dict(zip(stamped, _look_deg(app, contact, list(stamped.values())), strict=False))
    for key, frame in fetched.items():
        if frame:
            source, destination = addresses_of(frame[0]) or (None, None)
            azimuth_deg, elevation_deg = angles_deg.get(key, (None, None))
            frames[key] = ReceivedFrame(
                stamped.get(key, order.start.timestamp()),
                frame[0],
                source,
                destination,
                azimuth_deg,
                elevation_deg,
                from_satellite=observation.reception != "silent",
            )
    return frames


def _look_deg(app: App, contact: Contact, times_s: list[float]) -> list[tuple[float, float]]:
    """Return the azimuth and elevation at each time, or none if the orbit does not give all."""
    try:
        with app.db.read() as connection, collecting_warnings(logged=False):
            satellites = satellites_with_ids(connection, [contact.satellite_id])
            timeline = stored_timeline(app, connection, satellites, contact.start, contact.end)
            (station,) = find_stations(connection, [contact.station])
    except DatabaseError:
        raise
    except TrackerError:
        return []
    if not (times_s and len(timeline)):
        return []
    time_s = np.array(times_s)
    states = states_along(timeline, np.full(len(time_s), timeline.satellite[0]), time_s)
    if not states.valid.all():
        return []
    look = look_angles(station, time_s, states)
    return list(zip(look.azimuth_deg.tolist(), look.elevation_deg.tolist(), strict=True))
