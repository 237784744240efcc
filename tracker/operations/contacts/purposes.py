"""What each contact is for: its transmitter, whether it can command, and when its link closes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.feedback import collecting_warnings
from tracker.operations.contacts.plan_inputs import PlanInputs, slots_of
from tracker.operations.prediction.links import sampled_looks
from tracker.operations.timelines import stored_timeline
from tracker.planning.slots import Opportunity, Slot, Span
from tracker.planning.uplinks import with_uplinks
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes
from tracker.sky.site.station import Station
from tracker.store.contacts import Contact
from tracker.store.satellites import satellites_with_ids
from tracker.store.stations import list_stations

_SAMPLES = 257  # In a low orbit's pass, the times then come out within a tenth of a second.
_AT_ONCE = 1000


def closing_ms(
    inputs: PlanInputs, timeline: Timeline, stations: Sequence[Station], slots: Sequence[Slot]
) -> list[tuple[Span, ...] | None]:
    """Return the parts of each slot in which its link closes, or None if it has no link budget."""
    found: list[tuple[Span, ...] | None] = [None] * len(slots)
    owners = dict(zip((o.satellite_id for o in timeline.orbits), timeline.satellite, strict=True))
    budgeted = {key for key in owners if key and inputs.links.has_budget(key)}
    by_station = defaultdict(list)
    for place, slot in enumerate(slots):
        if slot.satellite in budgeted and (reach_km := inputs.links.reach_km(*slot.pair)):
            by_station[slot.station].append(
                (place, owners[slot.satellite], *slot.span_ms, reach_km)
            )
    for station in stations:
        own = by_station[station.name]
        for first in range(0, len(own), _AT_ONCE):
            columns = map(np.array, zip(*own[first : first + _AT_ONCE], strict=True))
            places, satellite, start_ms, end_ms, reaches_km = columns
            time_ms = np.linspace(start_ms, end_ms, _SAMPLES, axis=1)
            range_km, _ = sampled_looks(timeline, station, satellite, time_ms / 1000)
            spare_km = np.nan_to_num(reaches_km[:, None] - range_km, nan=-1e9)
            for place, times_ms, spares_km in zip(places, time_ms, spare_km, strict=True):
                found[place] = _spans_in_reach(times_ms, spares_km)
    return found


def _spans_in_reach(time_ms: Floats, spare_km: Floats) -> tuple[Span, ...]:
    """Return when evenly spaced values are not negative, with straight lines between them."""
    steps = np.flatnonzero(np.diff(spare_km >= 0))
    share = spare_km[steps] / (spare_km[steps] - spare_km[steps + 1])
    crossings_ms = time_ms[steps] + share * (time_ms[1] - time_ms[0])
    ends_ms = time_ms[[0, -1]][spare_km[[0, -1]] >= 0]
    edges_ms = np.sort([*crossings_ms, *ends_ms]).round().astype(int).tolist()
    return tuple(zip(edges_ms[::2], edges_ms[1::2], strict=True))


def closing_by_pair(
    inputs: PlanInputs, passes: Passes, offers: Sequence[Opportunity], sources: Sequence[int]
) -> dict[tuple[int, str], list[Span]]:
    """Find `Problem.closing` for the satellites with a minimum of data.

    `sources` has the index of each offer's pass.
    """
    if not (wanting := {k for k, rules in inputs.satellites.items() if rules.min_data_per_day_mb}):
        return {}
    places = [k for k, offer in enumerate(offers) if offer.satellite in wanting]
    wholes = slots_of(passes[np.array([sources[k] for k in places], int)], inputs.start, inputs.end)
    slots = [
        Slot(*offers[k][:4]) if whole.is_long else whole
        for k, whole in zip(places, wholes, strict=True)
    ]
    closing: dict[tuple[int, str], list[Span]] = defaultdict(list)
    found = closing_ms(inputs, passes.timeline, passes.stations, slots)
    for slot, spans in zip(slots, found, strict=True):
        closing[slot.pair] += [slot.span_ms] if spans is None else spans
    for contact in inputs.contacts:
        if contact.satellite_id in wanting and contact.state != "cancelled":
            closing[contact.slot.pair] += contact.flowing_ms
    return dict(closing)


def with_links(
    inputs: PlanInputs, timeline: Timeline, stations: Sequence[Station], contacts: Sequence[Contact]
) -> list[Contact]:
    """Give each contact its transmitter, its bit rate and the times at which its link closes."""
    closing = closing_ms(inputs, timeline, stations, [each.measured_slot for each in contacts])
    links = (inputs.links.of(contact.satellite_id, contact.station) for contact in contacts)
    return [
        replace(
            contact,
            transmitter=link.transmitter,
            bit_rate_bit_s=link.bit_rate_bit_s or None,
            closing_ms=spans,
        )
        for contact, link, spans in zip(contacts, links, closing, strict=True)
    ]


def purposed(app: App, inputs: PlanInputs, contacts: Sequence[Contact]) -> list[Contact]:
    """Do as `with_links`, with the stored orbits of the satellites that need them."""
    own = [contact for contact in contacts if inputs.links.has_budget(contact.satellite_id)]
    start = min((contact.aos or contact.start for contact in own), default=inputs.start)
    end = max((contact.los or contact.end for contact in own), default=inputs.start)
    # What is wrong with an orbit has been said when the passes were found.
    with app.db.read() as connection, collecting_warnings(logged=False):
        satellites = satellites_with_ids(connection, sorted({c.satellite_id for c in own}))
        timeline = stored_timeline(app, connection, satellites, start, end)
        stations = list_stations(connection) if own else []
    return with_links(inputs, timeline, stations, contacts)


def with_commands(
    inputs: PlanInputs, contacts: Sequence[Contact], others: Sequence[Contact]
) -> list[Contact]:
    """Say of each contact whether it can uplink, given that the `others` stay as they are."""
    problem = replace(inputs, contacts=others).problem()
    slots = with_uplinks(problem, [contact.slot for contact in contacts])
    return [
        contact if contact.uplink == slot.uplink else replace(contact, uplink=slot.uplink)
        for contact, slot in zip(contacts, slots, strict=True)
    ]
