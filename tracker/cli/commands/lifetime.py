"""The command `tracker lifetime`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note, print_record
from tracker.operations.determination.lifetime import lifetime


@click.command("lifetime")
@options_of(lifetime, "sat")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Estimate when a satellite comes down, from its decay."""
    estimate = run(lifetime, given)
    print_record(estimate, format_)
    note(estimate.verdict)
