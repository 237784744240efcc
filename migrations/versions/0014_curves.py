"""The Doppler curves that are made of recordings."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def _owner(name: str, table: str) -> sa.Column[int]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, sa.Integer, key, nullable=False)


def upgrade() -> None:
    op.create_table(
        "curves",
        sa.Column("id", sa.Integer, primary_key=True),
        _owner("satellite_id", "satellites"),
        _owner("station_id", "stations"),
        sa.Column("contact_id", sa.Integer, sa.ForeignKey("contacts.id", ondelete="SET NULL")),
        sa.Column("recorder", sa.Text, nullable=False),
        sa.Column("start", sa.DateTime, nullable=False),
        sa.Column("end", sa.DateTime, nullable=False),
        sa.Column("remark", sa.Text, nullable=False),
        sa.Column("samples", sa.JSON, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_curves_contact_id", "curves", ["contact_id"])
    op.create_index("ix_curves_satellite_id_start", "curves", ["satellite_id", "start"])
