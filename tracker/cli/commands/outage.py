"""The command `tracker outage`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note, print_records
from tracker.operations.contacts.outages import add_outage, outages, remove_outage
from tracker.store.rules import Outage
from tracker.text import format_time


@click.group("outage")
def command() -> None:
    """Keep plans off a station while it is out of service."""


@command.command()
@options_of(add_outage, "station")
def add(**given: Any) -> None:
    """Add an outage."""
    outage = run(add_outage, given)
    note(
        f"Added outage {outage.id}, from {format_time(outage.start)} to {format_time(outage.end)}."
    )


@command.command("list")
@format_option()
def list_(format_: str) -> None:
    """List the outages that are not over."""
    print_records(Outage, run(outages, {}), format_)


@command.command()
@options_of(remove_outage, "id")
def remove(**given: Any) -> None:
    """Delete an outage."""
    note(f"Removed outage {run(remove_outage, given).id}.")
