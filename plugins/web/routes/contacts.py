"""The plan: its contacts, the reasons for it, and overruling it."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from .. import schemas
from ..limits import require_search
from ..paging import page_of, reply
from ..parameters import Body, Page, Parameters, Sat, Scope, Text, Time, moment
from ..state import ServerState, state_of

router = APIRouter(prefix="/api/v1")


class ContactQuery(Page, Scope):
    cancelled: bool = Field(False, description="Also the cancelled ones.")


class VerdictQuery(Page, Scope):
    pass


class OnePass(Parameters):
    sat: Sat
    station: Text | None = Field(None, description="Needed if there are several.")
    at: Time = Field("now", description="The pass in progress then, or the next.")

    async def answer(
        self, state: ServerState, operation: Callable[..., dict[str, Any]]
    ) -> Response:
        at = moment("at", self.at, state.clock.now())
        return reply(await state.compute(operation, sat=self.sat, station=self.station, at=at))


class PassChoice(Body, OnePass):
    pass


class PlanOrder(Body, Scope):
    partial: bool | None = None
    min_length: float | None = Field(None, ge=1, le=86_400)
    time_limit: float = Field(10, ge=0, le=30, description="Then take the best plan so far.")
    commit: bool = Field(False, description="Store the plan.")


@router.get("/contacts", response_model=list[schemas.Contact])
async def contacts(request: Request, query: Annotated[ContactQuery, Query()]) -> Response:
    """Stored contacts, as `tracker contact list` gives them: by default, all that are not over."""
    state = state_of(request)
    window = query.window(state.clock.now())
    rows = await state.compute(state.operations.contacts, **query.during(*window))
    return page_of(request, query, rows, **query.pinned(*window))


@router.get("/verdicts", response_model=list[schemas.Verdict])
async def verdicts(request: Request, query: Annotated[VerdictQuery, Query()]) -> Response:
    """Every pass in the window, with its contact or the reasons why it has none."""
    state = state_of(request)
    window = query.window(state.clock.now())
    await run_in_threadpool(query.require_size, state.operations, *window)
    rows = await state.compute(state.operations.verdicts, **query.during(*window))
    return page_of(request, query, rows, **query.pinned(*window))


@router.get("/contacts/why", response_model=schemas.Verdict)
async def why(request: Request, query: Annotated[OnePass, Query()]) -> Response:
    """The contact or rule that beat a pass, as `tracker contact why` gives it."""
    state = state_of(request)
    # Where no plan is stored, the answer comes from a trial plan of a day.
    pulse = await state.pulse(fresh=True)
    pairs = (pulse["tracked"] or pulse["satellites"]) * pulse["stations"]
    require_search("at", pairs, 1, "that is for a trial plan, so ask for verdicts instead")
    return await query.answer(state, state.operations.why)


@router.post("/contacts/book", response_model=schemas.Booking)
async def book(request: Request, choice: PassChoice) -> Response:
    """Pin a pass. Planned contacts in its way go, and `warnings` names them."""
    state = state_of(request)
    return await choice.answer(state, state.operations.book)


@router.post("/contacts/cancel", response_model=schemas.Contact)
async def cancel(request: Request, choice: PassChoice) -> Response:
    """Drop a pass, and keep it out of every plan."""
    state = state_of(request)
    return await choice.answer(state, state.operations.cancel)


@router.post("/contacts/release", response_model=schemas.Contact)
async def release(request: Request, choice: PassChoice) -> Response:
    """Hand a booked or cancelled pass back to the planner."""
    state = state_of(request)
    return await choice.answer(state, state.operations.release)


@router.post("/plan", response_model=schemas.Plan)
async def plan(request: Request, order: PlanOrder | None = None) -> Response:
    """The best schedule, as `tracker plan` gives it."""
    state, order = state_of(request), order or PlanOrder.model_validate({})
    window = order.window(state.clock.now())
    await run_in_threadpool(order.require_size, state.operations, *window)
    options = order.during(*window) | {"time_limit": order.time_limit}
    return reply(await state.compute(state.operations.plan, **options))
