"""Working out a plan, and storing it."""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.operations.contacts.changes import (
    Changes,
    OvertakenError,
    store_changes,
    until_not_overtaken,
)
from tracker.operations.contacts.plan_inputs import (
    PlanInputs,
    opportunities,
    read_plan_inputs,
    whole_passes,
)
from tracker.operations.contacts.retiming import moves_due, retime_contacts
from tracker.operations.contacts.summaries import shortfall_rows
from tracker.operations.prediction.search import predict_passes
from tracker.operations.selection import Selection
from tracker.operations.timelines import stored_timeline
from tracker.planning.matching import successors
from tracker.planning.obstacles import Obstacles
from tracker.planning.problem import Problem
from tracker.planning.slots import Opportunity, Slot, to_ms
from tracker.planning.solver.solve import Plan, best_plan
from tracker.records import plain
from tracker.sky.earth.time import DAY_S
from tracker.sky.site.station import Station
from tracker.store.contacts import Contact
from tracker.store.outcomes import begun_ahead_of_time
from tracker.store.satellites import Satellite, tracked_satellites
from tracker.store.stations import find_stations

MAX_DAYS = 366
MAX_WORK = 100_000  # Satellites times stations times days: some 500,000 passes.
_TIE_BREAK = 1e-6  # Of equal plans, the stored one wins.
_LONG_PASS_MS = 3_600_000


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
            if _read(app, connection, order)[2] != proposal.inputs or any(
                contact.start <= now for contact in touched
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
    problem, wholes = inputs.problem(loose=loose), []
    if len(timeline):
        passes = predict_passes(app, timeline, stations, order.start, order.end)
        wholes = whole_passes(inputs, passes)
        offered = _offered(problem, [contact.slot for contact in wholes], order.rolling)
        if order.start < order.asked_at < order.end:
            # What is over cannot be worked, and must not use up the day's contacts.
            now_ms = to_ms(order.asked_at)
            offered = [s._replace(end_ms=s.start_ms) if s.end_ms <= now_ms else s for s in offered]
        problem = replace(problem, passes=opportunities(inputs, passes, offered))
    if settings.partial if order.partial is None else order.partial:
        problem = replace(problem, min_length_s=order.min_length_s or settings.min_length_s)
    problem = replace(problem, min_gain=settings.min_gain if order.rolling else _TIE_BREAK)

    limit_s = settings.time_limit_s if order.time_limit_s is None else order.time_limit_s
    deadline_s = time.monotonic() + limit_s
    plan = best_plan(problem, lambda: deadline_s - time.monotonic())
    wanted = [wholes[source].during(slot) for slot, source in plan.contacts.items()]
    return Proposal(inputs, satellites, plan, _changes(loose, wanted))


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
        and contact.id not in begun
        and contact.start > soon
        and contact.slot.start_ms >= to_ms(order.start)
        and contact.slot.end_ms <= to_ms(order.end)
        and contact.station in inputs.stations
        and (not order.selection.is_explicit or contact.satellite_id in inputs.satellites)
    ]


def _offered(problem: Problem, wholes: Sequence[Slot], rolling: bool) -> list[Slot]:
    """Cut each pass to the window. One that is not on offer is cut to nothing.

    A rolling window's edges are accidents of the hour: the far one cuts no short pass, and the
    near one gives no second chance to a pass that has lost.
    """
    settled, obstacles = defaultdict(list), Obstacles(problem, problem.fixed if rolling else ())
    for slot in (*problem.fixed, *problem.cancelled):
        settled[slot.pair].append(slot)
    offered = []
    for slot in wholes:
        start_ms, end_ms = max(slot.start_ms, problem.start_ms), min(slot.end_ms, problem.end_ms)
        if slot.end_ms - slot.start_ms > _LONG_PASS_MS:
            # It may outlast the window of an earlier plan, so it goes on from that contact.
            pause_ms = problem.stations[slot.station].pause_ms
            for own in settled[slot.pair]:
                if own.start_ms < end_ms and start_ms < own.end_ms + pause_ms:
                    start_ms = own.end_ms + pause_ms
        elif rolling:
            has_lost = slot.start_ms < start_ms and obstacles.facing(Opportunity(*slot))
            end_ms = start_ms if has_lost else slot.end_ms
        offered.append(slot._replace(start_ms=start_ms, end_ms=max(start_ms, end_ms)))
    return offered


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
