"""Stored contacts as rows, and what a set of contacts adds up to."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from tracker.app import App
from tracker.operations.contacts.plan_inputs import PlanInputs, read_plan_inputs
from tracker.operations.selection import Selection
from tracker.planning.obstacles import free_stretches
from tracker.planning.problem import from_ms, to_ms
from tracker.planning.shortfalls import Shortfall
from tracker.store.contacts import Contact, list_contacts
from tracker.store.outcomes import rows_with_outcomes
from tracker.store.satellites import Satellite, list_satellites
from tracker.store.stations import find_stations, list_stations
from tracker.text import format_time

Row = dict[str, Any]


def select_contacts(
    app: App,
    selection: Selection,
    station_names: Sequence[str],
    start: datetime,
    end: datetime | None,
    cancelled: bool = False,
) -> list[Contact]:
    """Naming no satellite means all of them here, tracked or not."""
    with app.db.read() as connection:
        names = [s.name for s in find_stations(connection, station_names)] if station_names else []
        found = list_contacts(connection, start, end, names, cancelled)
        if not selection:
            return found
        ids = {satellite.id for satellite in selection.resolve(connection)}
    return [one for one in found if one.satellite_id in ids]


def outcome_rows(app: App, contacts: Sequence[Contact]) -> list[Row]:
    """Each with what came of it."""
    with app.db.read() as connection:
        return rows_with_outcomes(connection, contacts)


def summarise_contacts(
    app: App, selection: Selection, station_names: Sequence[str], start: datetime, end: datetime
) -> dict[str, list[Row]]:
    """Rows for `stations` and `satellites`: by default those tracked or with a contact."""
    contacts = select_contacts(app, selection, station_names, start, end)
    ids = {one.satellite_id for one in contacts}
    with app.db.read() as connection:
        chosen = (
            selection.resolve(connection)
            if selection
            else [one for one in list_satellites(connection) if one.tracked or one.id in ids]
        )
        stations = (
            find_stations(connection, station_names) if station_names else list_stations(connection)
        )
        inputs = read_plan_inputs(app, connection, [s.id for s in chosen], stations, start, end)
    return {
        "satellites": satellite_rows(inputs, chosen, contacts),
        "stations": station_rows(inputs, contacts),
    }


def _named(satellite: Satellite) -> Row:
    return {"satellite_id": satellite.id, "norad_id": satellite.norad_id, "name": satellite.name}


def _seconds_inside(inputs: PlanInputs, contacts: Sequence[Contact]) -> float:
    spans = (min(c.end, inputs.end) - max(c.start, inputs.start) for c in contacts)
    return sum(span.total_seconds() for span in spans)


def satellite_rows(
    inputs: PlanInputs, satellites: Sequence[Satellite], contacts: Sequence[Contact]
) -> list[Row]:
    """The window's ends count as the ends of gaps."""
    own, window_ms = defaultdict(list), (to_ms(inputs.start), to_ms(inputs.end))
    for one in contacts:
        own[one.satellite_id].append(one)
    rows = []
    for satellite in satellites:
        mine, rate_bit_s = own[satellite.id], inputs.satellites[satellite.id].data_rate_bit_s
        gaps = free_stretches(*window_ms, sorted(one.slot[:2] for one in mine))
        gaps_s = [(end_ms - start_ms) / 1000 for start_ms, end_ms in gaps]
        # Two stations that hear one broadcast get the same data.
        heard_s = (window_ms[1] - window_ms[0]) / 1000 - sum(gaps_s)
        rows.append(
            _named(satellite)
            | {
                "contacts": len(mine),
                "contact_minutes": round(_seconds_inside(inputs, mine) / 60, 2),
                "longest_gap_s": max(gaps_s, default=0.0),
                "data_mb": rate_bit_s and round(heard_s * rate_bit_s / 8e6, 3),
            }
        )
    return rows


def station_rows(inputs: PlanInputs, contacts: Sequence[Contact]) -> list[Row]:
    own, window_s = defaultdict(list), (inputs.end - inputs.start).total_seconds()
    for one in contacts:
        own[one.station].append(one)
    busy_s = {name: _seconds_inside(inputs, own[name]) for name in inputs.stations}
    return [
        {
            "station": name,
            "contacts": len(own[name]),
            "contact_minutes": round(seconds / 60, 2),
            "load_percent": round(100 * seconds / window_s, 2) if window_s else 0.0,
        }
        for name, seconds in busy_s.items()
    ]


def shortfall_rows(
    inputs: PlanInputs, satellites: Sequence[Satellite], shortfalls: Sequence[Shortfall]
) -> list[Row]:
    """The amounts are contacts for min_contacts_per_day, and seconds for max_gap_s."""
    by_id = {satellite.id: satellite for satellite in satellites}

    def row(one: Shortfall) -> Row:
        amounts = {"wanted": one.wanted, "got": one.got, "short_by": one.short_by}
        start, end, is_gap = from_ms(one.start_ms), from_ms(one.end_ms), one.rule == "max_gap"
        return (
            _named(by_id[one.satellite])
            | {"rule": "max_gap_s" if is_gap else one.rule}
            | {"start": format_time(start), "end": format_time(end)}
            | {name: amount / 1000 if is_gap else amount for name, amount in amounts.items()}
            | {"inside_window": inputs.start <= start and end <= inputs.end}
        )

    return [row(one) for one in shortfalls]
