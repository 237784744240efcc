"""tracker fit"""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import click

from tracker.app import App
from tracker.cli.commands.identify import curve_options
from tracker.cli.options import common as options
from tracker.cli.options.files import open_document
from tracker.cli.render.nested import print_nested
from tracker.cli.render.output import note
from tracker.cli.render.residuals import plot_residuals
from tracker.determination.doppler_fit import PLAUSIBLE_ERRORS
from tracker.errors import TrackerError
from tracker.files.curves import holds_curves
from tracker.files.element_text import UNNUMBERED, as_omm, as_tle
from tracker.operations.determination import fit
from tracker.operations.determination.identify import load_curves
from tracker.operations.elements.ingest import read_orbits
from tracker.sky.orbits.kinds import ElementSet

_OMM_ENCODINGS = {".json": "json", ".xml": "xml", ".kvn": "kvn", ".omm": "kvn"}


@click.command("fit")
@click.option("--sat", "name", metavar="SAT", help="Whose orbit it is.")
@click.option("--elements", metavar="FILE", help="Start from a set in here, not in the database.")
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a TLE, or an OMM if it ends in .json, .xml, .kvn or .omm.",
)
@click.option("--store", is_flag=True, help="Store the result, and pin the satellite to it.")
@click.option(
    "--free",
    type=click.Choice(list(PLAUSIBLE_ERRORS)),
    multiple=True,
    help="Adjust just these. Default: what the curves can determine.",
)
@curve_options
@click.option("--start", type=options.TIME, help="For an orbit: the epoch. Default: its first.")
@click.option(
    "--hours",
    metavar="H",
    type=options.Number(0.1, 24 * fit.MAX_SPAN_DAYS),
    help="For an orbit: how long to follow it. Default: 24.",
)
@click.option("--propagator", metavar="NAME", help="For a state vector. Default: numerical.")
@options.format_option()
@click.pass_obj
def command(
    app: App,
    files: tuple[str, ...],
    name: str | None,
    elements: str | None,
    output: Path | None,
    store: bool,
    free: tuple[str, ...],
    station: str | None,
    plot: Path | None,
    encoding: str | None,
    start: datetime | None,
    hours: float | None,
    propagator: str | None,
    format_: str,
) -> None:
    """Fit elements to Doppler curves, a state or an ephemeris.

    \b
      tracker fit *.dat --sat 44832 --store
      tracker fit separation.opm --output ours.tle
    """
    if output and output.resolve() in [
        Path(given).resolve() for given in (*files, elements) if given
    ]:
        raise click.UsageError("--output would overwrite an input")
    documents = [open_document(given, encoding=encoding) for given in files]
    if elements or any(map(holds_curves, documents)):
        if start or hours or propagator:
            raise click.UsageError("--start, --hours and --propagator are not for Doppler curves")
        curves = load_curves(app, documents, station)
        orbits = read_orbits(app, open_document(elements)).records if elements else []
        fitted, detail = fit.fit_to_curves(
            curves, fit.starting_set(app, orbits, name, curves), free
        )
        if plot:
            series = [
                ("After, a carrier a station", detail.residuals_hz),
                ("Before", detail.before_hz),
            ]
            plot_residuals(plot, curves, series)
    else:
        orbits = [orbit for document in documents for orbit in read_orbits(app, document).records]
        if free or station or plot:
            raise click.UsageError("--free, --station and --plot are for Doppler curves")
        fitted = fit.fit_to_orbit(app, orbits, name, start, hours or 24, propagator)

    if output:
        output.write_text(_text(app, fitted.elements, output), encoding="utf-8")
    if store:
        satellite = fit.store_and_pin(app, fitted.elements)
        fitted = replace(fitted, elements=replace(fitted.elements, satellite_id=satellite.id))
        key = satellite.norad_id or f"id:{satellite.id}"
        note(
            f"Stored, and {satellite.label} now uses only fitted sets. To undo that, run "
            f'tracker sat set {key} --source "" and disable the set in tracker sat orbits {key}'
        )
    print_nested(fitted.as_row(), format_)
    if not output and not store:
        note("Nothing was kept: give --output FILE or --store.")


def _text(app: App, elements: ElementSet, path: Path) -> str:
    if encoding := _OMM_ENCODINGS.get(path.suffix.lower()):
        return as_omm(elements, encoding, app.clock.now())
    if path.suffix.lower() == ".csv":
        raise TrackerError("elements are written as a TLE, or an OMM in .json, .xml, .kvn or .omm")
    if not elements.norad_id:
        note(f"It has no catalogue number, so the TLE says {UNNUMBERED}.")
    return as_tle(elements)
