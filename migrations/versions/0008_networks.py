"""Ids wide enough for a network's passes and events, and the drifts still to be learnt."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    if op.get_context().dialect.name == "postgresql":  # SQLite's integers have 64 bits already.
        op.alter_column("deliveries", "event_id", type_=sa.BigInteger)
        for table in ("passes", "events"):
            op.alter_column(table, "id", type_=sa.BigInteger)
            op.execute(f"ALTER SEQUENCE {table}_id_seq AS bigint")
    satellite = sa.ForeignKey("satellites.id", ondelete="CASCADE")
    op.create_table(
        "unlearnt_drifts",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("satellite_id", sa.Integer, satellite, nullable=False, index=True),
        sa.Column("since", sa.DateTime, nullable=False),
        sqlite_autoincrement=True,
    )
