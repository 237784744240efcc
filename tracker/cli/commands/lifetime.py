"""tracker lifetime"""

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.output import note, print_object
from tracker.operations.determination.lifetime import lifetime


@click.command("lifetime")
@click.argument("name", metavar="SAT")
@click.option("--space-weather", metavar="FILE", help="Instead of the configured file.")
@click.option("--known-weather", is_flag=True, help="Ignore what the file says of today and later.")
@options.format_option()
@click.pass_obj
def command(
    app: App, name: str, space_weather: str | None, known_weather: bool, format_: str
) -> None:
    """Estimate when a satellite comes down, from its decay."""
    row, verdict = lifetime(app, name, space_weather, known_weather)
    print_object(row, format_)
    note(verdict)
