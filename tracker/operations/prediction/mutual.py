"""The use case `mutual_passes`."""

from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from typing import Annotated

import numpy as np

from tracker.app import App
from tracker.errors import RequestError
from tracker.operations.prediction.passes import PassSearch, search_for
from tracker.operations.requests import use_case
from tracker.records import HIDDEN, Rounded, known
from tracker.sky.earth.time import known_time
from tracker.sky.passes.intervals import Intervals
from tracker.sky.passes.light import visible_parts
from tracker.sky.passes.mutual import common_to
from tracker.sky.passes.results import ends_s
from tracker.sky.site.station import Station


class MutualRequest(PassSearch):
    """A search over two or more stations, of which a place may be one."""

    def check(self, now: datetime) -> None:
        """Check it as any search, except that a place may stand beside stations."""
        PassSearch.check(replace(self, station=()), now)

    def chosen_stations(self, app: App) -> list[Station]:
        """Return the stored stations, and then the place. Refuse fewer than two."""
        stations = self.stored_stations(app)
        if self.is_about_a_place:
            stations += super().chosen_stations(app)
        if len(stations) < 2:
            raise RequestError(
                "station",
                f"a mutual window takes two or more stations, but there is only "
                f"{stations[0].name}: name another with `station`, or a place with `locator`",
            )
        return stations


@dataclass(slots=True)
class MutualRow:
    """A time in which all the stations see a satellite. An end is None where all of theirs are."""

    satellite_id: int | None
    norad_id: int | None
    name: str | None
    stations: list[str]
    start: datetime | None
    end: datetime | None
    duration_s: Annotated[float | None, Rounded(3)]
    zone: Annotated[tzinfo, HIDDEN]  # The first station's, for a table.


@use_case
def mutual_passes(app: App, request: MutualRequest, now: datetime) -> list[MutualRow]:
    """List the windows in which all the stations see a satellite together, in order of start.

    `min_duration` applies to the window. Each station's own pass must meet the other filters.
    """
    stream = search_for(app, replace(request, needs_ids=False), now)
    timeline, stations = stream.search.timeline, stream.search.stations
    names = [station.name for station in stations]
    in_view = [Intervals(np.empty(0, int), np.empty(0), np.empty(0))]
    for passes, _ in stream.blocks():
        if request.visible:
            start_s, end_s, _ = visible_parts(passes)
        else:
            start_s, end_s = ends_s(passes, -np.inf, np.inf)
        in_view.append(Intervals(timeline.satellite[passes.leg], start_s, end_s))
    found = common_to(len(names), Intervals.concatenate(in_view))
    found = found.take(found.end_s - found.start_s >= (request.min_duration or 0))
    return [
        MutualRow(
            orbit.satellite_id,
            orbit.norad_id,
            orbit.name,
            names,
            known_time(from_s),
            known_time(to_s),
            known(to_s - from_s),
            stations[0].zone,
        )
        for orbit, from_s, to_s in zip(
            timeline.orbits_of(found.key), found.start_s.tolist(), found.end_s.tolist(), strict=True
        )
    ]
