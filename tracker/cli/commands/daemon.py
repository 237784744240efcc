"""tracker daemon"""

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.options.workers import chosen_workers, worker_options


@click.command("daemon")
@options.station_option
@click.option("--standby", is_flag=True, help="Wait for stations that another daemon holds.")
@click.option("--live", is_flag=True, help="With --now or --speed: no rehearsal, the real thing.")
@click.option(
    "--log-format", type=click.Choice(["plain", "json"]), help="Instead of daemon.log_format."
)
@worker_options
@click.pass_obj
def command(
    app: App,
    station_names: tuple[str, ...],
    standby: bool,
    live: bool,
    log_format: str | None,
    workers: int | None,
    cluster: str | None,
) -> None:
    """Keep elements and passes fresh, and announce what happens.

    It works on the tracked satellites. SIGTERM or Ctrl-C stops it, and SIGHUP reloads it.

    With --now or --speed it is a rehearsal: it runs on a temporary copy of the database, with
    sources, notifiers and hardware off.

    \b
      tracker daemon
      tracker --speed 600 daemon
    """
    from tracker.daemon.process import run_daemon

    run_daemon(app, station_names, standby, live, log_format, chosen_workers(workers, cluster))
