"""Why a pass is or is not taken."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Annotated, Literal

from tracker.app import App
from tracker.errors import blaming
from tracker.operations.contacts.one_pass import OnePass, contacts_on, find_chosen_pass
from tracker.operations.contacts.plan_inputs import (
    PlanInputs,
    opportunities,
    read_plan_inputs,
    whole_passes,
)
from tracker.operations.contacts.planning import PlanLimitError, PlanOrder, propose_plan
from tracker.operations.contacts.retiming import moves_due
from tracker.operations.prediction.search import predict_passes
from tracker.operations.requests import use_case
from tracker.operations.scope import Scope
from tracker.operations.selection import select_stations
from tracker.operations.timelines import require_affordable, stored_timeline
from tracker.planning.obstacles import Obstacle, Obstacles
from tracker.planning.problem import Problem
from tracker.planning.shortfalls import daily_counts
from tracker.planning.slots import DAY_MS, Opportunity, Slot, from_ms
from tracker.records import INLINE, Rounded
from tracker.store.contacts import Contact
from tracker.store.satellites import tracked_satellites
from tracker.store.stations import find_stations

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Reason:
    """Something that stands in a pass's way, with the contact that does so, if it is one."""

    cause: str
    message: str
    contact: Contact | None


@dataclass(frozen=True)
class Verdict:
    """Whether a pass is taken. One that is has reasons only for what was trimmed from it."""

    satellite_id: int
    norad_id: int | None
    name: str | None
    station: str
    aos: datetime | None
    los: datetime | None
    max_elevation_deg: Annotated[float, Rounded(5)]
    taken: bool
    contact: Contact | None
    reasons: list[Reason]


@dataclass(frozen=True)
class Explanation:
    """A verdict, and whether it goes by the stored plan or by a trial one."""

    verdict: Annotated[Verdict, INLINE]
    basis: Literal["stored", "trial"]


@use_case
def why(app: App, request: OnePass, now: datetime) -> Explanation:
    """Name the contact or rule that beat a pass.

    It goes by the stored contacts or, if no plan is stored for that time, by a trial plan.
    """
    with blaming("at"):
        whole, offer = find_chosen_pass(app, request, now)
    with app.db.read() as connection:
        stations = find_stations(connection, [whole.station])
        inputs = read_plan_inputs(
            app, connection, [whole.satellite_id], stations, whole.start, whole.end
        )
        tracked = {satellite.id for satellite in tracked_satellites(connection)}
    _, moves = moves_due(app, now)
    contacts = moves.applied_to(inputs.contacts)
    verdict = Explainer(replace(inputs, contacts=contacts), tracked).verdict(whole, offer)
    has_a_plan = any(c.state == "planned" and c.end > whole.start for c in contacts)
    if has_a_plan or [reason.cause for reason in verdict.reasons] != ["not_planned"]:
        return Explanation(verdict, "stored")
    start = now if now <= whole.end <= now + _DAY else whole.start - _DAY / 2
    try:
        trial = propose_plan(app, PlanOrder(start, start + _DAY, asked_at=now))
    except PlanLimitError:
        return Explanation(verdict, "stored")
    inputs = replace(inputs, contacts=trial.changes.applied_to(trial.inputs.contacts))
    return Explanation(Explainer(inputs, tracked).verdict(whole, offer), "trial")


@use_case
def verdicts(app: App, request: Scope, now: datetime) -> list[Verdict]:
    """List every pass in a window, with its stored contact or the reasons why it has none."""
    start, end = request.window(now)
    require_affordable(app, request, start, end, "start")
    stations = select_stations(app, request.station)
    with app.db.read() as connection:
        chosen = request.resolve(connection)
        inputs = read_plan_inputs(app, connection, [sat.id for sat in chosen], stations, start, end)
        timeline = stored_timeline(app, connection, chosen, start, end)
        explainer = Explainer(inputs, {sat.id for sat in tracked_satellites(connection)})
    if not len(timeline):
        return []
    with blaming("start"):
        passes = predict_passes(app, timeline, stations, start, end)
    wholes = whole_passes(inputs, passes)
    offers = opportunities(inputs, passes, [whole.slot for whole in wholes])
    return list(map(explainer.verdict, wholes, offers))


class Explainer:
    """Judges passes by one set of contacts, with the same obstacles that the planner uses."""

    def __init__(self, inputs: PlanInputs, tracked: set[int]) -> None:
        self._problem, self._tracked = inputs.problem(), tracked
        self._taken = {c.slot: c for c in inputs.contacts if c.state != "cancelled"}
        self._obstacles = Obstacles(self._problem, self._taken)
        self._counts = daily_counts(self._taken)
        self._by_pair: dict[tuple[int, str], list[Contact]] = {}
        for slot, contact in self._taken.items():
            self._by_pair.setdefault(slot.pair, []).append(contact)

    def verdict(self, whole: Contact, offer: Opportunity) -> Verdict:
        """Say whether a whole pass has a contact, and what stands in its way."""
        own = contacts_on(whole, self._by_pair.get(whole.slot.pair, []))
        own_slots = [contact.slot for contact in own]
        obstacles = [o for o in self._obstacles.facing(offer) if o.contact not in own_slots]
        if own and (own[0].slot == whole.slot or own[0].state == "booked"):
            obstacles = []
        reasons = [
            Reason(
                obstacle.cause,
                describe(self._problem, offer, obstacle, self._taken),
                self._taken[obstacle.contact] if obstacle.contact else None,
            )
            for obstacle in obstacles
        ]
        if not own:
            reasons = [*self._wider_reasons(offer), *reasons] or [_NOT_PLANNED]
        return Verdict(
            whole.satellite_id,
            whole.norad_id,
            whole.name,
            whole.station,
            whole.aos,
            whole.los,
            whole.max_elevation_deg,
            bool(own),
            own[0] if own else None,
            reasons,
        )

    def _wider_reasons(self, offer: Opportunity) -> Iterator[Reason]:
        """Yield the reasons that lie with the satellite as a whole, and not with this pass."""
        rules = self._problem.satellites[offer.satellite]
        if self._tracked and offer.satellite not in self._tracked:
            yield Reason("not_tracked", "the satellite is not tracked", None)
        if not rules.priority:
            yield Reason("no_priority", "its priority is 0", None)
        most = rules.max_contacts_per_day
        if most is not None and self._counts[offer.satellite, offer.start_ms // DAY_MS] >= most:
            message = f"it has its most contacts for that UTC day, {most}"
            yield Reason("max_contacts_per_day", message, None)


_NOT_PLANNED = Reason(
    "not_planned", "nothing is in its way now: commit a plan over that time with tracker plan", None
)


def describe(
    problem: Problem, offer: Opportunity, obstacle: Obstacle, contacts: Mapping[Slot, Contact]
) -> str:
    """Return a clause that says what an obstacle is."""
    if obstacle.contact:
        return _describe_rival(problem, offer, obstacle.cause, contacts[obstacle.contact])
    match obstacle.cause:
        case "outage":
            because = f" ({obstacle.note})" if obstacle.note else ""
            when = _from_to(obstacle.start_ms, obstacle.end_ms)
            return f"{offer.station} is out {when}{because}"
        case "unstaffed":
            return f"{offer.station} is staffed only {obstacle.note}, in its own time"
        case "cancelled":
            return "the pass was cancelled"
    return obstacle.note or obstacle.cause  # A satellite's rule gives its own reason.


def _describe_rival(problem: Problem, offer: Opportunity, cause: str, rival: Contact) -> str:
    slot = rival.slot
    when = _from_to(slot.start_ms, slot.end_ms)
    if rival.state == "booked":
        when += ", booked"
    if cause == "satellite_busy":
        return f"the satellite talks to {rival.station} {when}"
    text, station = f"{rival.station} serves {rival.label} {when}", problem.stations[rival.station]
    if slot.start_ms < offer.end_ms and offer.start_ms < slot.end_ms:
        return text
    need = "its rotator to slew" if station.slew_s > station.turnaround_s else "its turnaround"
    return f"{text}, and needs {station.pause_ms / 1000:.0f} s for {need}"


def _from_to(start_ms: int, end_ms: int) -> str:
    start, end = (from_ms(round(time_ms, -3)) for time_ms in (start_ms, end_ms))
    day = f"{end:%Y-%m-%d} " if end.date() != start.date() else ""
    return f"from {start:%Y-%m-%d %H:%M:%S} to {day}{end:%H:%M:%S} UTC"
