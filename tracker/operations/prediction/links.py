"""Path loss and Doppler shift, for the transmitter that a station would work."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from tracker.app import App
from tracker.errors import TrackerError
from tracker.hardware.link_budget import path_loss_db
from tracker.hardware.tuning import Tuner, transmitter_for
from tracker.operations.catalogue.transmitters import pick_transmitter
from tracker.operations.equipment import equipment_of
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.passes.results import Passes
from tracker.sky.site.look import doppler_hz, look_angles
from tracker.sky.site.station import Station
from tracker.store.transmitters import transmitters_by_satellite

LINK_FIELDS = (
    "transmitter",
    "frequency_hz",
    "doppler_max_hz",
    "doppler_min_hz",
    "path_loss_min_db",
    "path_loss_max_db",
)
_SAMPLES = 129  # A pass. Its peak is sampled besides.
_PASSES_AT_ONCE = 1000


def tuners_at(app: App, station: Station) -> list[Tuner]:
    return equipment_of(app, station.name).tuners or [Tuner()]


def downlink_hz(app: App, orbit: Orbit, stations: Sequence[Station], name: str | None) -> float:
    """Of the transmitter named, or of the one that these stations would work."""
    tuners = [tuner for station in stations for tuner in tuners_at(app, station)]
    with app.db.read() as connection:
        transmitter = pick_transmitter(connection, orbit.satellite_id or 0, tuners, name)
    if not (transmitter and transmitter.downlink_hz):
        raise TrackerError(f"{orbit.label} has no downlink to use: see tracker transmitter list")
    return transmitter.downlink_hz


def with_path_loss(rows: Iterable[dict[str, Any]], frequency_hz: float) -> Iterator[dict[str, Any]]:
    for row in rows:
        loss_db = round(float(path_loss_db(frequency_hz, row["range_km"])), 2)
        yield row | {"frequency_hz": round(frequency_hz), "path_loss_db": loss_db}


def link_rows(app: App, passes: Passes, frequency_hz: float | None) -> Iterator[dict[str, Any]]:
    """One for each pass: at `frequency_hz`, or else at the downlink of its transmitter, if any."""
    transmitters = {}
    if not frequency_hz:
        with app.db.read() as connection:
            transmitters = transmitters_by_satellite(connection)
    tuners = {station.name: tuners_at(app, station) for station in passes.stations}
    for first in range(0, len(passes), _PASSES_AT_ONCE):
        some = passes[first : first + _PASSES_AT_ONCE]
        for one, (ranges_km, rates_km_s) in zip(some, _extremes(some), strict=True):
            transmitter = transmitter_for(
                transmitters.get(one.satellite_id or 0, ()), tuners[one.station]
            )
            hz = frequency_hz or (transmitter.downlink_hz if transmitter else None)
            values: Sequence[object] = [None] * len(LINK_FIELDS)
            if hz:
                values = [
                    transmitter.published.name if transmitter else None,
                    round(hz),
                    *doppler_hz(hz, rates_km_s).round().astype(int).tolist(),
                    *path_loss_db(hz, ranges_km).round(2).tolist(),
                ]
            yield dict(zip(LINK_FIELDS, values, strict=True))


def _extremes(passes: Passes) -> Any:
    """For each pass, the least and the greatest range, and then the same of the range rate."""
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
