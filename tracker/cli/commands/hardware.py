"""The command `tracker hardware`."""

from dataclasses import replace
from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import print_records, with_flags
from tracker.operations.hardware.check import HardwareCheck, check_hardware


@click.group("hardware")
def command() -> None:
    """Try out the rotators, radios and recorders."""


@command.command()
@options_of(check_hardware)
@format_option()
def check(format_: str, **given: Any) -> None:
    """Try each device, and say what is wrong and which setting mends it.

    Nothing moves without --move. Exits 1 if a check fails.

    \b
      tracker hardware check
      tracker hardware check --station delft --move
    """
    rows = [replace(row, detail=with_flags(row.detail)) for row in run(check_hardware, given)]
    print_records(HardwareCheck, rows, format_)
    if not all(row.ok for row in rows):
        raise click.exceptions.Exit(1)
