"""The use case `plan`."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Literal

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError, blaming
from tracker.feedback import warn
from tracker.operations.contacts.networks.lookout import look_before_planning
from tracker.operations.contacts.planning import PlanOrder, Proposal, commit_plan, propose_plan
from tracker.operations.contacts.standing import observed
from tracker.operations.contacts.summaries import (
    SatelliteSummary,
    ShortfallRow,
    StationSummary,
    satellite_summaries,
    shortfall_rows,
    station_summaries,
)
from tracker.operations.equipment import warn_of_stray_hardware
from tracker.operations.requests import use_case
from tracker.operations.scope import Scope
from tracker.operations.selection import select_stations
from tracker.operations.timelines import require_affordable
from tracker.records import HIDDEN, Rounded
from tracker.store.contacts import Contact
from tracker.store.outcomes import ContactRow
from tracker.text import span, summarise

_MOST_OF_A_DAY_S = 43_200


class PlanRequest(Scope):
    """What to plan, and whether to store it. What is left out comes from the settings."""

    partial: Annotated[bool | None, About("Trim passes to fit more in, or do not.")] = None
    min_length: Annotated[
        float | None,
        About("The least that `partial` leaves of a pass. Default: 120.", "S", 1, 86_400),
    ] = None
    time_limit: Annotated[
        float | None, About("Then take the best plan so far. Default: 30.", "S", 0, 86_400)
    ] = None
    commit: Annotated[bool, About("Store the plan.")] = False


@dataclass(frozen=True)
class ChangeCounts:
    """How many stored contacts a plan adds, changes and removes."""

    added: int
    changed: int
    removed: int


@dataclass(frozen=True)
class PlanRow:
    """A plan: its contacts, its worth, and how it differs from what is stored.

    `objective` is its worth, and no plan is worth more than `bound`. The two meet if it is optimal.
    """

    status: Literal["optimal", "feasible"]
    objective: Annotated[float, Rounded(3)]
    bound: Annotated[float, Rounded(3)]
    start: datetime
    end: datetime
    changes: ChangeCounts
    contacts: list[Contact]
    shortfalls: list[ShortfallRow]
    satellites: list[SatelliteSummary]
    stations: list[StationSummary]
    committed: bool
    with_outcomes: Annotated[list[ContactRow], HIDDEN]  # A running contact already has one.
    is_too_large_for_solver: Annotated[bool, HIDDEN]


@use_case
def plan(app: App, request: PlanRequest, now: datetime) -> PlanRow:
    """Find the schedule with the greatest sum of priority times seconds that the rules allow.

    Booked, running and imminent contacts stay. Nothing is stored without `commit`.
    """
    partial = app.settings.core.plan.partial if request.partial is None else request.partial
    if request.min_length and not partial:
        raise BadCombinationError("min_length", "`min_length` needs `partial`")
    warn_of_stray_hardware(app)
    start, end = request.window(now)
    require_affordable(app, request, start, end, "start")
    look_before_planning(app, {station.name for station in select_stations(app, request.station)})
    order = PlanOrder(
        start, end, now, request, request.station, partial, request.min_length, request.time_limit
    )
    with blaming(request.length_parameter):
        proposal = commit_plan(app, order) if request.commit else propose_plan(app, order)
    best, inputs, changes = proposal.plan, proposal.inputs, proposal.changes
    contacts = proposal.contacts
    _warn_of_endless(proposal)
    _warn_of_slow_links(proposal)
    in_full = dict.fromkeys(contacts, 1.0)
    with app.db.read() as connection:
        rows = observed(app, connection, contacts, now)
    return PlanRow(
        "optimal" if best.optimal else "feasible",
        best.objective,
        best.bound,
        start,
        end,
        ChangeCounts(len(changes.added), len(changes.changed), len(changes.removed)),
        contacts,
        shortfall_rows(inputs, proposal.satellites, best.shortfalls),
        satellite_summaries(inputs, proposal.satellites, in_full),
        station_summaries(inputs, in_full),
        request.commit,
        rows,
        best.too_large,
    )


def _warn_of_endless(proposal: Proposal) -> None:
    """Warn of satellites that keep an antenna because they do not set."""
    endless = [
        contact
        for contact in proposal.contacts
        if contact.state == "planned"
        and not proposal.inputs.satellites[contact.satellite_id].max_duration_s
        and (contact.duration_s > _MOST_OF_A_DAY_S or not (contact.aos or contact.los))
    ]
    if endless:
        labels = summarise(list(dict.fromkeys(f"{c.label} at {c.station}" for c in endless)))
        longest = span(max(contact.duration_s for contact in endless))
        warn(
            f"{labels}: it never sets, or hardly, and takes the antenna for up to {longest}. "
            "Cap its contacts with `max_duration_s`"
        )


def _warn_of_slow_links(proposal: Proposal) -> None:
    """Warn where data falls short while a station passes over a faster transmitter."""
    short = {s.satellite for s in proposal.plan.shortfalls if s.rule == "min_data_per_day_mb"}
    for satellite in (each for each in proposal.satellites if each.id in short):
        found = (proposal.inputs.links.faster(satellite.id, n) for n in proposal.inputs.stations)
        if faster := next(filter(None, found), None):
            warn(f"{satellite.label}: {faster}")
