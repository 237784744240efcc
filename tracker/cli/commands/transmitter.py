"""tracker transmitter"""

import re
from typing import Any

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.options.files import open_document
from tracker.cli.render.output import note, print_object, print_rows
from tracker.files.numbers import parse_frequency_hz, parse_hertz
from tracker.hardware.transmitter import StoredTransmitter, Transmitter
from tracker.operations.catalogue import transmitters
from tracker.operations.selection import Selection
from tracker.text import clean_name

_SHOWN = ["id", "satellite", "chosen", "name", "downlink_hz", "uplink_hz", "mode", "inverting"]


def _band(text: str) -> tuple[int, int | None]:
    """One frequency, or two that may share a unit: 435.8-435.9MHz."""
    low, *high = re.split(r"(?<=[^eE])-", text, maxsplit=1)
    unit = re.search(r"([kmg]?)(hz)?$", text.strip().lower())
    low_hz = parse_frequency_hz(low, unit[1] if unit else "")
    return low_hz, parse_hertz(high[0]) if high else None


_HERTZ, _BAND = options.Parsed("hz", parse_hertz), options.Parsed("hz[-hz]", _band)


def describe(stored: StoredTransmitter) -> str:
    links = ((stored.downlink_hz, "down"), (stored.uplink_hz, "up"))
    frequencies = ", ".join(f"{hz / 1e6:.6f} MHz {way}" for hz, way in links if hz)
    return f"{stored.published.name} ({frequencies})"


@click.group("transmitter")
def command() -> None:
    """Keep satellites' frequencies, and choose which to tune to.

    TRANSMITTER is an id from the list, or a name or part of one.
    """


@command.command("list")
@options.selection_options
@options.format_option()
@click.pass_obj
def list_(app: App, /, format_: str, **selection: Any) -> None:
    """List transmitters, by default those of the tracked satellites."""
    rows = transmitters.transmitter_rows(app, Selection(**selection))
    if rows or format_ != "table":
        print_rows(rows, format_, [*_SHOWN, "active"])
    else:
        note("No transmitters. Use tracker transmitter add, or tracker transmitter import.")


@command.command()
@click.argument("sat")
@click.argument("name")
@click.option("--downlink", type=_BAND, help="Like 437.8MHz, or a passband like 435.8-435.9MHz.")
@click.option("--uplink", type=_BAND, help="The same, for what the satellite receives.")
@click.option("--inverting", is_flag=True, help="The transponder turns its passband over.")
@click.option("--mode", metavar="MODE", help="Like FM, USB, CW or GMSK.")
@click.option("--uplink-mode", metavar="MODE", help="If it does not follow from --mode.")
@click.option(
    "--baud", type=options.Number(0, min_open=True), metavar="N", help="For your own reference."
)
@click.pass_obj
def add(
    app: App,
    sat: str,
    name: str,
    downlink: tuple[int, int | None] | None,
    uplink: tuple[int, int | None] | None,
    inverting: bool,
    mode: str | None,
    uplink_mode: str | None,
    baud: float | None,
) -> None:
    """Type in a transmitter. It comes before any that were imported.

    \b
      tracker transmitter add 25544 repeater --downlink 437.8MHz --uplink 145.99MHz --mode FM
    """
    transmitter = Transmitter(
        clean_name(name) or "unnamed",
        *(downlink or (None, None)),
        *(uplink or (None, None)),
        inverting=inverting,
        mode=clean_name(mode),
        uplink_mode=clean_name(uplink_mode),
        baud=baud,
    )
    satellite, key = transmitters.add_transmitter(app, sat, transmitter)
    stored = StoredTransmitter(key, "", transmitter)
    note(f"Added {describe(stored)} to {satellite.label}, with id {key}.")


@command.command("import")
@click.argument("file")
@click.option("--strict", is_flag=True, help="Store nothing if any record is bad.")
@options.encoding_option
@options.format_option()
@click.pass_obj
def import_(app: App, file: str, strict: bool, encoding: str | None, format_: str) -> None:
    """Read a SatNOGS DB list or a .trsp file. Your choices and offsets stay."""
    document = open_document(file, encoding=encoding)
    print_object(transmitters.import_transmitters(app, document, strict), format_)


@command.command()
@click.argument("sat")
@click.argument("names", metavar="[TRANSMITTER]...", nargs=-1)
@click.option("--automatic", is_flag=True, help="Go back to the first active one in band.")
@click.pass_obj
def choose(app: App, sat: str, names: tuple[str, ...], automatic: bool) -> None:
    """Say which to work. Of several, each station takes the first listed in its bands."""
    if bool(names) == automatic:
        raise click.UsageError("give either a TRANSMITTER or --automatic")
    chosen = transmitters.choose_transmitters(app, sat, names)
    note(f"Chose {' and '.join(map(describe, chosen))}." if chosen else "The choice is automatic.")


@command.command("set")
@click.argument("sat")
@click.argument("name", metavar="TRANSMITTER")
@click.option("--downlink-offset", "downlink_offset_hz", type=_HERTZ, help="Add to its downlink.")
@click.option("--uplink-offset", "uplink_offset_hz", type=_HERTZ, help="Add to its uplink.")
@click.option(
    "--passband-offset",
    "passband_offset_hz",
    type=_HERTZ,
    help="Work this far above the middle of a transponder's downlink.",
)
@click.pass_obj
def set_(app: App, /, sat: str, name: str, **offsets_hz: int | None) -> None:
    """Correct its frequencies. A contact in progress follows at once."""
    if not (given := {key: hz for key, hz in offsets_hz.items() if hz is not None}):
        raise click.UsageError("give an offset to change")
    note(f"Changed {describe(transmitters.set_offsets(app, sat, name, **given))}.")


@command.command()
@click.argument("sat")
@click.argument("name", metavar="TRANSMITTER")
@click.pass_obj
def remove(app: App, sat: str, name: str) -> None:
    """Delete one. The next import brings back one that was imported."""
    note(f"Removed {describe(transmitters.remove_transmitter(app, sat, name))}.")
