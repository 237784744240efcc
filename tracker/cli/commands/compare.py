"""tracker compare"""

from datetime import datetime

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.output import note, print_rows
from tracker.operations.prediction.compare import DIFFERENCES, comparison_rows
from tracker.operations.prediction.states import sample_times_s

_DEFAULT_STEPS = 8
_SHOWN = ["propagator", "event", "time", "station", "aos_shift_s", *DIFFERENCES]


@click.command("compare")
@click.argument("name", metavar="SAT")
@click.option(
    "--propagators",
    metavar="NAME,NAME...",
    multiple=True,
    required=True,
    help="The first is the reference.",
)
@options.station_option
@options.window_options
@click.option(
    "--step",
    type=options.Number(0.001, 1e9),
    metavar="S",
    help="Seconds between rows. Default: an eighth of the window.",
)
@options.format_option()
@click.pass_obj
def command(
    app: App,
    name: str,
    propagators: tuple[str, ...],
    station_names: tuple[str, ...],
    start: datetime | None,
    end: datetime | None,
    hours: float | None,
    step: float | None,
    format_: str,
) -> None:
    """Show how propagators differ, in position and at each AOS.

    \b
      tracker compare 25544 --propagators ephemeris,sgp4,j2
    """
    names = list(dict.fromkeys(" ".join(propagators).replace(",", " ").split()))
    if len(names) < 2:
        raise click.UsageError("--propagators needs two or more names, like sgp4,j2")
    start, end = options.window(app, start, end, hours)
    if end == start:
        raise click.UsageError("the window must end after it starts")
    step_s = step or (end - start).total_seconds() / _DEFAULT_STEPS
    time_s = sample_times_s(start, end, step_s, len(names))
    rows = comparison_rows(app, name, names, station_names, time_s)
    if format_ == "table":
        note(f"Each less {names[0]}. A positive shift is a later AOS.")
    print_rows(rows, format_, _SHOWN)
