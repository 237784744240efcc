"""Working out a plan, and storing it."""

import time
from collections import defaultdict
from collections.abc import Sequence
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
    slots_of,
    whole_passes,
)
from tracker.operations.contacts.purposes import closing_ms, with_links
from tracker.operations.contacts.retiming import moves_due, retime_contacts
from tracker.operations.contacts.summaries import shortfall_rows
from tracker.operations.prediction.search import predict_passes
from tracker.operations.selection import Selection
from tracker.operations.timelines import stored_timeline
from tracker.planning.matching import successors
from tracker.planning.slots import LONG_PASS_MS, Opportunity, Slot, Span, to_ms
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
_AFTERWARDS_S = 4e-6  # For each pass, to turn the plan into contacts.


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
    limit_s = settings.time_limit_s if order.time_limit_s is None else order.time_limit_s
    deadline_s = time.monotonic() + limit_s - _AFTERWARDS_S * len(passes)
    cut = _cut_by_a_window(order, inputs, app.clock.now())
    now_ms = to_ms(order.asked_at) if order.start < order.asked_at < order.end else None
    offered = on_offer(problem, opportunities(app, inputs, passes), order.rolling, now_ms, [*cut])
    sources, offers = [], []
    for source, offer in offered:
        sources.append(source)
        offers.append(offer)
    problem = replace(
        problem,
        passes=offers,
        closing=_closing(inputs, passes, offers, sources),
        joints={(*slot.pair, time_ms) for slot in cut for time_ms in slot.span_ms},
    )
    plan = best_plan(problem, lambda: deadline_s - time.monotonic())

    places = np.array([sources[place] for place in plan.contacts.values()], int)
    unique, inverse = np.unique(places, return_inverse=True)
    wholes = whole_passes(inputs, passes[unique])
    wanted, longer = [], dict[Slot, Contact]()
    for (slot, place), k in zip(plan.contacts.items(), inverse.tolist(), strict=True):
        if (joins := offers[place].joins) and cut[joins].end > app.clock.now():
            longer[joins] = _joined(longer.get(joins, cut[joins]), slot)
        else:
            wanted.append(wholes[k].during(slot))
    changes = _changes(loose, with_links(inputs, timeline, stations, wanted))
    extended = with_links(inputs, timeline, stations, list(longer.values()))
    return Proposal(
        inputs, satellites, plan, replace(changes, changed=[*changes.changed, *extended])
    )


def _closing(
    inputs: PlanInputs, passes: Passes, offers: Sequence[Opportunity], sources: Sequence[int]
) -> dict[tuple[int, str], list[Span]]:
    """Find when the links close of the satellites that have a minimum of data."""
    if not (wanting := {k for k, rules in inputs.satellites.items() if rules.min_data_per_day_mb}):
        return {}
    places = [k for k, offer in enumerate(offers) if offer.satellite in wanting]
    wholes = slots_of(passes[np.array([sources[k] for k in places], int)], inputs.start, inputs.end)
    slots = [
        whole if whole.end_ms - whole.start_ms <= LONG_PASS_MS else Slot(*offers[k][:4])
        for k, whole in zip(places, wholes, strict=True)
    ]
    closing: dict[tuple[int, str], list[Span]] = defaultdict(list)
    found = closing_ms(inputs, passes.timeline, passes.stations, slots)
    for slot, spans in zip(slots, found, strict=True):
        if spans is not None:
            closing[slot.pair] += spans
    for contact in inputs.contacts:
        pair = contact.satellite_id, contact.station
        if pair[0] in wanting and (contact.closing_ms is not None or inputs.links.reach_km(*pair)):
            closing[pair] += contact.flowing_ms
    return dict(closing)


def _cut_by_a_window(order: PlanOrder, inputs: PlanInputs, now: datetime) -> dict[Slot, Contact]:
    """Return the contacts at the window's ends which this plan may give the rest of their pass."""
    found = {}
    for contact in inputs.contacts if not order.rolling else ():
        rules, station = inputs.satellites.get(contact.satellite_id), contact.station
        if contact.state != "planned" or not rules or station not in inputs.stations:
            continue
        pause = timedelta(milliseconds=inputs.stations[station].pause_ms)
        leads = contact.start < order.start <= contact.end + pause
        follows = contact.start - pause <= order.end < contact.end and contact.start > now
        # One that is over is history, so the rest would be one contact more.
        if (leads or follows) and (contact.end > now or rules.max_contacts_per_day is None):
            found[contact.slot] = contact
    return found


def _joined(contact: Contact, rest: Slot) -> Contact:
    own = contact.slot
    span_ms = min(own.start_ms, rest.start_ms), max(own.end_ms, rest.end_ms)
    return contact.during(Slot(*span_ms, *own.pair, own.uplink and rest.uplink))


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
