"""What a set of contacts adds up to, and where it falls short."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from tracker.operations.contacts.plan_inputs import PlanInputs
from tracker.planning.data import Downlink, within
from tracker.planning.obstacles import free_stretches
from tracker.planning.shortfalls import Shortfall
from tracker.planning.slots import BITS_A_MB, from_ms, to_ms
from tracker.records import Rounded
from tracker.store.contacts import Contact
from tracker.store.satellites import Satellite


@dataclass(frozen=True)
class SatelliteSummary:
    """One satellite's contacts in a window, whose ends count as the ends of gaps."""

    satellite_id: int
    norad_id: int | None
    name: str | None
    contacts: int
    contact_minutes: Annotated[float, Rounded(2)]
    longest_gap_s: float
    data_mb: Annotated[float | None, Rounded(3)]
    uplinks: int


@dataclass(frozen=True)
class StationSummary:
    """One station's contacts in a window."""

    station: str
    contacts: int
    contact_minutes: Annotated[float, Rounded(2)]
    load_percent: Annotated[float, Rounded(2)]


@dataclass(frozen=True)
class ShortfallRow:
    """A minimum that is not met. The amounts are contacts, unless `rule` ends in another unit."""

    satellite_id: int
    norad_id: int | None
    name: str | None
    rule: str
    start: datetime
    end: datetime
    wanted: float
    got: float
    short_by: float
    inside_window: bool


def satellite_summaries(
    inputs: PlanInputs, satellites: Sequence[Satellite], shares: Mapping[Contact, float]
) -> list[SatelliteSummary]:
    """Add up the contacts of each of these satellites. `shares` says how much of each counts."""
    by_satellite, start_ms, end_ms = defaultdict(list), to_ms(inputs.start), to_ms(inputs.end)
    for contact in shares:
        by_satellite[contact.satellite_id].append(contact)
    rows = []
    for satellite in satellites:
        own, rate_bit_s = (
            by_satellite[satellite.id],
            inputs.satellites[satellite.id].data_rate_bit_s,
        )
        gaps = free_stretches(start_ms, end_ms, sorted(contact.slot.span_ms for contact in own))
        gaps_s = [(until_ms - since_ms) / 1000 for since_ms, until_ms in gaps]
        rows.append(
            SatelliteSummary(
                satellite.id,
                satellite.norad_id,
                satellite.name,
                contacts=len(own),
                contact_minutes=_seconds_inside(inputs, own, shares) / 60,
                longest_gap_s=max(gaps_s, default=0.0),
                data_mb=_data_mb(inputs, own, shares, rate_bit_s),
                uplinks=sum(contact.uplink for contact in own),
            )
        )
    return rows


def station_summaries(inputs: PlanInputs, shares: Mapping[Contact, float]) -> list[StationSummary]:
    """Add up the contacts of each station of the inputs. `shares` says how much of each counts."""
    by_station, window_s = defaultdict(list), (inputs.end - inputs.start).total_seconds()
    for contact in shares:
        by_station[contact.station].append(contact)
    rows = []
    for name in inputs.stations:
        busy_s = _seconds_inside(inputs, by_station[name], shares)
        load_percent = 100 * busy_s / window_s if window_s else 0.0
        rows.append(StationSummary(name, len(by_station[name]), busy_s / 60, load_percent))
    return rows


def shortfall_rows(
    inputs: PlanInputs, satellites: Sequence[Satellite], shortfalls: Sequence[Shortfall]
) -> list[ShortfallRow]:
    """Put the planner's shortfalls in the user's names and units."""
    by_id, rows = {satellite.id: satellite for satellite in satellites}, []
    for shortfall in shortfalls:
        satellite, rule = by_id[shortfall.satellite], shortfall.rule
        start, end = from_ms(shortfall.start_ms), from_ms(shortfall.end_ms)
        wanted, got, short_by = (
            round(amount, 6 if rule.endswith("_mb") else 3)
            for amount in (shortfall.wanted, shortfall.got, shortfall.short_by)
        )
        is_inside = inputs.start <= start and end <= inputs.end
        identity = satellite.id, satellite.norad_id, satellite.name
        rows.append(ShortfallRow(*identity, rule, start, end, wanted, got, short_by, is_inside))
    return rows


def _seconds_inside(
    inputs: PlanInputs, contacts: Sequence[Contact], shares: Mapping[Contact, float]
) -> float:
    return sum(
        (min(c.end, inputs.end) - max(c.start, inputs.start)).total_seconds() * shares[c]
        for c in contacts
    )


def _data_mb(
    inputs: PlanInputs,
    own: Sequence[Contact],
    shares: Mapping[Contact, float],
    default_bit_s: float | None,
) -> float | None:
    """Return one satellite's data. Stations that hear one downlink count as the best of them."""
    edges: dict[Downlink, list[tuple[int, int, float]]] = defaultdict(list)
    for contact in own:
        # One with no rate and no transmitter may be from before contacts had either.
        if rate_bit_s := contact.bit_rate_bit_s or (not contact.transmitter and default_bit_s):
            spans = within(contact.flowing_ms, to_ms(inputs.start), to_ms(inputs.end))
            edges[contact.transmitter, rate_bit_s] += [
                (time_ms, is_end, shares[contact])
                for span in spans
                for is_end, time_ms in enumerate(span)
            ]
    if not edges:
        return None if default_bit_s is None else 0.0
    return sum(rate * _heard_s(found) for (_, rate), found in edges.items()) / BITS_A_MB


def _heard_s(edges: Sequence[tuple[int, int, float]]) -> float:
    running: list[float] = []
    total_ms, since_ms = 0.0, 0
    for time_ms, is_end, share in sorted(edges):
        total_ms += (time_ms - since_ms) * max(running, default=0.0)
        since_ms = time_ms
        if is_end:
            running.remove(share)
        else:
            running.append(share)
    return total_ms / 1000
