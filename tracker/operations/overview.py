"""What a live display needs beyond the command line's operations."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any

import numpy as np

from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.operations.selection import Selection
from tracker.sky.atmosphere import geodetic
from tracker.sky.celestial import sun_teme_km
from tracker.sky.fleet import states_along
from tracker.sky.frames import teme_to_itrf
from tracker.sky.time import DAY_S, format_time, to_datetime
from tracker.sky.timeline import Timeline
from tracker.store import overview as store
from tracker.store.daemons import HEARTBEAT_S


def reopener(app: App) -> Callable[[], App]:
    """Pickled and called in another process, it gives the same home, clock and settings."""
    return partial(App, app.home, app.db_url, app.clock, app.settings.text)


def revision(app: App) -> int:
    return app.db.revision()


def inventory(app: App) -> dict[str, Any]:
    with app.db.read() as connection:
        stored, tracked = store.count_satellites(connection)
    stale_days = app.settings.core.elements.stale_days
    return {"satellites": stored, "tracked": tracked, "stale_days": stale_days}


def selected_ids(app: App, selection: Selection) -> list[int]:
    with app.db.read() as connection:
        return [satellite.id for satellite in selection.resolve(connection)]


def pulse(app: App) -> dict[str, Any]:
    """What changes from second to second. A rotator is listed while a daemon knows where it is."""
    with app.db.read() as connection:
        last_id = store.last_event_id(connection)
        since = datetime.now(UTC) - timedelta(seconds=1.5 * HEARTBEAT_S)
        reports = store.reports_since(connection, since)
    services = [row for report in reports if not report["stopped"] for row in report["services"]]
    rotators = [
        {"station": row["name"].removeprefix("hardware at ")}
        | {key: row.get(key) for key in ("azimuth_deg", "elevation_deg", "error_deg")}
        for row in services
        if row["name"].startswith("hardware at ") and "azimuth_deg" in row
    ]
    return {"revision": revision(app), "last_event_id": last_id, "rotators": rotators}


def events_between(app: App, after_id: int, last_id: int, limit: int) -> list[dict[str, Any]]:
    with app.db.read() as connection:
        found = store.events_between(connection, after_id, last_id, limit)
    return [event.as_row() for event in found]


def integrated_days(timeline: Timeline, start: datetime, end: datetime) -> float:
    """How far the numerical propagator must go for this window. It sets out from each epoch."""
    total_s = 0.0
    for leg in np.flatnonzero(timeline.during(start.timestamp(), end.timestamp() + 1)).tolist():
        if timeline.propagators[leg].name == "numerical":
            epoch_s = timeline.orbits[leg].epoch.timestamp()
            from_s = max(start.timestamp(), timeline.start_s[leg])
            total_s += max(min(end.timestamp(), timeline.end_s[leg]), epoch_s)
            total_s -= min(from_s, epoch_s)
    return total_s / DAY_S


def ground_track_rows(timeline: Timeline, time_s: Floats) -> list[dict[str, Any]]:
    """The points below each satellite. Times at which it has no position are left out."""
    times = [format_time(to_datetime(moment_s)) for moment_s in time_s.tolist()]
    tracks = []
    for number, leg in zip(*np.unique(timeline.satellite, return_index=True), strict=True):
        states = states_along(timeline, np.full(len(time_s), number), time_s)
        rows, orbit = np.flatnonzero(states.valid), timeline.orbits[leg]
        places = _places(time_s[rows], states.r_teme_km[rows])
        points = [{"time": times[row]} | place for row, place in zip(rows, places, strict=True)]
        identity = {key: getattr(orbit, key) for key in ("satellite_id", "norad_id", "name")}
        tracks.append(identity | {"points": points})
    return tracks


def subsolar_point(time: datetime) -> dict[str, float]:
    time_s = np.array([time.timestamp()])
    (place,) = _places(time_s, sun_teme_km(time_s))
    return {key: place[key] for key in ("lat_deg", "lon_deg")}


def _places(time_s: Floats, r_teme_km: Floats) -> list[dict[str, Any]]:
    r_itrf_km, _ = teme_to_itrf(time_s, r_teme_km, np.zeros_like(r_teme_km))
    table = np.column_stack(geodetic(r_itrf_km)).round(3).tolist()
    return [dict(zip(("lat_deg", "lon_deg", "alt_km"), row, strict=True)) for row in table]
