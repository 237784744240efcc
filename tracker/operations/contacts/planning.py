"""Working out a plan, and storing it."""

import gc
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.operations.contacts.changes import (
    Changes,
    OvertakenError,
    store_changes,
    until_not_overtaken,
)
from tracker.operations.contacts.offers import on_offer
from tracker.operations.contacts.plan_inputs import (
    PlanInputs,
    opportunities,
    read_plan_inputs,
    whole_passes,
)
from tracker.operations.contacts.purposes import closing_by_pair, with_links
from tracker.operations.contacts.rests import Rests
from tracker.operations.contacts.retiming import moves_due, retime_contacts
from tracker.operations.contacts.summaries import shortfall_rows
from tracker.operations.prediction.search import predict_passes
from tracker.operations.selection import Selection
from tracker.operations.timelines import stored_timeline
from tracker.planning.matching import successors
from tracker.planning.problem import Problem
from tracker.planning.slots import Slot, to_ms
from tracker.planning.solver.solve import Plan, best_plan
from tracker.records import plain
from tracker.sky.earth.time import DAY_S
from tracker.sky.passes.results import Passes
from tracker.sky.site.station import Station
from tracker.store.contacts import Contact
from tracker.store.outcomes import begun_ahead_of_time
from tracker.store.satellites import Satellite, tracked_satellites
from tracker.store.stations import find_stations

MAX_DAYS = 366
MAX_WORK = 300_000  # Satellites times stations times days: some 1.5 million passes.
_TIE_BREAK = 1e-6  # Of equal plans, the stored one wins.
_AFTERWARDS_S = 2e-6  # For each pass, to turn the plan into contacts.


class PlanLimitError(TrackerError):
    """The request has more satellites, stations and days than one plan can take."""


@dataclass(frozen=True)
class PlanOrder:
    """What to plan. What is None comes from the settings, and `rolling` marks the daemon's plan."""

    start: datetime
    end: datetime
    asked_at: datetime
    selection: Selection = field(default_factory=Selection)
    station_names: Sequence[str] = ()
    partial: bool | None = None
    min_length_s: float | None = None
    time_limit_s: float | None = None
    rolling: bool = False


@dataclass(frozen=True)
class Proposal:
    """A plan that has been worked out. `changes` turn the stored contacts into it."""

    inputs: PlanInputs
    satellites: Sequence[Satellite]
    plan: Plan
    changes: Changes

    @property
    def contacts(self) -> list[Contact]:
        """The contacts of the plan's satellites and stations that lie in its window."""
        inputs = self.inputs
        return [
            contact
            for contact in self.changes.applied_to(inputs.contacts)
            if contact.state != "cancelled"
            and contact.start < inputs.end
            and contact.end > inputs.start
            and contact.satellite_id in inputs.satellites
            and contact.station in inputs.stations
        ]


def propose_plan(app: App, order: PlanOrder) -> Proposal:
    """Work out the best plan, and store nothing."""
    return _propose(app, order, moves_due(app, app.clock.now())[1])


def commit_plan(app: App, order: PlanOrder) -> Proposal:
    """Work out the best plan and store it, starting over if the contacts change meanwhile."""

    def attempt() -> Proposal:
        retime_contacts(app)
        proposal = _propose(app, order, Changes())
        if not (changes := proposal.changes):
            return proposal
        short = shortfall_rows(proposal.inputs, proposal.satellites, proposal.plan.shortfalls)
        with app.db.write() as connection:
            before = {contact.id: contact for contact in proposal.inputs.contacts}
            touched = [before[contact.id] for contact in (*changes.changed, *changes.removed)]
            now = app.clock.now()
            # One from before the window is only made longer, which will do while it runs.
            if _read(app, connection, order)[2] != proposal.inputs or any(
                (old.end if old.start < order.start else old.start) <= now for old in touched
            ):
                raise OvertakenError
            stored = store_changes(app, connection, changes, "plan", shortfalls=plain(short))
        return replace(proposal, changes=stored)

    return until_not_overtaken(attempt)


def _read(
    app: App, connection: Connection, order: PlanOrder
) -> tuple[list[Satellite], list[Station], PlanInputs]:
    chosen = (
        tracked_satellites(connection) if order.rolling else order.selection.resolve(connection)
    )
    stations = find_stations(connection, order.station_names)
    days = (order.end - order.start).total_seconds() / DAY_S
    if not 0 < days <= MAX_DAYS:
        raise TrackerError(f"a plan's window must be longer than 0 and at most {MAX_DAYS} days")
    if (work := len(chosen) * len(stations) * days) > MAX_WORK:
        raise PlanLimitError(
            f"satellites times stations times days is {work:,.0f}, over a plan's limit of "
            f"{MAX_WORK:,}: name fewer satellites or stations, or plan a shorter window"
        )
    ids = [satellite.id for satellite in chosen]
    return (
        chosen,
        stations,
        read_plan_inputs(app, connection, ids, stations, order.start, order.end),
    )


def _propose(app: App, order: PlanOrder, moves: Changes) -> Proposal:
    settings = app.settings.core.plan
    with app.db.read() as connection:
        satellites, stations, inputs = _read(app, connection, order)
        timeline = stored_timeline(app, connection, satellites, order.start, order.end)
    inputs = replace(inputs, contacts=moves.applied_to(inputs.contacts))
    loose = _loose_contacts(app, order, inputs)
    problem = inputs.problem(loose=loose)
    if settings.partial if order.partial is None else order.partial:
        problem = replace(problem, min_length_s=order.min_length_s or settings.min_length_s)
    problem = replace(problem, min_gain=settings.min_gain if order.rolling else _TIE_BREAK)
    if not len(timeline):
        return Proposal(inputs, satellites, best_plan(problem), _changes(loose, []))

    passes = predict_passes(app, timeline, stations, order.start, order.end)
    with _collector_paused():
        plan, changes = _solve(app, order, inputs, problem, loose, passes)
    return Proposal(inputs, satellites, plan, changes)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause the garbage collector. A large plan makes millions of objects, but no cycles."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _solve(
    app: App,
    order: PlanOrder,
    inputs: PlanInputs,
    problem: Problem,
    loose: Sequence[Contact],
    passes: Passes,
) -> tuple[Plan, Changes]:
    """Offer the passes to the planner, and turn its choice into changes of the contacts."""
    settings, timeline, stations = app.settings.core.plan, passes.timeline, passes.stations
    limit_s = settings.time_limit_s if order.time_limit_s is None else order.time_limit_s
    deadline_s = time.monotonic() + limit_s - _AFTERWARDS_S * len(passes)
    free = {contact.id for contact in loose}
    fixed = [contact for contact in inputs.contacts if contact.id not in free and not order.rolling]
    rests, sources, offers = Rests(inputs, fixed, app.clock.now()), [], []
    now_ms = to_ms(order.asked_at) if order.start < order.asked_at < order.end else None
    for source, offer in on_offer(
        problem, opportunities(app, inputs, passes), order.rolling, now_ms, rests
    ):
        sources.append(source)
        offers.append(offer)
    closing = closing_by_pair(inputs, passes, offers, sources)
    problem = replace(problem, passes=offers, closing=closing, joints=rests.joints)
    plan = best_plan(problem, lambda: deadline_s - time.monotonic())

    places = np.array([sources[place] for place in plan.contacts.values()], int)
    unique, inverse = np.unique(places, return_inverse=True)
    wholes, wanted = whole_passes(inputs, passes[unique]), []
    for (slot, place), k in zip(plan.contacts.items(), inverse.tolist(), strict=True):
        if not ((cut := offers[place].joins) and rests.join(cut, slot)):
            wanted.append(wholes[k].during(slot))
    changes = _changes(loose, with_links(inputs, timeline, stations, wanted))
    changed = [*changes.changed, *with_links(inputs, timeline, stations, rests.longer)]
    return plan, replace(changes, changed=changed)


def _loose_contacts(app: App, order: PlanOrder, inputs: PlanInputs) -> list[Contact]:
    """Return the stored contacts that the plan may change.

    A plan that names no satellite also clears those of satellites that are no longer tracked.
    """
    settings = app.settings.core.plan
    soon = app.clock.now() + timedelta(seconds=max(settings.imminent_s, settings.upcoming_lead_s))
    with app.db.read() as connection:
        begun = begun_ahead_of_time(connection, soon)
    return [
        contact
        for contact in inputs.contacts
        if contact.state == "planned"
        and not contact.is_on_network
        and contact.id not in begun
        and contact.start > soon
        and contact.station in inputs.stations
        and _is_for_window(contact.slot, inputs)
        and (not order.selection.is_explicit or contact.satellite_id in inputs.satellites)
    ]


def _is_for_window(slot: Slot, inputs: PlanInputs) -> bool:
    """Whether a contact lies within the window, or reaches into it where its station is closed.

    Otherwise plans back to back could never clear the one that spans them both.
    """
    start_ms, end_ms = max(slot.start_ms, to_ms(inputs.start)), min(slot.end_ms, to_ms(inputs.end))
    closed = inputs.stations[slot.station].closed
    return (start_ms, end_ms) == slot.span_ms or any(
        max(start_ms, closure.start_ms) < min(end_ms, closure.end_ms) for closure in closed
    )


def _changes(loose: Sequence[Contact], wanted: Sequence[Contact]) -> Changes:
    """Work out what turns old contacts into new. One that stays on its pass keeps its id."""
    pairs = successors([contact.slot for contact in loose], [contact.slot for contact in wanted])
    changed = [
        replace(new, id=old.id, uid=old.uid, revision=old.revision)
        for old, new in ((loose[key], wanted[place]) for key, place in pairs.items())
        if old.slot != new.slot
    ]
    kept = set(pairs.values())
    added = [contact for place, contact in enumerate(wanted) if place not in kept]
    return Changes(
        added, changed, [contact for place, contact in enumerate(loose) if place not in pairs]
    )
