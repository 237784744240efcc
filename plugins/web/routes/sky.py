"""Where satellites are: in a station's sky, and over the map."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from tracker.kit import Floats, format_time
from tracker.kit.operations import (
    Selection,
    downlink_hz,
    ground_track_rows,
    look_rows,
    sample_times_s,
    subsolar_point,
    with_path_loss,
)

from .. import shapes
from ..limits import MAX_SAMPLES, affordable_timeline, checked_ids, require
from ..paging import page_of, reply
from ..parameters import Page, Sat, Satellites, Stations, Text, Window
from ..refusals import RefusalError, blaming
from ..site import site_of

router = APIRouter(prefix="/api/v1")

_MAX_MAPPED = 200


class Sampled(Window):
    step: float | None = Field(None, ge=0.001, le=1e9, description="Seconds. 60 by default.")

    def times_s(self, start: datetime, end: datetime, rows_each: int) -> Floats:
        step_s = self.step or 60
        rows = ((end - start).total_seconds() / step_s + 1) * rows_each
        require("step", "the number of rows", rows, MAX_SAMPLES)
        return sample_times_s(start, end, step_s)


class LookQuery(Page, Sampled, Stations):
    sat: Sat
    frequency: float | None = Field(None, ge=1, le=1e15, description="Hz, for the Doppler shift.")
    link: bool = Field(False, description="Use the downlink that the station would work.")
    transmitter: Text | None = Field(None, description="Or this transmitter's.")
    propagator: Text | None = None


class MapQuery(Sampled, Satellites):
    pass


@router.get("/look", response_model=list[shapes.Look])
async def look(request: Request, query: Annotated[LookQuery, Query()]) -> Response:
    """As `tracker look`: one row for `start`, unless `end`, `hours` or `step` asks for more."""
    site, selection = site_of(request), Selection([query.sat])
    start, end = query.window(site.app)
    if query.frequency and query.transmitter:
        raise RefusalError("transmitter", "give frequency or transmitter, not both")
    if not (query.end or query.hours or query.step):
        end = start
    await run_in_threadpool(checked_ids, site.app, selection)
    stations = await run_in_threadpool(query.stations, site.app)
    time_s = query.times_s(start, end, len(stations))

    def find() -> list[dict[str, Any]]:
        timeline = affordable_timeline(site.app, selection, start, end, query.propagator)
        hz = query.frequency
        if not hz and (query.link or query.transmitter):
            with blaming("transmitter" if query.transmitter else "link"):
                hz = downlink_hz(site.app, timeline.orbits[0], stations, query.transmitter)
        with blaming("start"):
            rows = look_rows(site.app, timeline, stations, time_s, hz)
        return list(with_path_loss(rows, hz) if hz else rows)

    return page_of(request, query, await site.compute(find), **query.pinned(start, end))


@router.get("/map", response_model=shapes.Map)
async def world_map(request: Request, query: Annotated[MapQuery, Query()]) -> Response:
    """Ground tracks, by default for 90 minutes, and the point under the Sun at their start."""
    site = site_of(request)
    start, end = query.window(site.app, default_hours=1.5)
    count = len(await run_in_threadpool(checked_ids, site.app, query.selection))
    require("sat", "the number of satellites", count, _MAX_MAPPED)
    time_s = query.times_s(start, end, count)

    def find() -> Response:
        with blaming("start"):
            sun = subsolar_point(start)
        tracks = ground_track_rows(
            affordable_timeline(site.app, query.selection, start, end), time_s
        )
        return reply({"time": format_time(start), "sun": sun, "tracks": tracks})

    return await site.compute(find)
