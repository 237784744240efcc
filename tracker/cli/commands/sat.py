"""The command `tracker sat`."""

from typing import Any

import click

from tracker.cli.options.common import format_option, yes_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.options.types import Number
from tracker.cli.render.names import labels
from tracker.cli.render.output import note, print_bytes, print_record, print_records
from tracker.operations.catalogue.identities import merge_satellites, remove_satellite
from tracker.operations.catalogue.satellite_settings import set_satellites
from tracker.operations.catalogue.satellites import (
    OrbitRow,
    SatelliteDetails,
    SatelliteRow,
    orbits,
    satellite,
    satellites,
)
from tracker.operations.determination.history import HistoryRow, history
from tracker.operations.elements.slip import slip
from tracker.operations.elements.typed_states import add_state
from tracker.operations.export.element_sets import export_elements
from tracker.operations.selection import Selection
from tracker.text import count, format_time, listed, printable

_LISTED = ["satellite_id", "norad_id", "name", "cospar_id", "epoch", "tracked", "priority"]
_ORBITS = ["id", "kind", "epoch", "enabled", "mean_motion_rev_day", "source"]
_HISTORY = ["epoch", "altitude_km", "perigee_altitude_km", "apogee_altitude_km", "decay_km_day"]
_HISTORY += ["bstar_per_earth_radius", "manoeuvre", "rise_km", "turn_deg"]


@click.group("sat")
def command() -> None:
    """Show, track and configure satellites.

    SAT is a catalogue number, a COSPAR id, a name or a unique part of one, or id:N for the
    satellite_id N.
    """


@command.command()
@options_of(add_state, "sat")
def add(**given: Any) -> None:
    """Store a state, or osculating elements. An unknown SAT is created.

    \b
      tracker sat add MYSAT --epoch 2027-03-01T10:12 --r 6878 0 0 --v 0 -0.99 7.55
      tracker sat add MYSAT --epoch 2027-03-01T10:12 --a 6878 --inclination 97.4 --raan 120
    """
    note(f"Stored a state for {run(add_state, given).label}.")


@command.command("list")
@options_of(satellites, "search")
@format_option()
def list_(format_: str, **given: Any) -> None:
    """List satellites, or those with TEXT in their name."""
    print_records(SatelliteRow, run(satellites, given), format_, _LISTED)


@command.command()
@options_of(satellite, "sat")
@format_option()
def show(format_: str, **given: Any) -> None:
    """Show one satellite and its settings."""
    details = run(satellite, given)
    if format_ == "table":
        print_record(details, format_)
    else:
        print_records(SatelliteDetails, [details], format_)


@command.command("orbits")
@options_of(orbits, "sat")
@format_option()
def orbits_(format_: str, **given: Any) -> None:
    """List a satellite's stored orbits, oldest first."""
    rows = run(orbits, given)
    shown = [*_ORBITS, "held"] if any(row.held for row in rows) else _ORBITS
    print_records(OrbitRow, rows, format_, shown)


@command.command("history")
@options_of(history, "sat")
@format_option()
def history_(format_: str, **given: Any) -> None:
    """List a satellite's altitude, drag and manoeuvres, oldest first."""
    print_records(HistoryRow, run(history, given), format_, _HISTORY)


@command.command()
@options_of(Selection, "sat")
def track(**given: Any) -> None:
    """Make satellites the ones that commands work on by default."""
    note(f"Tracking {labels(run(set_satellites, given | {'tracked': True}))}.")


@command.command()
@options_of(Selection, "sat")
def untrack(**given: Any) -> None:
    """Stop tracking satellites."""
    note(f"Not tracking {labels(run(set_satellites, given | {'tracked': False}))}.")


def _gap_s(ctx: click.Context, param: click.Parameter, hours: str | None) -> float | str | None:
    if hours is None or hours.strip().lower() in ("", "none"):
        return hours
    return float(Number(0.1, 8760).convert(hours, param, ctx)) * 3600


@command.command("set")
@options_of(set_satellites, "sat", without=["tracked", "max_gap_s"])
@click.option(
    "--max-gap-hours",
    "max_gap_s",
    metavar="H",
    callback=_gap_s,
    help="The longest wait between contacts.",
)
def set_(**given: Any) -> None:
    """Change satellites' settings. They survive new elements. "" lifts a setting."""
    note(f"Changed {labels(run(set_satellites, given))}.")


@command.command("slip")
@options_of(slip, "sat")
def slip_(**given: Any) -> None:
    """Move a launch: the same path over the Earth, that much later.

    The old orbits are disabled, --not-before moves, and the scrubbed day's contacts go.

    \b
      tracker sat slip MYSAT --by 1d37m
    """
    for row in run(slip, given):
        what = "separates at" if row.not_before else "starts from its state of"
        removed = (
            f" {count(row.contacts_removed, 'contact')} removed." if row.contacts_removed else ""
        )
        note(f"{row.label} now {what} {format_time(row.not_before or row.epoch)}.{removed}")


@command.command()
@options_of(export_elements, "sat")
def export(**given: Any) -> None:
    """Print the element sets in force, as TLEs or OMMs."""
    print_bytes(run(export_elements, given))


@command.command()
@options_of(merge_satellites, "temporary", "final")
def merge(**given: Any) -> None:
    """Join a temporary identity to the final one.

    The result has the satellite_id and settings of TEMPORARY, the number and name of FINAL, and
    the orbits and groups of both. To correct a wrong FINAL, merge again with the right one.
    """
    note(f"Merged into {run(merge_satellites, given).label}.")


@command.command()
@options_of(remove_satellite, "sat", without=["dry_run"])
@yes_option
def remove(sat: str, yes: bool) -> None:
    """Delete a satellite, with its orbits, contacts and frames."""
    removal = run(remove_satellite, {"sat": sat, "dry_run": True})
    name = printable(removal.satellite.label)
    if not yes:
        others = {
            "coming contact": removal.contacts,
            "frame": removal.frames,
            "note": removal.notes,
        }
        parts = [count(removal.orbits, "orbit")]
        parts += [count(number, noun) for noun, number in others.items() if number]
        click.confirm(f"Delete {name} with its {listed(parts)}?", abort=True, err=True)
    run(remove_satellite, {"sat": f"id:{removal.satellite.satellite_id}"})
    note(f"Removed {name}.")
