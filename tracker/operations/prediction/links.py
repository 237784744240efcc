"""Path loss and Doppler shift, for the transmitter that a station would work."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from tracker.app import App
from tracker.errors import TrackerError
from tracker.hardware.link_budget import path_loss_db
from tracker.hardware.preference import transmitter_for
from tracker.hardware.transmitter import StoredTransmitter
from tracker.hardware.tuning import Tuner
from tracker.operations.equipment import equipment_of
from tracker.operations.prediction.pass_rows import Link
from tracker.operations.transmitter_choice import pick_transmitter
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.passes.results import Passes
from tracker.sky.site.look import doppler_hz, look_angles
from tracker.sky.site.station import Station
from tracker.store.transmitters import transmitters_by_satellite

_SAMPLES = 129  # A pass. Its peak is sampled besides.
_PASSES_AT_ONCE = 1000


def tuners_at(app: App, station: Station) -> list[Tuner]:
    """Return what a station's radios can tune to. One with no radio can hear any downlink."""
    return equipment_of(app, station.name).tuners or [Tuner()]


def downlink_hz(app: App, orbit: Orbit, stations: Sequence[Station], name: str | None) -> float:
    """Return the downlink of the transmitter named, or of the one these stations would work."""
    tuners = [tuner for station in stations for tuner in tuners_at(app, station)]
    with app.db.read() as connection:
        transmitter = pick_transmitter(connection, orbit.satellite_id or 0, tuners, name)
    if not (transmitter and transmitter.downlink_hz):
        raise TrackerError(f"{orbit.label} has no downlink to use: see tracker transmitter list")
    return transmitter.downlink_hz


def links_of(app: App, frequency_hz: float | None, passes: Passes) -> Iterator[Link]:
    """Yield each pass's link: at `frequency_hz`, or else at the downlink of its transmitter."""
    transmitters = {}
    if not frequency_hz:
        with app.db.read() as connection:
            transmitters = transmitters_by_satellite(connection)
    tuners = {station.name: tuners_at(app, station) for station in passes.stations}

    @cache
    def worked_at(station: str, satellite_id: int) -> StoredTransmitter | None:
        return transmitter_for(transmitters.get(satellite_id, ()), tuners[station])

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
            yield Link(name, round(hz), highest_hz, lowest_hz, least_db, most_db)


def _extremes(passes: Passes) -> Any:
    """Return each pass's least and greatest range, and then its least and greatest range rate."""
    start_s, end_s = passes.window_s
    from_s = np.where(np.isnan(passes.aos_s), start_s, passes.aos_s)
    to_s = np.where(np.isnan(passes.los_s), end_s, passes.los_s)
    time_s = np.column_stack([np.linspace(from_s, to_s, _SAMPLES, axis=1), passes.tca_s])
    satellite = passes.timeline.satellite[passes.leg]
    extremes = np.empty((len(passes), 2, 2))
    for index in np.unique(passes.station_index):
        rows = np.flatnonzero(passes.station_index == index)
        rows = rows[np.argsort(satellite[rows], kind="stable")]
        times_s = time_s[rows].ravel()
        states = states_along(passes.timeline, np.repeat(satellite[rows], _SAMPLES + 1), times_s)
        look = look_angles(passes.stations[index], times_s, states)
        for k, column in enumerate((look.range_km, look.range_rate_km_s)):
            values = column.reshape(len(rows), -1)
            extremes[rows, k] = np.column_stack([np.nanmin(values, 1), np.nanmax(values, 1)])
    return extremes
