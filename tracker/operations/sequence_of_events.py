"""The use case `timeline`: all that happens to some satellites, as one list in order of time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from fnmatch import fnmatchcase
from typing import Annotated

import numpy as np

from tracker.about import About
from tracker.app import App
from tracker.astro.arrays import Floats, Ints
from tracker.errors import BadValueError, blaming
from tracker.feedback import warn
from tracker.operations.contacts.retiming import retime_if_changed
from tracker.operations.prediction.eclipses import OrbitScope
from tracker.operations.prediction.search import (
    checked_search,
    warn_if_stale,
    warn_of_problems,
)
from tracker.operations.requests import use_case
from tracker.operations.scope import Stations
from tracker.operations.selection import Names, stations_if_any
from tracker.records import Rounded
from tracker.sky.almanac.eclipses import search_eclipses
from tracker.sky.almanac.orbit_points import search_crossings, sine_of_climb, sine_of_latitude
from tracker.sky.earth.time import to_datetime
from tracker.sky.earth.time_scales import utc_to_gps_s
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.search import search_passes
from tracker.sky.passes.search.columns import Columns
from tracker.sky.site.station import Station
from tracker.store.contacts import list_contacts

# Of those at one moment, the earlier here comes first: a whole contact lies inside its pass.
KINDS = (
    *("pass.aos", "contact.start", "pass.tca", "contact.end", "pass.los"),
    *("eclipse.start", "eclipse.umbra_start", "eclipse.umbra_end", "eclipse.end"),
    *("node.ascending", "node.descending", "apsis.perigee", "apsis.apogee"),
)
MAX_PAIR_DAYS = 500_000  # Satellites times stations times days: some 7 million rows.

_CROSSINGS = {
    "node": (sine_of_latitude, "node.ascending", "node.descending"),
    "apsis": (sine_of_climb, "apsis.perigee", "apsis.apogee"),
}


class TimelineRequest(OrbitScope, Stations):
    """What happens to some satellites in a window. The stations are for passes and contacts."""

    kind: Annotated[
        Names, About("Only contact, pass, eclipse, node or apsis, or one like pass.aos.", "KIND")
    ] = ()

    def check(self, now: datetime) -> None:
        """Refuse a kind that there is not."""
        super().check(now)
        for pattern in self.kind:
            if not _matching([pattern]):
                reason = f"{pattern[:40]!r} is no kind: use {', '.join(KINDS)}, or a first word"
                raise BadValueError("kind", reason)


@dataclass(slots=True)
class TimelineRow:
    """One moment. `unix_s` counts no leap seconds, and `gps_s` counts all since 6 January 1980."""

    time: datetime
    kind: str
    satellite_id: int | None
    norad_id: int | None
    name: str | None
    station: str | None
    unix_s: Annotated[float, Rounded(3)]
    gps_s: Annotated[float, Rounded(3)]
    contact_id: int | None


@dataclass(frozen=True)
class _Moments(Columns):
    """Rows as indices, since there may be millions. No station is -1, and no contact is 0."""

    time_s: Floats
    kind: Ints
    satellite_id: Ints
    station: Ints
    contact_id: Ints

    @classmethod
    def of(
        cls,
        kind: str,
        time_s: Floats,
        satellite_id: Ints,
        station: Ints | int = -1,
        contact_id: Ints | int = 0,
    ) -> "_Moments":
        return cls(
            *np.broadcast_arrays(time_s, KINDS.index(kind), satellite_id, station, contact_id)
        )


@use_case
def timeline(app: App, request: TimelineRequest, now: datetime) -> Iterator[TimelineRow]:
    """List contacts, passes, eclipses, node crossings and apsides, with Unix and GPS seconds.

    Each row is one moment, from the window's start up to but not including its end.
    """
    start, end = request.window(now)
    kinds = _matching(request.kind or ["*"])
    families = {kind.partition(".")[0] for kind in kinds}
    orbits = request.checked_timeline(app, start, end)
    with app.db.read() as connection:
        satellites = {satellite.id: satellite for satellite in request.resolve(connection)}
        stations = stations_if_any(connection, request.station)
    if "pass" in families:
        with blaming(request.length_parameter):
            checked_search(orbits, stations, start, end, MAX_PAIR_DAYS)
        if not stations:
            warn("there is no station yet, and so no pass: run tracker station add")

    start_s, end_s = start.timestamp(), end.timestamp()
    with blaming("start"):
        parts = list(_predicted(orbits, stations, families, start_s, end_s))
    warn_if_stale(app, orbits, start_s, end_s)
    if "contact" in families:
        parts += _contacts(app, stations, start, end)
    found = _Moments.concatenate([_Moments.of(KINDS[0], np.empty(0), np.empty(0, int)), *parts])
    found = found.take(
        (found.time_s >= start_s)
        & (found.time_s < end_s)
        & np.isin(found.kind, [KINDS.index(kind) for kind in kinds])
        & np.isin(found.satellite_id, list(satellites))
    )
    # Rounding makes the three ways of writing a time agree, and ties a contact with its pass.
    found = replace(found, time_s=found.time_s.round(3))
    found = found.take(np.lexsort((found.kind, found.time_s)))
    gps_s = utc_to_gps_s(found.time_s)

    def row(k: int) -> TimelineRow:
        satellite, time_s = satellites[int(found.satellite_id[k])], float(found.time_s[k])
        return TimelineRow(
            to_datetime(time_s),
            KINDS[found.kind[k]],
            satellite.id,
            satellite.norad_id,
            satellite.name,
            stations[found.station[k]].name if found.station[k] >= 0 else None,
            time_s,
            float(gps_s[k]),
            int(found.contact_id[k]) or None,
        )

    return map(row, range(len(found)))


def _matching(patterns: Sequence[str]) -> list[str]:
    """Return the kinds that these name: by themselves, by their first word, or as in pass.*."""
    patterns = [pattern.lower() + suffix for pattern in patterns for suffix in ("", ".*")]
    return [kind for kind in KINDS if any(fnmatchcase(kind, pattern) for pattern in patterns)]


def _predicted(
    orbits: Timeline, stations: Sequence[Station], families: set[str], start_s: float, end_s: float
) -> Iterator[_Moments]:
    """Yield the moments that follow from the orbits. Some are NaN, or outside the window."""
    ids = np.zeros(orbits.satellite.max() + 1, int)
    ids[orbits.satellite] = [orbit.satellite_id or 0 for orbit in orbits.orbits]
    problems: list[tuple[Orbit, str]] = []
    if "eclipse" in families:
        shadows, failed = search_eclipses(orbits, start_s, end_s)
        problems += failed
        for edge in ("start", "umbra_start", "umbra_end", "end"):
            time_s = getattr(shadows, f"{edge}_s")
            yield _Moments.of(f"eclipse.{edge}", time_s, ids[shadows.satellite])
    if "pass" in families:
        passes = search_passes(orbits, stations, start_s, end_s)
        problems += passes.problems
        whose = ids[passes.timeline.satellite[passes.leg]]
        # With an unknown end, the peak is only the highest point in this window.
        tca_s = np.where(np.isnan(passes.duration_s), np.nan, passes.tca_s)
        for edge, time_s in (("aos", passes.aos_s), ("tca", tca_s), ("los", passes.los_s)):
            yield _Moments.of(f"pass.{edge}", time_s, whose, passes.station_index)
    for family in sorted(families & _CROSSINGS.keys()):
        measure, rising, falling = _CROSSINGS[family]
        crossings, failed = search_crossings(orbits, measure, start_s, end_s)
        problems += failed
        for kind, rows in ((rising, crossings.rises), (falling, ~crossings.rises)):
            yield _Moments.of(kind, crossings.time_s[rows], ids[crossings.satellite[rows]])
    warn_of_problems(problems)


def _contacts(
    app: App, stations: Sequence[Station], start: datetime, end: datetime
) -> list[_Moments]:
    retime_if_changed(app)
    index = {station.name: k for k, station in enumerate(stations)}
    with app.db.read() as connection:
        # One that ends just as the window starts still has that moment in it.
        stored = list_contacts(connection, to_datetime(start.timestamp() - 1), end)
    stored = [contact for contact in stored if contact.station in index]
    keys = np.array([(c.satellite_id, index[c.station], c.id) for c in stored], int).reshape(-1, 3)
    return [
        _Moments.of("contact.start", np.array([c.start.timestamp() for c in stored]), *keys.T),
        _Moments.of("contact.end", np.array([c.end.timestamp() for c in stored]), *keys.T),
    ]
