"""The command `tracker follow`."""

from contextlib import ExitStack
from typing import Any

import click

from tracker.cli.keys import interrupted_by_signals, key_reader
from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.follow import live_display
from tracker.cli.render.output import print_record
from tracker.operations.hardware.follow import Snapshot, follow

_MOVES_HZ = {"left": -100, "right": 100, "<": -1000, ">": 1000, ",": -1000, ".": 1000}
_TRIMS_HZ = {"down": -10, "up": 10, "-": -100, "+": 100, "=": 100}
_KEYS = "tune: ← → 100 Hz, < > 1 kHz; trim the uplink: ↓ ↑ 10 Hz, - + 100 Hz"


@click.command("follow")
@options_of(follow, "sat")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Work one pass from here, with a live display.

    It takes the pass in progress or waits for the next. SAT may also be sun or moon, for
    calibration. Ctrl-C stops the rotator where it is. With --now or --speed the hardware is off,
    unless you give --live.

    Left and right move through a transponder by 100 Hz, and < and > by 1 kHz. Down and up trim the
    uplink by 10 Hz, and - and + by 100 Hz. The trim is kept for that transponder.

    \b
      tracker follow 25544 --transmitter repeater
      tracker follow sun
    """
    with ExitStack() as stack:
        # However it is ended, the rotator must be stopped.
        stack.enter_context(interrupted_by_signals())
        pressed = stack.enter_context(key_reader())
        show = stack.enter_context(live_display(_KEYS if pressed else None))

        def watch(snapshot: Snapshot) -> None:
            for key in pressed() if pressed else ():
                _tune_by_key(snapshot, key)
            show(snapshot)

        result = run(follow, given, watch=watch)
    if result.outcome:
        print_record(result, format_)
    if result.outcome == "missed":
        raise SystemExit(1)


def _tune_by_key(snapshot: Snapshot, key: str) -> None:
    hand, stored = snapshot.controller.hand, snapshot.target.transmitter
    if stored and key in _MOVES_HZ:
        hand.move(stored, _MOVES_HZ[key])
    elif stored and key in _TRIMS_HZ:
        hand.trim(stored, _TRIMS_HZ[key])
