"""The use case `look`: a satellite as stations see it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.errors import blaming
from tracker.hardware.link_budget import margin_db, path_loss_db
from tracker.operations.prediction.links import downlinks
from tracker.operations.prediction.pass_rows import LinkChoice
from tracker.operations.prediction.states import valid_states
from tracker.operations.requests import use_case
from tracker.operations.scope import DEFAULT_STEP_S, PropagatorName, Stations, StepS, Window
from tracker.operations.selection import OneSatellite, select_stations
from tracker.operations.timelines import select_timeline
from tracker.records import INLINE, Rounded
from tracker.sky.earth.sampling import sample_times_s
from tracker.sky.earth.time import to_datetime
from tracker.sky.site.look import Look, doppler_hz, look_angles
from tracker.sky.site.station import Station
from tracker.sky.site.sunlight import is_sunlit


class LookRequest(OneSatellite, Stations, Window, LinkChoice):
    """One moment, unless the window has a length or a step."""

    transmitter: Annotated[str | None, About("Or of this transmitter.", "NAME")] = None
    step: StepS = None
    propagator: PropagatorName = None

    def check(self, now: datetime) -> None:
        """Refuse a frequency together with a transmitter."""
        super().check(now)
        self.refuse_both("frequency", "transmitter")


@dataclass(slots=True)
class PathLoss:
    """The free-space loss at a frequency, and the link's margin if all its terms are known."""

    frequency_hz: int
    path_loss_db: Annotated[float, Rounded(2)]
    margin_db: Annotated[float | None, Rounded(2)]


@dataclass(slots=True)
class LookRow:
    """Where a satellite is in a station's sky. With a frequency, it has Doppler and path loss."""

    satellite_id: int | None
    norad_id: int | None
    station: str
    time: datetime
    azimuth_deg: Annotated[float, Rounded(5, is_azimuth=True)]
    elevation_deg: Annotated[float, Rounded(5)]
    range_km: Annotated[float, Rounded(4)]
    range_rate_km_s: Annotated[float, Rounded(7)]
    doppler_hz: Annotated[float | None, Rounded(2)]
    sunlit: bool
    loss: Annotated[PathLoss | None, INLINE]


@use_case
def look(app: App, request: LookRequest, now: datetime) -> Iterator[LookRow]:
    """Show where a satellite is in each station's sky, and its Doppler shift.

    There is one row a station for `start`, unless `end`, `hours` or `step` asks for more.
    """
    start, end = request.window(now, default_hours=24 if request.step else 0)
    timeline = select_timeline(app, request.selection, start, end, request.propagator)
    orbit, stations = timeline.orbits[0], select_stations(app, request.station)
    links: Sequence[tuple[float | None, float | None]] = [(request.frequency, None)] * len(stations)
    if not request.frequency and (request.link or request.transmitter):
        with blaming("transmitter" if request.transmitter else "link"):
            links = downlinks(app, orbit, stations, request.transmitter)
    time_s = sample_times_s(start, end, request.step or DEFAULT_STEP_S, len(stations))
    with blaming("start"):
        time_s, states = valid_states(app, timeline, time_s)
        sunlit = is_sunlit(time_s, states.r_teme_km)
    looks = [look_angles(station, time_s, states) for station in stations]

    def row(
        k: int, station: Station, seen: Look, hz: float | None, reach_km: float | None
    ) -> LookRow:
        range_km, rate_km_s = seen.range_km[k], seen.range_rate_km_s[k]
        margin = float(margin_db(reach_km, range_km)) if reach_km else None
        return LookRow(
            orbit.satellite_id,
            orbit.norad_id,
            station.name,
            to_datetime(time_s[k]),
            float(seen.azimuth_deg[k]),
            float(seen.elevation_deg[k]),
            float(range_km),
            float(rate_km_s),
            float(doppler_hz(hz, rate_km_s)) if hz else None,
            bool(sunlit[k]),
            PathLoss(round(hz), float(path_loss_db(hz, range_km)), margin) if hz else None,
        )

    return (
        row(k, station, seen, *link)
        for k in range(len(time_s))
        for station, seen, link in zip(stations, looks, links, strict=True)
    )
