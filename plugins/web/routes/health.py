"""Routes about the server itself: for its own page, for probes and for Prometheus."""

from datetime import UTC, datetime

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel

from tracker.kit import format_time
from tracker.kit.operations import DatabaseError

from ..errors import HttpError
from ..metrics import CONTENT_TYPE, exposition
from ..paging import reply
from ..state import state_of

router = APIRouter()


class Session(BaseModel):
    """What a caller may do. The rest is only for one that may read."""

    can_read: bool
    can_change: bool
    calendar: str | None = None
    revision: int | None = None
    time: datetime | None = None
    speed: float | None = None
    satellites: int | None = None
    tracked: int | None = None
    stale_days: float | None = None
    system_time: datetime | None = None
    file_token: str | None = None


@router.get("/api/v1/session", response_model=Session)
def session(request: Request) -> Response:
    """Say what this caller may do. A reader also gets the clock and the calendar's link."""
    state = state_of(request)
    rights = {name: getattr(request.state, name) for name in ("can_read", "can_change")}
    if not rights["can_read"]:
        return reply(rights)
    secret = f"?token={state.tokens.calendar}" if rights["can_change"] else ""
    pulse = state.operations.pulse()
    about = {name: pulse[name] for name in ("revision", "satellites", "tracked", "stale_days")}
    clock = {"time": format_time(state.clock.now()), "speed": state.clock.speed}
    more = {
        "system_time": format_time(datetime.now(UTC)),
        "file_token": state.tokens.files[0] if rights["can_change"] else None,
    }
    return reply(rights | {"calendar": f"/calendar.ics{secret}"} | about | clock | more)


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", response_model=dict[str, bool])
def healthz(request: Request) -> Response:
    """Answer 200 while the server can use its database, and otherwise 503. It needs no token."""
    try:
        state_of(request).operations.revision()
    except DatabaseError:
        raise HttpError(None, "the database cannot be used", 503) from None
    return reply({"ok": True})


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(request: Request) -> Response:
    """Give the status in Prometheus's text format."""
    return Response(exposition(state_of(request).operations), media_type=CONTENT_TYPE)
