"""When a satellite separates, and whose elements it and each of its contacts are flown on."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("satellites", sa.Column("not_before", sa.DateTime))
    op.add_column("satellites", sa.Column("lender_id", sa.Integer))
    op.add_column("contacts", sa.Column("elements_of", sa.Text))
    borrows = sa.text("lender_id IS NOT NULL")
    op.create_index(
        "ix_satellites_lender_id",
        "satellites",
        ["lender_id"],
        sqlite_where=borrows,
        postgresql_where=borrows,
    )
