"""tracker demo"""

from datetime import timedelta

import click

from tracker.cli import options
from tracker.cli.output import note
from tracker.cli.passes import print_passes
from tracker.operations.demo import DEMO_TIME, demo_app
from tracker.operations.predict import predict_passes
from tracker.operations.selection import Selection, select_timeline
from tracker.operations.stations import select_stations


@click.command("demo")
@options.format_option()
def command(format_: str) -> None:
    """Show a day of passes, offline, without touching your home."""
    note(
        f"A day of passes over Tokyo, with the clock set to {DEMO_TIME:%Y-%m-%d %H:%M} UTC.\n"
        "XI-IV is a real CubeSat with that day's elements. The examples are designed orbits.\n"
    )
    with demo_app() as app:
        window = DEMO_TIME, DEMO_TIME + timedelta(days=1)
        timeline = select_timeline(app, Selection(), *window)
        print_passes(app, predict_passes(app, timeline, select_stations(app), *window), format_)
    note("\nFor your own station, start with: tracker init --lat D --lon D")
