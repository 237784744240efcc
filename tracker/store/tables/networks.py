"""What is booked on networks of other people's stations: by us, and by everyone else."""

from sqlalchemy import JSON, Column, ForeignKey, Integer, Table, Text

from tracker.store.tables.base import UtcDateTime, metadata, owner

# A row outlasts its contact, its satellite and its station, since the booking does.
network_bookings = Table(
    "network_bookings",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("network", Text, nullable=False),
    Column("contact_id", Integer, ForeignKey("contacts.id", ondelete="SET NULL"), index=True),
    Column("satellite_id", Integer, ForeignKey("satellites.id", ondelete="SET NULL")),
    Column("network_id", Text, nullable=False),  # The station's.
    Column("start", UtcDateTime, nullable=False),
    Column("end", UtcDateTime, nullable=False, index=True),
    Column("norad_id", Integer),
    Column("transmitter_key", Text),
    Column("state", Text, nullable=False),  # unsure, booked, refused or withdrawn.
    Column("sent_at", UtcDateTime, nullable=False),  # By the system's clock, as `synced_at` is.
    Column("reason", Text),
    Column("observation_id", Text),
    Column("url", Text),
    Column("status", Text),
    Column("outcome", Text),
    Column("reception", Text),
    Column("waterfall_url", Text),
    Column("synced_at", UtcDateTime),
    Column("frame_keys", JSON(none_as_null=True)),  # Those that have been fetched.
    sqlite_autoincrement=True,
)

others_bookings = Table(
    "others_bookings",
    metadata,
    owner("station_id", "stations", primary_key=True),
    Column("observation_id", Text, primary_key=True),
    Column("start", UtcDateTime, nullable=False),
    Column("end", UtcDateTime, nullable=False),
    Column("norad_id", Integer),
    Column("transmitter_key", Text),
)
