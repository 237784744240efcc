"""tracker identify"""

from pathlib import Path

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.options.files import open_document
from tracker.cli.render.figures import PICTURE
from tracker.cli.render.output import note, print_rows
from tracker.cli.render.residuals import plot_residuals
from tracker.operations.determination.identify import (
    candidates,
    identify,
    load_curves,
    parse_launch,
)
from tracker.operations.elements.ingest import read_orbits
from tracker.operations.selection import Selection

_SHOWN = ["norad_id", "name", "cospar_id", "rms_hz", "frequency_hz", "contender"]
_TABLE_ROWS, _PLOTTED = 20, 4

curve_options = options.stack(
    click.argument("files", metavar="FILE...", nargs=-1, required=True),
    click.option("--station", metavar="NAME", help="Where all the curves were recorded."),
    click.option("--plot", type=PICTURE, help="Draw the residuals, as .png or .svg."),
    options.encoding_option,
)


@click.command("identify")
@click.option(
    "--candidates",
    "candidate_files",
    metavar="FILE",
    multiple=True,
    help="Instead of the database. Repeatable.",
)
@click.option(
    "--launch", type=options.Parsed("launch", parse_launch), help="Only its objects, like 2019-084."
)
@click.option("--sat", "names", metavar="SAT", multiple=True, help="Only these. Repeatable.")
@click.option(
    "--group", "groups", metavar="NAME", multiple=True, help="Only a group's. Repeatable."
)
@curve_options
@options.format_option()
@click.pass_obj
def command(
    app: App,
    files: tuple[str, ...],
    candidate_files: tuple[str, ...],
    launch: str | None,
    names: tuple[str, ...],
    groups: tuple[str, ...],
    station: str | None,
    plot: Path | None,
    encoding: str | None,
    format_: str,
) -> None:
    """Find which object matches Doppler curves.

    A FILE has lines of MJD, Hz, flux and site, as STRF writes them, or is a CSV file with time,
    frequency_hz and station. A site is the name of a stored station.

    \b
      tracker identify *.dat --launch 2019-084 --plot residuals.png
    """
    if candidate_files and groups:
        raise click.UsageError("groups are in the database, which --candidates does not use")
    curves = load_curves(app, (open_document(name, encoding=encoding) for name in files), station)
    orbits = [o for name in candidate_files for o in read_orbits(app, open_document(name)).records]
    ranking = identify(
        app, curves, candidates(app, curves, orbits, Selection(names, groups), launch)
    )
    rows = list(ranking.rows())
    if format_ == "table" and len(rows) > _TABLE_ROWS:
        note(f"The best {_TABLE_ROWS} of {len(rows):,}. JSON and CSV have them all.")
        del rows[_TABLE_ROWS:]
    print_rows(rows, format_, _SHOWN)
    if plot:
        best = ranking.matches[:_PLOTTED]
        plot_residuals(plot, curves, [(ranking.label(m), ranking.residuals_hz(m)) for m in best])
