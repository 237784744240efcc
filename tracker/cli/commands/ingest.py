"""The command `tracker ingest`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import print_record, progress_bar
from tracker.operations.elements.ingest import ingest


@click.command("ingest")
@options_of(ingest, "files")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Store element sets, states and ephemerides, of any format.

    - is standard input. Bad records, and files with no good one, are named and passed over.

    \b
      tracker ingest amateur.tle stations.csv.gz
      tracker ingest precise.sp3 --sat 41335
    """
    with progress_bar("Reading"):
        counts = run(ingest, given)
    print_record(counts, format_)
