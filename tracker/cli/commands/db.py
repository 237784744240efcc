"""tracker db"""

from pathlib import Path

import click

from tracker.app import App
from tracker.cli.options.common import yes_option
from tracker.cli.render.output import note
from tracker.errors import TrackerError
from tracker.operations.home import database


@click.group("db")
def command() -> None:
    """Back up, restore or upgrade the database."""


@command.command()
@click.argument("file", required=False, type=click.Path())
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@click.pass_obj
def backup(app: App, file: str | None, force: bool) -> None:
    """Copy the database into an SQLite file, and print its path.

    A daemon may be running. FILE may be a folder, and is by default the home's backups/.
    """
    if file and file.endswith("/"):
        Path(file).mkdir(parents=True, exist_ok=True)
    click.echo(database.back_up(app, Path(file) if file else None, force))


@command.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@yes_option
@click.pass_obj
def restore(app: App, file: Path, yes: bool) -> None:
    """Replace everything in the database with a backup. What was there is kept in a file."""
    if not file.exists():
        raise TrackerError(f"cannot read {file}: No such file or directory")
    if not yes:
        click.confirm(f"Replace everything in the database with {file}?", abort=True, err=True)
    kept = database.restore(app, file)
    note(f"Restored {file}." + (f" What it replaced is kept as {kept}." if kept else ""))


@command.command()
@click.pass_obj
def upgrade(app: App) -> None:
    """Bring the database to this release's schema. An SQLite file is backed up first."""
    before, after = database.upgrade(app)
    if before == after:
        note(f"The database is up to date, at schema {after}.")
    else:
        note(
            f"Upgraded from schema {before} to {after}." if before else "Set up an empty database."
        )
