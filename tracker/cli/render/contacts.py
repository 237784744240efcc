"""Contacts, and what they add up to, as an operator wants them at a glance."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC
from typing import Any

from tracker.app import App
from tracker.cli.render.output import Row, print_rows, print_table
from tracker.cli.render.passes import span
from tracker.operations.contacts.reports import outcome_rows
from tracker.operations.selection import select_stations
from tracker.store.contacts import CONTACT_FIELDS, Contact
from tracker.store.outcomes import OUTCOME_FIELDS
from tracker.text import local


def print_contacts(app: App, contacts: Sequence[Contact], format_: str, utc: bool = False) -> None:
    full_rows = outcome_rows(app, contacts)
    if format_ != "table":
        print_rows(full_rows, format_, [*CONTACT_FIELDS, *OUTCOME_FIELDS])
        return
    zones = {station.name: UTC if utc else station.zone for station in select_stations(app)}
    outcomes = [_outcome(row) for row in full_rows]
    worked = any(outcomes)

    def rows() -> Iterator[list[Any]]:
        for one, outcome in zip(contacts, outcomes, strict=True):
            start, end = (local(time, zones[one.station]) for time in (one.start, one.end))
            is_whole = one.aos and one.los and one.start <= one.aos and one.end >= one.los
            days = (end.date() - start.date()).days
            yield [
                one.id,
                one.label,
                one.station,
                f"{start:%a %Y-%m-%d %H:%M:%S %Z}",
                f"{end:%H:%M:%S}" + f" +{days}d" * bool(days),
                span((one.end - one.start).total_seconds()),
                f"{one.max_elevation_deg:.1f}°",
                (one.state if one.id else "new") + ", cut" * (not is_whole),
                *[outcome] * worked,
            ]

    headings = ["Id", "Satellite", "Station", "Start", "End", "Length", "Peak", "State"]
    headings += ["Outcome"] * worked
    print_table(headings, rows(), right=("Id", "Length", "Peak"))


def _outcome(row: Row) -> str | None:
    if not row["outcome"]:
        return None
    error = "" if row["max_error_deg"] is None else f", at most {row['max_error_deg']:.1f}° off"
    return f"{row['outcome']}{error}" + (f": {row['reason']}" if row["reason"] else "")


def label(row: Mapping[str, Any]) -> str:
    return str(row["name"] or row["norad_id"] or f"id:{row['satellite_id']}")


def print_satellite_summary(rows: Sequence[Row]) -> None:
    print_table(
        ["Satellite", "Contacts", "Minutes", "Longest gap", "Data (MB)"],
        (
            [label(r), r["contacts"], r["contact_minutes"], span(r["longest_gap_s"]), r["data_mb"]]
            for r in rows
        ),
        right=("Longest gap", "Data (MB)"),
    )


def print_station_summary(rows: Sequence[Row]) -> None:
    print_table(
        ["Station", "Contacts", "Minutes", "Load"],
        (
            [r["station"], r["contacts"], r["contact_minutes"], f"{r['load_percent']:.1f}%"]
            for r in rows
        ),
        right=("Load",),
    )
