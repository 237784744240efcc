"""Held sets, shared placeholder numbers, users' own names, merges, and when an OEM was issued."""

import re
from contextlib import suppress
from datetime import datetime

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

_CREATION_DATE = re.compile(r"CREATION_DATE\s*[=>]\s*([\d-]+)T(\d\d:\d\d:\d\d)", re.IGNORECASE)


def upgrade() -> None:
    _share_numbers()
    op.add_column("satellites", sa.Column("catalogue_name", sa.Text))
    op.add_column("satellites", sa.Column("merged", sa.JSON))
    op.add_column("orbits", sa.Column("held", sa.Text))
    op.add_column("orbits", sa.Column("norad_id", sa.Integer))
    op.add_column("orbits", sa.Column("name", sa.Text))
    op.add_column("orbits", sa.Column("cospar_id", sa.Text))
    op.add_column("orbits", sa.Column("issued_at", sa.DateTime))
    is_held = sa.text("held IS NOT NULL")
    op.create_index(
        "ix_orbits_held", "orbits", ["held"], sqlite_where=is_held, postgresql_where=is_held
    )
    _date_ephemerides()


def _share_numbers() -> None:
    # SQLite rebuilds the table for this, and would forget the ids of satellites since removed.
    is_sqlite = op.get_context().dialect.name == "sqlite"
    counter = sa.text("SELECT seq FROM sqlite_sequence WHERE name = 'satellites'")
    last_id = op.get_bind().scalar(counter) if is_sqlite else None
    with op.batch_alter_table("satellites", table_kwargs={"sqlite_autoincrement": True}) as table:
        table.drop_constraint("uq_satellites_norad_id", type_="unique")
    op.create_index("ix_satellites_norad_id", "satellites", ["norad_id"])
    if last_id:
        op.execute("DELETE FROM sqlite_sequence WHERE name = 'satellites'")
        op.execute(f"INSERT INTO sqlite_sequence VALUES ('satellites', {last_id:d})")


def _date_ephemerides() -> None:
    """Read each stored ephemeris's date of issue from its header."""
    texts = sa.column("kind", sa.Text), sa.column("original", sa.Text)
    orbits = sa.table("orbits", sa.column("id"), *texts, sa.column("issued_at", sa.DateTime))
    headers = sa.select(orbits.c.id, orbits.c.original).where(orbits.c.kind == "ephemeris")
    for key, header in op.get_bind().execute(headers).all():
        if found := _CREATION_DATE.search(header):
            day, time = found.groups()
            form = "%Y-%m-%d" if day.count("-") == 2 else "%Y-%j"
            with suppress(ValueError):  # The reader passes over a date that it cannot read too.
                issued_at = datetime.strptime(f"{day} {time}Z", f"{form} %H:%M:%S%z")
                issued_at = issued_at.replace(tzinfo=None)
                op.execute(orbits.update().where(orbits.c.id == key).values(issued_at=issued_at))
