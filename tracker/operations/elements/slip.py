"""The use case `slip`: a launch moves to another time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Annotated

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError, BadValueError, RequestError, blaming
from tracker.files.reading import Reading
from tracker.operations.contacts.clearing import clear_contacts
from tracker.operations.contacts.retiming import retime_contacts
from tracker.operations.elements.ingest import store_readings
from tracker.operations.requests import Request, use_case
from tracker.operations.selection import Names, Selection
from tracker.planning.matching import FURTHEST_MOVE_MS
from tracker.records import HIDDEN
from tracker.sky.earth.time import DAY_S, parse_duration_s, shifted
from tracker.sky.orbits.ephemeris import Ephemeris
from tracker.sky.orbits.slip import slipped
from tracker.store.contacts import list_contacts
from tracker.store.ephemerides import all_segments
from tracker.store.lenders import borrowers_of, lenders
from tracker.store.orbits import OrbitRecord, enable_orbit, is_same_orbit, orbit_history
from tracker.store.satellites import Satellite, get_satellite, update_satellites
from tracker.text import format_time

SOURCE = "slip"
MAX_DAYS = 3660
MOST_ORBITS = 20  # A satellite with more than this has a history, so it has been launched.


class SlipRequest(Request):
    """The satellites of a launch, and how far it moves. No slip is of every stored satellite."""

    sat: Annotated[Names, About("A catalogue number, COSPAR id, name or id:N.", "SAT")] = ()
    group: Annotated[Names, About("The satellites of this group.", "NAME")] = ()
    by_s: Annotated[
        float,
        About(
            "How much later, like 1d37m, or earlier, like -90s.", "DURATION", parse=parse_duration_s
        ),
    ]

    def check(self, now: datetime) -> None:
        """Refuse a slip of nothing, or of years, or of satellites that nobody named."""
        super().check(now)
        if not (self.sat or self.group):
            raise BadCombinationError("sat", "name a satellite, or give `group`")
        if not 0 < abs(self.by_s) <= MAX_DAYS * DAY_S:
            raise BadValueError("by_s", f"it must be more than nothing, and at most {MAX_DAYS:,}d")


@dataclass(frozen=True)
class Slip:
    """A satellite whose launch has moved. `epoch` is that of its first orbit, as it now is."""

    satellite_id: int
    norad_id: int | None
    name: str | None
    epoch: datetime
    not_before: datetime | None
    orbits_moved: int
    contacts_removed: int
    label: Annotated[str, HIDDEN]


@use_case
def slip(app: App, request: SlipRequest, now: datetime) -> list[Slip]:
    """Move a launch: each satellite flies the same path over the Earth, that much later.

    Its old orbits are disabled, `not_before` moves, and the scrubbed day's contacts go.
    """
    by = timedelta(seconds=request.by_s)
    with app.db.write() as connection:
        chosen = Selection(sat=request.sat, group=request.group).resolve(connection)
        launched = _with_borrowers(connection, chosen)
        rows = [_slip(app, connection, satellite, by, now) for satellite in launched]
    retime_contacts(app)
    return rows


def _with_borrowers(connection: Connection, chosen: Sequence[Satellite]) -> list[Satellite]:
    """Add the satellites that are flown on the orbits of these, since their passes move too."""
    found = {each.id: each for each in chosen}
    for satellite in chosen:
        found |= {each.id: each for each in borrowers_of(connection, satellite)}
    for key, lender in lenders(connection).items():
        if key in found and lender.id not in found:
            reason = f"is flown on the orbits of {lender.label}: slip that instead"
            raise RequestError("sat", f"{found[key].label} {reason}")
    return list(found.values())


def _slip(
    app: App, connection: Connection, satellite: Satellite, by: timedelta, now: datetime
) -> Slip:
    old = _orbits_to_move(connection, satellite)
    not_before = satellite.not_before
    epoch = old[0].orbit.epoch if old else not_before or now
    with blaming("by_s"):
        shifted(epoch, by.total_seconds())
    for record in old:
        enable_orbit(connection, satellite, record.orbit.orbit_id or 0, False, now)
    for record in old:
        _store_moved(app, connection, satellite, record, by, now)
    update_satellites(connection, [satellite.id], not_before=not_before and not_before + by)
    satellite, removed = get_satellite(connection, satellite.id), 0

    # Retiming moves contacts after a short hold, so that they keep their bookings and notes.
    if abs(by) > timedelta(milliseconds=FURTHEST_MOVE_MS):
        since = list_contacts(connection, min(now, not_before or epoch), cancelled=True)
        scrubbed = [contact for contact in since if contact.satellite_id == satellite.id]
        removed = clear_contacts(app, connection, scrubbed, "slip")
    identity = satellite.id, satellite.norad_id, satellite.name
    return Slip(*identity, epoch + by, satellite.not_before, len(old), removed, satellite.label)


def _orbits_to_move(connection: Connection, satellite: Satellite) -> list[OrbitRecord]:
    enabled = [record for record in orbit_history(connection, satellite) if record.enabled]
    if not (enabled or satellite.lender_id):
        raise RequestError("sat", f"{satellite.label} has no enabled orbit to move")
    if len(enabled) > MOST_ORBITS:
        reason = f"{satellite.label} has {len(enabled):,} enabled orbits, so it is up already"
        raise RequestError("sat", f"{reason}: a slip moves at most {MOST_ORBITS}")
    return enabled


def _store_moved(
    app: App,
    connection: Connection,
    satellite: Satellite,
    record: OrbitRecord,
    by: timedelta,
    now: datetime,
) -> None:
    """Store an orbit's successor. It keeps the old one's sources, so that a pin still holds."""
    orbit, orbit_id = record.orbit, record.orbit.orbit_id or 0
    if isinstance(orbit, Ephemeris):
        orbit = replace(orbit, segments=all_segments(connection, orbit_id))
    origin = f"Orbit {orbit_id}, slipped from {format_time(orbit.epoch)}"
    moved = replace(slipped(orbit, by), orbit_id=None, original=origin)
    sources = dict.fromkeys([SOURCE, *record.sources])
    readings = [(source, Reading(source, records=[moved])) for source in sources]
    store_readings(app, connection, readings, trusted=True)
    # A launch that moves back finds its orbit stored already, and disabled.
    for stored in orbit_history(connection, satellite):
        if not stored.enabled and is_same_orbit(stored.orbit, moved):
            enable_orbit(connection, satellite, stored.orbit.orbit_id or 0, True, now)
