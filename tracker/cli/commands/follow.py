"""tracker follow"""

import signal
from contextlib import ExitStack
from functools import partial

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.follow import live_display
from tracker.cli.render.output import note, print_object
from tracker.operations.equipment import Equipment, equipment_of
from tracker.operations.hardware.controllers import controller_for
from tracker.operations.hardware.follow import follow, holding, with_transmitter
from tracker.operations.hardware.pointing import next_target, one_station


@click.command("follow")
@click.argument("name", metavar="SAT")
@click.option("--station", "station_name", metavar="NAME", help="Needed if there are several.")
@click.option("--transmitter", metavar="NAME", help="Instead of the chosen one.")
@click.option(
    "--hours",
    type=options.Number(0.0001, 24),
    default=24.0,
    metavar="H",
    help="Stop after following this long. Default: 24.",
)
@click.option("--live", is_flag=True, help="Use the hardware even with --now or --speed.")
@options.format_option()
@click.pass_obj
def command(
    app: App,
    name: str,
    station_name: str | None,
    transmitter: str | None,
    hours: float,
    live: bool,
    format_: str,
) -> None:
    """Work one pass from here, with a live display.

    It takes the pass in progress or waits for the next. SAT may also be sun or moon, for
    calibration. Ctrl-C stops the rotator where it is.

    \b
      tracker follow 25544 --transmitter repeater
      tracker follow sun
    """
    station = one_station(app, station_name)
    equipment = equipment_of(app, station.name)
    target = next_target(app, name, station, app.clock.now(), hours * 3600)
    aim = partial(with_transmitter, app, target, equipment, transmitter)
    if not equipment:
        note(f"The settings enable no hardware at {station.name}, so this only shows the pass.")
    elif not (app.clock.is_real or live):
        note("This clock is not the real one, so the hardware is off. --live turns it on.")
        equipment = Equipment()
    controller = controller_for(app, equipment)
    with ExitStack() as stack:
        if equipment:
            stack.enter_context(holding(app, station.name))
        # However it is ended, the rotator must be stopped.
        for number in (signal.SIGTERM, *filter(None, [getattr(signal, "SIGHUP", None)])):
            stack.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
        show = stack.enter_context(live_display(station, controller))
        outcome = follow(app, controller, equipment, aim, show)
    if equipment:
        print_object(outcome.as_row(), format_)
        if outcome.outcome == "missed":
            raise SystemExit(1)
