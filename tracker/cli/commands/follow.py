"""The command `tracker follow`."""

import signal
from contextlib import ExitStack
from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.follow import live_display
from tracker.cli.render.output import print_record
from tracker.operations.hardware.follow import follow

PLACE = "Antenna and radio", 3


@click.command("follow")
@options_of(follow, "sat")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Work one pass from here, with a live display.

    It takes the pass in progress or waits for the next. SAT may also be sun or moon, for
    calibration. Ctrl-C stops the rotator where it is. With --now or --speed the hardware is off,
    unless you give --live.

    \b
      tracker follow 25544 --transmitter repeater
      tracker follow sun
    """
    with ExitStack() as stack:
        # However it is ended, the rotator must be stopped.
        for number in (signal.SIGTERM, *filter(None, [getattr(signal, "SIGHUP", None)])):
            stack.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
        result = run(follow, given, watch=stack.enter_context(live_display()))
    if result.outcome:
        print_record(result, format_)
    if result.outcome == "missed":
        raise SystemExit(1)
