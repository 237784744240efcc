"""tracker outage"""

from dataclasses import fields
from datetime import datetime

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.output import note, print_rows
from tracker.operations.contacts import outages
from tracker.store.rules import Outage
from tracker.text import format_time


@click.group("outage")
def command() -> None:
    """Keep plans off a station while it is out of service."""


@command.command()
@click.argument("name", metavar="STATION")
@options.window_options
@click.option("--reason", metavar="TEXT", help="For tracker contact why to give.")
@click.pass_obj
def add(
    app: App,
    name: str,
    start: datetime | None,
    end: datetime | None,
    hours: float | None,
    reason: str | None,
) -> None:
    """Add an outage."""
    start, end = options.window(app, start, end, hours)
    key = outages.add_outage(app, name, start, end, reason)
    note(f"Added outage {key}, from {format_time(start)} to {format_time(end)}.")


@command.command("list")
@options.format_option()
@click.pass_obj
def list_(app: App, format_: str) -> None:
    """List the outages that are not over."""
    print_rows(outages.outage_rows(app), format_, [field.name for field in fields(Outage)])


@command.command()
@click.argument("outage_id", metavar="ID", type=options.Integer(1, 2**31 - 1))
@click.pass_obj
def remove(app: App, outage_id: int) -> None:
    """Delete an outage."""
    outages.remove_outage(app, outage_id)
    note(f"Removed outage {outage_id}.")
