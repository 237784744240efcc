"""Ephemerides, and satellites' mass and areas."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def _owner(name: str, table: str) -> sa.Column[int]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, sa.Integer, key, nullable=False, primary_key=True)


def upgrade() -> None:
    op.create_table(
        "ephemeris_segments",
        _owner("orbit_id", "orbits"),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("start_s", sa.Double, nullable=False),
        sa.Column("end_s", sa.Double, nullable=False),
        sa.Column("frame", sa.Text, nullable=False),
        sa.Column("has_velocity", sa.Boolean, nullable=False),
        sa.Column("states", sa.LargeBinary, nullable=False),
    )
    op.create_index("ix_ephemeris_segments_end_s", "ephemeris_segments", ["end_s"])
    op.create_table(
        "spacecraft",
        _owner("satellite_id", "satellites"),
        sa.Column("mass_kg", sa.Double),
        sa.Column("drag_area_m2", sa.Double),
        sa.Column("drag_coefficient", sa.Double),
        sa.Column("radiation_area_m2", sa.Double),
        sa.Column("radiation_coefficient", sa.Double),
    )
