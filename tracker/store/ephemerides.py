"""The segments of stored ephemerides. They are large, so only those in force are loaded."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Connection, Row, func, select

from tracker.sky.orbits.ephemeris import Segment
from tracker.sky.orbits.timeline import uppermost
from tracker.store.engine.bulk import insert_many
from tracker.store.tables.dynamics import ephemeris_segments as segments
from tracker.store.tables.satellites import orbits, satellites

# The order of `Ephemeris.precedence`, and then that of storing.
PRECEDENCE = func.coalesce(orbits.c.issued_at, orbits.c.epoch), orbits.c.epoch, orbits.c.id


def store_segments(connection: Connection, orbit_id: int, given: Sequence[Segment]) -> None:
    """Store the segments of one ephemeris."""
    rows = [
        {
            "orbit_id": orbit_id,
            "number": number,
            "start_s": float(segment.start_s),
            "end_s": float(segment.end_s),
            "frame": segment.frame,
            "has_velocity": segment.v_km_s is not None,
            "states": segment.table().tobytes(),
        }
        for number, segment in enumerate(given)
    ]
    insert_many(connection, segments, rows)


def segments_in_force(
    connection: Connection,
    satellite_ids: set[int],
    usable: ColumnElement[bool],
    start_s: float,
    end_s: float,
) -> dict[int, tuple[Segment, ...]]:
    """Return, by orbit, the segments that reach into a window and no newer one hides."""
    query = (
        select(
            orbits.c.satellite_id,
            *segments.c["orbit_id", "number", "start_s", "end_s"],
        )
        .select_from(segments.join(orbits).join(satellites))
        .where(segments.c.end_s >= start_s, segments.c.start_s <= end_s, usable)
        .order_by(*PRECEDENCE, segments.c.number)
    )
    by_satellite = defaultdict(list)
    for row in connection.execute(query):
        if row.satellite_id in satellite_ids:
            by_satellite[row.satellite_id].append(row)

    found: dict[int, list[Segment]] = defaultdict(list)
    for rows in by_satellite.values():
        shown = uppermost([(row.start_s, row.end_s) for row in rows])
        for index in sorted(
            {k for from_s, to_s, k in shown if from_s <= end_s and to_s >= start_s}
        ):
            orbit_id, number = rows[index].orbit_id, rows[index].number
            own = select(segments).filter_by(orbit_id=orbit_id, number=number)
            found[orbit_id].append(_segment(connection.execute(own).one()))
    return {orbit_id: tuple(own) for orbit_id, own in found.items()}


def all_segments(connection: Connection, orbit_id: int) -> tuple[Segment, ...]:
    """Return every segment of one ephemeris."""
    own = select(segments).filter_by(orbit_id=orbit_id).order_by(segments.c.number)
    return tuple(map(_segment, connection.execute(own)))


def _segment(row: Row[Any]) -> Segment:
    table = np.frombuffer(row.states, "<f8").reshape(-1, 7 if row.has_velocity else 4)
    v_km_s = table[:, 4:] if row.has_velocity else None
    return Segment(row.frame, row.start_s, row.end_s, table[:, 0], table[:, 1:4], v_km_s)
