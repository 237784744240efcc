"""The command `tracker identify`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note, print_records
from tracker.operations.determination.identify import MatchRow, identify

_SHOWN = ["norad_id", "name", "cospar_id", "rms_hz", "frequency_hz", "contender"]
_TABLE_ROWS = 20


@click.command("identify")
@options_of(identify, "files")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Find which object matches Doppler curves.

    A FILE has lines of MJD, Hz, flux and site, as STRF writes them, or is a CSV file with time,
    frequency_hz and station. A site is the name of a stored station. With no FILE, it takes the
    curves that were stored with the contacts of a window.

    \b
      tracker identify *.dat --launch 2019-084 --plot residuals.png
      tracker identify --start -2d --launch 2019-084
    """
    rows = run(identify, given)
    if format_ == "table" and len(rows) > _TABLE_ROWS:
        note(f"The best {_TABLE_ROWS} of {len(rows):,}. JSON and CSV have them all.")
        del rows[_TABLE_ROWS:]
    print_records(MatchRow, rows, format_, _SHOWN)
