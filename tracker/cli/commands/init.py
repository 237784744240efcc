"""tracker init"""

from typing import Any

import click

from tracker.app import App
from tracker.cli.options.place import describe, new_station, place_options, station_fields
from tracker.cli.render.output import note
from tracker.operations.catalogue.stations import add_station, station_rows
from tracker.operations.home.setup import write_default_settings


@click.command("init")
@click.option("--name", default="home", metavar="NAME", help="The first station's. Default: home.")
@place_options
@click.pass_obj
def command(app: App, /, name: str, **given: Any) -> None:
    """Write a commented tracker.toml and add a first station.

    The file sets up CelesTrak's amateur group, for tracker fetch to download.
    The station gets this computer's time zone, unless --timezone gives another.

    \b
      tracker init --lat 52.0 --lon 4.4
    """
    fields = station_fields(app, given)
    station = new_station(name, {"timezone": _system_zone()} | fields) if fields else None
    note(f"{'Wrote' if write_default_settings(app) else 'Kept'} {app.settings_path}.")
    if station:
        add_station(app, station)
        note(f"Added {describe(station)}.")
    elif not station_rows(app):
        note("Add your station: tracker station add NAME --lat D --lon D")
    note("Next: tracker fetch, then tracker passes")


def _system_zone() -> str:
    from zoneinfo import ZoneInfo

    from tzlocal import get_localzone_name

    try:
        return ZoneInfo(get_localzone_name() or "UTC").key.replace("Etc/UTC", "UTC")
    except (LookupError, ValueError, OSError):
        return "UTC"
