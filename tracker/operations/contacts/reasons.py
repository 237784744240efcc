"""Why a pass is or is not taken."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Annotated, Literal

from tracker.app import App
from tracker.errors import blaming
from tracker.operations.contacts.one_pass import OnePass, contacts_on, find_chosen_pass, offer_of
from tracker.operations.contacts.plan_inputs import (
    PlanInputs,
    opportunities,
    read_plan_inputs,
    whole_passes,
)
from tracker.operations.contacts.planning import PlanLimitError, PlanOrder, propose_plan
from tracker.operations.contacts.purposes import with_links
from tracker.operations.contacts.retiming import moves_due, retime_if_changed
from tracker.operations.contacts.wording import Worded, describe
from tracker.operations.prediction.search import predict_passes
from tracker.operations.requests import use_case
from tracker.operations.scope import Scope
from tracker.operations.selection import select_stations
from tracker.operations.timelines import require_affordable, stored_timeline
from tracker.planning.obstacles import Obstacle, Obstacles
from tracker.planning.rules import SatelliteRules
from tracker.planning.shortfalls import daily_counts
from tracker.planning.slots import DAY_MS, Opportunity
from tracker.records import INLINE, LATE, Rounded
from tracker.store.contacts import Contact, list_contacts
from tracker.store.rules import satellite_rules
from tracker.store.satellites import satellites_with_ids, tracked_satellites
from tracker.store.stations import find_stations
from tracker.text import count, span

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Reason:
    """Something that stands in a pass's way, with the contact that does so, if it is one."""

    cause: str
    message: str
    contact: Contact | None


@dataclass(frozen=True)
class Verdict:
    """Whether a pass is taken. One that is has `reasons` only for what was cut from it.

    `remarks` say what limits its use or its worth, without standing in its way.
    """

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
    remarks: Annotated[list[Reason], LATE]


@dataclass(frozen=True)
class Explanation:
    """A verdict, and whether it goes by the stored plan or by a trial one."""

    verdict: Annotated[Verdict, INLINE]
    basis: Literal["stored", "trial"]


class VerdictsRequest(Scope, Worded):
    """Passes to judge. Naming no satellite also means those that have a contact in the window."""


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
    verdict = Explainer(app, replace(inputs, contacts=contacts), tracked).verdict(whole, offer)
    has_a_plan = any(c.state == "planned" and c.end > whole.start for c in contacts)
    if has_a_plan or [reason.cause for reason in verdict.reasons] != ["not_planned"]:
        return Explanation(verdict, "stored")
    start = now if now <= whole.end <= now + _DAY else whole.start - _DAY / 2
    try:
        trial = propose_plan(app, PlanOrder(start, start + _DAY, asked_at=now))
    except PlanLimitError:
        return Explanation(verdict, "stored")
    inputs = replace(inputs, contacts=trial.changes.applied_to(trial.inputs.contacts))
    verdict = Explainer(app, inputs, tracked).verdict(whole, offer)
    if verdict.taken and whole.satellite_id not in tracked:
        # With nothing tracked, a plan made by hand takes every satellite, but the daemon's none.
        verdict = replace(verdict, remarks=[_ONLY_BY_HAND, *verdict.remarks])
    return Explanation(verdict, "trial")


@use_case
def verdicts(app: App, request: VerdictsRequest, now: datetime) -> list[Verdict]:
    """List every pass in a window, with its stored contact or the reasons why it has none.

    A contact that no pass accounts for, as when new elements have lost its pass, is listed too.
    """
    start, end = request.window(now)
    require_affordable(app, request, start, end, "start")
    stations = select_stations(app, request.station)
    retime_if_changed(app)
    with app.db.read() as connection:
        ids = {satellite.id for satellite in request.resolve(connection)}
        stored = list_contacts(connection, start, end, [station.name for station in stations])
        stored = [c for c in stored if c.satellite_id in ids or not request.is_explicit]
        chosen = satellites_with_ids(connection, sorted(ids | {c.satellite_id for c in stored}))
        inputs = read_plan_inputs(app, connection, [sat.id for sat in chosen], stations, start, end)
        timeline = stored_timeline(app, connection, chosen, start, end)
        tracked = {sat.id for sat in tracked_satellites(connection)}
    explainer, found = Explainer(app, request.worded(inputs), tracked), []
    wholes: Sequence[Contact] = []
    if len(timeline):
        with blaming("start"):
            passes = predict_passes(app, timeline, stations, start, end)
        wholes = with_links(inputs, timeline, stations, whole_passes(inputs, passes))
        judged = map(explainer.verdict, wholes, opportunities(app, inputs, passes))
        found = [verdict for verdict in judged if verdict.taken or verdict.satellite_id in ids]
    shown = {verdict.contact.id for verdict in found if verdict.contact}
    if not (others := [contact for contact in stored if contact.id not in shown]):
        return found
    for contact in others:
        verdict = explainer.verdict(contact, offer_of(contact), own=[contact])
        # A widened contact can reach into a window that its pass does not.
        is_due = (contact.aos or start) < end and (contact.los or end) > start
        is_lost = is_due and not contacts_on(contact, wholes)
        found.append(replace(verdict, remarks=[_NO_PASS]) if is_lost else verdict)
    return sorted(found, key=lambda verdict: verdict.aos or start - _DAY)


class Explainer:
    """Judges passes by one set of contacts, with the same obstacles that the planner uses."""

    def __init__(self, app: App, inputs: PlanInputs, tracked: set[int]) -> None:
        self._problem, self._tracked, self._zones = inputs.problem(), tracked, inputs.zones
        self._links = inputs.links
        with app.db.read() as connection:
            self._rules = satellite_rules(connection, {c.satellite_id for c in inputs.contacts})
        self._taken = {c.slot: c for c in inputs.contacts if c.state != "cancelled"}
        self._obstacles = Obstacles(self._problem, self._taken)
        self._counts = daily_counts(self._taken)
        self._by_pair: dict[tuple[int, str], list[Contact]] = {}
        for slot, contact in self._taken.items():
            self._by_pair.setdefault(slot.pair, []).append(contact)

    def verdict(self, whole: Contact, offer: Opportunity, own: Sequence[Contact] = ()) -> Verdict:
        """Say whether a whole pass has a contact, and what stands in its way.

        `own` are its contacts, if those are known already.
        """
        own = own or contacts_on(whole, self._by_pair.get(whole.slot.pair, []))
        own_slots, rules = [c.slot for c in own], self._problem.satellites[offer.satellite]
        placements = rules.placements(offer)
        from_ms, to_ms = placements[0][0], placements[-1][1]
        obstacles = [
            obstacle
            for obstacle in self._obstacles.facing(offer)
            if obstacle.contact not in own_slots
            and obstacle.start_ms < to_ms
            and obstacle.end_ms > from_ms
        ]
        is_capped = placements != [whole.slot.span_ms]
        if own and (own[0].slot.span_ms in placements or len(placements) > 1):
            obstacles = []
        reasons = list(dict.fromkeys(self._reason(offer, obstacle) for obstacle in obstacles))
        if own and own[0].state == "booked":
            reasons = []
        elif own and is_capped:
            message = f"a contact may last {span(rules.max_duration_s or 0)} at most"
            reasons.insert(0, Reason("max_duration", message, None))
        elif not own:
            reasons = [*self._wider_reasons(offer), *reasons] or [_NOT_PLANNED]
        remarks = list(self._remarks(own[0] if own else whole, offer, reasons))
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
            remarks,
        )

    def _reason(self, offer: Opportunity, obstacle: Obstacle, lead: str = "") -> Reason:
        text = describe(self._problem, offer, obstacle, self._taken, self._zones[offer.station])
        rival = self._taken[obstacle.contact] if obstacle.contact else None
        return Reason(obstacle.cause, lead + text, rival)

    def _remarks(
        self, contact: Contact, offer: Opportunity, reasons: Sequence[Reason]
    ) -> Iterator[Reason]:
        """Yield what limits a contact, or the whole pass, and why its rivals may have won."""
        named = {each.contact.slot for each in reasons if each.contact}
        for obstacle in self._obstacles.facing(offer_of(contact)) if contact.id else ():
            if obstacle.cause == "outage":
                yield self._reason(offer, obstacle, "it is kept, though ")
        for obstacle in () if contact.uplink else self._obstacles.facing_uplink(contact.slot):
            if obstacle.contact not in named:
                yield self._reason(offer, obstacle, "it cannot uplink: ")
        if contact.closing_ms is not None and contact.closed_s < contact.duration_s:
            part = f"closes for {span(contact.closed_s)} of {span(contact.duration_s)}"
            yield Reason("link", f"its link {part if contact.closed_s else 'never closes'}", None)
        if faster := self._links.faster(offer.satellite, offer.station):
            yield Reason("transmitter", faster, None)
        if offer.weight not in (0, 1):
            yield Reason("weight", f"plugins scale its worth by {offer.weight:.3g}", None)
        rivals = {each.contact.satellite_id: each.contact for each in reasons if each.contact}
        for key, rival in rivals.items():
            for cause, text in _minimums(self._rules.get(key, SatelliteRules())):
                yield Reason(
                    cause, f"{rival.label} must get {text}, which comes before worth", rival
                )

    def _wider_reasons(self, offer: Opportunity) -> Iterator[Reason]:
        """Yield the reasons that lie with the satellite as a whole, and not with this pass."""
        rules = self._problem.satellites[offer.satellite]
        if self._tracked and offer.satellite not in self._tracked:
            yield Reason("not_tracked", "the satellite is not tracked", None)
        if not rules.priority:
            yield Reason("no_priority", "its priority is 0", None)
        if not offer.weight:
            yield Reason("weight", "plugins scale its worth to 0", None)
        most = rules.max_contacts_per_day
        if most is not None and self._counts[offer.satellite, offer.start_ms // DAY_MS] >= most:
            message = f"it has its most contacts for that UTC day, {most}"
            yield Reason("max_contacts_per_day", message, None)


def _minimums(rules: SatelliteRules) -> Iterator[tuple[str, str]]:
    if least := rules.min_contacts_per_day:
        yield "min_contacts_per_day", f"{count(least, 'contact')} a day"
    if least := rules.min_uplinks_per_day:
        yield "min_uplinks_per_day", f"{count(least, 'uplink')} a day"
    if rules.min_data_per_day_mb:
        yield "min_data_per_day", f"{rules.min_data_per_day_mb:,g} MB a day"
    if rules.max_gap_s:
        yield "max_gap", f"a contact every {span(rules.max_gap_s)}"


_NOT_PLANNED = Reason(
    "not_planned", "nothing is in its way now: commit a plan over that time with tracker plan", None
)
_ONLY_BY_HAND = Reason(
    "not_tracked",
    "the satellite is not tracked, so the daemon would not plan it: run tracker sat track",
    None,
)
_NO_PASS = Reason("no_pass", "the elements no longer give this pass", None)
