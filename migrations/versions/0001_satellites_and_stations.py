"""Satellites, their orbits, and stations."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _owner(name: str, table: str, primary_key: bool = False) -> sa.Column[int]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, sa.Integer, key, nullable=False, primary_key=primary_key)


def upgrade() -> None:
    op.create_table(
        "satellites",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("norad_id", sa.Integer, unique=True),
        sa.Column("name", sa.Text),
        sa.Column("named_at", sa.DateTime),
        sa.Column("cospar_id", sa.Text),
        sa.Column("tracked", sa.Boolean, nullable=False),
        sa.Column("priority", sa.Double, nullable=False),
        sa.Column("propagator", sa.Text),
        sa.Column("source", sa.Text),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_satellites_cospar_id", "satellites", ["cospar_id"])
    op.create_table(
        "satellite_names",
        sa.Column("folded_name", sa.Text, primary_key=True),
        _owner("satellite_id", "satellites", primary_key=True),
    )
    op.create_table(
        "other_numbers",
        sa.Column("norad_id", sa.Integer, primary_key=True, autoincrement=False),
        _owner("satellite_id", "satellites"),
        sa.Column("joins_until", sa.DateTime),
    )
    op.create_table(
        "group_members",
        sa.Column("group_name", sa.Text, primary_key=True),
        _owner("satellite_id", "satellites", primary_key=True),
    )
    for table in ("satellite_names", "other_numbers", "group_members"):
        op.create_index(f"ix_{table}_satellite_id", table, ["satellite_id"])
    op.create_table(
        "orbits",
        sa.Column("id", sa.Integer, primary_key=True),
        _owner("satellite_id", "satellites"),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("epoch", sa.DateTime, nullable=False),
        sa.Column("enabled", sa.Boolean, nullable=False),
        sa.Column("stored_at", sa.DateTime, nullable=False),
        sa.Column("parameters", sa.JSON, nullable=False),
        sa.Column("original", sa.Text, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_orbits_satellite_id_epoch", "orbits", ["satellite_id", "epoch"])
    op.create_table(
        "orbit_sources",
        _owner("orbit_id", "orbits", primary_key=True),
        sa.Column("source", sa.Text, primary_key=True),
    )
    op.create_table(
        "stations",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        sa.Column("lat_deg", sa.Double, nullable=False),
        sa.Column("lon_deg", sa.Double, nullable=False),
        sa.Column("alt_m", sa.Double, nullable=False),
        sa.Column("horizon_deg", sa.Double, nullable=False),
        sa.Column("mask", sa.JSON),
        sa.Column("refraction", sa.Boolean, nullable=False),
        sa.Column("timezone", sa.Text, nullable=False),
        sa.Column("turnaround_s", sa.Double, nullable=False),
        sqlite_autoincrement=True,
    )
