"""Ground stations."""

from sqlalchemy import JSON, Boolean, Column, Double, Integer, Table, Text, false

from tracker.store.tables.base import UtcDateTime, metadata

stations = Table(
    "stations",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("lat_deg", Double, nullable=False),
    Column("lon_deg", Double, nullable=False),
    Column("alt_m", Double, nullable=False),
    Column("horizon_deg", Double, nullable=False),
    Column("mask", JSON(none_as_null=True)),
    Column("refraction", Boolean, nullable=False),
    Column("timezone", Text, nullable=False),
    Column("turnaround_s", Double, nullable=False),
    Column("staffed_hours", Text),
    Column("widen_s", Double, nullable=False, server_default="0"),
    Column("bands_mhz", JSON(none_as_null=True)),
    Column("receive_only", Boolean, nullable=False, server_default=false()),
    Column("uplink_hours", Text),
    Column("g_over_t_db_k", Double),
    Column("losses_db", Double),
    Column("min_peak_deg", Double),
    Column("network", Text),
    Column("network_id", Text),
    Column("network_status", Text),
    # The settings as the network last listed them. One that differs from these is the user's own.
    Column("listed", JSON(none_as_null=True)),
    Column("checked_at", UtcDateTime),
    sqlite_autoincrement=True,
)
