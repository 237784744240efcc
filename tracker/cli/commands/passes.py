"""tracker passes"""

from contextlib import ExitStack
from datetime import datetime, time
from pathlib import Path
from typing import Any

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.options.files import open_document
from tracker.cli.options.place import new_station, place_options, station_fields
from tracker.cli.options.workers import chosen_workers, worker_options
from tracker.cli.render.links import link_options
from tracker.cli.render.output import note, progress_bar
from tracker.cli.render.pass_output import Style, format_for, print_passes, replacing, write_passes
from tracker.operations.prediction.pass_stream import list_passes
from tracker.operations.selection import (
    Selection,
    select_stations,
    select_timeline,
    timeline_of_files,
)
from tracker.sky.passes.filters import PassFilter, parse_hours
from tracker.text import count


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
@options.encoding_option
@place_options
@options.utc_option
@options.alarm_option
@options.format_option("ics")
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a .parquet, .csv, .json or .ics file instead.",
)
@worker_options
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
    encoding: str | None,
    utc: bool,
    alarm: float | None,
    format_: str,
    output: Path | None,
    workers: int | None,
    cluster: str | None,
    **place: Any,
) -> None:
    """List passes, in order of AOS.

    By default: the tracked satellites (all, if none is tracked) over every station, for the next
    24 hours. --lat and --lon, or --locator, stand in for the stored stations.

    \b
      tracker passes "ISS (ZARYA)" --hours 72 --min-peak 20
      tracker passes --elements amateur.tle --lat 52 --lon 4.4
      tracker passes --all --workers 4 --output passes.parquet
    """
    start, end = options.window(app, start, end, hours)
    here = station_fields(app, place)
    horizon_deg = here.pop("horizon_deg", None)
    if here and station_names:
        raise click.UsageError("give --station or describe a place, not both")
    if here and not here.keys() & {"lat_deg", "lon_deg"}:
        raise click.UsageError(
            "--alt, --mask, --timezone and --refraction describe a place: give --lat and --lon "
            "too, or change a stored station with tracker station set"
        )
    if elements and link and not frequency:
        raise click.UsageError("transmitters are in the database: give --frequency with --elements")
    if elements and groups:
        raise click.UsageError("groups are in the database, which --elements does not use")
    style = Style(format_for(output, format_), utc, link, frequency, alarm)
    app.workers = chosen_workers(workers, cluster)

    # What only some options need is imported there, so that the plain table comes quickly.
    if elements:
        from tracker.operations.elements.ingest import read_orbits

        documents = (open_document(name, ignore_checksum, encoding) for name in elements)
        orbits = [orbit for document in documents for orbit in read_orbits(app, document).records]
        timeline = timeline_of_files(app, orbits, names, propagator)
    else:
        timeline = select_timeline(
            app, Selection(names, groups, everything), start, end, propagator
        )
    stations = [new_station("here", here)] if here else select_stations(app, station_names)
    keep = PassFilter(min_peak, min_duration, local_hours, sunlit, visible)
    with ExitStack() as stack:
        draft = output and stack.enter_context(replacing(output))
        with progress_bar("Finding passes") as progress:
            found = list_passes(
                app,
                timeline,
                stations,
                start,
                end,
                horizon_deg=horizon_deg,
                keep=keep,
                with_ids=style.has_fields,
                folder=draft and draft.parent,  # The system's temporary folder may be in memory.
                progress=progress,
            )
            stream = stack.enter_context(found)
        if draft:
            write_passes(app, stream, style, draft)
        else:
            print_passes(app, stream, style)
    if output:
        note(f"Wrote {count(len(stream), 'pass', 'passes')} to {output}")
