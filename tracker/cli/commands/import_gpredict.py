"""tracker import-gpredict"""

from pathlib import Path

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.output import note, print_object
from tracker.operations.home.gpredict import import_gpredict


@click.command("import-gpredict")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@options.encoding_option
@options.format_option()
@click.pass_obj
def command(app: App, folder: Path, encoding: str | None, format_: str) -> None:
    """Bring over a Gpredict profile.

    Stations, satellites, modules as groups, and transponders are stored. Rotators and radios are
    added to tracker.toml, switched off.

    \b
      tracker import-gpredict ~/.config/Gpredict
    """
    counts = import_gpredict(app, folder.expanduser(), encoding)
    print_object(counts, format_)
    if counts["rotators"] or counts["radios"]:
        note(f"The hardware is off until you check it and enable it in {app.settings_path}.")
