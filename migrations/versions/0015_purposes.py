"""What stations can do, how strong transmitters are, and what each contact is for."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"

_NUMBERS = {
    "satellites": ("min_data_per_day_mb", "min_duration_s", "max_duration_s"),
    "stations": ("g_over_t_db_k", "losses_db"),
    "transmitters": ("eirp_dbw", "bit_rate_bit_s", "required_ebn0_db"),
    "contacts": ("bit_rate_bit_s",),
}


def upgrade() -> None:
    for table, names in _NUMBERS.items():
        for name in names:
            op.add_column(table, sa.Column(name, sa.Double))
    for table, name in (("stations", "receive_only"), ("contacts", "uplink")):
        op.add_column(table, sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("satellites", sa.Column("min_uplinks_per_day", sa.Integer))
    op.add_column("stations", sa.Column("bands_mhz", sa.JSON))
    op.add_column("stations", sa.Column("uplink_hours", sa.Text))
    op.add_column("contacts", sa.Column("transmitter", sa.Text))
    op.add_column("contacts", sa.Column("closing_ms", sa.JSON))
