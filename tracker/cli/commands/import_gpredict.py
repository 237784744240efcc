"""The command `tracker import-gpredict`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import current_app, options_of, run
from tracker.cli.render.output import note, print_record
from tracker.operations.home.gpredict import import_gpredict


@click.command("import-gpredict")
@options_of(import_gpredict, "folder")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Bring over a Gpredict profile.

    Stations, satellites, modules as groups, and transponders are stored. Rotators and radios are
    added to tracker.toml, switched off. A new home also gets sources for those satellites.

    \b
      tracker import-gpredict ~/.config/Gpredict
    """
    counts = run(import_gpredict, given)
    print_record(counts, format_)
    if counts.rotators or counts.radios:
        path = current_app().settings_path
        note(f"The hardware is off until you check it and enable it in {path}.")
    if counts.groups:
        note("Next: tracker fetch, then tracker sat track --group NAME for each module to follow.")
