"""Tones, users' own lists of transmitters, awaited group members, and unchecked devices."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.add_column("contact_outcomes", sa.Column("unchecked", sa.JSON))
    op.add_column("transmitters", sa.Column("own_tone_hz", sa.Double))
    op.add_column("transmitters", sa.Column("satellite_name", sa.Text))
    op.add_column("transmitters", sa.Column("preference", sa.Integer))
    op.create_table(
        "imported_members",
        sa.Column("group_name", sa.Text, primary_key=True),
        sa.Column("norad_id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("awaited", sa.Boolean, nullable=False),
    )
