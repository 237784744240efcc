"""Typed CTCSS tones, and what could not be read back in a contact."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.add_column("contact_outcomes", sa.Column("unchecked", sa.JSON))
    op.add_column("transmitters", sa.Column("own_tone_hz", sa.Double))
    op.add_column("transmitters", sa.Column("satellite_name", sa.Text))
    op.add_column("transmitters", sa.Column("preference", sa.Integer))
