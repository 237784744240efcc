"""Where satellites are: passes, look angles and the map."""

from dataclasses import replace
from typing import Any, Unpack

from tracker.operations.export.calendars import passes_calendar
from tracker.operations.front_end.base import Base
from tracker.operations.front_end.options import (
    Names,
    RequestError,
    Row,
    Satellites,
    Scope,
    Window,
    blaming,
    check,
    check_entries,
    hertz,
    selection_of,
)
from tracker.operations.prediction.ground_tracks import ground_track_rows, subsolar_point
from tracker.operations.prediction.links import downlink_hz, link_rows, with_path_loss
from tracker.operations.prediction.pass_ids import pass_rows
from tracker.operations.prediction.search import predict_passes
from tracker.operations.prediction.states import look_rows, sample_times_s
from tracker.operations.selection import Selection
from tracker.sky.earth.geodesy import locator_centre_deg
from tracker.sky.passes.filters import PassFilter, parse_hours
from tracker.sky.passes.results import Passes
from tracker.sky.site.station import Station
from tracker.text import format_time

_PLACE = {
    "lat": "lat_deg",
    "lon": "lon_deg",
    "alt": "alt_m",
    "timezone": "timezone",
    "refraction": "refraction",
}


class PassOptions(Scope, total=False):
    horizon: float | None
    min_peak: float | None
    min_duration: float | None
    local_hours: str | None
    sunlit: bool
    visible: bool
    propagator: str | None
    lat: float | None
    lon: float | None
    locator: str | None
    alt: float | None
    timezone: str | None
    refraction: bool | None


class MapOptions(Satellites, Window):
    pass


class Sky(Base):
    def passes(
        self,
        *,
        link: bool = False,
        frequency: float | str | None = None,
        **options: Unpack[PassOptions],
    ) -> list[Row]:
        check(options, PassOptions)
        frequency_hz, found = hertz(frequency), self._passes(options)
        rows = pass_rows(self._app, found)
        if not (link or frequency_hz):
            return list(rows)
        links = link_rows(self._app, found, frequency_hz)
        return [row | more for row, more in zip(rows, links, strict=True)]

    def passes_calendar(
        self,
        *,
        alarm: float | None = None,
        max_entries: int | None = None,
        **options: Unpack[PassOptions],
    ) -> bytes:
        check(options, PassOptions, alarm=alarm)
        found = self._passes(options)
        check_entries(options, len(found), max_entries)
        return passes_calendar(self._app, found, alarm)

    def look(
        self,
        sat: str | int,
        *,
        station: Names = (),
        step: float | None = None,
        link: bool = False,
        frequency: float | str | None = None,
        transmitter: str | None = None,
        propagator: str | None = None,
        **window: Unpack[Window],
    ) -> list[Row]:
        """One row a station, unless `end`, `hours` or `step` asks for more."""
        check(window, Window, step=step)
        hz: float | None = hertz(frequency)
        if hz and transmitter:
            raise RequestError("transmitter", "give frequency or transmitter, not both")
        start, end = self._window(window, default_hours=24 if step else 0)
        timeline = self._timeline(Selection([str(sat)]), start, end, propagator)
        stations = self._stations(station)
        if not hz and (link or transmitter):
            with blaming("transmitter" if transmitter else "link"):
                hz = downlink_hz(self._app, timeline.orbits[0], stations, transmitter)
        with blaming("step"):
            time_s = sample_times_s(start, end, step or 60, len(stations))
        with blaming("start"):
            rows = look_rows(self._app, timeline, stations, time_s, hz)
        return list(with_path_loss(rows, hz) if hz else rows)

    def map(self, *, step: float | None = None, **options: Unpack[MapOptions]) -> Row:
        """Ground tracks, and the point under the Sun at their start."""
        check(options, MapOptions, step=step)
        selection, (start, end) = selection_of(options), self._window(options)
        with blaming("step"):
            time_s = sample_times_s(start, end, step or 60, len(self._ids(selection)))
        with blaming("start"):
            sun = subsolar_point(start)
        tracks = ground_track_rows(self._timeline(selection, start, end), time_s)
        return {"time": format_time(start), "sun": sun, "tracks": tracks}

    def _passes(self, options: PassOptions) -> Passes:
        start, end = self._window(options)
        with blaming("local_hours"):
            hours = parse_hours(text) if (text := options.get("local_hours")) else None
        keep = PassFilter(
            options.get("min_peak"),
            options.get("min_duration"),
            hours,
            options.get("sunlit", False),
            options.get("visible", False),
        )
        here = _place(options)
        timeline = self._timeline(selection_of(options), start, end, options.get("propagator"))
        stations = [here] if here else self._stations(options.get("station", ()))
        horizon_deg = options.get("horizon")
        with blaming("start"):
            return predict_passes(self._app, timeline, stations, start, end, horizon_deg, keep)


def _place(options: PassOptions) -> Station | None:
    given: dict[str, Any] = {k: v for k in _PLACE if (v := options.get(k)) is not None}
    if locator := options.get("locator"):
        if given.keys() & {"lat", "lon"}:
            raise RequestError("locator", "give locator or lat and lon, not both")
        with blaming("locator"):
            given["lat"], given["lon"] = locator_centre_deg(locator)
    if not given:
        return None
    if options.get("station"):
        raise RequestError("station", "give station or describe a place, not both")
    if missing := [name for name in ("lat", "lon") if name not in given]:
        raise RequestError(missing[0], "give both lat and lon, or locator")
    station = Station("here", 0, 0)
    for name, value in given.items():
        with blaming(name):
            station = replace(station, **{_PLACE[name]: value})
    return station
