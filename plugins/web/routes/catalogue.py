"""Satellites, their transmitters, and stations."""

from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import Field

from tracker.kit.operations import Operations, RequestError

from .. import schemas
from ..errors import HttpError
from ..paging import page_of, reply
from ..parameters import Body, Elevation, Page, Sat, Satellites, Text, Texts
from ..pass_cache import is_found
from ..state import state_of

router = APIRouter(prefix="/api/v1")


class SatelliteQuery(Page):
    search: Text | None = Field(None, description="A SAT, part of a name, or a number's start.")
    group: Text | None = None
    tracked: bool = Field(False, description="Only the tracked ones.")


class SatelliteChange(Body):
    """What is left out stays as it is, and null lifts a rule."""

    tracked: bool = False
    priority: float = Field(1, ge=0, le=1e6)
    propagator: Text | None = None
    source: Text | None = None
    min_contacts_per_day: int | None = None
    max_contacts_per_day: int | None = None
    max_gap_s: float | None = None
    min_peak_deg: Elevation | None = None
    sunlit_only: bool = False
    broadcasting: bool = False
    data_rate_bit_s: float | None = None
    stations: Texts | None = None


class TransmitterQuery(Page, Satellites):
    pass


@router.get("/satellites", response_model=list[schemas.Satellite])
async def satellites(request: Request, query: Annotated[SatelliteQuery, Query()]) -> Response:
    """Stored satellites, as `tracker sat list` gives them."""
    state = state_of(request)

    def find() -> list[dict[str, Any]]:
        rows = state.operations.satellites(**query.options(without=["search"]))
        if not (search := query.search):
            return rows
        # Beyond what the command finds, a number matches while it is still being typed.
        ids = {row["satellite_id"] for row in state.operations.satellites(search=search)}
        return [
            row
            for row in rows
            if row["satellite_id"] in ids or is_found(search, row["name"], row["norad_id"])
        ]

    return page_of(request, query, await state.compute(find))


def _found(operations: Operations, sat: str) -> dict[str, Any]:
    try:
        return operations.satellite(sat)
    except RequestError as error:
        raise HttpError("sat", error.reason, 404) from None


# A name can hold a slash, as in FALCON 9 R/B.
@router.get("/satellites/{sat:path}", response_model=schemas.Satellite)
def satellite(request: Request, sat: Annotated[Sat, Path()]) -> Response:
    """One satellite, as `tracker sat show` gives it."""
    return reply(_found(state_of(request).operations, sat))


@router.patch("/satellites/{sat:path}", response_model=schemas.Satellite)
def change_satellite(
    request: Request, sat: Annotated[Sat, Path()], change: SatelliteChange
) -> Response:
    """Track it, stop tracking it, or change its settings, as `tracker sat set` does."""
    operations = state_of(request).operations
    _found(operations, sat)
    return reply(operations.set_satellite(sat, **change.model_dump(exclude_unset=True)))


@router.get("/transmitters", response_model=list[schemas.Transmitter])
def transmitters(request: Request, query: Annotated[TransmitterQuery, Query()]) -> Response:
    """Transmitters, as `tracker transmitter list` gives them."""
    return page_of(request, query, state_of(request).operations.transmitters(**query.options()))


@router.get("/stations", response_model=list[schemas.Station])
def stations(request: Request, query: Annotated[Page, Query()]) -> Response:
    """Stations, as `tracker station list` gives them."""
    return page_of(request, query, state_of(request).operations.stations())
