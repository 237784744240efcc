"""Frames, how each contact's recorders fared, operators' notes, and spells of silence."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

_WIDE_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _owner(name: str, table: str, primary_key: bool = False) -> sa.Column[int]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, sa.Integer, key, nullable=False, primary_key=primary_key)


def upgrade() -> None:
    op.create_table(
        "frames",
        sa.Column("id", _WIDE_ID, primary_key=True),
        sa.Column("time", sa.DateTime, nullable=False, index=True),
        _owner("satellite_id", "satellites"),
        _owner("station_id", "stations"),
        sa.Column("contact_id", sa.Integer, sa.ForeignKey("contacts.id", ondelete="SET NULL")),
        sa.Column("recorder", sa.Text, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.Column("source", sa.Text),
        sa.Column("destination", sa.Text),
        sa.Column("azimuth_deg", sa.Double),
        sa.Column("elevation_deg", sa.Double),
        sa.Column("from_satellite", sa.Boolean, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_frames_satellite_id_time", "frames", ["satellite_id", "time"])
    op.create_index("ix_frames_contact_id_time", "frames", ["contact_id", "time"])
    op.create_table(
        "recordings",
        _owner("contact_id", "contacts", primary_key=True),
        sa.Column("recorder", sa.Text, primary_key=True),
        sa.Column("folder", sa.Text),
        sa.Column("takes_frames", sa.Boolean, nullable=False),
        sa.Column("ran_s", sa.Double, nullable=False),
        sa.Column("lost_s", sa.Double, nullable=False),
        sa.Column("restarts", sa.Integer, nullable=False),
        sa.Column("garbled", sa.Integer, nullable=False),
        sa.Column("dropped", sa.Integer, nullable=False),
        sa.Column("problem", sa.Text),
        sa.Column("decoding", sa.Text),
    )
    op.create_table(
        "contact_notes",
        sa.Column("id", sa.Integer, primary_key=True),
        _owner("contact_id", "contacts"),
        sa.Column("time", sa.DateTime, nullable=False),
        sa.Column("reception", sa.Text),
        sa.Column("text", sa.Text),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_contact_notes_contact_id", "contact_notes", ["contact_id"])
    op.create_table(
        "silences",
        _owner("satellite_id", "satellites", primary_key=True),
        sa.Column("since", sa.DateTime, nullable=False),
    )
