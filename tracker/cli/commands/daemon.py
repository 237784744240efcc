"""The command `tracker daemon`."""

from typing import Any

import click

from tracker.cli.options.requests import current_app, naming_flags, options_of, request_of
from tracker.operations.prediction.workers import WorkerChoice
from tracker.operations.scope import Stations
from tracker.platforms import require_posix


@click.command("daemon")
@options_of(Stations)
@click.option("--standby", is_flag=True, help="Wait for stations that another daemon holds.")
@click.option("--live", is_flag=True, help="With --now or --speed: no rehearsal, the real thing.")
@click.option(
    "--log-format", type=click.Choice(["plain", "json"]), help="Instead of daemon.log_format."
)
@options_of(WorkerChoice)
def command(standby: bool, live: bool, log_format: str | None, **given: Any) -> None:
    """Keep elements and passes fresh, and announce what happens.

    It works on the tracked satellites. SIGTERM or Ctrl-C stops it, and SIGHUP reloads it.

    With --now or --speed it is a rehearsal: it runs on a temporary copy of the database, with
    sources, notifiers and hardware off.

    \b
      tracker daemon
      tracker --speed 600 daemon
    """
    require_posix("the daemon")
    from tracker.daemon.process import run_daemon

    names, choice = request_of(Stations, given).station, request_of(WorkerChoice, given)
    with naming_flags():
        run_daemon(current_app(), names, standby, live, log_format, choice.chosen_workers())
