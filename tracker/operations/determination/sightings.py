"""Looks for a satellite in a recording: which passes it covers, and on which frequency."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.determination.carrier.finding import Sighting, find_carrier
from tracker.determination.carrier.prediction import MOST_SHIFT_S, Prediction
from tracker.errors import RequestError, TrackerError
from tracker.feedback import warn
from tracker.files.recordings.base import BandRecording, Stretch
from tracker.hardware.preference import transmitter_for
from tracker.operations.prediction.search import warn_if_stale
from tracker.operations.timelines import stored_timeline
from tracker.sky.earth.time import DAY_S, to_datetime
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.look import Look, doppler_hz, look_angles
from tracker.sky.site.station import Station
from tracker.store.satellites import Satellite
from tracker.store.transmitters import transmitters_of
from tracker.text import format_time

MAX_DAYS = 31
_STEP_S = 20.0
_LOWEST_DEG = -1.0  # Signals bend over the horizon, and no skyline is certain to stop them.
_MOST_PREDICTED = 5000


def carrier_in(app: App, satellite: Satellite, recording: BandRecording) -> float:
    """Return the satellite's downlink inside the recorded band, or else that band's centre."""
    with app.db.read() as connection:
        stored = transmitters_of(connection, satellite.id)
    inside = [
        transmitter
        for transmitter in stored
        if transmitter.downlink_hz and _holds(recording.stretches, transmitter.downlink_hz)
    ]
    # A transponder has no carrier, so a beacon beside it is the better guess.
    beacons = [transmitter for transmitter in inside if not transmitter.published.width_hz]
    best = transmitter_for(beacons, ()) or next(iter(beacons or inside), None)
    longest = max(recording.stretches, key=lambda stretch: stretch.end_s - stretch.start_s)
    return (best and best.downlink_hz) or longest.centre_hz


def sightings(
    app: App, recording: BandRecording, satellite: Satellite, station: Station, carrier_hz: float
) -> Iterator[Sighting]:
    """Yield what the recording shows of each pass in it. Raises TrackerError if there is none."""
    stretches = recording.stretches
    start_s, end_s = stretches[0].start_s, max(stretch.end_s for stretch in stretches)
    if end_s - start_s > MAX_DAYS * DAY_S:
        raise TrackerError(f"the recording is over the limit of {MAX_DAYS} days: check its times")
    start, end = to_datetime(start_s), to_datetime(end_s)
    if satellite.not_before and satellite.not_before >= end:
        raise RequestError(
            "sat",
            f"the recording ends at {format_time(end)}, before the separation of "
            f"{satellite.label} at {format_time(satellite.not_before)}",
        )
    with app.db.read() as connection:
        timeline = stored_timeline(app, connection, [satellite], start, end)
    if not len(timeline):
        raise RequestError("sat", "there is no orbit to predict from")
    warn_if_stale(app, timeline, start_s, end_s)

    is_covered = False
    for rise_s, set_s in _passes_s(timeline, station, start_s, end_s):
        during = [each for each in stretches if each.start_s < set_s and each.end_s > rise_s]
        if not during:
            continue
        is_covered = True
        from_s, to_s = max(rise_s, during[0].start_s), min(set_s, during[-1].end_s)
        prediction = _prediction(timeline, station, carrier_hz, from_s, to_s)
        if not _holds(during, carrier_hz, prediction.half_band_hz - prediction.half_signal_hz):
            _, _, centre_hz, width_hz = during[0]
            raise TrackerError(
                f"{carrier_hz / 1e6:.4f} MHz is outside the recording, which has "
                f"{(centre_hz - width_hz / 2) / 1e6:.4f} to {(centre_hz + width_hz / 2) / 1e6:.4f}"
            )
        wanted = Stretch(from_s, to_s, carrier_hz, 2 * prediction.half_band_hz)
        read = partial(recording.spectra, wanted, prediction.channel_hz)
        sighting = find_carrier(read, prediction)
        if doubt := sighting.doubt:
            warn(doubt)
        yield sighting
    if not is_covered:
        raise TrackerError(
            f"{satellite.label} is below the horizon at {station.name} throughout the recording, "
            f"from {format_time(start)} to {format_time(end)}: check the satellite and the "
            "station, and that the time is UTC"
        )


def _holds(stretches: Sequence[Stretch], frequency_hz: float, spare_hz: float = 0) -> bool:
    return any(abs(frequency_hz - s.centre_hz) < s.width_hz / 2 + spare_hz for s in stretches)


def _look(timeline: Timeline, station: Station, time_s: Floats) -> Look:
    states = states_along(timeline, np.zeros(len(time_s), int), time_s)
    if not states.valid.any():
        raise RequestError(
            "sat",
            f"{timeline.orbits[0].label} has no position at {format_time(to_datetime(time_s[0]))}: "
            "check the recording's time",
        )
    return look_angles(station, time_s, states)


def _passes_s(
    timeline: Timeline, station: Station, start_s: float, end_s: float
) -> list[tuple[float, float]]:
    """Return when the satellite may be up, if its elements are early or late."""
    time_s = np.arange(start_s - MOST_SHIFT_S, end_s + MOST_SHIFT_S + _STEP_S, _STEP_S)
    is_up = _look(timeline, station, time_s).elevation_deg > _LOWEST_DEG
    rises, sets = np.flatnonzero(np.diff(is_up, prepend=False, append=False)).reshape(-1, 2).T
    return list(zip(time_s[rises] - MOST_SHIFT_S, time_s[sets - 1] + MOST_SHIFT_S, strict=True))


def _prediction(
    timeline: Timeline, station: Station, carrier_hz: float, from_s: float, to_s: float
) -> Prediction:
    first_s, last_s = from_s - MOST_SHIFT_S - 1, to_s + MOST_SHIFT_S + 1
    time_s = np.linspace(first_s, last_s, min(round(last_s - first_s), _MOST_PREDICTED))
    # A change of element set within the pass would put a step into the curve.
    leg = timeline.leg_at(np.zeros(1, int), np.array([(from_s + to_s) / 2]))
    rate_km_s = _look(timeline.take(leg), station, time_s).range_rate_km_s
    known = np.isfinite(rate_km_s)
    shift_hz = doppler_hz(carrier_hz, rate_km_s[known])
    return Prediction(carrier_hz, from_s, to_s, time_s[known], shift_hz)
