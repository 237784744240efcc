"""What each element set's predecessors say about its accuracy. All of it can be learnt again."""

from sqlalchemy import Column, Double, Integer, Table

from tracker.store.tables.base import UtcDateTime, metadata, owner

# A row is the `TimingModel` of one element set.
drifts = Table(
    "drifts",
    metadata,
    owner("orbit_id", "orbits", primary_key=True),
    Column("near_s", Double, nullable=False),
    Column("far_s", Double, nullable=False),
    Column("near_weight_days", Double, nullable=False),
    Column("far_weight_days", Double, nullable=False),
    Column("recent_s", Double, nullable=False, server_default="0"),
    Column("sideways_s", Double, nullable=False, server_default="0"),
)

# The satellite's models are missing or out of date from this epoch on.
unlearnt_drifts = Table(
    "unlearnt_drifts",
    metadata,
    Column("id", Integer, primary_key=True),
    owner("satellite_id", "satellites", index=True),
    Column("since", UtcDateTime, nullable=False),
    sqlite_autoincrement=True,
)
