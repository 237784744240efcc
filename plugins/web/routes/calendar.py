"""/calendar.ics"""

from datetime import timedelta
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from ..limits import MAX_CALENDAR_ENTRIES
from ..parameters import PassSearch, Text
from ..state import state_of

router = APIRouter()

_PASS_HOURS = 72
_LOOK_BACK = timedelta(days=1)


class CalendarQuery(PassSearch):
    show: Literal["contacts", "passes"] = "contacts"
    cancelled: bool = Field(False, description="Also the cancelled contacts.")
    alarm: float | None = Field(None, ge=0, le=604_800, description="Seconds before. 0 for none.")
    token: Text | None = Field(None, description="The calendar's read-only token.")


@router.get(
    "/calendar.ics", response_class=Response, responses={200: {"content": {"text/calendar": {}}}}
)
async def calendar(request: Request, query: Annotated[CalendarQuery, Query()]) -> Response:
    """Contacts from a day ago onwards, or three days of passes, for a calendar to subscribe to."""
    state = state_of(request)
    start, end = query.window(state.clock.now(), _PASS_HOURS)
    options = query.during(start, end, without=("show", "token"))
    options["max_entries"] = MAX_CALENDAR_ENTRIES
    if query.show == "passes":
        await run_in_threadpool(query.require_size, state.operations, start, end)
        if not query.end:
            options.setdefault("hours", _PASS_HOURS)
        content = await state.compute(state.operations.passes_calendar, **options)
    else:
        if not query.start:
            options["start"] = start - _LOOK_BACK
            if options.pop("hours", None):
                options["end"] = end
        content = await state.compute(state.operations.contacts_calendar, **options)
    return Response(content, media_type="text/calendar")
