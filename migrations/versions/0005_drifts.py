"""The drift learnt for each element set, and how far a station widens contacts by it."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("stations", sa.Column("widen_s", sa.Double, nullable=False, server_default="0"))
    orbit = sa.ForeignKey("orbits.id", ondelete="CASCADE")
    op.create_table(
        "drifts",
        sa.Column("orbit_id", sa.Integer, orbit, nullable=False, primary_key=True),
        sa.Column("near_s", sa.Double, nullable=False),
        sa.Column("far_s", sa.Double, nullable=False),
        sa.Column("near_weight_days", sa.Double, nullable=False),
        sa.Column("far_weight_days", sa.Double, nullable=False),
    )
