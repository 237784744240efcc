"""What the daemon keeps: passes, events and their delivery, and its own heartbeat."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    Table,
    Text,
    false,
)

from tracker.store.tables.base import WIDE_ID, UtcDateTime, metadata, owner

# At most one row, which counts the transactions that changed something.
changes = Table(
    "changes",
    metadata,
    Column("revision", BigInteger, nullable=False),
)

passes = Table(
    "passes",
    metadata,
    Column("id", WIDE_ID, primary_key=True),
    owner("satellite_id", "satellites"),
    owner("station_id", "stations"),
    Column("orbit_id", Integer, ForeignKey("orbits.id", ondelete="SET NULL"), index=True),
    Column("aos", UtcDateTime),
    Column("tca", UtcDateTime, nullable=False),
    Column("los", UtcDateTime),
    Column("max_elevation_deg", Double, nullable=False),
    Column("aos_azimuth_deg", Double),
    Column("tca_azimuth_deg", Double, nullable=False),
    Column("los_azimuth_deg", Double),
    Column("element_epoch", UtcDateTime, nullable=False),
    Column("propagator", Text, nullable=False),
    Column("timing_error_s", Double),
    Column("stage", Integer, nullable=False),  # How many of its four events are recorded.
    Column("next_at", UtcDateTime),  # The AOS, TCA or LOS that the next event is about.
    Index(None, "satellite_id", "station_id"),
    Index(None, "stage", "next_at"),
    sqlite_autoincrement=True,
)

predictions = Table(
    "predictions",
    metadata,
    owner("satellite_id", "satellites", primary_key=True),
    owner("station_id", "stations", primary_key=True),
    # A digest of all that the stored passes came from, and the POSIX second at which they start.
    Column("inputs", Text, nullable=False),
)

events = Table(
    "events",
    metadata,
    Column("id", WIDE_ID, primary_key=True),
    Column("key", Text, unique=True),
    Column("kind", Text, nullable=False),
    Column("time", UtcDateTime, nullable=False, index=True),
    # The daemon that serves this station delivers it. With none, the leading daemon does.
    Column("station_id", Integer, ForeignKey("stations.id", ondelete="SET NULL")),
    Column("state", Text, nullable=False, index=True),  # new, queued or missed
    Column("data", JSON, nullable=False),
    sqlite_autoincrement=True,
)

# The deliveries that are still owed. A row goes when its subscriber has taken the event.
deliveries = Table(
    "deliveries",
    metadata,
    Column("event_id", WIDE_ID, ForeignKey("events.id", ondelete="CASCADE"), primary_key=True),
    Column("receiver", Text, primary_key=True),
    Column("error", Text),
    # It is set before the call, for a notifier that must not get an event twice.
    Column("sent", Boolean, nullable=False, server_default=false()),
)

daemons = Table(
    "daemons",
    metadata,
    Column("slot", Integer, primary_key=True, autoincrement=False),
    Column("heartbeat", UtcDateTime, nullable=False),  # By the system's clock.
    Column("report", JSON, nullable=False),
)
