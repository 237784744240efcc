"""/calendar.ics"""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from tracker.kit.operations import (
    PassFilter,
    contacts_calendar,
    passes_calendar,
    predict_passes,
    shifted,
)

from ..limits import affordable_timeline, require
from ..parameters import Scope, Text
from ..refusals import blaming
from ..site import site_of
from ..stored import stored_contacts

router = APIRouter()

_MAX_ENTRIES = 5000
_PASS_HOURS = 72
_LOOK_BACK_S = 86_400


class CalendarQuery(Scope):
    show: Literal["contacts", "passes"] = "contacts"
    min_peak: float | None = Field(None, ge=-90, le=90)
    alarm: float | None = Field(None, ge=0, le=604_800, description="Seconds before. 0 for none.")
    token: Text | None = Field(None, description="The calendar's read-only token.")


@router.get(
    "/calendar.ics", response_class=Response, responses={200: {"content": {"text/calendar": {}}}}
)
async def calendar(request: Request, query: Annotated[CalendarQuery, Query()]) -> Response:
    """Contacts from a day ago onwards, or three days of passes, for a calendar to subscribe to."""
    site = site_of(request)
    app = site.app
    start, end = query.window(app, _PASS_HOURS)

    def of_passes() -> bytes:
        timeline = affordable_timeline(app, query.selection, start, end)
        keep = PassFilter(query.min_peak)
        with blaming("start"):
            found = predict_passes(app, timeline, query.stations(app), start, end, keep=keep)
        require(query.length_parameter, "the number of entries", len(found), _MAX_ENTRIES)
        return passes_calendar(app, found, query.alarm)

    if query.show == "passes":
        await run_in_threadpool(query.require_size, app, start, end)
        return Response(await site.compute(of_passes), media_type="text/calendar")
    since = start if query.start else shifted(start, -_LOOK_BACK_S)
    lowest_deg = -90 if query.min_peak is None else query.min_peak
    contacts = await stored_contacts(site, query, since, end)
    contacts = [one for one in contacts if one.max_elevation_deg >= lowest_deg]
    require(query.length_parameter, "the number of entries", len(contacts), _MAX_ENTRIES)
    content = await site.compute(lambda: contacts_calendar(app, contacts, query.alarm))
    return Response(content, media_type="text/calendar")
