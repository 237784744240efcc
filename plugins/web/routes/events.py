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

from ..endpoint import Endpoint
from ..errors import HttpError
from ..limits import require
from ..offer import described
from ..paging import encode, link_to_next, warning_headers
from ..parameters import Page, Parameters, Text
from ..state import ServerState, state_of

router = APIRouter(prefix="/api/v1")

_POLL_S = 0.25
_TICK_S = 1.0
_EVENTS_AT_ONCE = 500
_MOST_LISTENERS = 100
_DEEPEST_PAGE = 50_000


class StreamQuery(Parameters):
    """Where the stream of events starts, and whether it goes on."""

    after: int | None = Field(None, ge=0, description="An event's id. By default, the latest.")
    follow: bool = Field(True, description="If false, end once the log is caught up with.")
    include: list[Text] = Field(
        default_factory=list, max_length=100, description="Also an opt-in kind: frame.received."
    )


_ENDPOINT = Endpoint("events", Page)


@described(router, "GET", "/events", _ENDPOINT, "events")
async def events(request: Request) -> Response:
    """List the latest events, oldest first. Pages go back in time."""
    call = _ENDPOINT.read_query(request)
    values, page = call.values, call.own
    require("offset", "offset plus limit", page.rows.stop, _DEEPEST_PAGE)
    read = state_of(request).operations.events
    rows = await run_in_threadpool(read, limit=page.rows.stop + 1, **values)
    headers = warning_headers(rows.warnings)
    if len(rows) > page.rows.stop:
        # Events that come meanwhile must not shift the pages. Rows round to the millisecond.
        times = {"end": parse_time(rows[-1]["time"]) + timedelta(milliseconds=1)} | values
        pinned: dict[str, str] = {
            name: format_time(times[name]) for name in ("start", "end") if name in times
        }
        headers |= link_to_next(request, page, pinned)
    shown = rows[::-1][page.rows][::-1]
    return Response(encode(shown), headers=headers, media_type="application/json")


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
    """Stream server-sent events: each event as a message, and a `tick` each second or change."""
    state = state_of(request)
    if state.listeners >= _MOST_LISTENERS:
        raise HttpError(None, "too many streams are open", 429, {"Retry-After": "5"})
    latest = (await state.pulse(fresh=True))["last_event_id"]
    # An id from the future is one of another database, such as a rehearsal's.
    asked = query.after if last_event_id is None else last_event_id
    after = latest if asked is None else min(asked, latest)
    if query.include:  # A bad kind can be refused only before the stream has begun.
        read = state.operations.events_after
        await run_in_threadpool(read, latest, limit=1, include=query.include)
    return StreamingResponse(
        _messages(state, after, query),
        headers={"X-Accel-Buffering": "no"},  # Or nginx would hold them back.
        media_type="text/event-stream",
    )


async def _messages(state: ServerState, after: int, query: StreamQuery) -> AsyncIterator[str]:
    state.listeners += 1
    tick_due_s, ticked, clock = 0.0, None, state.clock
    try:
        with suppress(DatabaseError):  # The client comes back, and is told why.
            while not state.closing:
                pulse = await state.pulse()
                while after < (latest := pulse["last_event_id"]):
                    read = state.operations.events_after
                    rows = await run_in_threadpool(
                        read, after, limit=_EVENTS_AT_ONCE, include=query.include
                    )
                    after = rows[-1]["id"] if rows else latest
                    yield "".join(f"id: {row['id']}\ndata: {encode(row)}\n\n" for row in rows)
                if time.monotonic() >= tick_due_s or pulse["revision"] != ticked:
                    tick_due_s, ticked = time.monotonic() + _TICK_S, pulse["revision"]
                    tick = {name: pulse[name] for name in ("revision", "last_event_id", "rotators")}
                    tick |= {"time": format_time(clock.now()), "speed": clock.speed}
                    yield f"event: tick\nid: {after}\ndata: {encode(tick)}\n\n"
                if not query.follow:
                    return
                await asyncio.sleep(_POLL_S)
    finally:
        state.listeners -= 1
