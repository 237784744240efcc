"""tracker sat"""

from collections.abc import Sequence
from typing import Any

import click

from tracker.app import App
from tracker.cli.commands import sat_history
from tracker.cli.commands.sat_add import add, given_settings, spacecraft_options
from tracker.cli.options import common as options
from tracker.cli.options.rules import satellite_rule_options
from tracker.cli.render.output import note, print_object, print_rows
from tracker.operations.catalogue import satellites
from tracker.operations.selection import Selection
from tracker.store.satellites import Satellite
from tracker.text import count, printable, summarise

_ID = options.Integer(1, 2**31 - 1)
_LISTED = ["satellite_id", "norad_id", "name", "cospar_id", "epoch", "tracked", "priority"]


def labels(chosen: Sequence[Satellite]) -> str:
    return summarise([satellite.label for satellite in chosen])


def explicit(names: Sequence[str], groups: Sequence[str], everything: bool) -> Selection:
    if not (selection := Selection(names, groups, everything)):
        raise click.UsageError("name a satellite, or give --group or --all")
    return selection


@click.group("sat")
def command() -> None:
    """Show, track and configure satellites.

    SAT is a catalogue number, a COSPAR id, a name or a unique part of one, or id:N for the
    satellite_id N.
    """


command.add_command(add)
command.add_command(sat_history.command)


@command.command("list")
@click.argument("part", metavar="[TEXT]", required=False)
@click.option(
    "--group", "groups", metavar="NAME", multiple=True, help="Only a group's. Repeatable."
)
@click.option("--tracked", is_flag=True, help="Only the tracked ones.")
@options.format_option()
@click.pass_obj
def list_(app: App, part: str | None, groups: tuple[str, ...], tracked: bool, format_: str) -> None:
    """List satellites, or those with TEXT in their name."""
    print_rows(satellites.satellite_rows(app, part, groups, tracked), format_, _LISTED)


@command.command()
@click.argument("name", metavar="SAT")
@options.format_option()
@click.pass_obj
def show(app: App, name: str, format_: str) -> None:
    """Show one satellite and its settings."""
    row = satellites.describe_satellite(app, name)
    if format_ == "table":
        print_object(row, format_)
    else:
        print_rows([row], format_, list(row))


@command.command()
@click.argument("name", metavar="SAT")
@click.option("--disable", type=_ID, metavar="ID", multiple=True, help="Stop using a wrong orbit.")
@click.option("--enable", type=_ID, metavar="ID", multiple=True, help="Use it again.")
@options.format_option()
@click.pass_obj
def orbits(
    app: App, name: str, disable: tuple[int, ...], enable: tuple[int, ...], format_: str
) -> None:
    """List a satellite's stored orbits, oldest first."""
    if set(disable) & set(enable):
        raise click.UsageError("an orbit cannot be both disabled and enabled")
    if disable or enable:
        satellites.enable_orbits(
            app, name, dict.fromkeys(disable, False) | dict.fromkeys(enable, True)
        )
    shown = ["id", "kind", "epoch", "enabled", "mean_motion_rev_day", "source"]
    print_rows(satellites.orbit_rows(app, name), format_, shown)


@command.command()
@options.selection_options
@click.pass_obj
def track(app: App, /, **selection: Any) -> None:
    """Make satellites the ones that commands work on by default."""
    chosen = satellites.change_satellites(app, explicit(**selection), tracked=True)
    note(f"Tracking {labels(chosen)}.")


@command.command()
@options.selection_options
@click.pass_obj
def untrack(app: App, /, **selection: Any) -> None:
    """Stop tracking satellites."""
    chosen = satellites.change_satellites(app, explicit(**selection), tracked=False)
    note(f"Not tracking {labels(chosen)}.")


@command.command("set")
@options.selection_options
@click.option(
    "--priority",
    type=options.Number(0, 1e6),
    metavar="N",
    help="The worth of its contact time. Default: 1.",
)
@click.option("--propagator", metavar="NAME", help='Use this one for it; "" for the default.')
@click.option("--source", metavar="NAME", help='Use only orbits from this source; "" for any.')
@satellite_rule_options
@spacecraft_options
@click.pass_obj
def set_(
    app: App, /, names: tuple[str, ...], groups: tuple[str, ...], everything: bool, **given: Any
) -> None:
    """Change satellites' settings. They survive new elements. "" lifts a rule."""
    if not (settings := given_settings(given)):
        raise click.UsageError("give a setting to change")
    chosen = satellites.change_satellites(app, explicit(names, groups, everything), **settings)
    note(f"Changed {labels(chosen)}.")


@command.command()
@click.argument("temporary")
@click.argument("final")
@click.option("--force", is_flag=True, help="Even if they are from different launches.")
@click.pass_obj
def merge(app: App, temporary: str, final: str, force: bool) -> None:
    """Join a temporary identity to the final one.

    The result has the satellite_id and settings of TEMPORARY, the number and name of FINAL, and
    the orbits and groups of both.
    """
    note(f"Merged into {satellites.merge(app, temporary, final, force).label}.")


@command.command()
@click.argument("name", metavar="SAT")
@options.yes_option
@click.pass_obj
def remove(app: App, name: str, yes: bool) -> None:
    """Delete a satellite, with its orbits and contacts."""
    satellite, orbit_count, contact_count = satellites.belongings(app, name)
    if not yes:
        lost = count(orbit_count, "orbit")
        if contact_count:
            lost += f" and {count(contact_count, 'coming contact')}"
        click.confirm(f"Delete {printable(satellite.label)} with its {lost}?", abort=True, err=True)
    satellites.remove(app, satellite)
    note(f"Removed {satellite.label}.")
