"""Satellites, their transmitters, and stations."""

from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import Field

from tracker.kit.operations import (
    Selection,
    change_satellites,
    describe_satellite,
    satellite_rows,
    station_rows,
    transmitter_rows,
)

from .. import shapes
from ..limits import checked_ids
from ..paging import page_of, reply
from ..parameters import Body, Page, Sat, Satellites, Text
from ..refusals import blaming
from ..site import site_of
from ..timetable import is_found

router = APIRouter(prefix="/api/v1")


class SatelliteQuery(Page):
    search: Text | None = Field(None, description="Part of a name, or the start of a number.")
    group: Text | None = None
    tracked: bool = Field(False, description="Only the tracked ones.")


class SatelliteChange(Body):
    tracked: bool | None = None
    priority: float | None = Field(None, ge=0, le=1e6)


class TransmitterQuery(Page, Satellites):
    pass


@router.get("/satellites", response_model=list[shapes.Satellite])
async def satellites(request: Request, query: Annotated[SatelliteQuery, Query()]) -> Response:
    """Stored satellites, as `tracker sat list` gives them."""
    site = site_of(request)
    with blaming("group"):
        rows = await site.compute(
            lambda: satellite_rows(site.app, None, query.group, query.tracked)
        )
    if query.search:
        rows = [row for row in rows if is_found(query.search, row["name"], row["norad_id"])]
    return page_of(request, query, rows)


# A name can hold a slash, as in FALCON 9 R/B.
@router.get("/satellites/{sat:path}", response_model=shapes.Satellite)
def satellite(request: Request, sat: Annotated[Sat, Path()]) -> Response:
    """One satellite, as `tracker sat show` gives it."""
    with blaming("sat", 404):
        return reply(describe_satellite(site_of(request).app, sat))


@router.patch("/satellites/{sat:path}", response_model=shapes.Satellite)
def change_satellite(
    request: Request, sat: Annotated[Sat, Path()], change: SatelliteChange
) -> Response:
    """Track it, stop tracking it, or set its priority."""
    app = site_of(request).app
    with blaming("sat", 404):
        if settings := change.model_dump(exclude_none=True):
            change_satellites(app, Selection([sat]), **settings)
        return reply(describe_satellite(app, sat))


@router.get("/transmitters", response_model=list[shapes.Transmitter])
def transmitters(request: Request, query: Annotated[TransmitterQuery, Query()]) -> Response:
    """Transmitters, as `tracker transmitter list` gives them."""
    app = site_of(request).app
    checked_ids(app, query.selection)
    return page_of(request, query, transmitter_rows(app, query.selection))


@router.get("/stations", response_model=list[shapes.Station])
def stations(request: Request, query: Annotated[Page, Query()]) -> Response:
    """Stations, as `tracker station list` gives them."""
    return page_of(request, query, station_rows(site_of(request).app))
