"""Contacts, and the rules by which they are planned."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def _owner(name: str, table: str) -> sa.Column[int]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, sa.Integer, key, nullable=False)


def upgrade() -> None:
    for column in (
        sa.Column("min_contacts_per_day", sa.Integer),
        sa.Column("max_contacts_per_day", sa.Integer),
        sa.Column("max_gap_s", sa.Double),
        sa.Column("min_peak_deg", sa.Double),
        sa.Column("sunlit_only", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("broadcasting", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("station_ids", sa.JSON),
        sa.Column("data_rate_bit_s", sa.Double),
    ):
        op.add_column("satellites", column)
    op.add_column("stations", sa.Column("staffed_hours", sa.Text))
    op.create_table(
        "contacts",
        sa.Column("id", sa.Integer, primary_key=True),
        _owner("satellite_id", "satellites"),
        _owner("station_id", "stations"),
        sa.Column("start", sa.DateTime, nullable=False),
        sa.Column("end", sa.DateTime, nullable=False),
        sa.Column("aos", sa.DateTime),
        sa.Column("los", sa.DateTime),
        sa.Column("max_elevation_deg", sa.Double, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("uid", sa.Text, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sqlite_autoincrement=True,
    )
    for name in ("satellite_id", "station_id", "end"):
        op.create_index(f"ix_contacts_{name}", "contacts", [name])
    op.create_table(
        "outages",
        sa.Column("id", sa.Integer, primary_key=True),
        _owner("station_id", "stations"),
        sa.Column("start", sa.DateTime, nullable=False),
        sa.Column("end", sa.DateTime, nullable=False),
        sa.Column("reason", sa.Text),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_outages_station_id", "outages", ["station_id"])
    op.create_table(
        "calendar_passes",
        sa.Column("uid", sa.Text, primary_key=True),
        _owner("satellite_id", "satellites"),
        _owner("station_id", "stations"),
        sa.Column("start", sa.DateTime, nullable=False),
        sa.Column("end", sa.DateTime, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
    )
    op.create_index("ix_calendar_passes_end", "calendar_passes", ["end"])
