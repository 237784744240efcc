"""The calendar feed, which is one of two operations by its parameter `show`."""

from datetime import timedelta
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from ..endpoint import Endpoint
from ..limits import MAX_CALENDAR_ENTRIES
from ..paging import warning_headers
from ..parameters import Parameters, Text
from ..sizes import require_small_search
from ..state import state_of

router = APIRouter()

_PASS_HOURS = 72
_LOOK_BACK = timedelta(days=1)
_FALSE = ("false", "f", "no", "n", "off", "0")


class Feed(Parameters):
    """Which calendar is meant, and the token that may open it."""

    show: Literal["contacts", "passes"] = "contacts"
    token: Text | None = Field(None, description="The calendar's read-only token.")


_CONTACTS, _PASSES = Endpoint("contacts_calendar", Feed), Endpoint("passes_calendar", Feed)
_EITHER = {
    parameter["name"]: parameter
    for endpoint in (_PASSES, _CONTACTS)
    for parameter in endpoint.openapi()["parameters"]
}
_FLAGS = {name for name, each in _EITHER.items() if each["schema"].get("default") is False}


@router.get(
    "/calendar.ics",
    response_class=Response,
    responses={200: {"content": {"text/calendar": {}}}},
    openapi_extra={"parameters": list(_EITHER.values())},
)
async def calendar(request: Request) -> Response:
    """Give contacts from a day ago onwards, or three days of passes, for a calendar's feed."""
    state = state_of(request)
    endpoint = _PASSES if request.query_params.get("show") == "passes" else _CONTACTS
    # A generated client sends every flag, and one that is off does no harm to the other calendar.
    pairs = request.query_params.multi_items()
    wanted = (pair for pair in pairs if not (pair[0] in _FLAGS and pair[1].lower() in _FALSE))
    call = endpoint.read_query(request, wanted)
    values = call.values
    if endpoint is _PASSES:
        if "end" not in values:
            values.setdefault("hours", _PASS_HOURS)
        await run_in_threadpool(require_small_search, state.operations, call)
        operation = state.operations.passes_calendar
    else:
        if "start" not in values:
            if "hours" in values:
                values["end"] = call.now + timedelta(hours=values.pop("hours"))
            values["start"] = call.now - _LOOK_BACK
        operation = state.operations.contacts_calendar
    content = await state.compute(operation, max_entries=MAX_CALENDAR_ENTRIES, **values)
    return Response(
        bytes(content), headers=warning_headers(content.warnings), media_type="text/calendar"
    )
