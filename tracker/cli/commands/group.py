"""tracker group"""

from typing import Any

import click

from tracker.app import App
from tracker.cli.commands.sat import explicit, labels
from tracker.cli.options import common as options
from tracker.cli.render.output import note, print_rows
from tracker.operations.catalogue import groups


@click.group("group")
def command() -> None:
    """Keep named groups of satellites, for --group."""


@command.command("list")
@options.format_option()
@click.pass_obj
def list_(app: App, format_: str) -> None:
    """List the groups. For the members of one: tracker sat list --group NAME"""
    print_rows(groups.group_rows(app), format_, ["name", "satellites"])


@command.command()
@click.argument("name", metavar="GROUP")
@options.selection_options
@click.pass_obj
def add(app: App, /, name: str, **selection: Any) -> None:
    """Add satellites to a group, which is created if it is new."""
    note(f"Added {labels(groups.add_to_group(app, name, explicit(**selection)))} to {name}.")


@command.command()
@click.argument("name", metavar="GROUP")
@click.argument("names", metavar="[SAT]...", nargs=-1)
@click.pass_obj
def remove(app: App, name: str, names: tuple[str, ...]) -> None:
    """Take satellites out of a group, or dissolve it. The satellites stay stored."""
    note(f"Took {labels(groups.remove_from_group(app, name, names))} out of {name}.")
