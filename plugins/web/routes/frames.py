"""The received frames. There can be millions, so only the page that is asked for is read."""

from datetime import timedelta
from functools import partial

from fastapi import APIRouter, Request, Response

from tracker.kit import format_time

from ..endpoint import Call, Endpoint
from ..offer import described
from ..paging import encode, link_to_next, warning_headers
from ..parameters import Page
from ..state import state_of

router = APIRouter(prefix="/api/v1")

_ENDPOINT = Endpoint("frames", Page)


@described(router, "GET", "/frames", _ENDPOINT, "frames")
async def frames(request: Request) -> Response:
    """List the latest frames, oldest first. Pages go back in time."""
    state, call = state_of(request), _ENDPOINT.read_query(request)
    page, window = call.own, _fixed_window(call)
    values = call.values | window | {"limit": page.limit + 1, "offset": page.offset}
    rows = await state.compute(partial(state.operations.frames, **values))
    headers = warning_headers(rows.warnings)
    if len(rows) > page.limit:
        headers |= link_to_next(request, page, window)
    return Response(encode(rows[-page.limit :]), headers=headers, media_type="application/json")


def _fixed_window(call: Call) -> dict[str, str]:
    """Return the window as times, so that frames that come meanwhile do not shift the pages."""
    times = {name: call.values[name] for name in ("start", "end") if name in call.values}
    if "hours" in call.values:
        times.setdefault("start", call.now - timedelta(hours=call.values["hours"]))
    else:
        times.setdefault("end", max(call.now, times.get("start", call.now)))
    return {name: format_time(time) for name, time in times.items()}
