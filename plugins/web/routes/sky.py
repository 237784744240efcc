"""Where satellites are: in a station's sky, and over the map."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from .. import schemas
from ..limits import MAX_MAPPED, MAX_SAMPLES, require
from ..paging import page_of, reply
from ..parameters import Frequency, Page, Sat, Satellites, Stations, Text, Window
from ..state import state_of

router = APIRouter(prefix="/api/v1")

_MAP_HOURS = 1.5


class Sampled(Window):
    step: float | None = Field(None, ge=0.001, le=1e9, description="Seconds. 60 by default.")

    def require_samples(self, start: datetime, end: datetime, rows_each: int) -> None:
        rows = ((end - start).total_seconds() / (self.step or 60) + 1) * rows_each
        require("step", "the number of rows", rows, MAX_SAMPLES)


class LookQuery(Page, Sampled, Stations):
    sat: Sat
    link: bool = Field(False, description="Use the downlink that the station would work.")
    frequency: Frequency | None = None
    transmitter: Text | None = Field(None, description="Or this transmitter's.")
    propagator: Text | None = None


class MapQuery(Sampled, Satellites):
    pass


@router.get("/look", response_model=list[schemas.Look])
async def look(request: Request, query: Annotated[LookQuery, Query()]) -> Response:
    """As `tracker look`: one row for `start`, unless `end`, `hours` or `step` asks for more."""
    state = state_of(request)
    window = query.window(state.clock.now(), default_hours=24 if query.step else 0)
    query.require_samples(*window, await run_in_threadpool(query.station_count, state.operations))
    rows = await state.compute(state.operations.look, **query.during(*window))
    return page_of(request, query, rows, **query.pinned(*window))


@router.get("/map", response_model=schemas.Map)
async def world_map(request: Request, query: Annotated[MapQuery, Query()]) -> Response:
    """Ground tracks, by default for 90 minutes, and the point under the Sun at their start."""
    state = state_of(request)
    start, end = query.window(state.clock.now(), _MAP_HOURS)
    count = len(await run_in_threadpool(query.satellite_ids, state.operations))
    require("sat", "the number of satellites", count, MAX_MAPPED)
    query.require_samples(start, end, count)
    options = query.options(without=["hours"]) | {"start": start, "end": end}
    return reply(await state.compute(state.operations.map, **options))
