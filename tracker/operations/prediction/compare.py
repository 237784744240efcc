"""How far one satellite's propagators differ, in position and in the times of its passes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

import numpy as np

from tracker.about import About
from tracker.app import App
from tracker.astro.arrays import Floats, dot, norm
from tracker.errors import BadCombinationError, blaming
from tracker.operations.prediction.search import predict_passes
from tracker.operations.prediction.states import valid_states
from tracker.operations.requests import use_case
from tracker.operations.scope import Stations, Window
from tracker.operations.selection import Names, OneSatellite, stations_if_any
from tracker.operations.timelines import select_timeline
from tracker.records import known
from tracker.sky.earth.sampling import sample_times_s
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes
from tracker.sky.site.station import Station

_DEFAULT_STEPS = 8
_NEAR_S = 1800.0


@dataclass(frozen=True)
class _Moment:
    """A time at which two propagators are compared.

    `event` is `step`, `aos`, or for a pass that only one of the two has, `missed` or `extra`.
    """

    time_s: float
    event: str
    station: str | None = None
    aos_shift_s: float | None = None


class CompareRequest(OneSatellite, Stations, Window):
    """Two or more propagators for one satellite."""

    propagators: Annotated[Names, About("The first is the reference.", "NAME,NAME...")]
    step: Annotated[
        float | None,
        About("Seconds between rows. Default: an eighth of the window.", "S", 0.001, 1e9),
    ] = None

    def check(self, now: datetime) -> None:
        """Refuse fewer than two propagators, or a window of no length."""
        super().check(now)
        if len(self.names) < 2:
            reason = "`propagators` needs two or more names, like sgp4,j2"
            raise BadCombinationError("propagators", reason)
        self.require_length(now)

    @property
    def names(self) -> list[str]:
        """The propagators' names, each once, however they were separated."""
        return list(dict.fromkeys(" ".join(self.propagators).replace(",", " ").split()))


@dataclass(frozen=True)
class ComparisonRow:
    """One propagator less the reference. The distances are None where either has no position."""

    satellite_id: int | None
    norad_id: int | None
    propagator: str
    reference: str
    event: str
    time: datetime
    station: str | None
    aos_shift_s: float | None
    radial_km: float | None
    along_track_km: float | None
    cross_track_km: float | None
    distance_km: float | None


@use_case
def compare(app: App, request: CompareRequest, now: datetime) -> list[ComparisonRow]:
    """Show how propagators differ from the first one, in position and at each AOS."""
    (start, end), names = request.window(now), request.names
    step_s = request.step or (end - start).total_seconds() / _DEFAULT_STEPS
    time_s = sample_times_s(start, end, step_s, len(names))
    with app.db.read() as connection:
        stations = stations_if_any(connection, request.station)
    with blaming("propagators"):
        for name in names:
            app.registry.propagator(name)
    reference, *others = (
        select_timeline(app, request.selection, start, end, name) for name in names
    )
    orbit, true_passes = reference.orbits[0], _passes(app, reference, stations, time_s, start, end)

    rows = []
    for propagator, timeline in zip(names[1:], others, strict=True):
        passes = _passes(app, timeline, stations, time_s, start, end)
        moments = [_Moment(moment_s, "step") for moment_s in time_s.tolist()]
        moments += sorted(_matched(true_passes, passes), key=lambda moment: moment.time_s)
        moments_s = np.array([moment.time_s for moment in moments])
        differences_km = _differences_km(reference, timeline, moments_s).round(4) + 0.0
        rows += [
            ComparisonRow(
                orbit.satellite_id,
                orbit.norad_id,
                propagator,
                names[0],
                moment.event,
                to_datetime(moment.time_s),
                moment.station,
                moment.aos_shift_s,
                *map(known, apart_km),
            )
            for moment, apart_km in zip(moments, differences_km.tolist(), strict=True)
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
    """Return the offset along the reference's own axes, with NaN where either has no position."""
    satellite = np.zeros(len(time_s), int)
    r_km, v_km_s, _ = states_along(reference, satellite, time_s)
    apart_km = states_along(other, satellite, time_s).r_teme_km - r_km
    with np.errstate(invalid="ignore"):  # A straight fall has no plane.
        radial, cross = (axis / norm(axis)[:, None] for axis in (r_km, np.cross(r_km, v_km_s)))
    axes = radial, np.cross(cross, radial), cross
    return np.column_stack([*(dot(apart_km, axis) for axis in axes), norm(apart_km)])


def _matched(true: Passes, other: Passes) -> Iterator[_Moment]:
    """Pair the passes of two propagators: each must be the other's nearest, and not far from it."""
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
