"""tracker demo"""

from datetime import timedelta

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.output import note
from tracker.cli.render.pass_output import Style, print_passes
from tracker.operations.home.demo import DEMO_TIME, demo_app
from tracker.operations.prediction.pass_stream import list_passes
from tracker.operations.selection import Selection, select_stations, select_timeline


@click.command("demo")
@click.option("--serve", is_flag=True, help="Run a daemon on it, and serve the dashboard.")
@click.option("--port", type=options.Integer(0, 65535), metavar="N", help="For --serve.")
@options.format_option()
@click.pass_obj
def command(own: App, serve: bool, port: int | None, format_: str) -> None:
    """Show a day of passes, offline, without touching your home."""
    if serve:
        _serve(own.clock.speed, port)
        return
    if port is not None:
        raise click.UsageError("--port needs --serve")
    note(
        f"A day of passes over Tokyo, with the clock set to {DEMO_TIME:%Y-%m-%d %H:%M} UTC.\n"
        "XI-IV is a real CubeSat with that day's elements. The examples are designed orbits.\n"
    )
    with demo_app() as app:
        window = DEMO_TIME, DEMO_TIME + timedelta(days=1)
        timeline = select_timeline(app, Selection(), *window)
        with list_passes(app, timeline, select_stations(app), *window) as stream:
            print_passes(app, stream, Style(format_))
    note("\nFor your own station, start with: tracker init --lat D --lon D")


def _serve(speed: float, port: int | None) -> None:
    from tracker.daemon.process import run_daemon
    from tracker.operations.home.live_demo import live_demo

    with live_demo(speed, port) as (app, link):
        note(
            f"A station in Tokyo, with the clock set to {app.clock.started:%Y-%m-%d %H:%M} UTC. "
            f"Ctrl-C stops it.\n\n    Open {link}\n"
        )
        run_daemon(app, live=True)  # Its settings name no source, notifier or hardware.
