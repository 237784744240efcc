"""What each element set's predecessors say about its accuracy. All of it can be learnt again."""

from sqlalchemy import Column, Double, Table

from tracker.store.tables.base import metadata, owner

drifts = Table(
    "drifts",
    metadata,
    owner("orbit_id", "orbits", primary_key=True),
    Column("near_s", Double, nullable=False),
    Column("far_s", Double, nullable=False),
    Column("near_weight_days", Double, nullable=False),
    Column("far_weight_days", Double, nullable=False),
)
