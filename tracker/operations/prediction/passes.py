"""The use case `passes`."""

from contextlib import closing
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from pathlib import Path
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError, blaming
from tracker.operations.place import Place
from tracker.operations.prediction.pass_ids import StoredIds
from tracker.operations.prediction.pass_rows import LinkChoice
from tracker.operations.prediction.pass_stream import MAX_STREAMED_PAIR_DAYS, PassStream
from tracker.operations.prediction.search import MAX_PAIR_DAYS, checked_search, run_search
from tracker.operations.prediction.workers import WorkerChoice
from tracker.operations.requests import File, use_case
from tracker.operations.scope import Encoding, PropagatorName, Scope
from tracker.operations.selection import select_stations
from tracker.operations.timelines import limit_integration, select_timeline, timeline_of_files
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.filters import PassFilter, parse_hours
from tracker.sky.site.station import Station


def _hours(text: str) -> tuple[time, time] | None:
    return parse_hours(text) if text else None


class PassSearch(Scope, Place, WorkerChoice):
    """Which passes to find. A place stands in for the stored stations, and files for the orbits."""

    min_peak: Annotated[float | None, About("Drop lower passes.", "DEG", -90, 90)] = None
    min_duration: Annotated[float | None, About("Drop shorter passes.", "S", 0)] = None
    local_hours: Annotated[
        tuple[time, time] | None,
        About(
            "Keep those that touch these hours at the station, like 8-17.", "FROM-TO", parse=_hours
        ),
    ] = None
    sunlit: Annotated[bool, About("Keep those with the satellite in sunlight.")] = False
    visible: Annotated[bool, About("Keep those sunlit in a dark sky, and show when.")] = False
    daylight: Annotated[bool, About("Keep those with the Sun up at the station.")] = False
    propagator: PropagatorName = None
    elements: Annotated[
        tuple[File, ...], About("Read these instead of the database.", "FILE", local=True)
    ] = ()
    ignore_checksum: Annotated[
        bool, About("With `elements`: accept wrong TLE checksums.", local=True)
    ] = False
    encoding: Encoding = None
    is_streamed: bool = False  # The caller will not hold all the rows at once, so more are allowed.
    needs_ids: bool = True  # A table shows no ids, and is quicker without looking them up.

    def check(self, now: datetime) -> None:
        """Refuse half a place, a place beside stations, and groups beside files."""
        super().check(now)
        self.require_length(now)
        if self.is_about_a_place:
            if any(self.station):
                raise BadCombinationError("station", "give `station` or describe a place, not both")
            if not self.place_given & {"lat", "lon", "locator"}:
                stray = min(self.place_given - {"horizon"})
                raise BadCombinationError(
                    "lat",
                    f"with `{stray}`, you describe a place: give `lat` and `lon` too, or change a "
                    "stored station with tracker station set",
                )
            self.require_position()
        if self.elements and self.group:
            reason = "groups are in the database, which `elements` does not use"
            raise BadCombinationError("group", reason)

    @property
    def is_about_a_place(self) -> bool:
        """Whether it describes a place. A horizon alone applies to the stored stations."""
        return bool(self.place_given - {"horizon"})

    def chosen_stations(self, app: App) -> list[Station]:
        """Return the place that it describes, or else the stored stations that it names."""
        if self.is_about_a_place:
            return [self.applied_to(app, Station("here", 0, 0))]
        return self.stored_stations(app)

    def stored_stations(self, app: App) -> list[Station]:
        """Return the stations that it names, or all, with its horizon if it has one."""
        stations = select_stations(app, self.station)
        if self.horizon is None:
            return stations
        with blaming("horizon"):
            return [replace(station, horizon_deg=self.horizon) for station in stations]


class PassesRequest(PassSearch, LinkChoice):
    """A search, and whether each pass is to have its link."""

    def check(self, now: datetime) -> None:
        """Refuse a link for orbits from files, unless it has a frequency."""
        super().check(now)
        if self.elements and self.link and not self.frequency:
            reason = "transmitters are in the database: give `frequency` with `elements`"
            raise BadCombinationError("link", reason)


@use_case
def passes(app: App, request: PassesRequest, now: datetime) -> PassStream:
    """List passes in order of AOS.

    By default they are those of the tracked satellites over every station, for the next 24 hours.
    """
    return search_with_links(app, request, now)


def search_with_links(
    app: App, request: PassesRequest, now: datetime, folder: Path | None = None
) -> PassStream:
    """Do what `search_for` does, and let the passes have their links if those are asked for."""
    stream = search_for(app, request, now, folder)
    if request.link or request.frequency:
        from tracker.operations.prediction.links import links_of  # It brings in pydantic.

        stream.links = partial(links_of, app, request.frequency)
    return stream


def search_for(
    app: App, request: PassSearch, now: datetime, folder: Path | None = None
) -> PassStream:
    """Find the passes that a request asks for. `folder` is for the file that sorts them."""
    start, end = request.window(now)
    workers = request.chosen_workers()
    timeline, stations = _timeline(app, request, start, end), request.chosen_stations(app)
    keep = PassFilter(
        request.min_peak,
        request.min_duration,
        request.local_hours,
        request.sunlit,
        request.visible,
        request.daylight,
    )
    limit = MAX_STREAMED_PAIR_DAYS if request.is_streamed else MAX_PAIR_DAYS
    with blaming(request.length_parameter):
        search = checked_search(timeline, stations, start, end, limit)
    stored = StoredIds.among(app, search.timeline) if request.needs_ids else StoredIds(app)
    stream = PassStream(search, bool(stored.station_ids), folder)
    stream.has_visible = request.visible
    with blaming("start"), closing(run_search(app, timeline, search, keep, workers)) as chunks:
        for chunk, found in chunks:
            stream.add(search.adopt(chunk, found), stored.of(found))
    return stream


def _timeline(app: App, request: PassSearch, start: datetime, end: datetime) -> Timeline:
    if not request.elements:
        return select_timeline(app, request, start, end, request.propagator)
    from tracker.operations.orbit_files import orbits_in

    with blaming("elements"):
        orbits = orbits_in(app, request.elements, request.ignore_checksum, request.encoding)
        timeline = timeline_of_files(app, orbits, request.sat, request.propagator)
    limit_integration(request, timeline, start, end, "start")
    return timeline
