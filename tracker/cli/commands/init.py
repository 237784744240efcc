"""The command `tracker init`."""

from typing import Any

import click

from tracker.cli.options.requests import options_of, run
from tracker.cli.render.names import describe_station
from tracker.cli.render.output import note
from tracker.operations.catalogue.stations import stations
from tracker.operations.home.setup import init
from tracker.platforms import is_posix


@click.command("init")
@options_of(init)
def command(**given: Any) -> None:
    """Write a commented tracker.toml and add a first station.

    The file sets up CelesTrak's amateur group, for tracker fetch to download, and has the daemon
    plan contacts by itself. The station gets this computer's time zone, unless --timezone gives
    another.

    \b
      tracker init --lat 52.0 --lon 4.4
    """
    home = run(init, given)
    note(f"{'Wrote' if home.written else 'Kept'} {home.settings}.")
    if home.station:
        note(f"Added {describe_station(home.station.station)}.")
    elif not run(stations, {}):
        note("Add your station: tracker station add NAME --lat D --lon D")
    note("Next: tracker fetch, then tracker passes")
    if home.written and is_posix():
        note(
            "To work passes unattended: name your hardware in that file, "
            "then tracker sat track SAT, then tracker daemon"
        )
