"""Path loss, margin and Doppler shift, for the transmitter that a station would work."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from tracker.app import App
from tracker.astro.arrays import Floats, Ints
from tracker.errors import TrackerError
from tracker.hardware.link_budget import margin_db, path_loss_db
from tracker.hardware.preference import transmitter_for
from tracker.hardware.transmitter import StoredTransmitter
from tracker.operations.prediction.pass_rows import Link
from tracker.operations.station_links import Ground, grounds
from tracker.operations.transmitter_choice import pick_transmitter
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes, ends_s
from tracker.sky.site.look import doppler_hz, look_angles
from tracker.sky.site.station import Station
from tracker.store.transmitters import transmitters_by_satellite, transmitters_of

_SAMPLES = 129  # A pass. Its peak is sampled besides.
_PASSES_AT_ONCE = 1000


def downlinks(
    app: App, orbit: Orbit, stations: Sequence[Station], name: str | None
) -> list[tuple[float, float | None]]:
    """Return for each station a downlink in Hz, and the range in km at which it stops closing.

    It is the named transmitter's, or else the one that the station works. A station that can hear
    none gets the one that the others can.
    """
    with app.db.read() as connection:
        by_name = grounds(app, connection, [station.name for station in stations])
        key, tuners = orbit.satellite_id or 0, [t for g in by_name.values() for t in g.receivers]
        common = pick_transmitter(connection, key, tuners, name)
        own = [] if name else transmitters_of(connection, key)
    if not (common and common.downlink_hz):
        raise TrackerError(f"{orbit.label} has no downlink to use: see tracker transmitter list")
    found = []
    for ground in (by_name[station.name] for station in stations):
        worked = transmitter_for(own, ground.receivers)
        worked = worked if worked and ground.hears(worked) else common
        found.append((worked.downlink_hz or 0.0, ground.reach_km(worked)))
    return found


def worked_transmitters(
    app: App, stations: Sequence[Station]
) -> tuple[Callable[[str, int], StoredTransmitter | None], dict[str, Ground]]:
    """Return a function from a station's name and a satellite's id to what is worked there.

    The stations' abilities come with it. With no stations, nothing is read and nothing is worked.
    """
    transmitters, by_name = {}, {}
    if stations:
        with app.db.read() as connection:
            transmitters = transmitters_by_satellite(connection)
            by_name = grounds(app, connection, [station.name for station in stations])

    @cache
    def worked_at(station: str, satellite_id: int) -> StoredTransmitter | None:
        own = transmitters.get(satellite_id)
        return transmitter_for(own, by_name[station].receivers) if own else None

    return worked_at, by_name


def links_of(app: App, frequency_hz: float | None, passes: Passes) -> Iterator[Link]:
    """Yield each pass's link: at `frequency_hz`, or else at the downlink of its transmitter."""
    worked_at, by_name = worked_transmitters(app, [] if frequency_hz else passes.stations)
    for first in range(0, len(passes), _PASSES_AT_ONCE):
        some = passes[first : first + _PASSES_AT_ONCE]
        for pass_, (ranges_km, rates_km_s) in zip(some, _extremes(some), strict=True):
            worked = worked_at(pass_.station, pass_.satellite_id or 0)
            hz = frequency_hz or (worked.downlink_hz if worked else None)
            if not hz:
                yield Link()
                continue
            highest_hz, lowest_hz = doppler_hz(hz, rates_km_s).round().astype(int).tolist()
            least_db, most_db = path_loss_db(hz, ranges_km).round(2).tolist()
            name = worked.published.name if worked else None
            link = Link(name, round(hz), highest_hz, lowest_hz, least_db, most_db)
            if worked and (reach_km := by_name[pass_.station].reach_km(worked)):
                margins_db = margin_db(reach_km, ranges_km).round(2).tolist()
                link.margin_max_db, link.margin_min_db = margins_db
            yield link


def _extremes(passes: Passes) -> Any:
    """Return each pass's least and greatest range, and then its least and greatest range rate."""
    from_s, to_s = ends_s(passes, *passes.window_s)
    time_s = np.column_stack([np.linspace(from_s, to_s, _SAMPLES, axis=1), passes.tca_s])
    satellite = passes.timeline.satellite[passes.leg]
    extremes = np.empty((len(passes), 2, 2))
    for index in np.unique(passes.station_index):
        rows = np.flatnonzero(passes.station_index == index)
        seen = sampled_looks(passes.timeline, passes.stations[index], satellite[rows], time_s[rows])
        for k, values in enumerate(seen):
            extremes[rows, k] = np.column_stack([np.nanmin(values, 1), np.nanmax(values, 1)])
    return extremes


def sampled_looks(
    timeline: Timeline, station: Station, satellite: Ints, time_s: Floats
) -> tuple[Floats, Floats]:
    """Return the ranges and the range rates for a row of times for each of some satellites."""
    order = np.argsort(satellite, kind="stable")
    times_s, back = time_s[order].ravel(), np.argsort(order)
    states = states_along(timeline, np.repeat(satellite[order], time_s.shape[1]), times_s)
    look = look_angles(station, times_s, states)
    range_km, rate_km_s = (c.reshape(time_s.shape) for c in (look.range_km, look.range_rate_km_s))
    return range_km[back], rate_km_s[back]
