"""Transmitters, and what came of each contact."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Integer,
    Table,
    Text,
    UniqueConstraint,
)

from tracker.store.tables.base import UtcDateTime, metadata, owner

transmitters = Table(
    "transmitters",
    metadata,
    Column("id", Integer, primary_key=True),
    # Null until the user sets something on it, unless it came by name. Until then it goes by its
    # catalogue numbers, so that a list can arrive before the satellites do.
    Column("satellite_id", Integer, ForeignKey("satellites.id", ondelete="CASCADE"), index=True),
    Column("norad_id", Integer, index=True),
    Column("follows_norad_id", Integer, index=True),
    Column("origin", Text, nullable=False),
    Column("key", Text),
    Column("name", Text, nullable=False),
    Column("downlink_low_hz", BigInteger),
    Column("downlink_high_hz", BigInteger),
    Column("uplink_low_hz", BigInteger),
    Column("uplink_high_hz", BigInteger),
    Column("inverting", Boolean, nullable=False),
    Column("mode", Text),
    Column("uplink_mode", Text),
    Column("baud", Double),
    Column("downlink_drift_ppb", Double, nullable=False),
    Column("uplink_drift_ppb", Double, nullable=False),
    Column("active", Boolean, nullable=False),
    Column("chosen", Boolean, nullable=False, default=False),
    Column("downlink_offset_hz", BigInteger, nullable=False, default=0),
    Column("uplink_offset_hz", BigInteger, nullable=False, default=0),
    Column("passband_offset_hz", BigInteger, nullable=False, default=0),
    Column("own_tone_hz", Double),  # Null leaves it to the description, and 0 means no tone.
    Column("satellite_name", Text),
    Column("preference", Integer),
    Column("eirp_dbw", Double),
    Column("bit_rate_bit_s", Double),
    Column("required_ebn0_db", Double),
    UniqueConstraint("key"),
    sqlite_autoincrement=True,
)

contact_outcomes = Table(
    "contact_outcomes",
    metadata,
    owner("contact_id", "contacts", primary_key=True),
    Column("outcome", Text),  # Null while the contact is being worked.
    Column("counted_until", UtcDateTime, nullable=False),
    Column("worked_s", Double, nullable=False),
    Column("lost_s", JSON, nullable=False),  # By cause.
    Column("max_error_deg", Double),
    Column("transmitter", Text),
    Column("unchecked", JSON),
)
