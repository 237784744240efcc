"""The plan: its contacts, the reasons for it, and overruling it."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from tracker.kit.operations import (
    App,
    PlanRequest,
    Selection,
    book_pass,
    cancel_pass,
    commit_plan,
    explain_pass,
    explain_passes,
    outcome_rows,
    propose_plan,
    release_pass,
    select_stations,
)

from .. import shapes
from ..limits import affordable_timeline, checked_ids, require_search
from ..paging import encode, page_of, page_reply, reply
from ..parameters import (
    Body,
    Page,
    Parameters,
    Sat,
    Scope,
    Text,
    Time,
    moment,
)
from ..refusals import RefusalError, blaming
from ..site import site_of
from ..stored import stored_contacts

router = APIRouter(prefix="/api/v1")

_DAY = timedelta(days=1)


class ContactQuery(Page, Scope):
    cancelled: bool = Field(False, description="Also the cancelled ones.")


class VerdictQuery(Page, Scope):
    pass


class OnePass(Parameters):
    sat: Sat
    station: Text | None = Field(None, description="Needed if there are several.")
    at: Time = Field("now", description="The pass in progress then, or the next.")

    def resolve(self, app: App) -> tuple[str, str, datetime]:
        at, selection = moment("at", self.at, app.clock.now()), Selection([self.sat])
        checked_ids(app, selection)
        with blaming("station"):
            station, *others = select_stations(app, [self.station] if self.station else [])
        if others:
            raise RefusalError("station", "there are several: say which")
        affordable_timeline(app, selection, at, at + _DAY, blame="at")
        return self.sat, station.name, at


class PassChoice(Body, OnePass):
    pass


class PlanOrder(Body, Scope):
    partial: bool | None = None
    min_length: float | None = Field(None, ge=1, le=86_400)
    time_limit: float = Field(10, ge=0, le=30, description="Then take the best plan so far.")
    commit: bool = Field(False, description="Store the plan.")


@router.get("/contacts", response_model=list[shapes.Contact])
async def contacts(request: Request, query: Annotated[ContactQuery, Query()]) -> Response:
    """Stored contacts, as `tracker contact list` gives them: by default, all that are not over."""
    site = site_of(request)
    start, end = query.window(site.app)
    found = await stored_contacts(site, query, start, end, query.cancelled)
    rows = await run_in_threadpool(outcome_rows, site.app, found[query.rows])
    return page_reply(request, query, len(found), map(encode, rows), query.pinned(start, end))


@router.get("/verdicts", response_model=list[shapes.Verdict])
async def verdicts(request: Request, query: Annotated[VerdictQuery, Query()]) -> Response:
    """Every pass in the window, with its contact or the reasons why it has none."""
    site = site_of(request)
    start, end = query.window(site.app)
    await run_in_threadpool(query.require_size, site.app, start, end)

    def find() -> list[dict[str, Any]]:
        affordable_timeline(site.app, query.selection, start, end)
        with blaming("start"):
            return explain_passes(site.app, query.selection, query.station, start, end)

    return page_of(request, query, await site.compute(find), **query.pinned(start, end))


@router.get("/contacts/why", response_model=shapes.Verdict)
async def why(request: Request, query: Annotated[OnePass, Query()]) -> Response:
    """The contact or rule that beat a pass, as `tracker contact why` gives it."""
    app = site_of(request).app

    def find() -> Response:
        sat, station, at = query.resolve(app)
        # Where no plan is stored, the answer comes from a trial plan of a day.
        require_search(
            "at", len(checked_ids(app, Selection())) * len(select_stations(app)), at, at + _DAY
        )
        with blaming("at"):
            return reply(explain_pass(app, sat, station, at))

    return await site_of(request).compute(find)


async def _overrule(request: Request, choice: PassChoice, how: Callable[..., Any]) -> Response:
    app = site_of(request).app

    def change() -> Response:
        which = choice.resolve(app)
        with blaming("at", 409):
            return reply(outcome_rows(app, [how(app, *which)])[0])

    return await site_of(request).compute(change)


@router.post("/contacts/book", response_model=shapes.Contact)
async def book(request: Request, choice: PassChoice) -> Response:
    """Pin a pass. Planned contacts in its way go."""
    return await _overrule(request, choice, book_pass)


@router.post("/contacts/cancel", response_model=shapes.Contact)
async def cancel(request: Request, choice: PassChoice) -> Response:
    """Drop a pass, and keep it out of every plan."""
    return await _overrule(request, choice, cancel_pass)


@router.post("/contacts/release", response_model=shapes.Contact)
async def release(request: Request, choice: PassChoice) -> Response:
    """Hand a booked or cancelled pass back to the planner."""
    return await _overrule(request, choice, release_pass)


@router.post("/plan", response_model=shapes.Plan)
async def plan(request: Request, order: PlanOrder) -> Response:
    """The best schedule, as `tracker plan` gives it."""
    site = site_of(request)
    start, end = order.window(site.app)
    await run_in_threadpool(order.require_size, site.app, start, end)
    options = order.partial, order.min_length, order.time_limit
    wanted = PlanRequest(start, end, order.selection, order.station, *options)

    def find() -> Response:
        affordable_timeline(site.app, order.selection, start, end)
        with blaming(order.length_parameter):
            proposal = (commit_plan if order.commit else propose_plan)(site.app, wanted)
        return reply(proposal.as_row() | {"committed": order.commit})

    return await site.compute(find)
