"""The command `tracker transmitter`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note, print_record, print_records
from tracker.operations.catalogue.transmitter_import import import_transmitters
from tracker.operations.catalogue.transmitter_rows import TransmitterRow
from tracker.operations.catalogue.transmitters import (
    add_transmitters,
    choose_transmitters,
    remove_transmitter,
    set_transmitter,
    transmitters,
)

_SHOWN = [
    "id",
    "satellite",
    "chosen",
    "worked",
    "name",
    "downlink_hz",
    "uplink_hz",
    "mode",
    "inverting",
]


@click.group("transmitter")
def command() -> None:
    """Keep satellites' frequencies, and choose which to tune to.

    TRANSMITTER is an id from the list, or a name or part of one.
    """


@command.command("list")
@options_of(transmitters, "sat")
@format_option()
def list_(format_: str, **given: Any) -> None:
    """List transmitters, by default those of the tracked satellites."""
    rows = run(transmitters, given)
    if rows or format_ != "table":
        print_records(TransmitterRow, rows, format_, [*_SHOWN, "active", "tone_hz"])
    else:
        note("No transmitters. Use tracker transmitter add, or tracker transmitter import.")


@command.command()
@options_of(add_transmitters, "sat", "name")
def add(**given: Any) -> None:
    """Type in a transmitter. It comes before any that were imported.

    \b
      tracker transmitter add 25544 repeater --downlink 437.8MHz --uplink 145.99MHz --mode FM
      tracker transmitter add --group candidates beacon --downlink 437.15MHz
    """
    # The first word of an unquoted name could pass for part of some satellite's.
    if len(given["sat"]) > 1:
        raise click.UsageError("give one SAT or --group, and put a NAME with spaces in quotes")
    for row in run(add_transmitters, given):
        note(f"Added {_describe(row)} to {row.satellite_label}, with id {row.id}.")


@command.command("import")
@options_of(import_transmitters, "file")
@format_option()
def import_(format_: str, **given: Any) -> None:
    """Read a SatNOGS DB list, a .trsp file or Doppler.sqf. Your choices and offsets stay.

    SatPC32's Doppler.sqf goes by name, so its satellites must be stored first.
    """
    print_record(run(import_transmitters, given), format_)


@command.command()
@options_of(choose_transmitters, "sat", "transmitter")
def choose(**given: Any) -> None:
    """Say which of a satellite's transmitters to work.

    Of several, a station takes the first one in its bands, in the order of the transmitter list.
    """
    chosen = run(choose_transmitters, given)
    note(f"Chose {' and '.join(map(_describe, chosen))}." if chosen else "The choice is automatic.")


@command.command("set")
@options_of(set_transmitter, "sat", "transmitter")
def set_(**given: Any) -> None:
    """Correct a transmitter's frequencies, tone or link budget. A running contact follows."""
    note(f"Changed {_describe(run(set_transmitter, given))}.")


@command.command()
@options_of(remove_transmitter, "sat", "transmitter")
def remove(**given: Any) -> None:
    """Delete a transmitter. The next import brings back one that was imported."""
    note(f"Removed {_describe(run(remove_transmitter, given))}.")


def _describe(row: TransmitterRow) -> str:
    links = ((row.downlink_hz, "down"), (row.uplink_hz, "up"))
    frequencies = ", ".join(f"{hz / 1e6:.6f} MHz {way}" for hz, way in links if hz)
    tone = f", {row.tone_hz} Hz tone" if row.tone_hz else ""
    return f"{row.stored.published.name} ({frequencies}{tone})"
