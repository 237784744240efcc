"""Transmitters, and what came of each contact."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "transmitters",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("satellite_id", sa.Integer, sa.ForeignKey("satellites.id", ondelete="CASCADE")),
        sa.Column("norad_id", sa.Integer),
        sa.Column("follows_norad_id", sa.Integer),
        sa.Column("origin", sa.Text, nullable=False),
        sa.Column("key", sa.Text),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("downlink_low_hz", sa.BigInteger),
        sa.Column("downlink_high_hz", sa.BigInteger),
        sa.Column("uplink_low_hz", sa.BigInteger),
        sa.Column("uplink_high_hz", sa.BigInteger),
        sa.Column("inverting", sa.Boolean, nullable=False),
        sa.Column("mode", sa.Text),
        sa.Column("uplink_mode", sa.Text),
        sa.Column("baud", sa.Double),
        sa.Column("downlink_drift_ppb", sa.Double, nullable=False),
        sa.Column("uplink_drift_ppb", sa.Double, nullable=False),
        sa.Column("active", sa.Boolean, nullable=False),
        sa.Column("chosen", sa.Boolean, nullable=False),
        sa.Column("downlink_offset_hz", sa.BigInteger, nullable=False),
        sa.Column("uplink_offset_hz", sa.BigInteger, nullable=False),
        sa.Column("passband_offset_hz", sa.BigInteger, nullable=False),
        sa.UniqueConstraint("key"),
        sqlite_autoincrement=True,
    )
    for column in ("satellite_id", "norad_id", "follows_norad_id"):
        op.create_index(f"ix_transmitters_{column}", "transmitters", [column])
    contact = sa.ForeignKey("contacts.id", ondelete="CASCADE")
    op.create_table(
        "contact_outcomes",
        sa.Column("contact_id", sa.Integer, contact, nullable=False, primary_key=True),
        sa.Column("outcome", sa.Text),
        sa.Column("counted_until", sa.DateTime, nullable=False),
        sa.Column("worked_s", sa.Double, nullable=False),
        sa.Column("lost_s", sa.JSON, nullable=False),
        sa.Column("max_error_deg", sa.Double),
        sa.Column("transmitter", sa.Text),
    )
