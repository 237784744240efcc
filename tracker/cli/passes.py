"""tracker passes"""

from dataclasses import fields
from datetime import datetime, time
from typing import Any

import click

from tracker.app import App
from tracker.cli import options
from tracker.cli.files import open_document
from tracker.cli.link_table import link_options, print_links
from tracker.cli.output import note, print_bytes, print_rows, progress_bar
from tracker.cli.pass_table import print_pass_table
from tracker.cli.place import new_station, place_options, station_fields
from tracker.operations.predict import predict_passes, timeline_of_files
from tracker.operations.selection import Selection, select_stations, select_timeline
from tracker.sky.filters import PassFilter, parse_hours
from tracker.sky.passes import Pass, Passes

_FIELDS = [field.name for field in fields(Pass) if field.name != "orbit_id"]


@click.command("passes")
@options.selection_options
@options.station_option
@options.window_options
@click.option("--min-peak", type=options.Number(-90, 90), metavar="DEG", help="Drop lower passes.")
@click.option("--min-duration", type=options.Number(0), metavar="S", help="Drop shorter passes.")
@click.option(
    "--local-hours",
    type=options.Parsed("from-to", parse_hours),
    help="Keep those that touch these hours at the station, like 8-17.",
)
@click.option("--sunlit", is_flag=True, help="Keep those with the satellite in sunlight.")
@click.option("--visible", is_flag=True, help="Keep those with it sunlit in a dark sky.")
@link_options
@options.propagator_option
@click.option(
    "--elements", metavar="FILE", multiple=True, help="Read these instead of the database."
)
@click.option(
    "--ignore-checksum", is_flag=True, help="With --elements: accept wrong TLE checksums."
)
@place_options
@options.utc_option
@options.alarm_option
@options.format_option("ics")
@click.pass_obj
def command(
    app: App,
    /,
    names: tuple[str, ...],
    groups: tuple[str, ...],
    everything: bool,
    station_names: tuple[str, ...],
    start: datetime | None,
    end: datetime | None,
    hours: float | None,
    min_peak: float | None,
    min_duration: float | None,
    local_hours: tuple[time, time] | None,
    sunlit: bool,
    visible: bool,
    link: bool,
    frequency: float | None,
    propagator: str | None,
    elements: tuple[str, ...],
    ignore_checksum: bool,
    utc: bool,
    alarm: float | None,
    format_: str,
    **place: Any,
) -> None:
    """List passes, in order of AOS.

    By default: the tracked satellites (all, if none is tracked) over every station, for the next
    24 hours. --lat and --lon, or --locator, stand in for the stored stations.

    \b
      tracker passes "ISS (ZARYA)" --hours 72 --min-peak 20
      tracker passes --elements amateur.tle --lat 52 --lon 4.4
    """
    start, end = options.window(app, start, end, hours)
    here = station_fields(app, place)
    horizon_deg = here.pop("horizon_deg", None)
    if here and station_names:
        raise click.UsageError("give --station or describe a place, not both")
    if elements and link and not frequency:
        raise click.UsageError("transmitters are in the database: give --frequency with --elements")
    if elements and groups:
        raise click.UsageError("groups are in the database, which --elements does not use")

    # What only some options need is imported there, so that the plain table comes quickly.
    if elements:
        from tracker.operations.ingest import read_orbits

        documents = (open_document(name, ignore_checksum) for name in elements)
        orbits = [orbit for document in documents for orbit in read_orbits(app, document).records]
        timeline = timeline_of_files(app, orbits, names, propagator)
    else:
        timeline = select_timeline(
            app, Selection(names, groups, everything), start, end, propagator
        )
    stations = [new_station("here", here)] if here else select_stations(app, station_names)
    keep = PassFilter(min_peak, min_duration, local_hours, sunlit, visible)
    with progress_bar("Finding passes") as progress:
        passes = predict_passes(app, timeline, stations, start, end, horizon_deg, keep, progress)
    if format_ == "ics":
        from tracker.operations.calendars import passes_calendar

        print_bytes(passes_calendar(app, passes, alarm))
    elif link or frequency:
        print_links(app, passes, frequency, format_, _FIELDS, utc)
    else:
        print_passes(app, passes, format_, utc)


def print_passes(app: App, passes: Passes, format_: str, utc: bool = False) -> None:
    if format_ != "table":
        from tracker.operations.stored_passes import pass_rows

        print_rows(pass_rows(app, passes), format_, _FIELDS)
    elif len(passes):
        print_pass_table(passes, app.clock.started, utc)
    else:
        note("No passes in this window. Try more --hours, or fewer filters.")
