"""Stations that are booked through a network, their bookings, and frames that are sent once."""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text) for name in names]


def upgrade() -> None:
    op.add_column("stations", sa.Column("min_peak_deg", sa.Double))
    for column in _texts("network", "network_id", "network_status"):
        op.add_column("stations", column)
    op.add_column("stations", sa.Column("listed", sa.JSON))
    op.add_column("stations", sa.Column("checked_at", sa.DateTime))
    op.add_column("frames", sa.Column("network", sa.Text))
    op.add_column(
        "deliveries", sa.Column("sent", sa.Boolean, nullable=False, server_default=sa.false())
    )
    op.create_table(
        "network_bookings",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("network", sa.Text, nullable=False),
        sa.Column("contact_id", sa.Integer, sa.ForeignKey("contacts.id", ondelete="SET NULL")),
        sa.Column("satellite_id", sa.Integer, sa.ForeignKey("satellites.id", ondelete="SET NULL")),
        sa.Column("network_id", sa.Text, nullable=False),
        sa.Column("start", sa.DateTime, nullable=False),
        sa.Column("end", sa.DateTime, nullable=False),
        sa.Column("norad_id", sa.Integer),
        sa.Column("transmitter_key", sa.Text),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("sent_at", sa.DateTime, nullable=False),
        *_texts("reason", "observation_id", "url", "status", "outcome", "reception"),
        sa.Column("waterfall_url", sa.Text),
        sa.Column("synced_at", sa.DateTime),
        sa.Column("frame_keys", sa.JSON),
        sqlite_autoincrement=True,
    )
    for name in ("contact_id", "end"):
        op.create_index(f"ix_network_bookings_{name}", "network_bookings", [name])
    station = sa.ForeignKey("stations.id", ondelete="CASCADE")
    op.create_table(
        "others_bookings",
        sa.Column("station_id", sa.Integer, station, primary_key=True),
        sa.Column("observation_id", sa.Text, primary_key=True),
        sa.Column("start", sa.DateTime, nullable=False),
        sa.Column("end", sa.DateTime, nullable=False),
        sa.Column("norad_id", sa.Integer),
        sa.Column("transmitter_key", sa.Text),
    )
