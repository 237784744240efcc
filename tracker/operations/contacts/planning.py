"""Working out a plan, and storing it."""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any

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
from tracker.operations.contacts.reports import satellite_rows, shortfall_rows, station_rows
from tracker.operations.contacts.retiming import moves_due, retime_contacts
from tracker.operations.prediction.search import predict_passes
from tracker.operations.selection import Selection, stored_timeline
from tracker.planning.matching import successors
from tracker.planning.obstacles import Obstacles
from tracker.planning.problem import Opportunity, Problem, Slot, to_ms
from tracker.planning.solver.solve import Plan, best_plan
from tracker.sky.earth.time import DAY_S
from tracker.sky.site.station import Station
from tracker.store.contacts import Contact
from tracker.store.satellites import Satellite, tracked_satellites
from tracker.store.stations import find_stations
from tracker.text import format_time

MAX_DAYS = 366
MAX_WORK = 100_000  # Satellites times stations times days: some 500,000 passes.
_TIE_BREAK = 1e-6  # Of equal plans, the stored one wins.
_LONG_PASS_MS = 3_600_000


class PlanLimitError(TrackerError):
    """More was asked than one plan takes on."""


@dataclass(frozen=True)
class PlanRequest:
    """What is None comes from the settings. `rolling` marks the daemon's own plan."""

    start: datetime
    end: datetime
    selection: Selection = field(default_factory=Selection)
    station_names: Sequence[str] = ()
    partial: bool | None = None
    min_length_s: float | None = None
    time_limit_s: float | None = None
    rolling: bool = False


@dataclass(frozen=True)
class Proposal:
    """`changes` turn the situation's contacts into the plan."""

    inputs: PlanInputs
    satellites: Sequence[Satellite]
    plan: Plan
    changes: Changes

    @property
    def contacts(self) -> list[Contact]:
        """Those that the plan is about."""
        inputs = self.inputs
        return [
            one
            for one in self.changes.applied_to(inputs.contacts)
            if one.state != "cancelled"
            and one.start < inputs.end
            and one.end > inputs.start
            and one.satellite_id in inputs.satellites
            and one.station in inputs.stations
        ]

    def as_row(self) -> dict[str, Any]:
        """The plan as the command line prints it."""
        inputs, contacts = self.inputs, self.contacts
        return {
            "status": "optimal" if self.plan.optimal else "feasible",
            "objective": round(self.plan.objective, 3),
            "bound": round(self.plan.bound, 3),
            "start": format_time(inputs.start),
            "end": format_time(inputs.end),
            "changes": self.changes.counts(),
            "contacts": [one.as_row() for one in contacts],
            "shortfalls": shortfall_rows(inputs, self.satellites, self.plan.shortfalls),
            "satellites": satellite_rows(inputs, self.satellites, contacts),
            "stations": station_rows(inputs, contacts),
        }


def propose_plan(app: App, request: PlanRequest) -> Proposal:
    """Stores nothing."""
    return _propose(app, request, moves_due(app, app.clock.now())[1])


def commit_plan(app: App, request: PlanRequest) -> Proposal:
    def attempt() -> Proposal:
        retime_contacts(app)
        proposal = _propose(app, request, Changes())
        if not (changes := proposal.changes):
            return proposal
        short = shortfall_rows(proposal.inputs, proposal.satellites, proposal.plan.shortfalls)
        with app.db.write() as connection:
            before = {one.id: one for one in proposal.inputs.contacts}
            touched = [before[one.id] for one in (*changes.changed, *changes.removed)]
            now = app.clock.now()
            if _read(app, connection, request)[2] != proposal.inputs or any(
                one.start <= now for one in touched
            ):
                raise OvertakenError
            stored = store_changes(app, connection, changes, "plan", shortfalls=short)
        return replace(proposal, changes=stored)

    return until_not_overtaken(attempt)


def _read(
    app: App, connection: Connection, request: PlanRequest
) -> tuple[list[Satellite], list[Station], PlanInputs]:
    chosen = (
        tracked_satellites(connection) if request.rolling else request.selection.resolve(connection)
    )
    stations = find_stations(connection, request.station_names)
    days = (request.end - request.start).total_seconds() / DAY_S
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
        read_plan_inputs(app, connection, ids, stations, request.start, request.end),
    )


def _propose(app: App, request: PlanRequest, moves: Changes) -> Proposal:
    settings = app.settings.core.plan
    with app.db.read() as connection:
        satellites, stations, inputs = _read(app, connection, request)
        timeline = stored_timeline(app, connection, satellites, request.start, request.end)
    inputs = replace(inputs, contacts=moves.applied_to(inputs.contacts))
    loose = _loose_contacts(app, request, inputs)
    problem, wholes = inputs.problem(loose=loose), []
    if len(timeline):
        passes = predict_passes(app, timeline, stations, request.start, request.end)
        wholes = whole_passes(inputs, passes)
        offered = _offered(problem, [one.slot for one in wholes], request.rolling)
        if request.start < app.clock.started < request.end:
            # What is over cannot be worked, and must not use up the day's contacts.
            now_ms = to_ms(app.clock.started)
            offered = [s._replace(end_ms=s.start_ms) if s.end_ms <= now_ms else s for s in offered]
        problem = replace(problem, passes=opportunities(inputs, passes, offered))
    if settings.partial if request.partial is None else request.partial:
        problem = replace(problem, min_length_s=request.min_length_s or settings.min_length_s)
    problem = replace(problem, min_gain=settings.min_gain if request.rolling else _TIE_BREAK)

    limit_s = settings.time_limit_s if request.time_limit_s is None else request.time_limit_s
    deadline_s = time.monotonic() + limit_s
    plan = best_plan(problem, lambda: deadline_s - time.monotonic())
    wanted = [wholes[source].during(slot) for slot, source in plan.contacts.items()]
    return Proposal(inputs, satellites, plan, _changes(loose, wanted))


def _loose_contacts(app: App, request: PlanRequest, inputs: PlanInputs) -> list[Contact]:
    """Those that the plan may change. One that names no satellite also clears untracked ones."""
    settings = app.settings.core.plan
    soon = app.clock.now() + timedelta(seconds=max(settings.imminent_s, settings.upcoming_lead_s))
    return [
        one
        for one in inputs.contacts
        if one.state == "planned"
        and one.start > soon
        and one.slot.start_ms >= to_ms(request.start)
        and one.slot.end_ms <= to_ms(request.end)
        and one.station in inputs.stations
        and (not request.selection or one.satellite_id in inputs.satellites)
    ]


def _offered(problem: Problem, wholes: Sequence[Slot], rolling: bool) -> list[Slot]:
    """Passes cut by the window, or to nothing.

    A rolling window's edges are accidents of the hour: the far one cuts no short pass, and the
    near one gives no second chance to a pass that has lost.
    """
    settled, obstacles = defaultdict(list), Obstacles(problem, problem.fixed if rolling else ())
    for slot in (*problem.fixed, *problem.cancelled):
        settled[slot[2:]].append(slot)
    offered = []
    for slot in wholes:
        start_ms, end_ms = max(slot.start_ms, problem.start_ms), min(slot.end_ms, problem.end_ms)
        if slot.end_ms - slot.start_ms > _LONG_PASS_MS:
            # It may outlast the window of an earlier plan, so it goes on from that contact.
            pause_ms = problem.stations[slot.station].pause_ms
            for own in settled[slot[2:]]:
                if own.start_ms < end_ms and start_ms < own.end_ms + pause_ms:
                    start_ms = own.end_ms + pause_ms
        elif rolling:
            has_lost = slot.start_ms < start_ms and obstacles.facing(Opportunity(*slot))
            end_ms = start_ms if has_lost else slot.end_ms
        offered.append(slot._replace(start_ms=start_ms, end_ms=max(start_ms, end_ms)))
    return offered


def _changes(loose: Sequence[Contact], wanted: Sequence[Contact]) -> Changes:
    """A contact that stays on its pass keeps its id."""
    pairs = successors([one.slot for one in loose], [one.slot for one in wanted])
    changed = [
        replace(new, id=old.id, uid=old.uid, revision=old.revision)
        for old, new in ((loose[key], wanted[place]) for key, place in pairs.items())
        if old.slot != new.slot
    ]
    kept = set(pairs.values())
    added = [one for place, one in enumerate(wanted) if place not in kept]
    return Changes(added, changed, [one for place, one in enumerate(loose) if place not in pairs])
