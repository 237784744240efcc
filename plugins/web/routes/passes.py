"""/api/v1/passes"""

from datetime import datetime, timedelta

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.datastructures import QueryParams
from fastapi.exceptions import RequestValidationError
from pydantic import Field, ValidationError

from .. import schemas
from ..limits import MAX_LINK_SEARCH, MAX_SEARCH
from ..paging import page_reply
from ..parameters import Frequency, Page, PassSearch, Text
from ..pass_cache import CachedPasses
from ..state import state_of

router = APIRouter(prefix="/api/v1")


# A timetable applies these itself, so that requests which differ only in them share a search.
_PICKED = ("start", "end", "hours", "min_peak", "min_duration", "search")
_SELECTION = ("sat", "group", "all")


class PassQuery(Page, PassSearch):
    search: Text | None = Field(None, description="Part of a name, or the start of a number.")
    link: bool = Field(False, description="Add the Doppler range and path loss of the downlink.")
    frequency: Frequency | None = None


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


@router.get("/passes", response_model=list[schemas.Pass], openapi_extra={"parameters": _PARAMETERS})
async def passes(request: Request) -> Response:
    """Passes in order of AOS, as `tracker passes` gives them."""
    state, query = state_of(request), _parse(request.query_params)
    start, end = span = query.window(state.clock.now())
    if not query.start:
        # "Now" differs at every request. Whole hours around it can be found once for all.
        span = _on_the_hour(start), _on_the_hour(end) + timedelta(hours=1)
    operations, revision = state.operations, await state.revision()
    options = query.options(without=_PICKED)
    options["start"], options["end"] = span

    async def find() -> CachedPasses:
        of_tracked = {name: value for name, value in options.items() if name not in _SELECTION}
        tracked = state.pass_cache.ready(revision, repr(of_tracked))
        if tracked and (query.sat or query.group):
            ids = await run_in_threadpool(query.satellite_ids, operations)
            if part := tracked.only(ids):
                return part
        limit = MAX_LINK_SEARCH if query.link or query.frequency else MAX_SEARCH
        await run_in_threadpool(query.require_size, operations, start, end, limit)
        return await state.compute(lambda: CachedPasses.of(operations.passes(**options)))

    cached = await state.pass_cache.get(revision, repr(options), find)
    rows = cached.pick(start, end, query.min_peak, query.min_duration, query.search)
    encoded = cached.encoded[rows[query.rows]].tolist()
    return page_reply(request, query, len(rows), encoded, query.pinned(start, end))


def _on_the_hour(time: datetime) -> datetime:
    return time.replace(minute=0, second=0, microsecond=0)
