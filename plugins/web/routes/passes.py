"""The list of passes, which is served from a cache."""

from datetime import datetime, timedelta

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from ..endpoint import Endpoint
from ..limits import MAX_LINK_SEARCH, MAX_SEARCH
from ..offer import described
from ..paging import page_reply
from ..parameters import Page, Text
from ..pass_cache import CachedPasses
from ..sizes import require_small_search, satellite_ids
from ..state import state_of

router = APIRouter(prefix="/api/v1")

# The cache applies these itself, so that requests which differ only in them share a search.
_PICKED = ("start", "end", "hours", "min_peak", "min_duration")
_SELECTION = ("sat", "group", "all")


class PassPage(Page):
    """A page of passes, of which a search box may keep some."""

    search: Text | None = Field(None, description="Part of a name, or the start of a number.")


_ENDPOINT = Endpoint("passes", PassPage)


@described(router, "GET", "/passes", _ENDPOINT, "passes")
async def passes(request: Request) -> Response:
    """Find the passes of whole hours once, and pick each request's from them."""
    state, call = state_of(request), _ENDPOINT.read_query(request)
    values, page = call.values, call.own
    start, end = span = call.window()
    if "start" not in values:
        # "Now" differs at every request. Whole hours around it can be found once for all.
        span = _on_the_hour(start), _on_the_hour(end) + timedelta(hours=1)
    operations, revision = state.operations, await state.revision()
    options = {
        name: value
        for name, value in sorted(values.items())
        if name not in _PICKED and value != _ENDPOINT.schemas[name].get("default")
    }
    options["start"], options["end"] = span

    async def find() -> CachedPasses:
        of_tracked = {name: value for name, value in options.items() if name not in _SELECTION}
        tracked = state.pass_cache.ready(revision, repr(of_tracked))
        if tracked and values.keys() & {"sat", "group"}:
            ids = await run_in_threadpool(satellite_ids, operations, call)
            if part := tracked.only(ids):
                return part
        limit = MAX_LINK_SEARCH if options.keys() & {"link", "frequency"} else MAX_SEARCH
        await run_in_threadpool(require_small_search, operations, call, limit)
        return await state.compute(lambda: CachedPasses.of(operations.passes(**options)))

    cached = await state.pass_cache.get(revision, repr(options), find)
    rows = cached.pick(start, end, values.get("min_peak"), values.get("min_duration"), page.search)
    encoded = cached.encoded[rows[page.rows]].tolist()
    return page_reply(request, page, len(rows), encoded, call.pinned, cached.warnings)


def _on_the_hour(time: datetime) -> datetime:
    return time.replace(minute=0, second=0, microsecond=0)
