"""The command `tracker group`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.names import labels
from tracker.cli.render.output import note, print_records
from tracker.operations.catalogue.groups import GroupRow, add_to_group, groups, remove_from_group


@click.group("group")
def command() -> None:
    """Keep named groups of satellites, for --group."""


@command.command("list")
@format_option()
def list_(format_: str) -> None:
    """List the groups. For the members of one: tracker sat list --group NAME"""
    print_records(GroupRow, run(groups, {}), format_)


@command.command()
@options_of(add_to_group, "name", "sat")
def add(**given: Any) -> None:
    """Add satellites to a group, which is created if it is new."""
    note(f"Added {labels(run(add_to_group, given))} to {given['name']}.")


@command.command()
@options_of(remove_from_group, "name", "sat")
def remove(**given: Any) -> None:
    """Take satellites out of a group, or dissolve it. The satellites stay stored."""
    taken, name = run(remove_from_group, given), given["name"]
    note(f"Took {labels(taken)} out of {name}." if taken else f"Dissolved {name}.")
