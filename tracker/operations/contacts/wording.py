"""Obstacles in words. By default, times are in the zone of the station whose pass is explained."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, tzinfo
from typing import Annotated

from tracker.about import About
from tracker.errors import blaming
from tracker.operations.contacts.plan_inputs import PlanInputs
from tracker.operations.requests import Request
from tracker.planning.obstacles import Obstacle
from tracker.planning.problem import Problem
from tracker.planning.slots import Opportunity, Slot, from_ms
from tracker.sky.site.station import parse_zone
from tracker.store.contacts import Contact
from tracker.text import local


class Worded(Request):
    """A request whose messages can give their times in another zone than the station's."""

    timezone: Annotated[
        str | None, About("For the times in messages. Default: the station's.", "ZONE")
    ] = None

    def check(self, now: datetime) -> None:
        """Refuse a zone that is not known."""
        super().check(now)
        with blaming("timezone"):
            parse_zone(self.timezone or "UTC")

    def worded(self, inputs: PlanInputs) -> PlanInputs:
        """Return the inputs with the zone that was asked for, if any, in place of the stations'."""
        if not self.timezone:
            return inputs
        return replace(inputs, zones=dict.fromkeys(inputs.zones, parse_zone(self.timezone)))


def describe(
    problem: Problem,
    offer: Opportunity,
    obstacle: Obstacle,
    contacts: Mapping[Slot, Contact],
    zone: tzinfo,
) -> str:
    """Return a clause that says what an obstacle is."""
    if obstacle.contact:
        return _describe_rival(problem, offer, obstacle.cause, contacts[obstacle.contact], zone)
    match obstacle.cause:
        case "outage":
            because = f" ({obstacle.note})" if obstacle.note else ""
            when = from_to(obstacle.start_ms, obstacle.end_ms, zone)
            return f"{offer.station} is out {when}{because}"
        case "unstaffed":
            return f"{offer.station} is staffed only {obstacle.note}, in its own time"
        case "uplink_hours":
            return f"{offer.station} sends only {obstacle.note}, in its own time"
        case "taken":
            when = from_to(obstacle.start_ms, obstacle.end_ms, zone)
            return f"{offer.station} is taken {when}, turnarounds included, by {obstacle.note}"
        case "cancelled":
            return "the pass was cancelled"
    return obstacle.note or obstacle.cause  # Any other rule gives its own reason.


def _describe_rival(
    problem: Problem, offer: Opportunity, cause: str, rival: Contact, zone: tzinfo
) -> str:
    slot = rival.slot
    when = from_to(*slot.span_ms, zone)
    if rival.state == "booked":
        when += ", booked"
    if cause == "satellite_busy":
        return f"the satellite talks to {rival.station} {when}"
    if cause == "uplink_busy":
        return f"the satellite takes commands from {rival.station} {when}"
    text, station = f"{rival.station} serves {rival.label} {when}", problem.stations[rival.station]
    if slot.start_ms < offer.end_ms and offer.start_ms < slot.end_ms:
        return text
    need = "its rotator to slew" if station.slew_s > station.turnaround_s else "its turnaround"
    return f"{text}, and needs {station.pause_ms / 1000:.0f} s for {need}"


def from_to(start_ms: int, end_ms: int, zone: tzinfo) -> str:
    """Write a span of time in a zone, with the date or the zone twice only if it changes."""
    start, end = (local(from_ms(time_ms), zone) for time_ms in (start_ms, end_ms))
    day = f"{end:%Y-%m-%d} " if end.date() != start.date() else ""
    first_zone = f" {start:%Z}" if start.tzname() != end.tzname() else ""
    return f"from {start:%Y-%m-%d %H:%M:%S}{first_zone} to {day}{end:%H:%M:%S %Z}"
