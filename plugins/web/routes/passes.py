"""/api/v1/passes"""

from datetime import datetime, timedelta

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.datastructures import QueryParams
from fastapi.exceptions import RequestValidationError
from pydantic import Field, ValidationError

from tracker.kit.operations import (
    App,
    PassFilter,
    Selection,
    parse_hours,
    pass_rows,
    predict_passes,
)

from .. import shapes
from ..limits import affordable_timeline, checked_ids
from ..paging import page_reply
from ..parameters import Page, Scope, Text
from ..refusals import blaming
from ..site import site_of
from ..timetable import Timetable

router = APIRouter(prefix="/api/v1")


class PassQuery(Page, Scope):
    search: Text | None = Field(None, description="Part of a name, or the start of a number.")
    horizon: float | None = Field(None, ge=-90, le=90, description="Instead of each station's.")
    min_peak: float | None = Field(None, ge=-90, le=90)
    min_duration: float | None = Field(None, ge=0)
    local_hours: Text | None = Field(None, examples=["8-17"])
    sunlit: bool = False
    visible: bool = False
    propagator: Text | None = None


# FastAPI takes longer to fill in a model this wide than the rest of the request takes.
_PARAMETERS = [
    {"name": name, "in": "query", "schema": schema}
    for name, schema in PassQuery.model_json_schema()["properties"].items()
]
_LISTS = {one["name"] for one in _PARAMETERS if one["schema"].get("type") == "array"}


def _parse(given: QueryParams) -> PassQuery:
    try:
        return PassQuery.model_validate(
            {name: given.getlist(name) if name in _LISTS else given[name] for name in given}
        )
    except ValidationError as error:
        raise RequestValidationError(error.errors()) from None


@router.get("/passes", response_model=list[shapes.Pass], openapi_extra={"parameters": _PARAMETERS})
async def passes(request: Request) -> Response:
    """Passes in order of AOS, as `tracker passes` gives them."""
    site, query = site_of(request), _parse(request.query_params)
    start, end = span = query.window(site.app)
    if not query.start:
        # "Now" differs at every request. Whole hours around it can be found once for all.
        span = _on_the_hour(start), _on_the_hour(end) + timedelta(hours=1)
    revision = await site.revision()
    search = (
        *(tuple(query.station), span, query.horizon, query.propagator),
        *(query.local_hours, query.sunlit, query.visible),
    )

    async def find() -> Timetable:
        tracked = site.timetables.ready(revision, (Selection(), search))
        if tracked and (query.sat or query.group):
            ids = await run_in_threadpool(checked_ids, site.app, query.selection)
            if part := tracked.only(ids):
                return part
        await run_in_threadpool(query.require_size, site.app, start, end)
        return await site.compute(lambda: _find(site.app, query, *span))

    timetable = await site.timetables.get(revision, (query.selection, search), find)
    rows = timetable.pick(start, end, query.min_peak, query.min_duration, query.search)
    encoded = timetable.encoded[rows[query.rows]].tolist()
    return page_reply(request, query, len(rows), encoded, query.pinned(start, end))


def _on_the_hour(time: datetime) -> datetime:
    return time.replace(minute=0, second=0, microsecond=0)


def _find(app: App, query: PassQuery, start: datetime, end: datetime) -> Timetable:
    with blaming("local_hours"):
        hours = parse_hours(query.local_hours) if query.local_hours else None
    keep = PassFilter(local_hours=hours, sunlit=query.sunlit, visible=query.visible)
    timeline = affordable_timeline(app, query.selection, start, end, query.propagator)
    with blaming("start"):
        found = predict_passes(app, timeline, query.stations(app), start, end, query.horizon, keep)
    return Timetable.of(found, pass_rows(app, found))
