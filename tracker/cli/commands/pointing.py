"""tracker pointing"""

from datetime import datetime

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.output import note, print_rows
from tracker.hardware.pointing import plan_track
from tracker.operations.hardware.pointing import mount_of, next_target, one_station, track_rows

_SHOWN = ["time", "azimuth_deg", "elevation_deg", "error_deg"]
_SHOWN += ["target_azimuth_deg", "target_elevation_deg"]


@click.command("pointing")
@click.argument("name", metavar="SAT")
@click.option("--station", "station_name", metavar="NAME", help="Needed if there are several.")
@click.option("--start", type=options.TIME, help="The pass in progress then, or the next.")
@click.option(
    "--hours",
    type=options.Number(0.001, 24),
    default=2.0,
    metavar="H",
    help="Of a long pass, show this much. Default: 2.",
)
@options.format_option()
@click.pass_obj
def command(
    app: App,
    name: str,
    station_name: str | None,
    start: datetime | None,
    hours: float,
    format_: str,
) -> None:
    """Show the rotator's track through a pass, and its error.

    A row a second, as it would be commanded. Nothing moves.

    \b
      tracker pointing 25544 --start +3h
    """
    station = one_station(app, station_name)
    target = next_target(app, name, station, start or app.clock.started, hours * 3600)
    track = plan_track(mount_of(app, station), target.time_s, *target.look[:2])
    print_rows(track_rows(track, target, 2 if format_ == "table" else 6), format_, _SHOWN)
    if format_ == "table":
        note(f"{target.label} over {station.name}: at most {track.error_deg.max():.2f}° off.")
