"""The command `tracker fit`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.nested import print_nested
from tracker.cli.render.output import note
from tracker.determination.placeholders import is_catalogued
from tracker.operations.determination.fit import fit
from tracker.records import to_row


@click.command("fit")
@options_of(fit, "files")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Fit elements to Doppler curves, a state or an ephemeris.

    With no FILE, it takes the curves that were stored with the contacts of a window.

    \b
      tracker fit *.dat --sat 44832 --store
      tracker fit --start -2d --sat 44832
      tracker fit separation.opm --output ours.tle
    """
    fitted = run(fit, given)
    if satellite := fitted.stored_as:
        key = satellite.norad_id if is_catalogued(satellite.norad_id) else f"id:{satellite.id}"
        note(
            f"Stored, and {satellite.label} now uses only fitted sets. To undo that, run "
            f'tracker sat set {key} --source "" and disable the set in tracker sat orbits {key}'
        )
    print_nested(to_row(fitted), format_)
    if not (given["output"] or satellite):
        note("Nothing was kept: give --output FILE or --store.")
