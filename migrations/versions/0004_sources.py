"""Attempts to fetch, and the state of each source."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "fetch_attempts",
        sa.Column("provider", sa.Text, primary_key=True),
        sa.Column("query", sa.Text, primary_key=True),
        sa.Column("tried_at", sa.DateTime, primary_key=True),
        sa.Column("held_until", sa.DateTime, nullable=False),
        sa.Column("outcome", sa.Text, nullable=False),
        sa.Column("failures", sa.Integer, nullable=False),
        sa.Column("size_bytes", sa.Integer, nullable=False),
        sa.Column("message", sa.Text),
    )
    op.create_table(
        "source_states",
        sa.Column("source", sa.Text, primary_key=True),
        sa.Column("query", sa.Text, primary_key=True),
        sa.Column("version", sa.Text, nullable=False),
        sa.Column("succeeded_at", sa.DateTime),
        sa.Column("error", sa.Text),
    )
