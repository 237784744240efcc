"""Why a pass is or is not taken."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from tracker.app import App
from tracker.operations.contacts.one_pass import contacts_on, find_chosen_pass
from tracker.operations.contacts.plan_inputs import (
    PlanInputs,
    opportunities,
    read_plan_inputs,
    whole_passes,
)
from tracker.operations.contacts.planning import PlanLimitError, PlanRequest, propose_plan
from tracker.operations.contacts.retiming import moves_due
from tracker.operations.prediction.search import predict_passes
from tracker.operations.selection import Selection, stored_timeline
from tracker.planning.obstacles import Obstacle, Obstacles
from tracker.planning.problem import DAY_MS, Opportunity, Problem, Slot, from_ms
from tracker.planning.shortfalls import daily_counts
from tracker.store.contacts import Contact
from tracker.store.satellites import tracked_satellites
from tracker.store.stations import find_stations

Row = dict[str, Any]

_DAY = timedelta(days=1)


def explain_pass(app: App, name: str, station_name: str | None, at: datetime) -> Row:
    """By the stored contacts. If no plan is stored for that time, by the one that would be made."""
    whole, offer = find_chosen_pass(app, name, station_name, at)
    now = app.clock.started
    with app.db.read() as connection:
        stations = find_stations(connection, [whole.station])
        ids, window = [whole.satellite_id], (whole.start, whole.end)
        inputs = read_plan_inputs(app, connection, ids, stations, *window)
        tracked = {one.id for one in tracked_satellites(connection)}
    contacts = moves_due(app, now)[1].applied_to(inputs.contacts)
    row = Explainer(replace(inputs, contacts=contacts), tracked).verdict(whole, offer)
    if [reason["cause"] for reason in row["reasons"]] != ["not_planned"] or any(
        one.state == "planned" and one.end > whole.start for one in contacts
    ):
        return row | {"basis": "stored"}
    start = now if now <= whole.end <= now + _DAY else whole.start - _DAY / 2
    try:
        trial = propose_plan(app, PlanRequest(start, start + _DAY))
    except PlanLimitError:
        return row | {"basis": "stored"}
    inputs = replace(inputs, contacts=trial.changes.applied_to(trial.inputs.contacts))
    return Explainer(inputs, tracked).verdict(whole, offer) | {"basis": "trial"}


def explain_passes(
    app: App, selection: Selection, station_names: Sequence[str], start: datetime, end: datetime
) -> list[Row]:
    """Every pass in a window, by the stored contacts."""
    with app.db.read() as connection:
        chosen, stations = selection.resolve(connection), find_stations(connection, station_names)
        inputs = read_plan_inputs(app, connection, [s.id for s in chosen], stations, start, end)
        timeline = stored_timeline(app, connection, chosen, start, end)
        explainer = Explainer(inputs, {one.id for one in tracked_satellites(connection)})
    if not len(timeline):
        return []
    passes = predict_passes(app, timeline, stations, start, end)
    wholes = whole_passes(inputs, passes)
    offers = opportunities(inputs, passes, [one.slot for one in wholes])
    return list(map(explainer.verdict, wholes, offers))


class Explainer:
    def __init__(self, inputs: PlanInputs, tracked: set[int]) -> None:
        self._problem, self._tracked = inputs.problem(), tracked
        self._taken = {one.slot: one for one in inputs.contacts if one.state != "cancelled"}
        self._obstacles = Obstacles(self._problem, self._taken)
        self._counts = daily_counts(self._taken)
        self._own: dict[tuple[int, str], list[Contact]] = {}
        for one in self._taken.values():
            self._own.setdefault((one.satellite_id, one.station), []).append(one)

    def verdict(self, whole: Contact, offer: Opportunity) -> Row:
        """A pass that is taken has reasons only for what was trimmed from it."""
        own = contacts_on(whole, self._own.get((whole.satellite_id, whole.station), []))
        obstacles = [
            one
            for one in self._obstacles.facing(offer)
            if one.contact not in [mine.slot for mine in own]
        ]
        if own and (own[0].slot == whole.slot or own[0].state == "booked"):
            obstacles = []
        elif not own:
            causes = self._wider_causes(offer, blocked=bool(obstacles))
            obstacles = [Obstacle(*offer[:2], cause) for cause in causes] + obstacles
        shown = ("satellite_id", "norad_id", "name", "station", "aos", "los", "max_elevation_deg")
        row = whole.as_row()
        return {key: row[key] for key in shown} | {
            "taken": bool(own),
            "contact": own[0].as_row() if own else None,
            "reasons": [
                {
                    "cause": one.cause,
                    "message": describe(self._problem, offer, one, self._taken),
                    "contact": one.contact and self._taken[one.contact].as_row(),
                }
                for one in obstacles
            ],
        }

    def _wider_causes(self, offer: Opportunity, blocked: bool) -> list[str]:
        rules = self._problem.satellites[offer.satellite]
        most, had = (
            rules.max_contacts_per_day,
            self._counts[offer.satellite, offer.start_ms // DAY_MS],
        )
        applies = {
            "not_tracked": bool(self._tracked) and offer.satellite not in self._tracked,
            "no_priority": not rules.priority,
            "max_contacts_per_day": most is not None and had >= most,
        }
        return [cause for cause, so in applies.items() if so] or ["not_planned"] * (not blocked)


def describe(
    problem: Problem, offer: Opportunity, obstacle: Obstacle, contacts: Mapping[Slot, Contact]
) -> str:
    """A clause that says what an obstacle is."""
    rules, station = problem.satellites[offer.satellite], offer.station
    match obstacle.cause:
        case "station_busy" | "satellite_busy" if obstacle.contact:
            return _describe_rival(problem, offer, obstacle.cause, contacts[obstacle.contact])
        case "outage":
            because = f" ({obstacle.note})" if obstacle.note else ""
            return f"{station} is out {_from_to(obstacle.start_ms, obstacle.end_ms)}{because}"
        case "unstaffed":
            return f"{station} is staffed only {obstacle.note}, in its own time"
        case "min_peak":
            return (
                f"its peak of {offer.peak_deg:.1f}° is under the minimum of {rules.min_peak_deg:g}°"
            )
        case "max_contacts_per_day":
            return f"it has its most contacts for that UTC day, {rules.max_contacts_per_day}"
    return {
        "cancelled": "the pass was cancelled",
        "station_not_allowed": f"{station} is not among the stations that may serve it",
        "band": f"no radio at {station} has a band for its transmitter",
        "not_sunlit": "it is in the Earth's shadow throughout, and is set to sunlit only",
        "not_tracked": "the satellite is not tracked",
        "no_priority": "its priority is 0",
        "not_planned": "nothing is in its way now: run tracker plan --commit over that time",
    }[obstacle.cause]


def _describe_rival(problem: Problem, offer: Opportunity, cause: str, rival: Contact) -> str:
    slot, booked = rival.slot, ", booked" * (rival.state == "booked")
    when = _from_to(slot.start_ms, slot.end_ms) + booked
    if cause == "satellite_busy":
        return f"the satellite talks to {rival.station} {when}"
    text, station = f"{rival.station} serves {rival.label} {when}", problem.stations[rival.station]
    if slot.start_ms < offer.end_ms and offer.start_ms < slot.end_ms:
        return text
    need = "its rotator to slew" if station.slew_s > station.turnaround_s else "its turnaround"
    return f"{text}, and needs {station.pause_ms / 1000:.0f} s for {need}"


def _from_to(start_ms: int, end_ms: int) -> str:
    start, end = (from_ms(round(time_ms, -3)) for time_ms in (start_ms, end_ms))
    day = f"{end:%Y-%m-%d} " * (end.date() != start.date())
    return f"from {start:%Y-%m-%d %H:%M:%S} to {day}{end:%H:%M:%S} UTC"
