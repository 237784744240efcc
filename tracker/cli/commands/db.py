"""The command `tracker db`."""

from pathlib import Path
from typing import Any

import click

from tracker.cli.options.common import yes_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note
from tracker.operations.home.database import back_up_database, restore_database, upgrade_database


@click.group("db")
def command() -> None:
    """Back up, restore or upgrade the database."""


@command.command()
@options_of(back_up_database, "file")
def backup(**given: Any) -> None:
    """Copy the database into an SQLite file, and print its path.

    A daemon may be running. FILE may be a folder, and is by default the home's backups/.
    """
    click.echo(run(back_up_database, given).path)


@command.command()
@options_of(restore_database, "file")
@yes_option
def restore(file: str, yes: bool) -> None:
    """Replace everything in the database with a backup. What was there is kept in a file."""
    if Path(file).is_file() and not yes:  # A missing file is refused, with nothing to ask.
        click.confirm(f"Replace everything in the database with {file}?", abort=True, err=True)
    kept = run(restore_database, {"file": file}).kept
    note(f"Restored {file}." + (f" What it replaced is kept as {kept}." if kept else ""))


@command.command()
def upgrade() -> None:
    """Bring the database to this release's schema. An SQLite file is backed up first."""
    schema = run(upgrade_database, {})
    if schema.before == schema.after:
        note(f"The database is up to date, at schema {schema.after}.")
    elif schema.before:
        note(f"Upgraded from schema {schema.before} to {schema.after}.")
    else:
        note("Set up an empty database.")
