"""Satellites, what they are and have been called, and their orbits."""

from sqlalchemy import JSON, Boolean, Column, Double, Index, Integer, Table, Text, false, text

from tracker.store.tables.base import UtcDateTime, metadata, owner

_IS_HELD, _BORROWS = text("held IS NOT NULL"), text("lender_id IS NOT NULL")

satellites = Table(
    "satellites",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("norad_id", Integer, index=True),  # Only a placeholder number is ever shared.
    Column("name", Text),
    Column("named_at", UtcDateTime),  # The epoch of the orbit that gave the name.
    Column("cospar_id", Text, index=True),
    Column("tracked", Boolean, nullable=False, default=False),
    Column("priority", Double, nullable=False, default=1.0),
    Column("propagator", Text),
    Column("source", Text),
    Column("min_contacts_per_day", Integer),
    Column("max_contacts_per_day", Integer),
    Column("max_gap_s", Double),
    Column("min_peak_deg", Double),
    Column("sunlit_only", Boolean, nullable=False, default=False, server_default=false()),
    Column("broadcasting", Boolean, nullable=False, default=False, server_default=false()),
    # A list, not links: removing its only station must not open a satellite to all the others.
    Column("station_ids", JSON(none_as_null=True)),
    Column("data_rate_bit_s", Double),
    # Null unless `name` is the user's own. It is empty if no orbit has given a name.
    Column("catalogue_name", Text),
    # What a merge took in, so that the next one can give it back. See `store/merge.py`.
    Column("merged", JSON(none_as_null=True)),
    Column("not_before", UtcDateTime),
    Column("lender_id", Integer),  # Whose orbits it is flown on. See `store/lenders.py`.
    Column("min_uplinks_per_day", Integer),
    Column("min_data_per_day_mb", Double),
    Column("min_duration_s", Double),
    Column("max_duration_s", Double),
    Index(None, "lender_id", sqlite_where=_BORROWS, postgresql_where=_BORROWS),
    sqlite_autoincrement=True,  # An id is never used again.
)

satellite_names = Table(
    "satellite_names",
    metadata,
    Column("folded_name", Text, primary_key=True),
    owner("satellite_id", "satellites", primary_key=True, index=True),
)

other_numbers = Table(
    "other_numbers",
    metadata,
    Column("norad_id", Integer, primary_key=True, autoincrement=False),
    owner("satellite_id", "satellites", index=True),
    # Orbits under this number join the satellite up to this epoch. If null it is only a lookup.
    Column("joins_until", UtcDateTime),
)

group_members = Table(
    "group_members",
    metadata,
    Column("group_name", Text, primary_key=True),
    owner("satellite_id", "satellites", primary_key=True, index=True),
)

# The members that another program lists for a group. One is awaited until its elements arrive.
imported_members = Table(
    "imported_members",
    metadata,
    Column("group_name", Text, primary_key=True),
    Column("norad_id", Integer, primary_key=True, autoincrement=False),
    Column("awaited", Boolean, nullable=False),
)

orbits = Table(
    "orbits",
    metadata,
    Column("id", Integer, primary_key=True),
    owner("satellite_id", "satellites"),
    Column("kind", Text, nullable=False),
    Column("epoch", UtcDateTime, nullable=False),
    Column("enabled", Boolean, nullable=False, default=True),
    Column("stored_at", UtcDateTime, nullable=False),
    Column("parameters", JSON, nullable=False),  # The fields of the kind's class.
    Column("original", Text, nullable=False),
    Column("held", Text),  # Why a suspect set is not enabled. Null if that is the user's doing.
    # Whose orbit its source said it is. All are null in a row from before schema 0009.
    Column("norad_id", Integer),
    Column("name", Text),
    Column("cospar_id", Text),
    Column("issued_at", UtcDateTime),  # When an ephemeris was made, if it says so.
    Index(None, "satellite_id", "epoch"),
    Index(None, "held", sqlite_where=_IS_HELD, postgresql_where=_IS_HELD),
    sqlite_autoincrement=True,
)

# One set often arrives from several sources, and a satellite may be pinned to any of them.
orbit_sources = Table(
    "orbit_sources",
    metadata,
    owner("orbit_id", "orbits", primary_key=True),
    Column("source", Text, primary_key=True),
)
