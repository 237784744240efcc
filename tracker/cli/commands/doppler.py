"""The command `tracker doppler`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note, print_records
from tracker.operations.determination.doppler import CurveRow, doppler
from tracker.text import count


@click.command("doppler")
@options_of(doppler, "recording")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Measure a satellite's Doppler curve in a recording.

    RECORDING is either file of a SigMF pair, raw IQ, or any one .bin file of a run of STRF's.

    \b
      tracker doppler pass.sigmf-meta --sat 44832 --output pass.csv --plot pass.png
      tracker doppler pass.cu8 --sat 44832 --datatype cu8 --rate 250k \\
        --centre 437.15MHz --start 2019-12-07T23:07:00
    """
    rows = run(doppler, given)
    if format_ != "table" or (rows and not given["output"]):
        print_records(CurveRow, rows, format_)
    elif rows:
        note(f"Wrote {count(len(rows), 'sample')} to {given['output']}.")
