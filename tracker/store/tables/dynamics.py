"""The states of ephemerides, and the mass and areas that a user sets."""

from sqlalchemy import Boolean, Column, Double, Integer, LargeBinary, Table, Text

from tracker.store.tables.base import metadata, owner

ephemeris_segments = Table(
    "ephemeris_segments",
    metadata,
    owner("orbit_id", "orbits", primary_key=True),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("start_s", Double, nullable=False),
    Column("end_s", Double, nullable=False, index=True),
    Column("frame", Text, nullable=False),
    Column("has_velocity", Boolean, nullable=False),
    # Little-endian doubles, a row for each state: POSIX seconds, km, and perhaps km/s.
    Column("states", LargeBinary, nullable=False),
)

spacecraft = Table(
    "spacecraft",
    metadata,
    owner("satellite_id", "satellites", primary_key=True),
    Column("mass_kg", Double),
    Column("drag_area_m2", Double),
    Column("drag_coefficient", Double),
    Column("radiation_area_m2", Double),
    Column("radiation_coefficient", Double),
)
