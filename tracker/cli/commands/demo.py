"""The command `tracker demo`."""

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import current_app, naming_flags
from tracker.cli.options.types import Integer
from tracker.cli.render.output import note
from tracker.cli.render.passes import print_passes
from tracker.operations.home.demo import DEMO_TIME, demo_app
from tracker.operations.prediction.passes import PassesRequest, passes
from tracker.platforms import require_posix


@click.command("demo")
@click.option("--serve", is_flag=True, help="Run a daemon on it, and serve the dashboard.")
@click.option("--port", type=Integer(0, 65535), metavar="N", help="For --serve.")
@format_option()
def command(serve: bool, port: int | None, format_: str) -> None:
    """Show a day of passes, offline, without touching your home."""
    if serve:
        _serve(current_app().clock.speed, port)
        return
    if port is not None:
        raise click.UsageError("--port needs --serve")
    note(
        f"A day of passes over Tokyo, with the clock set to {DEMO_TIME:%Y-%m-%d %H:%M} UTC.\n"
        "XI-IV is a real CubeSat with that day's elements. The examples are designed orbits.\n"
    )
    with demo_app() as app:
        print_passes(passes(app, PassesRequest(), DEMO_TIME).value, format_, DEMO_TIME)
    note("\nFor your own station, start with: tracker init --lat D --lon D")


def _serve(speed: float, port: int | None) -> None:
    require_posix("--serve runs the daemon, which")
    from tracker.daemon.live_demo import live_demo
    from tracker.daemon.process import run_daemon

    with naming_flags(), live_demo(speed, port) as (app, link):
        note(
            f"A station in Tokyo, with the clock set to {app.clock.started:%Y-%m-%d %H:%M} UTC. "
            "Ctrl-C stops it.\nIts log and its frames are made-up examples: nothing is received."
            f"\n\n    Open {link}\n"
        )
        run_daemon(app, live=True)  # Its settings name no source, notifier or device.
