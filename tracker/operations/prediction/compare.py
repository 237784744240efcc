"""How far one satellite's propagators differ, in position and in the times of its passes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from tracker.app import App
from tracker.astro.arrays import Floats, dot, norm
from tracker.operations.prediction.search import predict_passes
from tracker.operations.prediction.states import valid_states
from tracker.operations.selection import Selection, select_timeline
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes
from tracker.sky.site.station import Station
from tracker.store.stations import find_stations, list_stations
from tracker.text import format_time

DIFFERENCES = ("radial_km", "along_track_km", "cross_track_km", "distance_km")
_NEAR_S = 1800.0


@dataclass(frozen=True)
class _Moment:
    """`event` is `step`, `aos`, or for a pass that only one of the two has, `missed` or `extra`."""

    time_s: float
    event: str
    station: str | None = None
    aos_shift_s: float | None = None


def comparison_rows(
    app: App,
    name: str,
    propagators: Sequence[str],
    station_names: Sequence[str],
    time_s: Floats,
) -> list[dict[str, Any]]:
    """Each propagator less the first: at the given times, and at each AOS."""
    start, end = to_datetime(time_s[0]), to_datetime(time_s[-1])
    with app.db.read() as connection:
        stations = list_stations(connection)
        stations = find_stations(connection, station_names) if station_names else stations
    reference, *others = (
        select_timeline(app, Selection([name]), start, end, one) for one in propagators
    )
    true_passes = _passes(app, reference, stations, time_s, start, end)

    rows = []
    for propagator, timeline in zip(propagators[1:], others, strict=True):
        passes = _passes(app, timeline, stations, time_s, start, end)
        moments = [_Moment(moment_s, "step") for moment_s in time_s.tolist()]
        moments += sorted(_matched(true_passes, passes), key=lambda moment: moment.time_s)
        differences = _differences_km(reference, timeline, np.array([m.time_s for m in moments]))
        rows += [
            {
                "satellite_id": reference.orbits[0].satellite_id,
                "norad_id": reference.orbits[0].norad_id,
                "propagator": propagator,
                "reference": propagators[0],
                "event": moment.event,
                "time": format_time(to_datetime(moment.time_s)),
                "station": moment.station,
                "aos_shift_s": moment.aos_shift_s,
            }
            | {k: None if np.isnan(km) else km for k, km in zip(DIFFERENCES, row, strict=True)}
            for moment, row in zip(moments, (differences.round(4) + 0.0).tolist(), strict=True)
        ]
    return rows


def _passes(
    app: App,
    timeline: Timeline,
    stations: Sequence[Station],
    time_s: Floats,
    start: datetime,
    end: datetime,
) -> Passes:
    if not stations or not states_along(timeline, np.zeros(len(time_s), int), time_s).valid.any():
        valid_states(app, timeline, time_s)  # It names the cause, as the search otherwise does.
    return predict_passes(app, timeline, stations, start, end)


def _differences_km(reference: Timeline, other: Timeline, time_s: Floats) -> Floats:
    """Along the reference's own axes. NaN where either has no position."""
    satellite = np.zeros(len(time_s), int)
    r_km, v_km_s, _ = states_along(reference, satellite, time_s)
    apart_km = states_along(other, satellite, time_s).r_teme_km - r_km
    with np.errstate(invalid="ignore"):  # A straight fall has no plane.
        radial, cross = (one / norm(one)[:, None] for one in (r_km, np.cross(r_km, v_km_s)))
    axes = radial, np.cross(cross, radial), cross
    return np.column_stack([*(dot(apart_km, axis) for axis in axes), norm(apart_km)])


def _matched(true: Passes, other: Passes) -> Iterator[_Moment]:
    """Two passes are one if each is the other's nearest, and they are not far apart."""
    for index, station in enumerate(true.stations):
        ours, theirs = (p[(p.station_index == index) & ~np.isnan(p.aos_s)] for p in (true, other))
        unmatched = set(range(len(theirs)))
        for k, aos_s in enumerate(ours.aos_s.tolist()):
            if len(theirs):
                twin = int(np.abs(theirs.aos_s - aos_s).argmin())
                shift_s = float(theirs.aos_s[twin] - aos_s)
                mutual = np.abs(ours.aos_s - theirs.aos_s[twin]).argmin() == k
                if mutual and abs(shift_s) < np.fmax(_NEAR_S, ours.duration_s[k]):
                    unmatched.remove(twin)
                    yield _Moment(aos_s, "aos", station.name, round(shift_s, 3) + 0.0)
                    continue
            yield _Moment(aos_s, "missed", station.name)
        yield from (_Moment(float(theirs.aos_s[k]), "extra", station.name) for k in unmatched)
