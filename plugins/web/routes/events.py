"""The event log, and its live stream."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from datetime import timedelta
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import Field

from tracker.kit import format_time, parse_time
from tracker.kit.operations import DatabaseError

from .. import schemas
from ..errors import HttpError
from ..limits import require
from ..paging import encode, link_to_next
from ..parameters import Page, Parameters, Sats, Stations, Texts, Time, moment
from ..state import ServerState, state_of

router = APIRouter(prefix="/api/v1")

_POLL_S = 0.25
_TICK_S = 1.0
_EVENTS_AT_ONCE = 500
_MOST_LISTENERS = 100
_DEEPEST_PAGE = 50_000


class EventQuery(Page, Stations):
    kind: Texts = Field([], description="Like pass.aos or pass.*.")
    sat: Sats = Field([], description="Only these satellites' events.")
    start: Time | None = None
    end: Time | None = None


class StreamQuery(Parameters):
    after: int | None = Field(None, ge=0, description="An event's id. By default, the latest.")
    follow: bool = Field(True, description="If false, end once the log is caught up with.")


@router.get("/events", response_model=list[schemas.Event])
def events(request: Request, query: Annotated[EventQuery, Query()]) -> Response:
    """The latest events, oldest first, as `tracker events` gives them. Pages go back in time."""
    state = state_of(request)
    now = state.clock.now()
    start = moment("start", query.start, now) if query.start else None
    end = moment("end", query.end, now) if query.end else None
    require("offset", "offset plus limit", query.rows.stop, _DEEPEST_PAGE)
    wanted = query.options(without=("start", "end"))
    rows = state.operations.events(start=start, end=end, limit=query.rows.stop + 1, **wanted)
    headers = {}
    if len(rows) > query.rows.stop:
        # Events that come meanwhile must not shift the pages. Rows round to the millisecond.
        latest = parse_time(rows[-1]["time"]) + timedelta(milliseconds=1)
        pinned = {"end": end or latest} | ({"start": start} if start else {})
        headers = link_to_next(request, query, {k: format_time(t) for k, t in pinned.items()})
    page = rows[::-1][query.rows][::-1]
    return Response(encode(page), headers=headers, media_type="application/json")


@router.get(
    "/events/stream",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": {}}}},
)
async def event_stream(
    request: Request,
    query: Annotated[StreamQuery, Query()],
    last_event_id: Annotated[int | None, Header(ge=0)] = None,
) -> Response:
    """Server-sent events: each event as a message, and a `tick` every second."""
    state = state_of(request)
    if state.listeners >= _MOST_LISTENERS:
        raise HttpError(None, "too many streams are open", 429, {"Retry-After": "5"})
    latest = (await state.pulse(fresh=True))["last_event_id"]
    # An id from the future is one of another database, such as a rehearsal's.
    after = min(
        next(one for one in (last_event_id, query.after, latest) if one is not None), latest
    )
    return StreamingResponse(
        _messages(state, after, query.follow),
        headers={"X-Accel-Buffering": "no"},  # Or nginx would hold them back.
        media_type="text/event-stream",
    )


async def _messages(state: ServerState, after: int, follow: bool) -> AsyncIterator[str]:
    state.listeners += 1
    tick_due_s, clock = 0.0, state.clock
    try:
        with suppress(DatabaseError):  # The client comes back, and is told why.
            while not state.closing:
                pulse = await state.pulse()
                while after < (latest := pulse["last_event_id"]):
                    read = state.operations.events_after
                    rows = await run_in_threadpool(read, after, limit=_EVENTS_AT_ONCE)
                    after = rows[-1]["id"] if rows else latest
                    yield "".join(f"id: {row['id']}\ndata: {encode(row)}\n\n" for row in rows)
                if time.monotonic() >= tick_due_s:
                    tick_due_s = time.monotonic() + _TICK_S
                    tick = {name: pulse[name] for name in ("revision", "last_event_id", "rotators")}
                    tick |= {"time": format_time(clock.now()), "speed": clock.speed}
                    yield f"event: tick\nid: {after}\ndata: {encode(tick)}\n\n"
                if not follow:
                    return
                await asyncio.sleep(_POLL_S)
    finally:
        state.listeners -= 1
