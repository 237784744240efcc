"""All that the database and the settings have to say about a plan, read in one go."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo

import numpy as np
from sqlalchemy import Connection

from tracker.app import App
from tracker.astro.arrays import Floats, Ints
from tracker.operations.contacts.network_rules import NetworkRules
from tracker.operations.contacts.weighing import weighed
from tracker.operations.equipment import worst_slew_s
from tracker.operations.station_links import StationLinks
from tracker.planning.hours import outside
from tracker.planning.matching import SAME_TIME_MS, successors
from tracker.planning.problem import Closure, Problem, StationRules
from tracker.planning.rules import SatelliteRules
from tracker.planning.slots import Opportunity, Slot, to_ms, whole_ms
from tracker.sky.passes.light import sunlit_passes
from tracker.sky.passes.results import Pass, Passes, to_datetime64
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
    links: StationLinks
    zones: Mapping[str, tzinfo]
    networks: NetworkRules

    def problem(
        self, passes: Sequence[Opportunity] = (), loose: Collection[Contact] = ()
    ) -> Problem:
        """Make the planner's problem, in which every stored contact but the `loose` is fixed."""
        free = {contact.id for contact in loose}
        return Problem(
            to_ms(self.start),
            to_ms(self.end),
            passes,
            self.satellites,
            self.networks.with_lead(self.stations),
            fixed=[c.slot for c in self.contacts if c.state != "cancelled" and c.id not in free],
            cancelled=[c.pass_slot for c in self.contacts if c.state == "cancelled"],
            held=[contact.slot for contact in loose],
            link_of=self.links.of,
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
    stored = store.satellite_rules(connection, satellite_ids)
    links = StationLinks.read(app, connection, {k: r.data_rate_bit_s for k, r in stored.items()})
    satellites = {
        key: replace(own, wrong_band=links.wrong_band(key)) for key, own in stored.items()
    }
    longest_gap_s = max((rules.max_gap_s or 0 for rules in satellites.values()), default=0)
    hours, outages = store.staffed_hours(connection), store.list_outages(connection, start - _DAY)
    networks = NetworkRules.read(app, connection, start - _DAY)

    def rules_of(station: Station) -> StationRules:
        closed = [
            Closure(to_ms(outage.start), to_ms(outage.end), "outage", outage.reason)
            for outage in outages
            if outage.station == station.name
        ]
        mute, around = [], (station.zone, start - _DAY, end + _DAY)
        if text := hours.get(station.name):
            closed += outside(text, "unstaffed", *around)
        abilities, slew_s = links.grounds[station.name].abilities, worst_slew_s(app, station.name)
        if text := abilities.uplink_hours:
            mute = outside(text, "uplink_hours", *around)
        rules = StationRules(station.turnaround_s, slew_s, closed, mute, abilities.min_peak_deg)
        member = networks.members.get(station.name)
        return member.narrow(station.name, rules) if member else rules

    since = start - _DAY - timedelta(seconds=longest_gap_s)
    contacts = list_contacts(connection, since, end + _DAY, cancelled=True)
    station_rules = {station.name: rules_of(station) for station in stations}
    elements_of = {key: lender.key for key, lender in lenders(connection).items()}
    zones = {station.name: station.zone for station in stations}
    return PlanInputs(
        start, end, satellites, station_rules, contacts, elements_of, links, zones, networks
    )


def slots_of(passes: Passes, start: datetime, end: datetime) -> list[Slot]:
    """Make a slot of each whole pass, widened by its timing error as far as its station asks.

    Widening stops at the satellite's separation, where its first leg starts. The window stands in
    for an AOS or LOS that is unknown.
    """
    most_s = np.array([station.widen_s for station in passes.stations])[passes.station_index]
    owners = passes.timeline.satellite
    room_s = passes.aos_s - passes.timeline.start_s[np.searchsorted(owners, owners[passes.leg])]
    margin_s = np.fmin(np.ceil(np.nan_to_num(passes.timing_error_s)), np.floor(room_s.clip(0)))
    margin_ms = np.round(np.minimum(margin_s, most_s) * 1000).astype(int)
    start_ms = np.where(np.isnan(passes.aos_s), to_ms(start), _ms(passes.aos_s) - margin_ms)
    end_ms = np.where(np.isnan(passes.los_s), to_ms(end), _ms(passes.los_s) + margin_ms)
    ids = np.array([orbit.satellite_id or 0 for orbit in passes.timeline.orbits], object)
    return list(map(Slot, start_ms.tolist(), end_ms.tolist(), ids[passes.leg], passes.station))


def _ms(time_s: Floats) -> Ints:
    """Do as `to_ms` for many times."""
    time_ms: Ints = (to_datetime64(np.nan_to_num(time_s)).astype(np.int64) + 500) // 1000
    return time_ms


def contacts_of(passes: Passes, start: datetime, end: datetime) -> list[Contact]:
    """Make a contact of each whole pass, as wide as its slot."""
    slots = slots_of(passes, start, end)
    return [
        contact_of(pass_, start, end).during(slot)
        for pass_, slot in zip(passes, slots, strict=True)
    ]


def contact_of(pass_: Pass, start: datetime, end: datetime) -> Contact:
    """Make a contact of a whole pass. The window stands in for an AOS or LOS that is unknown."""
    aos, los = pass_.aos and whole_ms(pass_.aos), pass_.los and whole_ms(pass_.los)
    identity = pass_.satellite_id or 0, pass_.norad_id, pass_.name
    ends = aos or whole_ms(start), los or whole_ms(end)
    return Contact(*identity, pass_.station, *ends, aos, los, pass_.max_elevation_deg)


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


def whole_slots(inputs: PlanInputs, passes: Passes) -> list[Slot]:
    """Return the slots of `whole_passes`, without making a contact of each pass."""
    slots = slots_of(passes, inputs.start, inputs.end)
    if inputs.contacts:
        places = sorted(successors([c.pass_slot for c in inputs.contacts], slots).values())
        exact = whole_passes(inputs, passes[np.array(places, int)])
        for place, contact in zip(places, exact, strict=True):
            slots[place] = contact.slot
    return slots


def opportunities(app: App, inputs: PlanInputs, passes: Passes) -> list[Opportunity]:
    """Describe whole passes for the planner, with what plugins say of them."""
    slots = whole_slots(inputs, passes)
    needs_sun = np.array([inputs.satellites[s.satellite].sunlit_only for s in slots], bool)
    sunlit = ~needs_sun
    if needs_sun.any():
        window_s = inputs.start.timestamp(), inputs.end.timestamp()
        sunlit[needs_sun] = sunlit_passes(passes[needs_sun], *window_s)
    # A peak is flat, so its milliseconds differ from one search to the next.
    peak_ms = _ms(passes.tca_s.round())
    columns = passes.max_elevation_deg.tolist(), sunlit.tolist(), peak_ms.tolist()
    offers = [Opportunity(*slot[:4], *more) for slot, *more in zip(slots, *columns, strict=True)]
    if inputs.networks.members:
        offers = [inputs.networks.vetoed(offer, inputs.links) for offer in offers]
    return weighed(app, passes, offers)
