"""The daemon's passes, events and heartbeat."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _owner(name: str, table: str, primary_key: bool = False) -> sa.Column[int]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, sa.Integer, key, nullable=False, primary_key=primary_key)


def upgrade() -> None:
    op.create_table("changes", sa.Column("revision", sa.BigInteger, nullable=False))
    op.create_table(
        "passes",
        sa.Column("id", sa.Integer, primary_key=True),
        _owner("satellite_id", "satellites"),
        _owner("station_id", "stations"),
        sa.Column("orbit_id", sa.Integer, sa.ForeignKey("orbits.id", ondelete="SET NULL")),
        sa.Column("aos", sa.DateTime),
        sa.Column("tca", sa.DateTime, nullable=False),
        sa.Column("los", sa.DateTime),
        sa.Column("max_elevation_deg", sa.Double, nullable=False),
        sa.Column("aos_azimuth_deg", sa.Double),
        sa.Column("tca_azimuth_deg", sa.Double, nullable=False),
        sa.Column("los_azimuth_deg", sa.Double),
        sa.Column("element_epoch", sa.DateTime, nullable=False),
        sa.Column("propagator", sa.Text, nullable=False),
        sa.Column("timing_error_s", sa.Double),
        sa.Column("stage", sa.Integer, nullable=False),
        sa.Column("next_at", sa.DateTime),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_passes_orbit_id", "passes", ["orbit_id"])
    op.create_index("ix_passes_satellite_id_station_id", "passes", ["satellite_id", "station_id"])
    op.create_index("ix_passes_stage_next_at", "passes", ["stage", "next_at"])
    op.create_table(
        "predictions",
        _owner("satellite_id", "satellites", primary_key=True),
        _owner("station_id", "stations", primary_key=True),
        sa.Column("inputs", sa.Text, nullable=False),
    )
    op.create_table(
        "events",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("key", sa.Text, unique=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("time", sa.DateTime, nullable=False),
        sa.Column("station_id", sa.Integer, sa.ForeignKey("stations.id", ondelete="SET NULL")),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("data", sa.JSON, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_events_time", "events", ["time"])
    op.create_index("ix_events_state", "events", ["state"])
    op.create_table(
        "deliveries",
        _owner("event_id", "events", primary_key=True),
        sa.Column("receiver", sa.Text, primary_key=True),
        sa.Column("error", sa.Text),
    )
    op.create_table(
        "daemons",
        sa.Column("slot", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("heartbeat", sa.DateTime, nullable=False),
        sa.Column("report", sa.JSON, nullable=False),
    )
