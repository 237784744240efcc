"""All that the database and the settings have to say about a plan, read in one go."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import Connection

from tracker.app import App
from tracker.operations.equipment import planning_limits
from tracker.planning.hours import unstaffed
from tracker.planning.matching import SAME_TIME_MS, successors
from tracker.planning.problem import Closure, Problem, StationRules
from tracker.planning.rules import SatelliteRules
from tracker.planning.slots import Opportunity, Slot, to_ms, whole_ms
from tracker.sky.passes.filters import sunlit_passes
from tracker.sky.passes.results import Pass, Passes
from tracker.sky.site.station import Station
from tracker.store import rules as store
from tracker.store.contacts import Contact, list_contacts
from tracker.store.lenders import lenders

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class PlanInputs:
    """The rules and the stored contacts that bear on a window.

    `contacts` are those of every satellite, cancelled ones too, from well before the window to a
    day after it. `elements_of` has the lender of each satellite that is flown on another's orbits.
    """

    start: datetime
    end: datetime
    satellites: Mapping[int, SatelliteRules]
    stations: Mapping[str, StationRules]
    contacts: Sequence[Contact]
    elements_of: Mapping[int, str]

    def problem(
        self, passes: Sequence[Opportunity] = (), loose: Collection[Contact] = ()
    ) -> Problem:
        """Make the planner's problem, in which every stored contact but the `loose` is fixed."""
        free = set(loose)
        return Problem(
            to_ms(self.start),
            to_ms(self.end),
            passes,
            self.satellites,
            self.stations,
            fixed=[c.slot for c in self.contacts if c.state != "cancelled" and c not in free],
            cancelled=[c.pass_slot for c in self.contacts if c.state == "cancelled"],
            held=[contact.slot for contact in loose],
        )


def read_plan_inputs(
    app: App,
    connection: Connection,
    satellite_ids: Collection[int],
    stations: Sequence[Station],
    start: datetime,
    end: datetime,
) -> PlanInputs:
    """Read the rules of these satellites and stations, and the contacts around a window."""
    limits, wrong_band = planning_limits(app, connection), defaultdict(set)
    for key, name in limits.ruled_out:
        wrong_band[key].add(name)
    satellites = {
        key: replace(rules, wrong_band=wrong_band[key])
        for key, rules in store.satellite_rules(connection, satellite_ids).items()
    }
    longest_gap_s = max((rules.max_gap_s or 0 for rules in satellites.values()), default=0)
    hours, outages = store.staffed_hours(connection), store.list_outages(connection, start - _DAY)

    def rules_of(station: Station) -> StationRules:
        closed = [
            Closure(to_ms(outage.start), to_ms(outage.end), "outage", outage.reason)
            for outage in outages
            if outage.station == station.name
        ]
        if text := hours.get(station.name):
            closed += unstaffed(text, station.zone, start - _DAY, end + _DAY)
        return StationRules(station.turnaround_s, limits.slew_s.get(station.name, 0), closed)

    since = start - _DAY - timedelta(seconds=longest_gap_s)
    contacts = list_contacts(connection, since, end + _DAY, cancelled=True)
    station_rules = {station.name: rules_of(station) for station in stations}
    elements_of = {key: lender.key for key, lender in lenders(connection).items()}
    return PlanInputs(start, end, satellites, station_rules, contacts, elements_of)


def contacts_of(passes: Passes, start: datetime, end: datetime) -> list[Contact]:
    """Make a contact of each whole pass, widened by its timing error as far as its station asks.

    None is widened to before its satellite's first leg, which is where a separation shows.
    """
    most_s = {station.name: station.widen_s for station in passes.stations}
    owners = passes.timeline.satellite
    room_s = passes.aos_s - passes.timeline.start_s[np.searchsorted(owners, owners[passes.leg])]
    margins_s = np.fmin(np.ceil(np.nan_to_num(passes.timing_error_s)), np.floor(room_s.clip(0)))
    return [
        contact_of(pass_, start, end, min(margin_s, most_s[pass_.station]))
        for pass_, margin_s in zip(passes, margins_s.tolist(), strict=True)
    ]


def contact_of(pass_: Pass, start: datetime, end: datetime, margin_s: float = 0) -> Contact:
    """Make a contact of a whole pass. The window stands in for an AOS or LOS that is unknown."""
    aos, los = pass_.aos and whole_ms(pass_.aos), pass_.los and whole_ms(pass_.los)
    margin = timedelta(milliseconds=round(margin_s * 1000))
    return Contact(
        pass_.satellite_id or 0,
        pass_.norad_id,
        pass_.name,
        pass_.station,
        aos - margin if aos else whole_ms(start),
        los + margin if los else whole_ms(end),
        aos,
        los,
        pass_.max_elevation_deg,
    )


def is_same_pass(contact: Contact, other: Contact) -> bool:
    """Whether two contacts' passes have the same AOS and LOS, as far as both know them."""
    pairs = (contact.aos, other.aos), (contact.los, other.los)
    return all(not a or not b or abs(to_ms(a) - to_ms(b)) <= SAME_TIME_MS for a, b in pairs)


def whole_passes(inputs: PlanInputs, passes: Passes) -> list[Contact]:
    """Make a contact of each whole pass. One that has a stored contact takes its exact times."""
    found = contacts_of(passes, inputs.start, inputs.end)
    for place, contact in enumerate(found):
        if lender := inputs.elements_of.get(contact.satellite_id):
            found[place] = replace(contact, elements_of=lender)
    if not (stored := inputs.contacts):
        return found
    pairs = successors(
        [contact.pass_slot for contact in stored], [contact.slot for contact in found]
    )
    for old, place in ((stored[key], place) for key, place in pairs.items()):
        if old.aos and old.los and is_same_pass(old, new := found[place]) and new.aos and new.los:
            start, end = new.start + (old.aos - new.aos), new.end + (old.los - new.los)
            found[place] = replace(new, start=start, end=end, aos=old.aos, los=old.los)
    return found


def opportunities(inputs: PlanInputs, passes: Passes, slots: Sequence[Slot]) -> list[Opportunity]:
    """Describe passes for the planner. `slots` are the parts of them that are on offer."""
    needs_sun = np.array([inputs.satellites[s.satellite].sunlit_only for s in slots], bool)
    sunlit = ~needs_sun
    if needs_sun.any():
        window_s = inputs.start.timestamp(), inputs.end.timestamp()
        sunlit[needs_sun] = sunlit_passes(passes[needs_sun], *window_s)
    columns = zip(slots, passes.max_elevation_deg.tolist(), sunlit.tolist(), strict=True)
    return [Opportunity(*slot, peak_deg, lit) for slot, peak_deg, lit in columns]
