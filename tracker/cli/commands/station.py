"""tracker station"""

from dataclasses import fields
from typing import Any

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.options.files import open_document
from tracker.cli.options.place import describe, new_station, place_options, station_fields
from tracker.cli.options.rules import staffed_option
from tracker.cli.render.output import note, print_object, print_rows
from tracker.operations.catalogue import stations
from tracker.sky.site.station import Station
from tracker.text import count

_turnaround_option = click.option(
    "--turnaround",
    "turnaround_s",
    type=options.Number(0),
    metavar="S",
    help="Seconds needed between contacts.",
)
_widen_option = click.option(
    "--widen",
    "widen_s",
    type=options.Number(0),
    metavar="S",
    help="Widen contacts by their timing error, up to this at each end.",
)


@click.group("station")
def command() -> None:
    """Add, import and change ground stations."""


@command.command()
@click.argument("name")
@place_options
@_turnaround_option
@_widen_option
@staffed_option
@click.pass_obj
def add(app: App, /, name: str, staffed: str | None, **given: Any) -> None:
    """Add a station. By default its horizon is 0, its zone UTC and its turnaround 60 s.

    \b
      tracker station add delft --lat 52.0 --lon 4.4 --horizon 5
      tracker station add club --locator JO22ea --timezone Europe/Amsterdam
    """
    station = new_station(name, station_fields(app, given))
    stations.add_station(app, station, staffed)
    note(f"Added {describe(station)}{_for_plans(given | {'staffed': staffed})}.")


@command.command("set")
@click.argument("current_name", metavar="STATION")
@place_options
@_turnaround_option
@_widen_option
@staffed_option
@click.option("--no-mask", is_flag=True, help="Drop its mask.")
@click.option("--name", metavar="NAME", help="Rename it.")
@click.pass_obj
def set_(app: App, /, current_name: str, no_mask: bool, **given: Any) -> None:
    """Change a station. What is not given stays as it is."""
    if no_mask and given["mask"]:
        raise click.UsageError("give --mask or --no-mask, not both")
    changes = station_fields(app, given) | ({"mask": None} if no_mask else {})
    if not changes:
        raise click.UsageError("give a setting to change")
    station = stations.change_station(app, current_name, **changes)
    note(f"Changed {describe(station)}{_for_plans(given)}.")


def _for_plans(given: dict[str, Any]) -> str:
    """Those of the planner's settings that were given."""
    words = {"turnaround_s": "turnaround {:g} s", "widen_s": "widening up to {:g} s"}
    words["staffed"] = "staffed {}" if given["staffed"] else "always staffed"
    return "".join(f", {words[key].format(given[key])}" for key in words if given[key] is not None)


@command.command("list")
@options.format_option()
@click.pass_obj
def list_(app: App, format_: str) -> None:
    """List the stations."""
    rows = stations.station_rows(app)
    if format_ == "table":
        rows = [row | {"mask": row["mask"] and count(len(row["mask"]), "point")} for row in rows]
    print_rows(rows, format_, [*(field.name for field in fields(Station)), "staffed_hours"])


@command.command()
@click.argument("name", metavar="STATION")
@click.option("--force", is_flag=True, help="Even if it has booked contacts.")
@click.pass_obj
def remove(app: App, name: str, force: bool) -> None:
    """Delete a station, with its passes and contacts."""
    note(f"Removed {describe(stations.remove_station(app, name, force))}.")


@command.command("import")
@click.argument("file")
@click.option("--prefix", default="", metavar="TEXT", help="Put this before each name.")
@click.option("--update", is_flag=True, help="Let the file change stations that are stored.")
@options.strict_option
@options.encoding_option
@options.format_option()
@click.pass_obj
def import_(
    app: App, file: str, prefix: str, update: bool, strict: bool, encoding: str | None, format_: str
) -> None:
    """Add stations from GeoJSON, CSV, a .qth file or a SatNOGS list."""
    document = open_document(file, encoding=encoding)
    print_object(stations.import_stations(app, document, prefix, update, strict), format_)
