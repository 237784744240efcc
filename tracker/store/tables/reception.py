"""What was received: frames, curves, how the recorders fared, and what operators noted."""

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
)

from tracker.store.tables.base import WIDE_ID, UtcDateTime, metadata, owner

frames = Table(
    "frames",
    metadata,
    Column("id", WIDE_ID, primary_key=True),
    Column("time", UtcDateTime, nullable=False, index=True),
    owner("satellite_id", "satellites"),
    owner("station_id", "stations"),
    # Null if `tracker follow` received it outside any stored contact, or if that contact is gone.
    Column("contact_id", Integer, ForeignKey("contacts.id", ondelete="SET NULL")),
    Column("recorder", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Column("source", Text),
    Column("destination", Text),
    Column("azimuth_deg", Double),
    Column("elevation_deg", Double),
    Column("from_satellite", Boolean, nullable=False),
    Column("network", Text),  # Null if a recorder of our own received it.
    Index(None, "satellite_id", "time"),
    Index(None, "contact_id", "time"),
    sqlite_autoincrement=True,
)

recordings = Table(
    "recordings",
    metadata,
    owner("contact_id", "contacts", primary_key=True),
    Column("recorder", Text, primary_key=True),
    Column("folder", Text),  # Relative to the home, if it lies in there.
    Column("takes_frames", Boolean, nullable=False),
    Column("ran_s", Double, nullable=False),
    Column("lost_s", Double, nullable=False),
    Column("restarts", Integer, nullable=False),
    Column("garbled", Integer, nullable=False),
    Column("dropped", Integer, nullable=False),
    Column("problem", Text),
    Column("decoding", Text),  # pending, done or failed.
)

curves = Table(
    "curves",
    metadata,
    Column("id", Integer, primary_key=True),
    owner("satellite_id", "satellites"),
    owner("station_id", "stations"),
    Column("contact_id", Integer, ForeignKey("contacts.id", ondelete="SET NULL"), index=True),
    Column("recorder", Text, nullable=False),
    Column("start", UtcDateTime, nullable=False),
    Column("end", UtcDateTime, nullable=False),
    Column("remark", Text, nullable=False),
    # Each is POSIX seconds, the frequency in Hz and the SNR in dB. There may be none.
    Column("samples", JSON, nullable=False),
    Index(None, "satellite_id", "start"),
    sqlite_autoincrement=True,
)

contact_notes = Table(
    "contact_notes",
    metadata,
    Column("id", Integer, primary_key=True),
    owner("contact_id", "contacts", index=True),
    Column("time", UtcDateTime, nullable=False),
    Column("reception", Text),  # heard or silent.
    Column("text", Text),
    sqlite_autoincrement=True,
)

# Each satellite's latest spell of silence that has had its event. The event itself gets pruned.
silences = Table(
    "silences",
    metadata,
    owner("satellite_id", "satellites", primary_key=True),
    Column("since", UtcDateTime, nullable=False),  # The start of its first silent contact.
)
