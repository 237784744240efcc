"""The schedule: contacts, the outages that it avoids, and what calendars have been told."""

from sqlalchemy import JSON, Boolean, Column, Double, Index, Integer, Table, Text, false

from tracker.store.tables.base import UtcDateTime, metadata, owner

contacts = Table(
    "contacts",
    metadata,
    Column("id", Integer, primary_key=True),
    owner("satellite_id", "satellites", index=True),
    owner("station_id", "stations", index=True),
    Column("start", UtcDateTime, nullable=False),
    Column("end", UtcDateTime, nullable=False, index=True),
    Column("aos", UtcDateTime),  # Of the pass that the contact is all or part of.
    Column("los", UtcDateTime),
    Column("max_elevation_deg", Double, nullable=False),
    Column("state", Text, nullable=False),  # planned, booked or cancelled.
    Column("uid", Text, nullable=False),  # For calendars, where two homes' ids would clash.
    Column("revision", Integer, nullable=False),
    # The number of the candidate that it is flown on. It is text, to outlast a merge or a removal.
    Column("elements_of", Text),
    Column("uplink", Boolean, nullable=False, server_default=false()),
    Column("transmitter", Text),
    Column("bit_rate_bit_s", Double),
    # Pairs of POSIX milliseconds between which the link closes. Null stands for throughout.
    Column("closing_ms", JSON(none_as_null=True)),
    sqlite_autoincrement=True,
)

outages = Table(
    "outages",
    metadata,
    Column("id", Integer, primary_key=True),
    owner("station_id", "stations", index=True),
    Column("start", UtcDateTime, nullable=False),
    Column("end", UtcDateTime, nullable=False),
    Column("reason", Text),
    sqlite_autoincrement=True,
)

# A pass keeps the UID under which a calendar first showed it.
calendar_passes = Table(
    "calendar_passes",
    metadata,
    Column("uid", Text, primary_key=True),
    owner("satellite_id", "satellites"),
    owner("station_id", "stations"),
    Column("start", UtcDateTime, nullable=False),
    Column("end", UtcDateTime, nullable=False),
    Column("revision", Integer, nullable=False),
    Index(None, "end"),
)
