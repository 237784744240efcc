"""The command `tracker passes`."""

from typing import Any

import click

from tracker.cli.options.common import format_option, utc_option
from tracker.cli.options.requests import current_app, options_of, run
from tracker.cli.render.output import note, print_bytes, progress_bar
from tracker.cli.render.passes import print_mutual, print_passes
from tracker.operations.export.pass_files import export_passes
from tracker.operations.prediction.mutual import mutual_passes
from tracker.operations.prediction.passes import passes
from tracker.text import count


class _OnePlace(click.Command):
    """Refuses two places with --mutual, where taking the last would answer another question."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        names = [each.name for each in self.make_parser(ctx).parse_args(list(args))[2]]
        if "mutual" in names and max(map(names.count, ("locator", "lat", "lon"))) > 1:
            ctx.fail("--mutual takes one place: store the others with tracker station add")
        return super().parse_args(ctx, args)


@click.command("passes", cls=_OnePlace)
@options_of(export_passes, "sat", without=["format"], optional=["output"])
@click.option("--mutual", is_flag=True, help="List when all the stations see a satellite together.")
@utc_option
@format_option("ics")
def command(mutual: bool, utc: bool, format_: str, **given: Any) -> None:
    """List passes, in order of AOS.

    By default: the tracked satellites (all, if none is tracked) over every station, for the next
    24 hours. --lat and --lon, or --locator, stand in for the stored stations.

    \b
      tracker passes "ISS (ZARYA)" --hours 72 --min-peak 20
      tracker passes --elements amateur.tle --lat 52 --lon 4.4
      tracker passes --mutual --station delft --station boston
      tracker passes --all --workers 4 --output passes.parquet
    """
    if mutual:
        _list_mutual(given, format_, utc)
    elif given["output"]:
        with progress_bar("Finding passes"):
            written = run(
                export_passes, given | {"format": None if format_ == "table" else format_}
            )
        note(f"Wrote {count(written.passes, 'pass', 'passes')} to {written.path}")
    elif format_ == "ics":
        # It is imported only here, so that the plain table comes quickly.
        from tracker.operations.export.calendars import passes_calendar

        with progress_bar("Finding passes"):
            calendar = run(passes_calendar, given, is_streamed=True)
        print_bytes(calendar)
    else:
        with progress_bar("Finding passes"):
            stream = run(passes, given, is_streamed=True, needs_ids=format_ != "table")
        print_passes(stream, format_, current_app().clock.started, utc)


def _list_mutual(given: dict[str, Any], format_: str, utc: bool) -> None:
    for name in ("link", "frequency", "output", "alarm"):
        if given[name]:
            raise click.UsageError(f"--{name} does not go with --mutual")
    if format_ == "ics":
        raise click.UsageError("--mutual prints a table, JSON or CSV, and no calendar")
    with progress_bar("Finding passes"):
        rows = run(mutual_passes, given)
    print_mutual(rows, format_, utc)
