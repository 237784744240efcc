"""The command `tracker plugins`."""

import click

from tracker.cli.commands import BUILT_IN
from tracker.cli.options.common import format_option
from tracker.cli.options.requests import run
from tracker.cli.render.output import print_records
from tracker.operations.home.plugins import PluginRow, plugins


@click.command("plugins")
@format_option()
def command(format_: str) -> None:
    """List the plugins, where each is from, and what it provides."""
    rows, shown = run(plugins, {}, taken_commands=BUILT_IN), ["name", "origin", "provides"]
    if any(row.error for row in rows):
        shown.append("error")
    print_records(PluginRow, rows, format_, shown)
